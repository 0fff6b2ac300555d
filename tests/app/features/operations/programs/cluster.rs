use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::{certify, free_port, is_root, run};

/// A PostgreSQL server that one test may stop and starve.
pub struct Cluster {
    pub url: String,
    options: String,
    folder: TempDir,
}

impl Cluster {
    pub fn start_in(parent: &Path) -> Self {
        let cluster = Self::create(parent);
        cluster.start();
        cluster
    }

    /// Refuses every connection without TLS.
    pub fn demanding_tls() -> Self {
        let mut cluster = Self::create(&std::env::temp_dir());
        let data = cluster.data();
        certify(&data);
        fs::write(data.join("pg_hba.conf"), "hostssl all all 127.0.0.1/32 trust\n").unwrap();
        hand_over(&data);
        cluster.options += " -c ssl=on -c ssl_cert_file=fullchain.pem -c ssl_key_file=privkey.pem";
        cluster.start();
        cluster
    }

    fn create(parent: &Path) -> Self {
        let (folder, port) = (TempDir::new_in(parent).unwrap(), free_port());
        hand_over(folder.path());
        let options = format!("-p {port} -h 127.0.0.1 -k {} -c fsync=off", folder.path().display());
        let cluster = Self { url: format!("postgres://calfeed@127.0.0.1:{port}/postgres"), options, folder };
        run(cluster.program("initdb").args(["-U", "calfeed", "-A", "trust", "-E", "UTF8", "--no-sync"]));
        cluster
    }

    pub fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    pub fn start(&self) {
        run(self.program("pg_ctl").args(["start", "-w", "-l", "log", "-o", &self.options]));
    }

    /// `fast` is an orderly stop, and `immediate` a crash.
    pub fn stop(&self, mode: &str) {
        run(self.program("pg_ctl").args(["stop", "-m", mode]));
    }

    fn program(&self, name: &str) -> Command {
        let releases = fs::read_dir("/usr/lib/postgresql").expect("PostgreSQL is installed").flatten();
        let path = releases.map(|release| release.path().join("bin").join(name)).filter(|path| path.exists()).max();
        let mut command = Command::new(if is_root() { "runuser" } else { "env" });
        if is_root() {
            command.args(["-u", "postgres", "--"]);
        }
        command.arg(path.unwrap()).arg("-D").arg(self.data()).current_dir(self.folder.path());
        command
    }
}

/// PostgreSQL refuses to run as root.
fn hand_over(folder: &Path) {
    if is_root() {
        run(Command::new("chown").args(["-R", "postgres"]).arg(folder));
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.program("pg_ctl").args(["stop", "-m", "immediate"]).output();
    }
}
