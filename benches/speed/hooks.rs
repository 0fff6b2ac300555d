//! iCal Hooks, against a consumer on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::installation::GZIP;
use crate::sample::{Samples, activity_of, company};
use crate::table::{self, Target};
use crate::wrk;

const HEADER: &str = "X-ICALHOOKS-URL";

/// Its address, and when each `HEAD` arrived.
fn consumer() -> (String, mpsc::Receiver<Instant>) {
    let (listener, (arrived, arrivals)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let address = format!("http://{}/hook", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> =
                BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            assert!(head[0].starts_with("HEAD /hook "));
            arrived.send(Instant::now()).unwrap();
            stream.write_all(b"HTTP/1.1 204 No Content\r\n\r\n").unwrap();
        }
    });
    (address, arrivals)
}

pub fn rows(_: &mut Samples) {
    let (calfeed, (address, arrivals)) = (company("HOOKS_ALLOW_PRIVATE=true", 10_000), consumer());
    let (links, hook) = (calfeed.user_links(), (HEADER, address.as_str()));
    for (work, others, most) in [("", 0, 250.0), (", beside 1,000 subscriptions", 1_000, 1_000.0)] {
        links[1..][..others].iter().for_each(|link| _ = calfeed.poll(link, &[hook]));
        let delays: Vec<f64> = (0..21)
            .map(|round| {
                calfeed.poll(&links[0], &[hook]);
                // Uneven, so that the writes fall anywhere between the dispatcher's rounds.
                std::thread::sleep(Duration::from_millis(100 + 7 * round));
                calfeed.edit(activity_of(0, 10_000));
                let answered = Instant::now();
                let arrived = arrivals.recv_timeout(Duration::from_secs(30)).unwrap();
                arrived.saturating_duration_since(answered).as_secs_f64() * 1_000.0
            })
            .collect();
        let slowest = format!("Slowest {:.0} ms", delays.iter().copied().fold(0.0, f64::max));
        let work = format!("From a write's answer to the hook's `HEAD`{work}");
        table::print_row(&work, &slowest, table::median(delays), "ms", Target::AtMost(most));
    }
    let rate = |headers| wrk::rate(calfeed.server(), &links[0], headers, None);
    let with_hook = [GZIP, hook];
    wrk::compare(
        "Warm polls with `X-ICALHOOKS-URL`, against without",
        Target::AtLeast(0.9),
        &|| rate(&with_hook),
        &|| rate(&[GZIP]),
    );
}
