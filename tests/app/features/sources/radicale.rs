use std::process::Command;

use serde_json::json;

use super::*;
use crate::features::operations::programs::{Background, free_port};
use crate::harness::send;

#[test]
#[ignore = "needs Radicale"]
fn a_real_radicale_is_followed_through_a_create_an_edit_a_moved_occurrence_and_a_delete() {
    let (site, port) = (prepare().at(NOW).start(), free_port());
    std::fs::write(site.folder().join("users"), "sam:sample pass@word\n").unwrap();
    let options = "--config= --auth-type=htpasswd --auth-htpasswd-filename=users --auth-htpasswd-encryption=plain \
        --storage-filesystem-folder=radicale --logging-level=error";
    let mut command = Command::new("radicale");
    command.args(options.split_whitespace()).arg(format!("--server-hosts=127.0.0.1:{port}"));
    let _radicale = Background::listening_on(port, command.current_dir(site.folder()));
    let dav = |method, item: &str, events: &[String]| {
        let body = if events.is_empty() { String::new() } else { calendar(events) };
        let login = [("Authorization", "Basic c2FtOnNhbXBsZSBwYXNzQHdvcmQ=")];
        let answer = send(method, &format!("http://127.0.0.1:{port}/sam/rota/{item}"), &login, body.as_bytes());
        assert!(answer.status < 300, "{method}: {}", answer.text());
    };
    dav("PUT", "", &[event("kept", "20301201", "Kept", "")]);
    let url = format!("http://sam:sample%20pass%40word@127.0.0.1:{port}/sam/rota/");
    let id = site.api().create("sources", json!({"name": "Radicale", "url": url, "into": "activities"}));
    assert_eq!(sync(&site, id), [1, 0, 0, 0]);

    let series = |title| event("w", "20300603", title, "RRULE:FREQ=WEEKLY;COUNT=3");
    dav("PUT", "w.ics", &[series("Stand-up")]);
    assert_eq!((sync(&site, id), sync(&site, id)), ([3, 0, 1, 0], [0, 0, 4, 0]));
    let uids = site.feed("feed").all("UID");
    dav("PUT", "w.ics", &[series("Réunion")]);
    assert_eq!(sync(&site, id), [0, 3, 1, 0]);
    dav("PUT", "w.ics", &[series("Réunion"), event("w", "20300612", "Réunion", "RECURRENCE-ID:20300610T090000Z")]);
    assert_eq!(sync(&site, id), [0, 1, 3, 0]);
    let feed = site.feed("feed");
    assert_eq!(
        feed.all("DTSTART"),
        ["20300603", "20300612", "20300617", "20301201"].map(|day| format!("{day}T090000Z"))
    );
    assert_eq!((feed.all("UID"), &*feed.all("SUMMARY")[1]), (uids, "Réunion"));
    dav("DELETE", "w.ics", &[]);
    assert_eq!((sync(&site, id), subjects(&site)), ([0, 0, 1, 3], vec!["Kept".into()]));
}
