//! A database and a backup of each release, kept in `tests/releases/`, still open whole and serve their old links.
//!
//! `CALFEED_KEEP_RELEASE=1 cargo test --test app releases::` writes those of the current version. It needs sqlite3.
//! `tests/releases/keep-postgres` then adds those of PostgreSQL.
//! Never rewrite those of a version that has been released.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::programs::run;
use super::release_sample::{EMPTY_TABLES, installation};
use super::sample::{back_up, is_restored_as, keyed_site, tables, unpacked};
use crate::harness::{Api, Database, PASSWORD, Site};

const FEEDS: [&str; 9] = [
    "feed",
    "feed/7",
    "all/1 privacy=busy",
    "birthdays/7",
    "workspaces/1/birthdays/1",
    "bookings/1",
    "availability/7",
    "team/1",
    "custom/1",
];

/// The link, its status, and what calendar apps tell its events by.
fn describe(site: &Site, link: &str) -> String {
    let status = site.get(link).status;
    let events = if status == 200 { site.read(link).events } else { Vec::new() };
    let identities = events.iter().map(|event| ["UID", "SEQUENCE", "DTSTART", "SUMMARY"].map(|name| event.text(name)));
    format!(
        "{link} {status}{}\n",
        identities.map(|parts| format!(" | {}", parts.join(" ").replace('\n', "\\n"))).collect::<String>()
    )
}

/// The words of such a line apart from its `SEQUENCE`s, and those.
fn take_sequences(line: &str) -> (Vec<Vec<&str>>, Vec<i64>) {
    let mut parts: Vec<Vec<&str>> = line.split(" | ").map(|part| part.split(' ').collect()).collect();
    let sequences = parts.iter_mut().skip(1).map(|event| event.remove(1).parse().unwrap()).collect();
    (parts, sequences)
}

fn keep_release(folder: &Path) {
    let (firm, dead) = installation();
    let mut site = firm.site;
    let links = [dead].into_iter().chain(FEEDS.map(|feed| site.link(feed)));
    fs::create_dir_all(folder).unwrap();
    fs::write(folder.join("links.txt"), links.map(|link| describe(&site, &link)).collect::<String>()).unwrap();
    site.stop();
    fs::write(folder.join("backup.jsonl"), unpacked(back_up(&site))).unwrap();
    let dump = run(Command::new("sqlite3").arg(site.folder().join("calfeed.db")).arg(".dump"));
    fs::write(folder.join("sqlite.sql"), dump).unwrap();
}

/// The files that a release has written on one engine: a dump of its database, and a backup.
const ON_SQLITE: [&str; 2] = ["sqlite.sql", "backup.jsonl"];
const ON_POSTGRES: [&str; 2] = ["postgres.sql", "postgres.jsonl"];

/// Puts the database that the release left in place, and returns the name of its backup.
fn put_back(database: &Database, release: &Path) -> &'static str {
    let [dump, backup] = if database.is_postgres() { ON_POSTGRES } else { ON_SQLITE };
    database.execute(&fs::read_to_string(release.join(dump)).unwrap());
    backup
}

fn check(mut site: Site, release: &Path, backup: &str, is_restored: bool) {
    let now = tables(&unpacked(back_up(&site)));
    for (table, mut rows) in tables(&fs::read_to_string(release.join(backup)).unwrap()) {
        // These held a running server's lease and a question that is no longer asked, which are no data.
        for gone in ["claimed_until", "asks_about_links"] {
            rows.iter_mut().for_each(|row| drop(row.as_object_mut().unwrap().remove(gone)));
        }
        // A restore moves the counters and the revision on.
        for row in rows.iter().filter(|_| !["id_counters", "installation"].contains(&table.as_str())) {
            let columns = row.as_object().unwrap();
            let is_same = |found: &Value| columns.iter().all(|(name, value)| found[name] == *value);
            let is_kept =
                now[&table].iter().any(|found| if is_restored { is_restored_as(row, found) } else { is_same(found) });
            assert!(is_kept, "{}: {table} has lost {row}", release.display());
        }
    }
    for kind in ["activities", "bookings"] {
        assert_eq!(site.database.number("COUNT(*)", &format!("search_{kind}")), now[kind].len() as i64);
    }
    site.restart();
    for line in fs::read_to_string(release.join("links.txt")).unwrap().lines() {
        // The one change of a `UID` since then, which the changelog names.
        let line = &line.replace("-team-1@", "-team@");
        let found = describe(&site, line.split(' ').next().unwrap());
        let ((text, sequences), (old_text, old_sequences)) = (take_sequences(found.trim_end()), take_sequences(line));
        assert_eq!(text, old_text);
        // The release filled PostgreSQL by a restore, which may have raised them.
        let is_right = |(new, old)| match is_restored {
            true => new > old,
            false => new == old || (new > old && backup == ON_POSTGRES[1]),
        };
        assert!(sequences.iter().zip(&old_sequences).all(is_right), "{found}");
    }
    site.visitor().sign_in("olive@example.com", PASSWORD).expect(303);
}

#[test]
fn each_releases_database_and_backup_open_whole_and_serve_their_links() {
    let releases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases");
    let current = releases.join(env!("CARGO_PKG_VERSION"));
    if std::env::var_os("CALFEED_KEEP_RELEASE").is_some() {
        return keep_release(&current);
    }
    assert!(current.exists(), "this version has no fixtures: see the top of this file");
    let kept = tables(&fs::read_to_string(current.join("backup.jsonl")).unwrap());
    let empty = Vec::from_iter(kept.iter().filter(|(_, rows)| rows.is_empty()).map(|(name, _)| name));
    assert_eq!(empty, EMPTY_TABLES, "give each new table a row in release_sample.rs");
    for release in fs::read_dir(releases).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let dumped = keyed_site();
        let backup = put_back(&dumped.database, &release);
        check(dumped, &release, backup, false);
        for [_, backup] in [ON_SQLITE, ON_POSTGRES] {
            let restored = keyed_site();
            restored.run(&["restore", release.join(backup).to_str().unwrap(), "--trust-backup"]);
            check(restored, &release, backup, true);
        }
    }
}

#[test]
fn what_an_earlier_release_imported_is_known_again_even_if_its_file_has_changed() {
    let site = keyed_site();
    put_back(&site.database, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases/0.2.0"));
    let import = |file: &str| site.run_inside(&["import", "activities", "-"], file.as_bytes()).stdout;
    let summary = import("Subject,Start,Owner\nImported,2090-09-01,7");
    assert!(summary.contains("0 created") && summary.contains("continues import 1"), "{summary}");
}

#[test]
fn an_installation_that_nobody_has_written_to_for_months_is_not_warned_of_its_clock_after_the_upgrade() {
    let (mut site, now) = (keyed_site(), chrono::Utc::now().timestamp());
    put_back(&site.database, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases/0.2.0"));
    site.database.execute(&format!(
        "UPDATE installation SET stamp_peak = {now} - 90 * 86400;
         DELETE FROM leases; INSERT INTO leases VALUES ('prune', 'stopped', {now} + 3000)"
    ));
    site.restart();
    let report = site.run_inside(&["doctor"], b"").stdout;
    assert!(report.contains("APP_URL") && !report.contains("The clock"), "{report}");
    assert_eq!(site.database.number("MAX(cutoff)", "pruning"), now - 540);
}

#[test]
fn an_upgrade_holds_existing_feeds_to_what_they_gave() {
    let mut site = keyed_site();
    put_back(&site.database, &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases/0.2.0"));
    // Ana (7) is staff, and leads workspace 1, which has the owner in it. Sam (2) has left that workspace.
    site.database.execute(
        r#"UPDATE custom_feeds SET owner_id = 7,
               parts = '[{"kind":"birthdays","show":"titles"},{"kind":"activities","user_ids":[1],"show":"titles"}]';
           UPDATE activities SET subject = 'Private', via = 'mark' WHERE id = 2;
           UPDATE fetches SET feed = 'workspaces/1/birthdays/2' WHERE feed = 'all/2';
           DELETE FROM members WHERE user_id = 2 AND workspace_id = 1"#,
    );
    site.restart();
    let [owner, ana] =
        ["1", "7"].map(|id| Api { origin: site.origin.clone(), token: site.run(&["token", "create", id]) });
    ana.patch("custom-feeds/1", json!({"parts": [{"kind": "absences"}]})).expect(403);
    let before = site.feed("custom/1");
    let titles = before.all("SUMMARY");
    assert!(
        titles.starts_with(&["Lee Leap's Birthday".into()]) && titles.contains(&"Site survey".into()),
        "{titles:?}"
    );
    assert!(!titles.contains(&"Private".into()) && before.events[0].edition().1 > 0, "{}", before.text);
    owner.create("people", json!({"name": "Client", "birthdate": "1990-01-01"}));
    owner.change("users", 7, json!({"role": "admin"}));
    assert_eq!(site.feed("custom/1").all("SUMMARY"), titles);
    assert_eq!(site.database.number("value", "reset_counters WHERE scope = 'feed:workspaces/1/birthdays/2'"), 1);
}
