//! Removals that look like a provider's mistake.

use chrono::TimeDelta;
use serde_json::json;

use super::*;
use crate::harness::Session;
use crate::pages::html::{between, words};

fn following(count: usize, more: Value) -> (Site, Provider) {
    let (site, provider) = start();
    provider.publish(&[shifts(count), vec![event("past", "20300501", "Past", "")]].concat());
    sync(&site, follow(&site, &provider, more));
    (site, provider)
}

/// What the page's button confirms.
fn listed(session: &Session) -> String {
    between(&session.page("/sources/1"), "name=\"confirm\" value=\"", "\"").remove(0)
}

#[test]
fn only_losing_all_that_is_to_come_or_over_half_and_over_ten_is_held() {
    for (before, after, is_held) in [(1, 0, true), (11, 1, false), (12, 1, true), (22, 11, false), (23, 11, true)] {
        let (site, provider) = following(before, json!({}));
        provider.publish(&shifts(after));
        let answer = try_sync(&site, 1);
        if is_held {
            assert_eq!(answer.expect(409).json()["code"], "deletion_held");
            assert_eq!(
                (subjects(&site).len(), &source(&site, 1)["held_removals"]),
                (before + 1, &json!(before - after))
            );
            site.api().post("sources/1/sync?force=true", json!({})).expect(200);
        }
        assert_eq!((subjects(&site).len(), &source(&site, 1)["last_error"]), (after + 1, &json!(null)), "{before}");
    }
}

#[test]
fn up_to_ten_apply_by_themselves_when_they_have_stood_for_an_hour() {
    let (site, provider) = following(10, json!({"every_minutes": 600, "paused": false}));
    provider.publish(&[]);
    try_sync(&site, 1).expect(409);
    // The calendar comes back, so the hour starts again.
    site.advance(TimeDelta::minutes(30));
    provider.publish(&shifts(10));
    assert_eq!(sync(&site, 1), [0, 0, 10, 0]);
    provider.publish(&[]);
    try_sync(&site, 1).expect(409);
    site.advance(TimeDelta::minutes(59));

    try_sync(&site, 1).expect(409);
    site.advance(TimeDelta::minutes(1));
    site.assert_when_idle("the job applies them", || subjects(&site) == ["Past"]);
}

#[test]
fn more_wait_for_someone_who_has_seen_how_many_they_are() {
    let (site, provider) = following(14, json!({}));
    provider.publish(&shifts(2));
    try_sync(&site, 1).expect(409);
    site.advance(TimeDelta::days(3));
    try_sync(&site, 1).expect(409);
    let owner = site.sign_in(site.owner());
    let page = words(&owner.page("/sources/1"));
    assert!(page.contains("lost 12 coming events") && page.contains("Shift 3 Wed 3 Jul 2030"), "{page}");
    let seen = listed(&owner);
    provider.publish(&[]);
    owner.post("/sources/1/sync", &[("confirm", &seen)]).expect(303);
    assert!(subjects(&site).len() == 15 && owner.reads("/sources/1").contains("Remove 14 events"));

    owner.post("/sources/1/sync", &[("confirm", &listed(&owner))]).expect(303);
    assert_eq!(subjects(&site), ["Past"]);
    assert!(owner.reads("/admin/audit").contains("14 of Rota (followed calendar 1)"));
}

#[test]
fn a_stale_page_confirms_no_other_removals_of_the_same_number() {
    let (site, provider) = following(2, json!({}));
    let owner = site.sign_in(site.owner());
    provider.publish(&[]);
    try_sync(&site, 1).expect(409);
    let seen = listed(&owner);
    provider.publish(&shifts(4)[2..]);
    assert_eq!(sync(&site, 1), [2, 0, 0, 2]);
    provider.publish(&[]);
    owner.post("/sources/1/sync", &[("confirm", &seen)]).expect(303);
    assert_eq!(subjects(&site), ["Past", "Shift 3", "Shift 4"]);
}

#[test]
fn a_skipped_event_that_is_left_does_not_make_the_loss_of_all_others_harmless() {
    let (site, provider) = following(3, json!({"skip_titles": ["Blocked"]}));
    provider.publish(&[event("b", "20310101", "Blocked", "")]);
    try_sync(&site, 1).expect(409);
}

#[test]
fn neither_an_event_that_ends_nor_an_outage_lets_a_hold_through() {
    let (site, provider) = following(20, json!({}));
    provider.publish(&shifts(20)[11..]);
    try_sync(&site, 1).expect(409);
    site.set_time("2030-07-01T12:00:00Z");
    assert!(try_sync(&site, 1).expect(409).text().contains("lost 10 coming events"));

    let (site, provider) = following(2, json!({}));
    provider.publish(&[]);
    try_sync(&site, 1).expect(409);
    provider.send(Vec::new());
    try_sync(&site, 1).expect(502);
    site.advance(TimeDelta::hours(2));
    provider.publish(&[]);
    try_sync(&site, 1).expect(409);
}
