//! Polls that the cache answers.

use std::fs;
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use crate::installation::{GZIP, bytes};
use crate::nginx::Nginx;
use crate::sample::{SUBSCRIBERS, Samples, USERS, activity_of};
use crate::table::Target;
use crate::wrk;

pub fn against_nginx(samples: &mut Samples) {
    let (calfeed, nginx) = (&*samples.small(), Nginx::start(None));
    let [small, large] = ["feed/2", "feed"].map(|feed| {
        let (link, name) = (calfeed.link(feed), feed.replace('/', "-"));
        nginx.publish(&format!("{name}.ics.gz"), &bytes(calfeed.get(&link, &[GZIP])));
        let file = nginx.publish(&format!("{name}.ics"), &bytes(calfeed.get(&link, &[])));
        [link, file]
    });
    let tags = small.each_ref().map(|url| calfeed.etag(url));
    let current = tags.each_ref().map(|tag| [("If-None-Match", tag.as_str())]);
    let closing = current.map(|[tag]| [tag, ("Connection", "close")]);
    for (work, status, urls, headers, least) in [
        ("Warm 200, 200 events, plain", 200, &small, [&[][..]; 2], 1.0),
        ("Warm 200, 200 events, gzip", 200, &small, [&[GZIP]; 2], 1.5),
        ("Warm 304", 304, &small, [&current[0], &current[1]], 1.5),
        ("Warm 304 on a new connection", 304, &small, [&closing[0], &closing[1]], 1.0),
        ("Warm 200, 10,000 events, gzip", 200, &large, [&[GZIP]; 2], 1.0),
    ] {
        let [ours, theirs] = [0, 1].map(|side| calfeed.get(&urls[side], headers[side]));
        assert!(ours.status() == status && theirs.status() == status);
        let body = bytes(ours);
        assert!(body == bytes(theirs));
        wrk::compare(
            &format!("{work} ({} KB), against nginx", body.len() / 1_000).replace(" (0 KB)", ""),
            Target::AtLeast(least),
            &|| wrk::rate(calfeed.server(), &urls[0], headers[0], None),
            &|| wrk::rate(&nginx.server, &urls[1], headers[1], None),
        );
    }
    wrk::compare(
        "The same, against nginx with `sendfile off`",
        Target::None,
        &|| wrk::rate(calfeed.server(), &large[0], &[GZIP], None),
        &|| wrk::rate(&nginx.server, &nginx.without_sendfile("feed.ics"), &[GZIP], None),
    );
}

pub fn during_writes(samples: &mut Samples) {
    let calfeed = &*samples.small();
    let link = calfeed.link("feed/2");
    let rate = || wrk::rate(calfeed.server(), &link, &[GZIP], None);
    let rate_during_writes = || {
        let (began, writers) = (Instant::now(), 4);
        scope(|scope| {
            for writer in 0..writers {
                scope.spawn(move || {
                    for write in (writer..100).step_by(writers) {
                        sleep((write as u32 * Duration::from_millis(10)).saturating_sub(began.elapsed()));
                        calfeed.edit(activity_of(1 + write % (SUBSCRIBERS - 1), 10_000));
                    }
                    if began.elapsed() > Duration::from_millis(1_100) {
                        eprintln!("warning: 1 s of writes took {:?}", began.elapsed());
                    }
                });
            }
            rate()
        })
    };
    wrk::compare(
        "Warm polls during 100 writes a second, against none",
        Target::AtLeast(0.8),
        &rate_during_writes,
        &rate,
    );
}

pub fn spread(samples: &mut Samples) {
    let calfeed = &*samples.large();
    let links = calfeed.user_links();
    assert_eq!(links.len(), USERS);
    let sizes: Vec<u64> = links.iter().map(|link| calfeed.poll(link, &[GZIP])).collect();
    let mean = sizes.iter().sum::<u64>() / USERS as u64;
    let (typical, _) = links.iter().zip(sizes).min_by_key(|(_, size)| size.abs_diff(mean)).unwrap();
    // Both sides run the same script, so that wrk does the same work.
    let [many, one] = [("many.lua", links.clone()), ("one.lua", vec![typical.clone(); USERS])].map(|(name, links)| {
        let paths: String =
            links.iter().map(|link| format!("{:?},\n", &link[link.find("/calendar/").unwrap()..])).collect();
        let script = format!(
            "local requests = {{{paths}}}
            function init() for at, path in ipairs(requests) do requests[at] = wrk.format(nil, path) end end
            function request() return requests[math.random(#requests)] end"
        );
        fs::write(calfeed.file(name), script).unwrap();
        calfeed.file(name)
    });
    let rate = |script| wrk::rate(calfeed.server(), typical, &[GZIP], Some(script));
    wrk::compare(
        "Polls of 10,000 links (100 events, gzip), against one",
        Target::AtLeast(0.7),
        &|| rate(&many),
        &|| rate(&one),
    );
}
