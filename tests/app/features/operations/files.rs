//! A SQLite database whose files are taken away or made read-only under a running server.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::doctor::expect;
use super::programs::reachable;
use super::sample::on_sqlite;

#[test]
fn no_write_is_acknowledged_while_a_file_is_gone_and_none_is_lost_when_it_returns() {
    let mut site = reachable(on_sqlite()).in_own_process().start();
    let (link, aside) = (site.link("feed/1"), site.folder().join("aside"));
    let files = ["calfeed.db", "calfeed.db-wal", "calfeed.db-shm"];
    for name in files {
        site.api().create("activities", json!({"subject": name}));
        let file = site.folder().join(name);
        fs::rename(&file, &aside).unwrap();
        let refusal = site.api().post("activities", json!({"subject": "Lost"})).expect(503);
        assert!(refusal.text().contains(&format!("{name} was deleted, moved or replaced")), "{}", refusal.text());
        site.get("/readyz").expect(503);
        site.wait_for_status(&link, 503);
        if name == "calfeed.db" {
            assert!(site.refusal(&["export", "users"]).contains("its log is still there"));
        }
        assert!(!file.exists());
        fs::rename(&aside, &file).unwrap();
        site.wait_for_status(&link, 200);
    }
    site.restart();
    assert_eq!(site.database.values("SELECT subject AS value FROM activities ORDER BY id"), files);
}

#[test]
fn doctor_fails_for_a_file_that_is_read_only_deleted_or_replaced() {
    let site = reachable(on_sqlite()).in_own_process().start();
    let (file, link) = (site.folder().join("calfeed.db"), site.link("feed/1"));
    fs::set_permissions(&file, Permissions::from_mode(0o400)).unwrap();
    expect(&site, "Database", "failed", "read-only");
    fs::set_permissions(&file, Permissions::from_mode(0o600)).unwrap();
    expect(&site, "Database", "ok", "takes writes");

    let copy = fs::read(&file).unwrap();
    fs::remove_file(&file).unwrap();
    expect(&site, "Database", "failed", "There is no database");
    fs::write(&file, copy).unwrap();
    site.api().post("activities", json!({"subject": "Lost"})).expect(503);
    site.wait_for_status(&link, 503);
    expect(&site, "Signed fetch", "failed", "503");
}
