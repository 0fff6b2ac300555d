use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::steady_feed;
use crate::features::operations::doctor::expect;
use crate::features::operations::programs::{Cluster, is_root, reachable_site, run};
use crate::harness::Site;

/// A file system of its own, in memory.
struct Disk(TempDir);

fn as_root(program: &str) -> Command {
    let mut command = Command::new(if is_root() { "env" } else { "sudo" });
    command.arg(program);
    command
}

impl Disk {
    fn mount() -> Self {
        let folder = TempDir::new().unwrap();
        run(as_root("mount").args(["-t", "tmpfs", "-o", "size=96m", "tmpfs"]).arg(folder.path()));
        Self(folder)
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        let _ = as_root("umount").arg("--lazy").arg(self.0.path()).status();
    }
}

fn fill_up_and_recover(disk: &Disk, database_url: &str) {
    let mut site: Site = reachable_site().with("DATABASE_URL", database_url).in_own_process().start();
    let (link, content) = steady_feed(&site, 20);
    let backup = disk.path("backup.gz");
    site.run(&["backup", &backup]);
    let (saved, mut filler) = (fs::read(&backup).unwrap(), File::create(disk.path("filler")).unwrap());
    while filler.write_all(&[1; 4096]).is_ok() {}
    drop(filler);

    expect(&site, "Database", "failed", "Free some space");
    let batch = Value::from(vec![json!({"subject": "Too much", "description": "words ".repeat(200)}); 2_000]);
    let problem = site.api().put("activities", batch.clone()).expect(503).json();
    let detail = problem["detail"].as_str().unwrap();
    assert!(detail.contains("Nothing was saved") && detail.contains("Free some space"), "{detail}");
    assert_eq!(site.read(&link).content(), content);
    let refused = site.try_run(&["backup", &backup]);
    assert!(refused.status == 1 && refused.stderr.contains("space"), "{}", refused.stderr);
    assert_eq!(fs::read(&backup).unwrap(), saved);

    fs::remove_file(disk.path("filler")).unwrap();
    assert_eq!(site.api().list("activities").len(), 20);
    assert_eq!(site.api().put("activities", batch).expect(200).json()["created"], 2_000);
    site.restart();
    assert_eq!(site.read(&link).content(), content);
    site.run(&["doctor"]);
    println!("{detail}");
}

#[test]
#[ignore = "needs root or sudo, to mount a small disk"]
fn a_full_disk_under_sqlite_gives_a_clear_error_and_corrupts_nothing() {
    let disk = Disk::mount();
    fill_up_and_recover(&disk, &format!("sqlite://{}", disk.path("calfeed.db")));
}

#[test]
#[ignore = "needs PostgreSQL's programs, and root or sudo to mount a small disk"]
fn a_full_disk_under_postgres_gives_a_clear_error_and_corrupts_nothing() {
    let disk = Disk::mount();
    fill_up_and_recover(&disk, &Cluster::start_in(disk.0.path()).url);
}
