use serde_json::json;

use super::provider::{gzip, outages, response};
use super::*;

#[test]
fn no_outage_changes_anything_even_with_force_and_each_is_named() {
    let (site, provider) = start();
    let id = follow(&site, &provider, json!({}));
    provider.publish(&shifts(3));
    sync(&site, id);
    let (records, etag) = (site.api().list("activities"), site.feed("feed").etag);
    for (answer, cause) in outages(&calendar(&[shifts(1), vec![event("n", "20300801", "New", ""); 2]].concat())) {
        provider.send(answer);
        let problem = site.api().post("sources/1/sync?force=true", json!({})).expect(502).json();
        let detail = problem["detail"].as_str().unwrap();
        assert!(
            problem["code"] == "fetch_failed" && detail.contains(cause) && !detail.contains(SECRET),
            "{cause}: {detail}"
        );
        assert_eq!(source(&site, id)["last_error"], detail);
    }
    assert_eq!((site.api().list("activities"), site.feed("feed").etag), (records, etag));
    provider.publish(&shifts(3));
    assert_eq!((sync(&site, id), &source(&site, id)["last_error"]), ([0, 0, 3, 0], &json!(null)));
}

#[test]
fn calendars_past_the_limits_are_refused_whole() {
    let (site, provider) = start();
    let id = follow(&site, &provider, json!({}));
    let hourly = ["a", "b", "c"].map(|uid| event(uid, "20300601", "Tick", "RRULE:FREQ=HOURLY"));
    let wordy = event("w", "20300601", "Wordy", &format!("RRULE:FREQ=DAILY\nDESCRIPTION:{}", "x".repeat(99_000)));
    for (answer, cause) in [
        (response("200 OK\r\nContent-Encoding: gzip", gzip(&vec![b'\n'; (32 << 20) + 1])), "larger than 32 MB"),
        (response("200 OK", calendar(&hourly)), "more than 50,000 occurrences"),
        (response("200 OK", calendar(&[wordy])), "more than 64 MB of text"),
    ] {
        provider.send(answer);
        let refused = try_sync(&site, id).expect(502);
        assert!(refused.text().contains(cause), "{}", refused.text());
    }
    assert_eq!(subjects(&site), [""; 0]);
}

#[test]
fn a_slow_old_answer_never_replaces_a_newer_one_nor_outlives_an_edit() {
    let (site, provider) = start();
    let (id, fresh) = (follow(&site, &provider, json!({})), Provider::start());
    let api = site.api();
    let slow_sync = |requests| {
        provider.stall(true);
        let api = site.api();
        let running = std::thread::spawn(move || api.post("sources/1/sync", json!({})));
        provider.wait_for_requests(requests);
        running
    };
    provider.publish(&[event("a", "20300615", "Old", "")]);
    let running = slow_sync(1);
    fresh.publish(&[event("a", "20300615", "New", "")]);
    api.change("sources", id, json!({"url": fresh.url(), "privacy": "busy"}));
    provider.stall(false);
    assert_eq!((counts(running.join().unwrap()), subjects(&site)), ([1, 0, 0, 0], vec!["Busy".to_owned()]));

    api.change("sources", id, json!({"privacy": "full"}));
    let (slow, answers) = (provider.url(), std::sync::atomic::AtomicUsize::new(0));
    fresh.answer_with(move |_| match answers.fetch_add(1, std::sync::atomic::Ordering::SeqCst) {
        0 => response(&format!("302 Found\r\nLocation: {slow}"), ""),
        _ => response("200 OK", calendar(&[event("a", "20300615", "New", "")])),
    });
    let running = slow_sync(2);
    assert_eq!(sync(&site, id), [0, 1, 0, 0]);
    provider.stall(false);
    assert_eq!((counts(running.join().unwrap()), subjects(&site)), ([0, 0, 1, 0], vec!["New".to_owned()]));
}
