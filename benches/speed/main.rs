//! Measures the packages' build (the profile `dist`) against its targets, and prints the table of `docs/performance.md`.
//!
//! `cargo bench` runs every group of rows, and `cargo bench -- warm hooks` those that it names.
//! `CALFEED_BENCH_BINARY` names another build to measure.

mod browser;
mod cold;
mod crowds;
mod custom;
mod database;
mod handshakes;
mod hooks;
mod hour;
mod idle;
mod installation;
mod loads;
mod nginx;
mod planning;
mod process;
mod push;
mod radicale;
mod sample;
mod sources;
mod table;
mod tls;
mod waits;
mod warm;
mod writes;
mod wrk;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Command, ExitCode};
use std::time::Instant;

use sample::Samples;

type Group = (&'static str, fn(&mut Samples));

/// One with `postgres` in its name gets a PostgreSQL server.
const GROUPS: &[Group] = &[
    ("idle", idle::on_sqlite),
    ("idle-postgres", idle::on_postgres),
    ("warm", warm::against_nginx),
    ("tls", tls::against_nginx),
    ("writing", warm::during_writes),
    ("custom", custom::rows),
    ("hooks", hooks::rows),
    ("sources", sources::rows),
    ("push", push::rows),
    ("first", cold::after_a_write),
    ("batch", writes::batch),
    ("among", cold::among_a_million_on_sqlite),
    ("spread", warm::spread),
    ("global", cold::global),
    ("postgres", cold::among_a_million_on_postgres),
    ("team", crowds::team_feeds),
    ("beside", crowds::small_beside_big),
    ("stalled", crowds::stalled_readers),
    ("radicale", radicale::rows),
    ("hour", hour::on_sqlite),
    ("hour-postgres", hour::on_postgres),
    ("waits", waits::rows),
    ("loads", loads::rows),
    ("planning", planning::rows),
    ("import", writes::import),
    ("history", writes::history),
];

fn main() -> ExitCode {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = Vec::from_iter(GROUPS.iter().map(|(name, _)| *name));
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("There is no group {unknown:?}. Use any of: {}.", names.join(", "));
        return ExitCode::from(2);
    }
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|word| word == name);
    let needs_postgres = names.iter().any(|name| name.contains("postgres") && is_chosen(name));
    if needs_postgres && std::env::var_os(installation::POSTGRES).is_none() {
        return run_again_beside_postgres(&chosen);
    }
    let (mut samples, mut failed) = (Samples::default(), Vec::new());
    table::print_heading();
    for (name, group) in GROUPS.iter().filter(|(name, _)| is_chosen(name)) {
        let began = Instant::now();
        // One group's failure must not cost the figures of those after it.
        if catch_unwind(AssertUnwindSafe(|| group(&mut samples))).is_err() {
            failed.push(*name);
        }
        eprintln!("({name} took {} s)", began.elapsed().as_secs());
    }
    if failed.is_empty() {
        return ExitCode::SUCCESS;
    }
    eprintln!("These groups failed: {}.", failed.join(", "));
    ExitCode::FAILURE
}

fn run_again_beside_postgres(chosen: &[String]) -> ExitCode {
    let mut again = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/postgres"));
    again.arg(std::env::current_exe().unwrap()).args(chosen).env("POSTGRES_OPTIONS", "");
    if again.status().unwrap().success() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
