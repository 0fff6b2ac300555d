//! Who is really asking, behind any proxies.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use actix_web::HttpRequest;
use actix_web::http::header::X_FORWARDED_FOR;
use ipnet::IpNet;

/// Walks `X-Forwarded-For` from the right while the sender is trusted: anything further left is the client's own word.
pub fn client_address(request: &HttpRequest, trusted: &[IpNet]) -> IpAddr {
    let mut address = request.peer_addr().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip().to_canonical());
    let lists: Vec<_> =
        request.headers().get_all(X_FORWARDED_FOR).map(|list| String::from_utf8_lossy(list.as_bytes())).collect();
    for hop in lists.iter().flat_map(|list| list.split(',')).rev().map(str::trim) {
        let named = hop.parse::<IpAddr>().or_else(|_| hop.parse::<SocketAddr>().map(|socket| socket.ip()));
        match named {
            Ok(named) if trusted.iter().any(|range| range.contains(&address)) => address = named.to_canonical(),
            _ => break,
        }
    }
    address
}
