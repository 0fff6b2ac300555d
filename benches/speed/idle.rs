//! A server that nobody uses.

use std::thread::sleep;
use std::time::Duration;

use crate::database::Postgres;
use crate::installation::Installation;
use crate::sample::Samples;
use crate::table::{self, Target};

const SETTLE: Duration = Duration::from_secs(3);
const MINUTE: Duration = Duration::from_secs(60);

pub fn on_sqlite(samples: &mut Samples) {
    let calfeed = samples.small();
    calfeed.restart();
    calfeed.poll(&calfeed.link("feed/2"), &[]);
    sleep(SETTLE);
    table::print_row("Idle server", "Resident", calfeed.server().megabytes("VmRSS"), "MB", Target::AtMost(25.0));
    let before = calfeed.server().cpu_seconds();
    sleep(MINUTE);
    let milliseconds = 1_000.0 * (calfeed.server().cpu_seconds() - before);
    table::print_row("Idle server, SQLite", "CPU in a minute", milliseconds, "ms", Target::AtMost(40.0));
}

pub fn on_postgres(_: &mut Samples) {
    let database = Postgres::new();
    database.count_statements();
    let _calfeed = Installation::new(&database.setting());
    sleep(SETTLE);
    let before = database.statements();
    sleep(MINUTE);
    let statements = database.statements() - before;
    table::print_row("Idle server, PostgreSQL", "In a minute", statements, "statements", Target::AtMost(300.0));
}
