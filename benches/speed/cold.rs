//! Polls that build their feed.

use std::process::{Command, Stdio};

use crate::database::Postgres;
use crate::installation::{GZIP, Installation};
use crate::process::run;
use crate::sample::{SUBSCRIBERS, Samples, activity_of, company};
use crate::table::{self, Target, medians, milliseconds};

/// What the global feed shows of each activity.
const ROWS: &str = "SELECT a.id, starts_at, ends_at, all_day, subject, location, description, status, time_status, \
    a.created_at, a.stamp_full, name, email FROM activities a JOIN users ON users.id = owner_id \
    WHERE starts_at >= unixepoch('now', '-1 year') ORDER BY starts_at, a.id";

pub fn after_a_write(samples: &mut Samples) {
    let calfeed = &*samples.small();
    let (link, mut shell) = (calfeed.link("feed"), Command::new("sqlite3"));
    assert_eq!(run(shell.arg(calfeed.file("calfeed.db")).arg(ROWS)).lines().count(), 10_000);
    shell.stdout(Stdio::null());
    let megabytes = calfeed.poll(&link, &[]) as f64 / 1e6;
    for (encoding, headers, most) in [(&*format!("{megabytes:.1} MB"), &[][..], 1.0), ("gzip", &[GZIP], 1.4)] {
        let times = medians(21, |_| {
            calfeed.edit(1);
            [milliseconds(|| calfeed.poll(&link, headers)), milliseconds(|| run(&mut shell))]
        });
        table::print_times(
            &format!("First poll after a write, 10,000 events ({encoding}), against `sqlite3`"),
            times,
            most,
        );
    }
}

pub fn among_a_million_on_sqlite(samples: &mut Samples) {
    among_a_million("SQLite", samples.both(), 1.25);
}

pub fn among_a_million_on_postgres(_: &mut Samples) {
    let databases = [1_000_000, 10_000].map(|size| (Postgres::new(), size));
    let installations = databases.each_ref().map(|(database, size)| company(&database.setting(), *size));
    among_a_million("PostgreSQL", installations.each_ref(), 1.5);
}

fn among_a_million(engine: &str, [large, small]: [&Installation; 2], most: f64) {
    let sides = [(large, 1_000_000), (small, 10_000)].map(|(calfeed, size)| (calfeed, size, calfeed.user_links()));
    let times = medians(4 * SUBSCRIBERS, |round| {
        sides.each_ref().map(|(calfeed, size, links)| {
            calfeed.edit(activity_of(round % SUBSCRIBERS, *size));
            milliseconds(|| calfeed.poll(&links[round % SUBSCRIBERS], &[]))
        })
    });
    table::print_times(&format!("Cold 200 events among 1,000,000, against among 10,000, {engine}"), times, most);
}

pub fn global(samples: &mut Samples) {
    let mut sides = [samples.large(), &mut company("", 100_000)];
    sides.iter_mut().for_each(|calfeed| calfeed.restart());
    let times = medians(3, |_| {
        sides.each_ref().map(|calfeed| {
            let link = calfeed.link("feed");
            calfeed.edit(1);
            milliseconds(|| calfeed.poll(&link, &[]))
        })
    });
    table::print_times("Global feed of 1,000,000 events, against 100,000", times, 10.0);
    let [peak, smaller] = sides.map(|calfeed| calfeed.server().megabytes("VmHWM"));
    let measured = format!("{peak:.0} MB and {smaller:.0} MB");
    table::print_row("Peak memory for those", &measured, peak.max(smaller), "MB", Target::AtMost(256.0 + 150.0));
}
