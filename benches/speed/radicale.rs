//! Radicale, a CalDAV server, serving the same events as one calendar to subscribe to.

use std::fs;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::installation::bytes;
use crate::process::{Process, free_address};
use crate::sample::{self, SUBSCRIBERS, Samples};
use crate::table::{self, Target, medians, milliseconds};

/// The password is not checked.
const LOGIN: (&str, &str) = ("Authorization", "Basic c2FtcGxlOnNhbXBsZQ==");

pub fn rows(_: &mut Samples) {
    for (events, name) in [(200, "200"), (2_000, "2,000")] {
        let calfeed = sample::staff("", SUBSCRIBERS);
        calfeed.api("PUT", "activities", &sample::batch(0..events, 10_000));
        let link = calfeed.link("feed");
        let radicale = Radicale::holding(str::from_utf8(&bytes(calfeed.get(&link, &[]))).unwrap());
        let theirs = String::from_utf8(bytes(calfeed.get(&radicale.calendar, &[LOGIN]))).unwrap();
        assert_eq!(theirs.matches("BEGIN:VEVENT").count(), events);
        for (state, writes) in [("Warm 200", false), ("First poll after a write", true)] {
            let [ours, theirs] = medians(5, |round| {
                if writes {
                    radicale.edit(round);
                }
                let theirs = milliseconds(|| calfeed.poll(&radicale.calendar, &[LOGIN]));
                if writes {
                    calfeed.edit(1);
                }
                [milliseconds(|| calfeed.poll(&link, &[])), theirs]
            });
            let work = format!("{state}, {name} events: Radicale's time against calfeed's");
            table::print_row(&work, &format!("{theirs:.1} ms against {ours:.2} ms"), theirs / ours, "×", Target::None);
        }
    }
}

struct Radicale {
    _server: Process,
    _folder: TempDir,
    calendar: String,
    first_item: String,
}

impl Radicale {
    /// With its default storage, which is a file for each event.
    fn holding(feed: &str) -> Self {
        let (folder, address) = (TempDir::new().unwrap(), free_address());
        let collection = folder.path().join("collection-root/sample/events");
        fs::create_dir_all(&collection).unwrap();
        fs::write(collection.join(".Radicale.props"), r#"{"tag": "VCALENDAR"}"#).unwrap();
        let (heading, events) = feed.trim_end_matches("END:VCALENDAR\r\n").split_once("BEGIN:VEVENT").unwrap();
        let item = |event| format!("{heading}BEGIN:VEVENT{event}END:VCALENDAR\r\n");
        let items = Vec::from_iter(events.split("BEGIN:VEVENT").map(item));
        for (number, item) in items.iter().enumerate() {
            fs::write(collection.join(format!("{number}.ics")), item).unwrap();
        }
        let mut command = Command::new("radicale");
        command.args(["--config", "", "--auth-type", "none", "--logging-level", "error"]);
        command.args(["--server-hosts", &address.to_string(), "--storage-filesystem-folder"]).arg(folder.path());
        Self {
            _server: Process::serve(command.stderr(Stdio::null()), address),
            _folder: folder,
            calendar: format!("http://{address}/sample/events/"),
            first_item: items[0].clone(),
        }
    }

    fn edit(&self, round: usize) {
        let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
        let put = agent.put(format!("{}0.ics", self.calendar)).header(LOGIN.0, LOGIN.1).content_type("text/calendar");
        put.send(self.first_item.replace("SUMMARY:", &format!("SUMMARY:Edit {round} "))).unwrap();
    }
}
