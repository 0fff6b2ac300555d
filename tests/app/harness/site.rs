use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Deref;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use chrono::{DateTime, TimeDelta, Utc};
use tempfile::TempDir;

use super::{Api, Database, Feed, Node, Session, eventually};

pub const APP_URL: &str = "https://cal.example.com";
pub const PASSWORD: &str = "sample password 1";

/// An installation: a folder, a database and, once started, a server, which it derefs to.
pub struct Site {
    node: Option<Node>,
    pub database: Database,
    pub variables: BTreeMap<String, String>,
    folder: TempDir,
    /// The time stands still here once it has been set.
    time: Arc<Mutex<Option<DateTime<Utc>>>>,
    is_process: bool,
    owner: Option<Member>,
}

#[derive(Clone)]
pub struct Member {
    pub id: i64,
    pub email: String,
    pub token: String,
}

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Site {
    /// Running, with an owner: user 1, "Olive Owner".
    pub fn new() -> Self {
        Self::prepare().start()
    }

    /// Not yet running, and empty.
    pub fn prepare() -> Self {
        let folder = TempDir::new().unwrap();
        let site = Self {
            node: None,
            database: Database::new(folder.path()),
            variables: BTreeMap::new(),
            folder,
            time: Arc::default(),
            is_process: false,
            owner: None,
        };
        site.with("APP_URL", APP_URL).with("BIND", "127.0.0.1:0").with("APP_TIMEZONE", "UTC")
    }

    /// Sets an environment variable; `""` leaves the setting to `.env`.
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.variables.insert(name.to_owned(), value.to_owned());
        self
    }

    /// Stops the server's clock at this time. Commands keep the real one.
    pub fn at(self, time: &str) -> Self {
        self.set_time(time);
        self
    }

    /// Runs the binary, on the real clock, so that it has a log and can be killed.
    pub fn in_own_process(mut self) -> Self {
        self.is_process = true;
        self
    }

    /// Adds the owner and starts the server.
    pub fn start(mut self) -> Self {
        self.owner = Some(self.add_user("Olive Owner", "owner"));
        self.restart();
        self
    }

    /// Starts the server, after stopping any that runs; a process gets `kill -9`.
    pub fn restart(&mut self) {
        self.stop();
        self.node = Some(self.another_node());
    }

    pub fn stop(&mut self) -> Option<Node> {
        self.node.take()
    }

    /// One more server on the same folder and database.
    pub fn another_node(&self) -> Node {
        if self.is_process {
            return Node::process(self.command(&["serve"]), self.folder());
        }
        let time = Arc::clone(&self.time);
        let clock = move || time.lock().unwrap().unwrap_or_else(Utc::now);
        Node::inside(calfeed::Server::start(self.folder(), self.environment(), clock).unwrap())
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn now(&self) -> DateTime<Utc> {
        self.time.lock().unwrap().unwrap_or_else(Utc::now)
    }

    pub fn set_time(&self, time: &str) {
        *self.time.lock().unwrap() = Some(time.parse().unwrap());
    }

    pub fn advance(&self, by: TimeDelta) {
        let later = self.now() + by;
        *self.time.lock().unwrap() = Some(later);
    }

    fn environment(&self) -> BTreeMap<String, String> {
        [("DATABASE_URL".to_owned(), self.database.url.clone())].into_iter().chain(self.variables.clone()).collect()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_calfeed"));
        command.args(arguments).current_dir(self.folder()).env_clear().envs(self.environment());
        command
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &[u8]) -> Output {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    pub fn try_run(&self, arguments: &[&str]) -> Output {
        self.run_with_input(arguments, b"")
    }

    /// The output of a command that must succeed, trimmed.
    #[track_caller]
    pub fn run(&self, arguments: &[&str]) -> String {
        let output = self.try_run(arguments);
        assert_eq!(output.status, 0, "calfeed {arguments:?}: {}", output.stderr);
        output.stdout.trim().to_owned()
    }

    /// The message of a command that must fail with status 1 and print no result. A server that starts is stopped.
    #[track_caller]
    pub fn refusal(&self, arguments: &[&str]) -> String {
        let mut command = self.command(arguments);
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let began = Instant::now();
        while child.try_wait().unwrap().is_none() && began.elapsed() < Duration::from_secs(30) {
            std::thread::sleep(Duration::from_millis(10));
        }
        let _ = child.kill();
        let output = child.wait_with_output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "calfeed {arguments:?}: {message}");
        message
    }

    /// "Sam Staff" signs in as `sam@example.com` with [`PASSWORD`].
    #[track_caller]
    pub fn add_user(&self, name: &str, role: &str) -> Member {
        let email = format!("{}@example.com", name.split(' ').next().unwrap().to_lowercase());
        let arguments = ["user", "add", "--name", name, "--email", &email, "--role", role, "--password-stdin"];
        let added = self.run_with_input(&arguments, PASSWORD.as_bytes());
        let id = added.stdout.trim().parse().unwrap_or_else(|_| panic!("{}", added.stderr));
        Member { id, token: self.run(&["token", "create", &email]), email }
    }

    pub fn owner(&self) -> &Member {
        self.owner.as_ref().expect("`start` adds the owner")
    }

    /// As the owner.
    pub fn api(&self) -> Api {
        self.api_as(self.owner())
    }

    pub fn api_as(&self, member: &Member) -> Api {
        Api { origin: self.origin.clone(), token: member.token.clone() }
    }

    pub fn visitor(&self) -> Session {
        Session::new(&self.origin)
    }

    #[track_caller]
    pub fn sign_in(&self, member: &Member) -> Session {
        let session = self.visitor();
        session.sign_in(&member.email, PASSWORD).expect(303);
        session
    }

    /// The current link of a feed, which may be followed by options: `"feed/1 privacy=busy past=7"`.
    #[track_caller]
    pub fn link(&self, feed: &str) -> String {
        let mut words = feed.split(' ');
        let mut arguments = vec!["url", words.next().unwrap()];
        arguments.extend(words.flat_map(|option| ["--option", option]));
        self.run(&arguments)
    }

    /// What that link serves.
    #[track_caller]
    pub fn feed(&self, feed: &str) -> Feed {
        self.read(&self.link(feed))
    }

    /// For a change that another process made.
    #[track_caller]
    pub fn wait_for_status(&self, link: &str, status: u16) {
        eventually(&format!("{link} answers {status}"), || self.get(link).status == status);
    }
}

impl Deref for Site {
    type Target = Node;

    fn deref(&self) -> &Node {
        self.node.as_ref().expect("the server is running")
    }
}
