//! Many subscribers at once: of team feeds, of big feeds beside a small one, and ones that stop reading.

use std::io::{self, Read};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};

use crate::installation::{GZIP, Installation, METRICS, bytes};
use crate::nginx::Nginx;
use crate::sample::{self, BATCH, SUBSCRIBERS, Samples, activity_of, company, pick};
use crate::table::{self, Target, milliseconds};
use crate::wrk;

const TEAM: usize = 5_000;

/// With 10 absences a user. The first is leave, whose note no feed shows.
fn team() -> Installation {
    let (calfeed, today) = (sample::staff(METRICS, TEAM), Utc::now().date_naive());
    let absence = |number: usize| {
        let start = today + TimeDelta::days(pick(number, 0, 600) as i64 - 300);
        let end = start + TimeDelta::days(pick(number, 1, 5) as i64);
        let kind = ["leave", "leave", "wfh", "training", "travelling"][number / TEAM % 5];
        // Leave of one type must not overlap.
        let leave_type = (kind == "leave").then(|| format!("Leave {}", number / TEAM));
        json!({"user_id": 2 + number % TEAM, "kind": kind, "leave_type": leave_type, "starts_at": start, "ends_at": end})
    };
    for first in (0..10 * TEAM).step_by(BATCH) {
        calfeed.api("PUT", "absences", &(first..first + BATCH).map(absence).collect::<Value>().to_string());
    }
    calfeed
}

pub fn team_feeds(_: &mut Samples) {
    let calfeed = team();
    let sign = calfeed.signer();
    let links: Vec<String> = (0..TEAM).map(|user| sign(&format!("team/{}", user + 2))).collect();
    // A build that is slower than this one by far still ends in good time.
    let in_time = |began: Instant| began.elapsed() < Duration::from_secs(10);
    let began = Instant::now();
    let etag = |link| calfeed.get(link, &[("If-None-Match", "*")]).headers()["etag"].to_str().unwrap().to_owned();
    let held: Vec<_> = links.iter().take_while(|_| in_time(began)).map(|link| (link, etag(link))).collect();
    // The builds, and the milliseconds of CPU for each poll, with the build's share.
    let poll_after = |change: Value, polls: usize, status: u16| {
        calfeed.api("PATCH", "absences/1", &change.to_string());
        let (builds, cpu) = (calfeed.builds(), calfeed.server().cpu_seconds());
        for (link, etag) in &held[..polls] {
            let response = calfeed.get(link, &[GZIP, ("If-None-Match", etag)]);
            assert_eq!(response.status(), status);
            io::copy(&mut response.into_body().into_reader(), &mut io::sink()).unwrap();
        }
        (calfeed.builds() - builds, (calfeed.server().cpu_seconds() - cpu) * 1_000.0 / polls as f64)
    };
    let polls = held.len();
    let (builds, not_modified) = poll_after(json!({"note": "Not shown"}), polls, 304);
    let (more_builds, download) = poll_after(json!({"kind": "training"}), polls, 200);
    let [plain, gzip] = [&[][..], &[GZIP]].map(|headers| calfeed.poll(&links[0], headers) as f64 / 1e6);
    let work = format!("Team feeds of 5,000 users ({plain:.0} MB) after one change");
    table::print_row(&work, &format!("{polls} polls"), builds.max(more_builds), "build", Target::AtMost(1.0));
    table::print_row("CPU for each 304 then", &format!("{polls} polls"), not_modified, "ms", Target::AtMost(1.0));
    let work = format!("CPU for each gzipped 200 then ({gzip:.1} MB)");
    table::print_row(&work, &format!("{polls} polls"), download, "ms", Target::AtMost(1.0));

    let nginx = Nginx::start(None);
    nginx.publish("team.ics.gz", &bytes(calfeed.get(&links[0], &[GZIP])));
    let file = nginx.publish("team.ics", b"");
    wrk::compare(
        "Warm 200 of a team feed, gzip, against nginx",
        Target::AtLeast(1.0),
        &|| wrk::rate(calfeed.server(), &links[0], &[GZIP], None),
        &|| wrk::rate(&nginx.server, &file, &[GZIP], None),
    );
}

pub fn small_beside_big(_: &mut Samples) {
    let calfeed = &team();
    calfeed.api("PUT", "activities", &sample::batch(0..10_000, 10_000));
    let sign = calfeed.signer();
    let cold_links = || {
        (0..SUBSCRIBERS).for_each(|subscriber| calfeed.edit(activity_of(subscriber, 10_000)));
        Vec::from_iter((0..SUBSCRIBERS).map(|subscriber| sign(&format!("feed/{}", subscriber + 2))))
    };
    let time = |link: &str| milliseconds(|| calfeed.poll(link, &[]));
    let alone = table::median(cold_links().iter().map(|link| time(link)));
    let small = cold_links();
    // Each has options of its own, so that none can share another's build.
    let big = Vec::from_iter((0..60).map(|minutes| calfeed.ask(&sign(&format!("team/2?alarm={minutes}")), &[GZIP])));
    let times = scope(|scope| {
        let reader = scope.spawn(|| {
            for mut stream in big {
                assert!(io::copy(&mut stream, &mut io::sink()).unwrap() > 100_000);
            }
        });
        // On a schedule, so that one long wait cannot hide behind the quick polls that would follow it.
        let polls = small.iter().map(|link| {
            sleep(Duration::from_millis(20));
            scope.spawn(move || time(link))
        });
        let polls = Vec::from_iter(polls);
        assert!(!reader.is_finished(), "the big feeds must outlast the small ones");
        Vec::from_iter(polls.into_iter().map(|poll| poll.join().unwrap()))
    });
    let [median, slowest] = [50, 100].map(|percent| table::percentile(times.iter().copied(), percent));
    let measured = format!("{median:.2} ms (slowest {slowest:.0} ms) against {alone:.2} ms");
    let work = "Cold 200 events beside 60 feeds of 50,000, against alone";
    table::print_row(work, &measured, median / alone, "×", Target::AtMost(25.0));
}

pub fn stalled_readers(_: &mut Samples) {
    let calfeed = company("FEED_CACHE_MB=64", 30_000);
    let link = calfeed.link("feed");
    let stall = |_| {
        calfeed.edit(1);
        let (mut stream, mut status) = (calfeed.ask(&link, &[]), [0; 12]);
        stream.read_exact(&mut status).unwrap();
        assert_eq!(&status, b"HTTP/1.1 200");
        stream
    };
    let readers = Vec::from_iter((0..50).map(stall));
    let megabytes = calfeed.poll(&link, &[]) as f64 / 1e6;
    for mut reader in readers {
        let mut rest = Vec::new();
        reader.read_to_end(&mut rest).unwrap();
        assert!(rest.ends_with(b"END:VCALENDAR\r\n"));
    }
    let work = format!("Peak memory with 50 stalled readers of 50 versions of a {megabytes:.0} MB feed");
    let peak = calfeed.server().megabytes("VmHWM");
    table::print_row(&work, "With a cache of 64 MB", peak, "MB", Target::AtMost(64.0 + 200.0));
}
