//! The programs that run beside calfeed, each on loopback and in a folder of its own.

mod cluster;
mod proxy;
mod relay;

use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU32, Ordering};

pub use cluster::Cluster;
pub use proxy::Proxy;
pub use relay::Relay;

use crate::harness::{Site, eventually};

/// For a program that must be told its port. These lie below the ports that systems hand out for port 0.
pub fn free_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    loop {
        let port = 12_000 + (std::process::id() % 200 * 100 + NEXT.fetch_add(1, Ordering::Relaxed)) as u16;
        if TcpListener::bind(("127.0.0.1", port)).is_ok() {
            return port;
        }
    }
}

/// A site whose `APP_URL` really leads to it.
pub fn reachable_site() -> Site {
    reachable(Site::prepare())
}

pub fn reachable(site: Site) -> Site {
    let address = format!("127.0.0.1:{}", free_port());
    site.with("BIND", &address).with("APP_URL", &format!("http://{address}"))
}

/// What a command that must succeed prints.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{command:?}: {stdout}{stderr}");
    stdout.into()
}

pub fn is_root() -> bool {
    run(Command::new("id").arg("-u")).trim() == "0"
}

/// Writes `fullchain.pem` and `privkey.pem`, self-signed for `localhost`.
pub fn certify(folder: &Path) {
    let arguments = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost \
        -addext subjectAltName=DNS:localhost -out fullchain.pem -keyout privkey.pem";
    run(Command::new("openssl").args(arguments.split_whitespace()).current_dir(folder));
}

/// Killed when it is dropped.
pub struct Background(Child);

impl Background {
    #[track_caller]
    pub fn listening_on(port: u16, command: &mut Command) -> Self {
        let mut program = Self(command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}")));
        eventually(&format!("{command:?} listens"), || {
            assert_eq!(program.0.try_wait().unwrap(), None, "{command:?} ended");
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        program
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
