use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::eventually;

/// A hook consumer on loopback.
pub struct Consumer {
    pub address: SocketAddr,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    calls: Mutex<Vec<String>>,
    answer: Mutex<Option<String>>,
    is_stopped: AtomicBool,
}

impl Consumer {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let consumer = Self { address: listener.local_addr().unwrap(), shared: Arc::default() };
        consumer.answer_with(Some("204 No Content"));
        let shared = Arc::clone(&consumer.shared);
        std::thread::spawn(move || {
            let mut unanswered = Vec::new();
            for mut stream in listener.incoming().flatten().take_while(|_| !shared.is_stopped.load(Ordering::SeqCst)) {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let answer = shared.answer.lock().unwrap().clone();
                shared
                    .calls
                    .lock()
                    .unwrap()
                    .push(head.first().map_or("", |line| line.trim_end_matches(" HTTP/1.1")).to_owned());
                match answer {
                    Some(answer) => drop(write!(stream, "HTTP/1.1 {answer}\r\nContent-Length: 0\r\n\r\n")),
                    None => unanswered.push(stream),
                }
            }
        });
        consumer
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    /// A status with any headers after it; `None` keeps callers waiting.
    pub fn answer_with(&self, answer: Option<&str>) {
        *self.shared.answer.lock().unwrap() = answer.map(str::to_owned);
    }

    /// Like `HEAD /hook`, one for each connection.
    pub fn calls(&self) -> Vec<String> {
        self.shared.calls.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn wait_for_calls(&self, count: usize) {
        eventually(&format!("call {count} arrives"), || self.calls().len() >= count);
    }
}

impl Drop for Consumer {
    fn drop(&mut self) {
        self.shared.is_stopped.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(self.address);
    }
}
