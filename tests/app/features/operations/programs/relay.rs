use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex};

/// Passes loopback connections on to a server, and can go silent: it then neither forwards nor closes anything.
pub struct Relay {
    pub address: SocketAddr,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    is_silent: bool,
    /// It goes silent when these bytes are about to pass.
    trigger: Option<&'static str>,
    accepted: usize,
    /// Connections with a lower number stay silent for ever.
    first_alive: usize,
    is_stopped: bool,
}

impl Relay {
    pub fn to(port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self { address: listener.local_addr().unwrap(), shared: Arc::default() };
        let shared = Arc::clone(&relay.shared);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut state = shared.state.lock().unwrap();
                if state.is_stopped {
                    return;
                }
                let (number, server) = (state.accepted, TcpStream::connect(("127.0.0.1", port)).unwrap());
                state.accepted += 1;
                for (from, to) in [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)] {
                    let shared = Arc::clone(&shared);
                    std::thread::spawn(move || shared.forward(number, from, to));
                }
            }
        });
        relay
    }

    pub fn go_silent(&self) {
        self.change(|state| state.is_silent = true);
    }

    pub fn go_silent_at(&self, text: &'static str) {
        self.change(|state| state.trigger = Some(text));
    }

    pub fn is_silent(&self) -> bool {
        self.shared.state.lock().unwrap().is_silent
    }

    pub fn resume(&self) {
        self.change(|state| state.is_silent = false);
    }

    pub fn resume_for_new_connections(&self) {
        self.change(|state| (state.is_silent, state.first_alive) = (false, state.accepted));
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.shared.state.lock().unwrap());
        self.shared.changed.notify_all();
    }
}

impl Shared {
    fn forward(&self, number: usize, mut from: TcpStream, mut to: TcpStream) {
        let mut buffer = [0; 16 << 10];
        let _ = to.set_nodelay(true);
        loop {
            let length = from.read(&mut buffer).unwrap_or(0);
            let mut state = self.state.lock().unwrap();
            let is_sent = |text: &mut &str| buffer[..length].windows(text.len()).any(|it| it == text.as_bytes());
            state.is_silent |= state.trigger.take_if(is_sent).is_some();
            let must_wait = |state: &mut State| !state.is_stopped && (state.is_silent || number < state.first_alive);
            let is_stopped = self.changed.wait_while(state, must_wait).unwrap().is_stopped;
            if is_stopped || length == 0 || to.write_all(&buffer[..length]).is_err() {
                let _ = to.shutdown(Shutdown::Both);
                return;
            }
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.change(|state| state.is_stopped = true);
        let _ = TcpStream::connect(self.address);
    }
}
