//! Polls that each make a full TLS handshake. wrk would resume its session, which an app that polls hourly cannot.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::thread::scope;
use std::time::{Duration, Instant};

use rustls::client::Resumption;
use rustls::crypto::{CryptoProvider, aws_lc_rs};
use rustls::{ClientConfig, ClientConnection, HandshakeKind, RootCertStore, StreamOwned};
use rustls_pki_types::{CertificateDer, ServerName};
use url::{Position, Url};

use crate::process::Process;
use crate::wrk::Rate;

const CLIENTS: usize = 8;
const ROUND: Duration = Duration::from_secs(1);

pub struct Client(Arc<ClientConfig>);

impl Client {
    /// It offers X25519 alone, so that both servers do the same work.
    pub fn trusting(certificate: CertificateDer<'static>) -> Self {
        let mut roots = RootCertStore::empty();
        roots.add(certificate).unwrap();
        let provider = CryptoProvider { kx_groups: vec![aws_lc_rs::kx_group::X25519], ..aws_lc_rs::default_provider() };
        let builder = ClientConfig::builder_with_provider(provider.into()).with_safe_default_protocol_versions();
        let mut config = builder.unwrap().with_root_certificates(roots).with_no_client_auth();
        config.resumption = Resumption::disabled();
        Self(config.into())
    }

    /// Of polls that get a 304.
    pub fn rate(&self, server: &Process, url: &str, etag: &str) -> Rate {
        let (url, began, cpu_before) = (Url::parse(url).unwrap(), Instant::now(), server.cpu_seconds());
        let client = || (0..).take_while(|_| began.elapsed() < ROUND).map(|_| self.poll(&url, etag)).count();
        let counts = scope(|scope| [(); CLIENTS].map(|()| scope.spawn(client)).map(|client| client.join().unwrap()));
        let polls = counts.iter().sum::<usize>() as f64;
        [polls / began.elapsed().as_secs_f64(), (server.cpu_seconds() - cpu_before) * 1e6 / polls]
    }

    fn poll(&self, url: &Url, etag: &str) {
        let (host, target) = (url.host_str().unwrap(), &url[Position::BeforePath..]);
        let socket = TcpStream::connect((host, url.port().unwrap())).unwrap();
        socket.set_nodelay(true).unwrap();
        let name = ServerName::try_from(host.to_owned()).unwrap();
        let mut stream = StreamOwned::new(ClientConnection::new(Arc::clone(&self.0), name).unwrap(), socket);
        let request =
            format!("GET {target} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\nIf-None-Match: {etag}\r\n\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        assert!(answer.starts_with(b"HTTP/1.1 304") && stream.conn.handshake_kind() == Some(HandshakeKind::Full));
    }
}
