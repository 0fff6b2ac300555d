//! Many records at once.

use std::fs::{self, File};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::installation::Installation;
use crate::process::{Process, run};
use crate::sample::{self, BATCH, Samples, company};
use crate::table::{self, Target, medians, milliseconds};

fn shell(calfeed: &Installation, database: &str, commands: &[&str]) -> String {
    run(Command::new("sqlite3").current_dir(calfeed.file("")).arg(database).args(commands))
}

/// `twin.db`, with the same tables and indexes.
fn make_twin(calfeed: &Installation) {
    shell(calfeed, "calfeed.db", &[".backup twin.db"]);
    // `.import` turns NULL into '', which would fill the indexes that calfeed's rows stay out of.
    shell(
        calfeed,
        "twin.db",
        &["DROP INDEX activities_series", "DROP INDEX activities_source", "DROP INDEX activities_category"],
    );
}

pub fn batch(_: &mut Samples) {
    let calfeed = company("", 0);
    make_twin(&calfeed);
    let shell = |database, commands: &[&str]| shell(&calfeed, database, commands);
    let times = medians(7, |round| {
        let body = sample::batch(round * BATCH..(round + 1) * BATCH, 1_000_000);
        let upsert = milliseconds(|| calfeed.api("PUT", "activities", &body));
        shell(
            "calfeed.db",
            &[".mode csv", ".once rows.csv", &format!("SELECT * FROM activities WHERE id > {}", round * BATCH)],
        );
        [upsert, milliseconds(|| shell("twin.db", &[".import --csv rows.csv activities"]))]
    });
    assert_eq!(shell("twin.db", &["SELECT COUNT(*) FROM activities"]), (7 * BATCH).to_string());
    table::print_times("Batch upsert of 10,000 activities, against `.import`", times, 5.0);
}

struct Import {
    calfeed: Installation,
    milliseconds: f64,
    peak_megabytes: f64,
    polls: Vec<f64>,
}

pub fn import(_: &mut Samples) {
    let [before, large, after, last] = [100_000, 1_000_000, 100_000, 100_000].map(|rows| import_rows(rows, true));
    shell(&large.calfeed, "calfeed.db", &[".mode csv", ".once stored.csv", "SELECT * FROM activities"]);
    let plain = milliseconds(|| shell(&large.calfeed, "twin.db", &[".import --csv stored.csv activities"]));
    assert_eq!(shell(&large.calfeed, "twin.db", &["SELECT COUNT(*) FROM activities"]), "1000000");
    table::print_times("Import of 1,000,000 CSV rows, against `.import`", [large.milliseconds, plain], 2.0);

    let mut small = [before, after, last];
    small.sort_by(|one, other| one.milliseconds.total_cmp(&other.milliseconds));
    let [_, small, _] = small;
    table::print_times("Import of 1,000,000 CSV rows, against 100,000", [large.milliseconds, small.milliseconds], 10.0);
    let measured = format!("{:.0} MB and {:.0} MB", large.peak_megabytes, small.peak_megabytes);
    let peak = large.peak_megabytes.max(small.peak_megabytes);
    table::print_row("Peak memory for those", &measured, peak, "MB", Target::AtMost(300.0));
    let polls = [large.polls, small.polls].concat();
    let slowest = polls.iter().copied().fold(0.0, f64::max);
    let measured = format!("All {} answered; median {:.1} ms", polls.len(), table::median(polls));
    table::print_row("Slowest poll during those", &measured, slowest, "ms", Target::AtMost(1_000.0));
}

/// The control's database drops the rows of the history, so what is compared is the storing of them.
pub fn history(_: &mut Samples) {
    let [with, without] = [(); 2].map(|()| company("", 10_000));
    drop_history(&without);
    let times = medians(500, |round| {
        let edit = format!(r#"{{"location": "Site {round}"}}"#);
        [&with, &without].map(|calfeed| milliseconds(|| calfeed.api("PATCH", "activities/1", &edit)))
    });
    table::print_times("A small write, against one that stores no history", times, 1.2);
    let times = [true, false].map(|has_history| import_rows(1_000_000, has_history).milliseconds);
    table::print_times("Import of 1,000,000 CSV rows, against one that stores no history", times, 1.1);
}

fn drop_history(calfeed: &Installation) {
    for table in ["history", "changesets"] {
        let trigger = format!("CREATE TRIGGER no_{table} BEFORE INSERT ON {table} BEGIN SELECT RAISE(IGNORE); END");
        shell(calfeed, "calfeed.db", &[&trigger]);
    }
}

fn import_rows(rows: usize, has_history: bool) -> Import {
    let calfeed = company("", 0);
    make_twin(&calfeed);
    if !has_history {
        drop_history(&calfeed);
    }
    fs::write(calfeed.file("rows.csv"), csv(rows)).unwrap();
    let mut command = calfeed.command(&["import", "activities", "rows.csv"]);
    command.stdout(Stdio::null()).stderr(File::create(calfeed.file("import.log")).unwrap());
    let (mut links, mut polls, mut peak_megabytes) = (calfeed.user_links().into_iter().cycle(), Vec::new(), 0.0);
    let (began, mut process) = (Instant::now(), Process(command.spawn().unwrap()));
    while process.0.try_wait().unwrap().is_none() {
        peak_megabytes = process.megabytes("VmHWM").max(peak_megabytes);
        // Another link each time, so that every poll has to read the database.
        let link = links.next().unwrap();
        polls.push(milliseconds(|| calfeed.poll(&link, &[])));
        std::thread::sleep(Duration::from_millis(20));
    }
    let milliseconds = began.elapsed().as_secs_f64() * 1_000.0;
    assert!(process.0.wait().unwrap().success(), "{}", fs::read_to_string(calfeed.file("import.log")).unwrap());
    calfeed.api("GET", &format!("activities/{rows}"), "");
    Import { calfeed, milliseconds, peak_megabytes, polls }
}

pub fn csv(rows: usize) -> Vec<u8> {
    let columns = ["external_id", "subject", "location", "description", "owner_id", "starts_at", "ends_at"];
    let mut file = csv::Writer::from_writer(Vec::new());
    file.write_record(columns).unwrap();
    for activity in sample::activities(0..rows, rows) {
        let cell = |column| activity[column].as_str().map_or_else(|| activity[column].to_string(), str::to_owned);
        file.write_record(columns.map(cell)).unwrap();
    }
    file.into_inner().unwrap()
}
