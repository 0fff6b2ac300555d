//! Ends this process's connections to PostgreSQL from outside the threads that wait on them.
//!
//! libpq waits for an answer without a time limit, and Diesel does not give out its socket. So the sockets are found
//! among the open files, by the port that they lead to.

const DEFAULT_PORT: u16 = 5432;

/// Whoever waits on one of them then gets an error, as if the server had closed it.
#[cfg(unix)]
pub(super) fn shut_down(url: &str) {
    use nix::sys::socket::{Shutdown, SockaddrStorage, getpeername, shutdown};
    let ports = ports(url, std::env::var("PGPORT").ok().as_deref());
    let files = std::fs::read_dir("/dev/fd").into_iter().flatten().flatten();
    for file in files.filter_map(|file| file.file_name().to_str()?.parse().ok()) {
        let Ok(peer) = getpeername::<SockaddrStorage>(file) else { continue };
        let port = peer.as_sockaddr_in().map(|it| it.port()).or(peer.as_sockaddr_in6().map(|it| it.port()));
        let path = peer.as_unix_addr().and_then(|it| it.path()?.file_name()?.to_str());
        let port = port.or(path.and_then(|name| name.strip_prefix(".s.PGSQL.")?.parse().ok()));
        if port.is_some_and(|port| ports.contains(&port)) {
            // It fails only for one that has ended already.
            let _ = shutdown(file, Shutdown::Both);
        }
    }
}

#[cfg(not(unix))]
pub(super) fn shut_down(_url: &str) {}

/// As libpq reads them: one for each host, unless the query has its own.
#[cfg_attr(not(unix), allow(dead_code))]
fn ports(url: &str, from_environment: Option<&str>) -> Vec<u16> {
    let rest = url.split_once("://").map_or(url, |(_, rest)| rest);
    let rest = rest.split_once('@').filter(|(user, _)| !user.contains('/')).map_or(rest, |(_, rest)| rest);
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let hosts = path.split('/').next().unwrap_or_default().split(',');
    let of_hosts = hosts.map(|host| host.rsplit_once(':').filter(|_| !host.ends_with(']')).map_or("", |it| it.1));
    let of_query = url::form_urlencoded::parse(query.as_bytes()).filter(|(name, _)| name == "port").last();
    let given = of_query.map_or_else(|| Vec::from_iter(of_hosts).join(","), |(_, ports)| ports.into_owned());
    let list = from_environment.filter(|_| given.is_empty()).unwrap_or(&given);
    list.split(',').map(|port| port.parse().unwrap_or(DEFAULT_PORT)).collect()
}

#[cfg(test)]
mod tests {
    use super::ports;

    #[test]
    fn ports_are_read_as_libpq_reads_them() {
        assert_eq!(ports("postgres://ana:1234@db/calfeed", None), [5432]);
        assert_eq!(ports("postgres://ana:1234@db/calfeed", Some("6000")), [6000]);
        assert_eq!(ports("postgres://db:6432/calfeed?application_name=a@b:1", Some("6000")), [6432]);
        assert_eq!(ports("postgresql://one:6001,[::1],[::2]:6003?sslmode=require", None), [6001, 5432, 6003]);
        assert_eq!(ports("postgres:///calfeed?host=one,two&port=6001%2C6002", None), [6001, 6002]);
    }
}
