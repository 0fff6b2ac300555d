//! The programs that the benchmark starts, and what Linux says about them.

use std::fs;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

/// What a tool prints when it succeeds.
pub fn run(command: &mut Command) -> String {
    let output =
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}. `source .ci/tools` installs it."));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

pub fn cores() -> usize {
    std::thread::available_parallelism().unwrap().get()
}

pub fn free_address() -> SocketAddr {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
}

/// Stopped when it is dropped.
pub struct Process(pub Child);

impl Process {
    /// Returns once the server listens.
    pub fn serve(command: &mut Command, address: SocketAddr) -> Self {
        let child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let (mut server, began) = (Self(child), Instant::now());
        while TcpStream::connect(address).is_err() {
            assert!(
                server.0.try_wait().unwrap().is_none() && began.elapsed().as_secs() < 30,
                "{command:?} did not start"
            );
            std::thread::sleep(Duration::from_millis(10));
        }
        server
    }

    /// `VmRSS` is the memory that is resident now, and `VmHWM` its peak. 0 once the process has ended.
    pub fn megabytes(&self, figure: &str) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix(figure)?.split_whitespace().nth(1)?.parse().ok());
        kilobytes.unwrap_or(0.0) / 1_024.0
    }

    /// With that of its children, which for nginx are the workers.
    pub fn cpu_seconds(&self) -> f64 {
        let id = self.0.id().to_string();
        let stats =
            fs::read_dir("/proc").unwrap().filter_map(|entry| fs::read_to_string(entry.ok()?.path().join("stat")).ok());
        let ticks = stats.filter_map(|stat| {
            let (head, rest) = stat.rsplit_once(") ")?;
            let fields: Vec<&str> = rest.split(' ').collect();
            let is_ours = head.split(' ').next() == Some(&id) || fields[1] == id;
            is_ours.then(|| fields[11..13].iter().map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>())
        });
        ticks.sum::<f64>() / 100.0
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // SIGTERM, because after SIGKILL nginx's workers would go on.
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = Command::new("kill").arg(self.0.id().to_string()).status();
            let _ = self.0.wait();
        }
    }
}
