//! The memory that large requests and files take. The cache is empty, so none of its room is counted in.

use std::fs::{self, File};
use std::iter;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::browser::Browser;
use crate::installation::Installation;
use crate::process::Process;
use crate::sample::{BATCH, Samples};
use crate::table::{self, Target};

pub fn rows(_: &mut Samples) {
    let mut calfeed = Installation::new("");
    let browser = Browser::of_new_admin(&calfeed);
    // Two sets of records, so that most batches replace long texts with others.
    let batches = Vec::from_iter((0..16).map(|batch| {
        let description = format!("Edition {batch:02} ").repeat(268);
        let activity =
            |number| json!({"external_id": format!("{}:{number}", batch % 2), "subject": "Sample", "description": description});
        (0..BATCH).map(activity).collect::<Value>().to_string()
    }));
    thread::scope(|scope| {
        for body in &batches {
            scope.spawn(|| {
                // On a slow machine the last ones wait too long, and are sent again as a client would.
                let mut answers = iter::repeat_with(|| calfeed.try_api("PUT", "activities", body)).take(10);
                answers.find(|answer| !matches!(answer, Err(ureq::Error::StatusCode(503)))).unwrap().unwrap();
            });
        }
    });
    print("16 batches at once", batches[0].len() as u64, calfeed.server().megabytes("VmHWM"));

    calfeed.restart();
    let lengths = thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| browser.download("/export?kind=activities")))
            .map(|export| export.join().unwrap())
    });
    print("8 exports at once", lengths[0], calfeed.server().megabytes("VmHWM"));

    let attachment = format!(" {}\r\n", "A".repeat(74)).repeat(2_400_000);
    let event = format!("BEGIN:VEVENT\r\nDTSTART:20260615\r\nATTACH;ENCODING=BASE64:\r\n{attachment}END:VEVENT");
    fs::write(calfeed.file("large.ics"), format!("BEGIN:VCALENDAR\r\n{event}\r\nEND:VCALENDAR\r\n")).unwrap();
    let mut command = calfeed.command(&["import", "activities", "large.ics"]);
    command.stdout(File::create(calfeed.file("summary")).unwrap()).stderr(Stdio::inherit());
    let (mut process, mut peak) = (Process(command.spawn().unwrap()), 0.0);
    while process.0.try_wait().unwrap().is_none() {
        peak = process.megabytes("VmHWM").max(peak);
        thread::sleep(Duration::from_millis(1));
    }
    assert!(fs::read_to_string(calfeed.file("summary")).unwrap().contains("1 created"));
    print("a calendar that is mostly one attachment", event.len() as u64, peak);
}

fn print(load: &str, bytes: u64, megabytes: f64) {
    let size = format!("Size {} MB", bytes / 1_000_000);
    table::print_row(&format!("Peak memory for {load}"), &size, megabytes, "MB", Target::AtMost(200.0));
}
