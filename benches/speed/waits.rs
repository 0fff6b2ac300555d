//! What a large preview, and its import, do to other people's work.

use std::thread;
use std::time::Duration;

use crate::browser::Browser;
use crate::installation::Installation;
use crate::sample::{self, BATCH, Samples, company};
use crate::table::{self, Target, median, milliseconds};
use crate::writes::csv;

const ROWS: usize = 200_000;
const PAUSE: Duration = Duration::from_millis(75);

pub fn rows(_: &mut Samples) {
    let calfeed = company("", 0);
    calfeed.api("POST", "activities", r#"{"subject": "Sample"}"#);
    let (browser, file) = (Browser::of_new_admin(&calfeed), csv(ROWS));
    let (mut alone, mut previewing, mut preview) = (Times::default(), Times::default(), String::new());
    for round in 0..3 {
        alone.add(&calfeed, &browser, || thread::sleep(Duration::from_secs(2)));
        // Another file each time, so that each has to be stored.
        let file = [file.as_slice(), &b"\n".repeat(round)].concat();
        previewing.add(&calfeed, &browser, || preview = browser.preview(&file));
        assert!(preview.contains("200000 to create"));
    }
    for (work, during, alone) in
        [("Sign-in", &previewing.sign_ins, alone.sign_ins), ("A small write", &previewing.writes, alone.writes)]
    {
        let work = format!("{work} during a preview of 200,000 rows, against alone");
        table::print_times(&work, [median(during.clone()), median(alone)], 2.0);
    }
    let measured = format!("{} of them", previewing.sign_ins.len() + previewing.writes.len());
    table::print_row("The slowest of those", &measured, previewing.slowest(), "ms", Target::None);

    let mut importing = Times::default();
    importing.add(&calfeed, &browser, || browser.confirm(&preview));
    calfeed.api("GET", &format!("activities/{}", ROWS + 1), "");
    let twin = company("", 0);
    let batches = (0..ROWS).step_by(BATCH).map(|first| sample::batch(first..first + BATCH, ROWS));
    let saving = batches.map(|body| milliseconds(|| twin.api("PUT", "activities", &body))).sum();
    let work = "The slowest during their import, against saving them as batches";
    table::print_times(work, [importing.slowest(), saving], 1.0);
}

#[derive(Default)]
struct Times {
    sign_ins: Vec<f64>,
    writes: Vec<f64>,
}

impl Times {
    /// Each starts on time, however long the ones before it take, so that a long wait counts as often as it is felt.
    fn add(&mut self, calfeed: &Installation, browser: &Browser, work: impl FnOnce() + Send) {
        thread::scope(|scope| {
            let (work, mut pairs) = (scope.spawn(work), Vec::new());
            while !work.is_finished() {
                let write = scope.spawn(|| milliseconds(|| calfeed.edit(1)));
                thread::sleep(PAUSE);
                pairs.push((write, scope.spawn(|| milliseconds(|| browser.sign_in()))));
                thread::sleep(PAUSE);
            }
            for (write, sign_in) in pairs {
                self.writes.push(write.join().unwrap());
                self.sign_ins.push(sign_in.join().unwrap());
            }
        });
    }

    fn slowest(&self) -> f64 {
        self.sign_ins.iter().chain(&self.writes).copied().fold(0.0, f64::max)
    }
}
