//! Xero's identity service and payroll APIs on loopback. A request that the specifications do not
//! allow is rejected, and fails the test.

mod identity;
pub mod operations;
mod payroll;
mod wire;

use std::collections::HashMap;
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

use chrono::{DateTime, Utc};
use parking_lot::{Mutex, MutexGuard};
use serde_json::Value;

pub use identity::{CLIENT_ID, CLIENT_SECRET, Identity, TENANT};
pub use payroll::{Employee, Leave, Status};
pub use wire::{Reply, Request};

use crate::harness::eventually;

pub struct Xero {
    pub url: String,
    state: Arc<Mutex<State>>,
}

/// Sees each allowed request with the right answer to it, and returns the answer to send.
type Meddler = Box<dyn FnMut(&Request, Reply) -> Reply + Send>;

#[derive(Default)]
pub struct State {
    pub region: &'static str,
    pub identity: Identity,
    pub employees: Vec<Employee>,
    pub leave: Vec<Leave>,
    /// By operation, in place of answers made from the records above.
    pub canned: HashMap<&'static str, Value>,
    /// The real time, unless set.
    pub time: Option<DateTime<Utc>>,
    pub calls_per_minute: Option<usize>,
    pub left_today: i64,
    /// Each request's path and query, and when it came.
    pub log: Vec<(String, DateTime<Utc>)>,
    pub rejected: Vec<String>,
    /// A request whose target holds this text gets no answer until it is taken away.
    pub stall: Option<String>,
    meddler: Option<Meddler>,
    is_stopped: bool,
}

impl Xero {
    pub fn start(region: &'static str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(Mutex::new(State { region, left_today: 5_000, ..State::default() }));
        let xero = Self { url: format!("http://{}", listener.local_addr().unwrap()), state: Arc::clone(&state) };
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !state.lock().is_stopped) {
                let state = Arc::clone(&state);
                std::thread::spawn(move || serve(&state, stream));
            }
        });
        xero
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock()
    }

    pub fn meddle(&self, meddler: impl FnMut(&Request, Reply) -> Reply + Send + 'static) {
        self.state().meddler = Some(Box::new(meddler));
    }

    /// Sends `reply` to the next `times` requests whose target holds `part`.
    pub fn fail(&self, part: &str, mut times: usize, reply: Reply) {
        let part = part.to_owned();
        self.meddle(move |request, right| {
            let is_hit = times > 0 && request.target.contains(&part);
            times -= usize::from(is_hit);
            if is_hit { reply.clone() } else { right }
        });
    }

    pub fn behave(&self) {
        let mut state = self.state();
        (state.meddler, state.stall) = (None, None);
    }

    /// When each request came whose target holds `part`.
    pub fn times_of(&self, part: &str) -> Vec<DateTime<Utc>> {
        self.state().log.iter().filter(|(target, _)| target.contains(part)).map(|(_, time)| *time).collect()
    }

    pub fn count(&self, part: &str) -> usize {
        self.times_of(part).len()
    }

    /// Calls `start`, and returns once a request that holds `part` is being kept waiting.
    pub fn stall_at<T>(&self, part: &str, start: impl FnOnce() -> T) -> T {
        let before = self.count(part);
        self.state().stall = Some(part.to_owned());
        let started = start();
        eventually(&format!("{part} is asked for"), || self.count(part) > before);
        started
    }
}

fn serve(state: &Mutex<State>, stream: TcpStream) {
    let Some(request) = Request::read(&stream) else { return };
    let reply = state.lock().answer(&request);
    while state.lock().stall.as_ref().is_some_and(|part| request.target.contains(part)) {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    reply.send(stream);
}

impl State {
    fn answer(&mut self, request: &Request) -> Reply {
        let now = self.time.unwrap_or_else(Utc::now);
        self.log.push((request.target.clone(), now));
        let answered = match (request.method.as_str(), request.path()) {
            ("POST", "/connect/token") => self.identity.token(request),
            ("GET", "/identity/connect/authorize") => self.identity.consent(request),
            _ => operations::answer(self, request, now),
        };
        match (answered, &mut self.meddler) {
            (Ok(reply), Some(meddler)) => meddler(request, reply),
            (Ok(reply), None) => reply,
            (Err(reason), _) => {
                self.rejected.push(format!("{} {}: {reason}", request.method, request.target));
                Reply::status(400)
            }
        }
    }
}

impl Drop for Xero {
    fn drop(&mut self) {
        self.behave();
        self.state().is_stopped = true;
        let _ = TcpStream::connect(self.url.trim_start_matches("http://"));
        assert!(std::thread::panicking() || self.state().rejected.is_empty(), "{:?}", self.state().rejected);
    }
}
