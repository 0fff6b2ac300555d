//! The listening socket, set up for crowds and for clients that stall.

use std::io;
use std::net::{SocketAddr, TcpListener};

use socket2::SockRef;

/// With the usual 128, a burst of connections leaves some clients waiting a second or more.
const BACKLOG: i32 = 4_096;

pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let listener = TcpListener::bind(address)?;
    SockRef::from(&listener).listen(BACKLOG)?;
    #[cfg(target_os = "linux")]
    limit_stalled_readers(&listener);
    #[cfg(unix)]
    allow_many_connections();
    Ok(listener)
}

/// Otherwise a client that stops reading holds 4 MB of the kernel's memory for ever. Connections inherit both limits.
#[cfg(target_os = "linux")]
fn limit_stalled_readers(listener: &TcpListener) {
    let socket = SockRef::from(listener);
    let _ = socket.set_tcp_notsent_lowat(512 << 10);
    let _ = socket.set_tcp_user_timeout(Some(std::time::Duration::from_secs(120)));
}

/// Shells and systemd allow 1,024 open files unless a program asks for more, and idle connections would use those up.
#[cfg(unix)]
fn allow_many_connections() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let limit = getrlimit(Resource::Nofile);
    // macOS reports no maximum, yet refuses more than this.
    let most = limit.maximum.unwrap_or(10_240);
    if limit.current.is_some_and(|current| current < most) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(most), ..limit });
    }
}
