//! Sources in commands, logs, backups, rotations and monitoring.

use chrono::TimeDelta;
use serde_json::json;

use super::provider::response;
use super::*;
use crate::features::operations::metrics::{TOKEN, scrape};
use crate::features::operations::sample::{KEY, back_up, unpacked};

fn coming() -> Vec<String> {
    vec![event("a", "20900615", "Survey", "")]
}

#[test]
fn the_command_syncs_one_source_or_all_that_run_and_fails_if_any_does() {
    let (mut site, provider) = start();
    let broken = Provider::start();
    provider.publish(&coming());
    broken.send(response("404 Not Found", ""));
    for (provider, paused) in [(&provider, true), (&provider, false), (&broken, false)] {
        follow(&site, provider, json!({"paused": paused}));
    }
    site.stop();
    let all = site.try_run(&["source", "sync"]);
    assert_eq!(
        (all.status, all.stdout.trim()),
        (1, "Rota (followed calendar 2): 1 created, 0 updated, 0 unchanged, 0 deleted")
    );
    assert!(
        all.stderr.contains("Rota (followed calendar 3): The provider answered 404") && all.stderr.contains("1 of 2")
    );
    assert_eq!(site.run(&["source", "sync", "1"]), "1 created, 0 updated, 0 unchanged, 0 deleted");
    provider.publish(&[]);
    assert!(site.refusal(&["source", "sync", "1"]).contains("--force"));
    assert_eq!(site.run(&["source", "sync", "1", "--force"]), "0 created, 0 updated, 0 unchanged, 1 deleted");
    assert!(site.refusal(&["source", "sync", "9"]).contains("no followed calendar with the id 9"));
}

#[test]
fn the_address_is_in_no_log_page_or_backup_and_outlasts_a_rotation() {
    let (site, provider) = (prepare().with("LOG_LEVEL", "trace").in_own_process().start(), Provider::start());
    let id = follow(&site, &provider, json!({"url": format!("http://me:{SECRET}@{}/{SECRET}", provider.address)}));
    provider.send(response(&format!("302 Found\r\nLocation: /{SECRET}"), ""));
    try_sync(&site, id).expect(502);
    let owner = site.sign_in(site.owner());
    let pages =
        ["/sources", "/sources/1", "/sources/1/edit", "/admin/audit", "/admin/health"].map(|path| owner.page(path));
    assert!(site.log().contains("cannot follow a calendar"));
    assert!(![pages.concat(), site.log(), unpacked(back_up(&site))].concat().contains(SECRET));
    site.run(&["key", "rotate"]);
    provider.publish(&coming());
    assert_eq!(sync(&site, id), [1, 0, 0, 0]);
}

#[test]
fn a_restored_source_goes_on_with_its_records_or_says_that_its_key_is_gone() {
    let (site, provider) = (prepare().with("APP_KEY", KEY).start(), Provider::start());
    provider.publish(&coming());
    sync(&site, follow(&site, &provider, json!({})));
    let (backup, lost) = (back_up(&site), follow(&site, &provider, json!({})));
    provider.publish(&[event("a", "20900616", "Moved", "")]);
    for key in [KEY, "another sample key of enough characters"] {
        let mut copy = prepare().with("APP_KEY", key);
        copy.run(&["restore", &backup, "--trust-backup"]);
        copy.restart();
        copy.run(&["resume"]);
        let api = copy.api_as(site.owner());
        if key != KEY {
            assert!(api.post("sources/1/sync", json!({})).expect(502).text().contains("APP_KEY has changed"));
            api.change("sources", 1, json!({"url": provider.url()}));
        }
        assert_eq!(counts(api.post("sources/1/sync", json!({}))), [0, 1, 0, 0]);
        assert!(api.create("sources", terms(&provider, json!({}))) > lost);
    }
}

#[test]
fn a_day_of_failures_shows_to_administrators_its_owner_doctor_and_the_metrics() {
    // `doctor` fetches a link from APP_URL, and has the real clock.
    let site = crate::features::operations::programs::reachable(prepare()).with("METRICS_TOKEN", TOKEN).start();
    let (provider, staff) = (Provider::start(), ["Sam Staff", "Cy Colleague"].map(|name| site.add_user(name, "staff")));
    site.advance(TimeDelta::hours(-25));
    provider.send(response("500 Internal Server Error", ""));
    let id = follow(&site, &provider, json!({"owner_id": staff[0].id, "paused": false}));
    try_sync(&site, id).expect(502);
    let sessions = [site.owner(), &staff[0], &staff[1]].map(|member| site.sign_in(member));
    let banners =
        || sessions.each_ref().map(|session| session.reads("/calendar").contains("not being brought up to date"));
    site.advance(TimeDelta::hours(23));
    assert_eq!((banners(), scrape(&site)["sources_stale"]), ([false; 3], 0.0));
    site.advance(TimeDelta::hours(2));
    let figures = scrape(&site);
    assert_eq!(
        (banners(), figures["sources_stale"], figures["sources{state=\"failing\"}"]),
        ([true, true, false], 1.0, 1.0)
    );
    assert!(sessions[1].reads("/sources?failing").contains("answered 500"));
    let doctor = site.try_run(&["doctor"]);
    assert!(
        doctor.status == 1 && doctor.stdout.contains("Rota (followed calendar 1): The provider"),
        "{}",
        doctor.stdout
    );
    provider.publish(&coming());
    sync(&site, id);
    assert_eq!((banners(), scrape(&site)["source_fetches_total{outcome=\"changed\"}"] >= 1.0), ([false; 3], true));
}
