//! `APP_URL` is always a loopback address that the test itself serves.

use std::fs;

use diesel::connection::SimpleConnection;
use diesel::{Connection, SqliteConnection};
use serde_json::json;

use super::programs::{reachable, reachable_site};
use super::sample::KEY;
use crate::harness::{Consumer, Site};

/// Checks one line of the report, and that the exit status is that of the worst line.
#[track_caller]
pub fn expect(site: &Site, subject: &str, verdict: &str, words: &str) {
    let output = site.try_run(&["doctor"]);
    let line = output.stdout.lines().find(|line| line[9..].starts_with(subject)).unwrap_or_default();
    assert!(line.starts_with(verdict) && line.contains(words), "{}{}", output.stdout, output.stderr);
    assert_eq!(output.status, i32::from(output.stdout.lines().any(|line| line.starts_with("failed"))));
    assert!(!output.stdout.contains("signature=") && !output.stdout.contains("base64:"));
}

#[test]
fn a_working_installation_passes_and_the_fetch_is_no_subscription() {
    let mut site = reachable_site().start();
    let report = site.run(&["doctor"]);
    let verdicts: Vec<_> = report.lines().map(|line| (line[..8].trim(), line[9..27].trim())).collect();
    let good = |subject| ("ok", subject);
    let (before, after) = (
        ["Key", ".env", "Database", "TMPDIR", "Time zone"].map(good),
        ["Signed fetch", "Followed calendars", "Hooks", "Xero"].map(good),
    );
    assert_eq!(verdicts, [&before[..], &[("warning", "APP_URL")], &after].concat(), "{report}");
    assert!(report.contains("not https") && report.contains("not public"), "{report}");
    site.stop();
    assert_eq!(site.database.number("COUNT(*)", "fetches"), 0);
    expect(&site, "Signed fetch", "failed", "Check that calfeed and its proxy run");
}

#[test]
fn a_changed_key_or_address_is_reported_and_warned_of_at_the_next_start() {
    let mut site = reachable_site().with("APP_KEY", KEY).in_own_process().start();
    site = site.with("APP_KEY", &"x".repeat(32));
    expect(&site, "Key", "failed", "links have changed");
    expect(&site, "Signed fetch", "failed", "answered 403");
    site = site.with("APP_PREVIOUS_KEYS", KEY);
    expect(&site, "Key", "warning", "APP_PREVIOUS_KEYS");

    let url = site.variables["APP_URL"].clone();
    site = site.with("APP_URL", &format!("{url}/cal"));
    expect(&site, "APP_URL", "failed", "links made with it do not work yet");
    site = site.with("APP_URL", &url.replace("127.0.0.1", "localhost"));

    assert!(!site.log().contains("differs"));
    site.restart();
    assert!(site.log().contains("APP_KEY differs") && site.log().contains("APP_URL has changed"), "{}", site.log());
    expect(&site, "Key", "ok", "Previous keys in force: 1");
}

#[test]
fn each_wrong_answer_from_the_address_has_its_own_remedy() {
    let proxy = Consumer::start();
    let site = Site::prepare().with("APP_URL", &proxy.url("")).start();
    for (answer, remedy) in [
        ("200 OK", "no whole calendar"),
        ("301 Moved\r\nLocation: /elsewhere", "follows a redirect"),
        ("401 Unauthorized", "without a password"),
        ("404 Not Found", "whole path"),
        ("502 Bad Gateway", "where the proxy expects it"),
    ] {
        proxy.answer_with(Some(answer));
        expect(&site, "Signed fetch", "failed", remedy);
    }
    // Whoever is at that address gets a link that shows only times, and not for long.
    assert!(proxy.calls().iter().all(|call| call.contains("expires=") && call.contains("privacy=busy")));
    assert_eq!(proxy.calls().len(), 5);
}

#[test]
fn the_fetch_needs_an_owner_and_uses_a_kind_of_feed_that_is_on() {
    let mut site = reachable_site();
    site.restart();
    expect(&site, "Signed fetch", "failed", "set-up link");
    let site = site.start();
    site.api().patch("settings", json!({"feeds": {"activities": false, "availability": false}})).expect(200);
    expect(&site, "Signed fetch", "ok", "whole feed");
    site.api().patch("settings", json!({"feeds": {"birthdays": false}})).expect(200);
    expect(&site, "Signed fetch", "warning", "switched off");
}

#[test]
fn it_runs_where_calfeed_cannot_start_and_creates_nothing() {
    let nowhere = reachable(Site::blank()).with("DATABASE_URL", "");
    expect(&nowhere, "Database", "failed", "Run this in the folder");
    assert_eq!(fs::read_dir(nowhere.folder()).unwrap().count(), 0);

    let site = reachable_site().start();
    fs::remove_file(site.folder().join(".env")).unwrap();
    expect(&site, "Key", "failed", "Put the installation's key back");
    expect(&site, "Database", "ok", "every migration");
    site.database.execute("INSERT INTO __diesel_schema_migrations (version) VALUES ('9999')");
    expect(&site, "Database", "failed", "newer");
    assert!(!site.folder().join(".env").exists());
}

#[test]
fn a_damaged_sqlite_file_is_found() {
    let mut site = reachable_site().with("DATABASE_URL", "sqlite://own.db").in_own_process().start();
    site.api().create("activities", json!({"subject": "Long", "description": "spoil me ".repeat(5_000)}));
    site.stop();
    let path = site.folder().join("own.db");
    // The server was killed, so its last writes are still in the log.
    SqliteConnection::establish(path.to_str().unwrap())
        .unwrap()
        .batch_execute("PRAGMA wal_checkpoint(TRUNCATE)")
        .unwrap();
    let mut bytes = fs::read(&path).unwrap();
    let page = bytes.chunks_mut(4096).find(|page| page[..40].windows(8).any(|text| text == b"spoil me"));
    page.unwrap().fill(0xff);
    for bytes in [&bytes[..], &bytes[..bytes.len() / 2], &bytes[7..]] {
        fs::write(&path, bytes).unwrap();
        expect(&site, "Database", "failed", "Restore a backup");
    }
}

#[test]
#[cfg(unix)]
fn a_readable_env_file_fails() {
    let site = reachable_site().start();
    for (mode, verdict) in [(0o644, "failed"), (0o640, "warning")] {
        fs::set_permissions(site.folder().join(".env"), std::os::unix::fs::PermissionsExt::from_mode(mode)).unwrap();
        expect(&site, ".env", verdict, "chmod 600");
    }
}

#[test]
fn late_hooks_are_reported() {
    let (mut site, consumer) = (reachable_site().with("HOOKS_ALLOW_PRIVATE", "true").start(), Consumer::start());
    site.get_with(&site.link("feed"), &[("X-ICALHOOKS-URL", &consumer.url("/hook"))]).expect(200);
    expect(&site, "Hooks", "ok", "Subscriptions: 1. Deliveries pending: 0.");
    site.stop();
    let now = site.now().timestamp();
    site.database.execute(&format!("UPDATE hooks SET due_at = {}", now - 3_600));
    expect(&site, "Hooks", "failed", "60 minutes late");
}

#[test]
fn administrators_see_the_same_checks_on_a_page() {
    let site = reachable_site().start();
    let owner = site.sign_in(site.owner());
    assert!(owner.page("/admin/health").contains("Not run"));
    let page = owner.post("/admin/health", &[]).expect(200).text().to_owned();
    for line in site.run(&["doctor"]).lines() {
        assert!(page.contains(&format!(">{}</th>", line[9..27].trim())), "{line}");
    }
    assert!(page.contains("gave a whole feed") && page.contains("is not https") && !page.contains("signature="));

    let staff = site.sign_in(&site.add_user("Sam Staff", "staff"));
    staff.get("/admin/health").expect(403);
    staff.post("/admin/health", &[]).expect(403);
    site.visitor().get("/admin/health").expect(303);
}

#[test]
fn a_long_write_is_no_fault() {
    let site = reachable_site().start();
    let _lock = site.database.hold_write_lock();
    expect(&site, "Database", "ok", "takes writes");
}

#[test]
fn an_unusable_temporary_folder_fails_the_check_and_is_worth_trying_again() {
    let site = reachable_site();
    let folder = site.folder().join("temporary");
    let site = site.with("TMPDIR", folder.to_str().unwrap()).in_own_process().start();
    let batch = format!("[{}]", " ".repeat(3 << 20));
    expect(&site, "TMPDIR", "failed", "Make room there");
    site.sign_in(site.owner()).get("/export?kind=spaces").expect(503);
    fs::create_dir(&folder).unwrap();
    expect(&site, "TMPDIR", "ok", "temporary");
    site.api().send("PUT", "activities", batch.as_bytes()).expect(200);
}
