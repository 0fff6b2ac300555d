//! A calfeed with default settings and logging, and a client of it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::PathBuf;
use std::process::Command;

use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use tempfile::TempDir;
use ureq::http::{Request, Response};
use ureq::{Agent, Body};

use crate::process::{Process, free_address, run};

/// Names a server on which databases may be created.
pub const POSTGRES: &str = "CALFEED_TEST_POSTGRES";
pub const METRICS: &str = "METRICS_TOKEN=only-for-the-benchmark";
pub const GZIP: (&str, &str) = ("Accept-Encoding", "gzip");

pub type Headers<'a> = &'a [(&'a str, &'a str)];

pub struct Installation {
    server: Option<Process>,
    folder: TempDir,
    address: SocketAddr,
    token: String,
    agent: Agent,
}

impl Installation {
    /// Running, with an owner as user 1. `settings` are lines of `.env`.
    pub fn new(settings: &str) -> Self {
        let (folder, address) = (TempDir::new().unwrap(), free_address());
        fs::write(folder.path().join(".env"), format!("BIND={address}\nAPP_URL=http://{address}\n{settings}\n"))
            .unwrap();
        let agent = Agent::config_builder().proxy(None).max_idle_connections_per_host(8).build().new_agent();
        let mut installation = Self { server: None, folder, address, token: String::new(), agent };
        run(&mut installation.command(&["user", "add", "--name", "Sample Owner", "--role", "owner"]));
        installation.token = run(&mut installation.command(&["token", "create", "1"]));
        installation.restart();
        installation
    }

    pub fn stop(&mut self) {
        (self.server, self.agent) = (None, self.agent.config().new_agent());
    }

    pub fn restart(&mut self) {
        self.stop();
        let log = File::create(self.file("log")).unwrap();
        self.server = Some(Process::serve(self.command(&["serve"]).stderr(log), self.address));
    }

    pub fn server(&self) -> &Process {
        self.server.as_ref().unwrap()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let binary = std::env::var("CALFEED_BENCH_BINARY").unwrap_or(env!("CARGO_BIN_EXE_calfeed").into());
        let mut command = Command::new(binary);
        command.args(arguments).current_dir(self.folder.path()).env_clear();
        command
    }

    pub fn link(&self, feed: &str) -> String {
        run(&mut self.command(&["url", feed]))
    }

    /// Signs links as [`Self::link`] does, without a process for each. A feed may be followed by options, in order.
    pub fn signer(&self) -> impl Fn(&str) -> String + Sync + use<> {
        let settings = fs::read_to_string(self.file(".env")).unwrap();
        let key = settings.lines().find_map(|line| line.strip_prefix("APP_KEY=")).unwrap();
        let (mac, address) = (Hmac::<Sha256>::new_from_slice(key.as_bytes()).unwrap(), self.address);
        move |feed| {
            let (name, options) = feed.split_at(feed.find('?').unwrap_or(feed.len()));
            let link = format!("http://{address}/calendar/{name}.ics{options}");
            let signature = hex::encode(mac.clone().chain_update(&link).finalize().into_bytes());
            format!("{link}{}signature={signature}", if options.is_empty() { '?' } else { '&' })
        }
    }

    /// Asks for a link over a connection of its own, and reads nothing yet.
    pub fn ask(&self, link: &str, headers: Headers<'_>) -> TcpStream {
        let headers: String = headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let path = &link[link.find("/calendar/").unwrap()..];
        let request = format!("GET {path} HTTP/1.1\r\nHost: calfeed\r\nConnection: close\r\n{headers}\r\n");
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// How many feeds the server has built. It needs [`METRICS`] among its settings.
    pub fn builds(&self) -> f64 {
        let token = format!("Bearer {}", METRICS.split_once('=').unwrap().1);
        let figures = bytes(self.get(&format!("http://{}/metrics", self.address), &[("Authorization", &token)]));
        let mut figures = str::from_utf8(&figures).unwrap().lines();
        figures.find_map(|line| line.strip_prefix("calfeed_feed_build_seconds_count ")?.parse().ok()).unwrap()
    }

    /// The link of each user's activities, from user 2 on.
    pub fn user_links(&self) -> Vec<String> {
        let mut feeds: Value = serde_json::from_slice(&self.api("GET", "feeds", "")).unwrap();
        let feeds = feeds["data"].as_array_mut().unwrap().drain(..);
        let of_users = feeds.filter(|feed| feed["name"].as_str().unwrap().starts_with("feed/"));
        of_users.skip(1).map(|feed| feed["url"].as_str().unwrap().to_owned()).collect()
    }

    pub fn api(&self, method: &str, path: &str, body: &str) -> Vec<u8> {
        bytes(self.try_api(method, path, body).unwrap_or_else(|error| panic!("{method} {path}: {error}")))
    }

    pub fn try_api(&self, method: &str, path: &str, body: &str) -> Result<Response<Body>, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("http://{}/api/v1/{path}", self.address));
        let request = request.header("Authorization", format!("Bearer {}", self.token)).body(body).unwrap();
        self.agent.run(request)
    }

    /// Gives an activity a subject that it has never had.
    pub fn edit(&self, activity: usize) {
        let subject = format!("Edited {:x}", getrandom::u64().unwrap());
        self.api("PATCH", &format!("activities/{activity}"), &json!({"subject": subject}).to_string());
    }

    pub fn get(&self, url: &str, headers: Headers<'_>) -> Response<Body> {
        let request = headers.iter().fold(self.agent.get(url), |request, (name, value)| request.header(*name, *value));
        request.call().unwrap_or_else(|error| panic!("GET {url}: {error}"))
    }

    /// Reads a feed to its end, and says how many bytes it had.
    pub fn poll(&self, link: &str, headers: Headers<'_>) -> u64 {
        let mut body = io::BufReader::with_capacity(128 << 10, self.get(link, headers).into_body().into_reader());
        io::copy(&mut body, &mut io::sink()).unwrap()
    }

    pub fn etag(&self, url: &str) -> String {
        self.get(url, &[]).headers()["etag"].to_str().unwrap().to_owned()
    }
}

pub fn bytes(response: Response<Body>) -> Vec<u8> {
    response.into_body().with_config().limit(u64::MAX).read_to_vec().unwrap()
}
