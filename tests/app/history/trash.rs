//! Deleting without a question, restoring, and erasing for good.

use chrono::TimeDelta;

use super::*;
use crate::features::operations::sample::{back_up, unpacked};

#[test]
fn a_restored_record_has_its_id_and_uid_and_a_higher_sequence() {
    let firm = Firm::new();
    let api = firm.api();
    firm.job("Survey", 2);
    let before = api.change("activities", 1, json!({"crew_ids": [3], "external_id": "crm:1", "description": "Gate 4"}));
    let published = firm.feed("feed/2");
    api.delete("activities/1").expect(204);
    firm.api_as(&firm.bo).post("activities/1/restore", json!({})).expect(404);
    assert!(!firm.sign_in(&firm.bo).reads("/deleted").contains("Survey"));
    assert!(firm.sign_in(&firm.ana).reads("/deleted").contains("Survey Activity of Ana Silva"));

    let usurper = api.create("activities", json!({"subject": "Other", "external_id": "crm:1"}));
    assert_eq!(api.post("activities/1/restore", json!({})).expect(409).json()["code"], "external_id_taken");
    api.change("activities", usurper, json!({"external_id": null}));
    assert_eq!(firm.api_as(&firm.ana).post("activities/external:crm:1/restore", json!({})).expect(200).json(), before);
    assert_eq!(api.post("activities/1/restore", json!({})).expect(409).json()["code"], "not_deleted");
    let again = firm.feed("feed/2");
    assert!(again.only().get("UID") == published.only().get("UID") && again.only().is_newer_than(published.only()));
    api.delete("activities/1").expect(204);
}

#[test]
fn one_record_is_deleted_at_once_and_kept_for_30_days() {
    let firm = Firm::new();
    firm.job("Survey", 1);
    let deleted = firm.owner.post("/activities/1/delete", &[("ask", "true"), ("version", "1")]);
    assert_eq!(notice(&firm.owner, deleted), "Deleted.");
    firm.advance(TimeDelta::days(30));
    firm.api().post("activities/1/restore", json!({})).expect(200);
    firm.api().delete("activities/1").expect(204);
    firm.advance(TimeDelta::days(30) + TimeDelta::seconds(1));
    firm.api().post("activities/1/restore", json!({})).expect(404);
}

#[test]
fn what_it_pointed_to_may_have_gone() {
    let firm = Firm::new();
    let api = firm.api();
    api.create("workspaces", json!({"name": "Crew"}));
    api.create("people", json!({"name": "Lee", "workspace_ids": [1]}));
    api.create("bookings", json!({"space_id": 1, "title": "A", "starts_at": "2030-04-01", "ends_at": "2030-04-01"}));
    ["people", "bookings", "workspaces", "spaces"]
        .iter()
        .for_each(|kind| drop(api.delete(&format!("{kind}/1")).expect(204)));
    let said = notice(&firm.owner, firm.owner.post("/deleted/restore?kind=people&id=1", &[]));
    assert_eq!(said, "Restored. “Lee” could not get its teams back.");
    assert_eq!(api.post("bookings/1/restore", json!({})).expect(409).json()["code"], "no_longer_valid");
}

#[test]
fn an_erased_record_is_in_no_later_backup_and_an_earlier_one_does_not_bring_it_back() {
    let mut firm = Firm::new();
    let api = firm.api();
    for (id, is_deleted) in [(1, false), (2, true)] {
        api.create(
            "absences",
            json!({"user_id": 2, "kind": "leave", "leave_type": "secret1", "starts_at": format!("2030-04-0{id}")}),
        );
        api.change("absences", id, json!({"note": "secret2"}));
        is_deleted.then(|| api.delete(&format!("absences/{id}")).expect(204));
    }
    let earlier = firm.folder().join("earlier.gz");
    std::fs::rename(back_up(&firm), &earlier).unwrap();
    for id in [1, 2] {
        firm.api_as(&firm.ana).post(&format!("absences/{id}/erase"), json!({})).expect(403);
        api.post(&format!("absences/{id}/erase"), json!({})).expect(204);
        api.post(&format!("absences/{id}/restore"), json!({})).expect(404);
    }
    let is_clean = |site: &Site| ["secret1", "secret2"].iter().all(|word| !unpacked(back_up(site)).contains(word));
    assert!(is_clean(&firm));
    let changes = api.get("changes").json();
    assert_eq!(
        Vec::from_iter(changes["data"].as_array().unwrap().iter().map(|change| &change["action"])),
        ["deleted"; 2]
    );

    firm.site.stop();
    let empty = tempfile::tempdir().unwrap();
    firm.site.database = crate::harness::Database::new(empty.path());
    firm.run(&["restore", earlier.to_str().unwrap()]);
    firm.site.restart();
    assert!(is_clean(&firm));
    firm.api().get(&format!("changes?cursor={}", changes["next_cursor"].as_str().unwrap())).expect(410);
}

#[test]
fn erasing_takes_earlier_copies_too_and_works_for_as_long_as_there_is_a_history() {
    let firm = Firm::new();
    for _ in 0..2 {
        firm.api().create("people", json!({"name": "Lee", "external_id": "crm:1"}));
        firm.api().delete("people/external:crm:1").expect(204);
    }
    firm.api().post("people/external:crm:1/erase", json!({})).expect(204);
    firm.api().post("people/1/restore", json!({})).expect(404);

    firm.job("Survey", 1);
    firm.api().change("activities", 1, json!({"location": "secret"}));
    firm.api().delete("activities/1").expect(204);
    firm.advance(TimeDelta::days(40));
    firm.sign_in(firm.site.owner()).fill_in("/history/erase?kind=activities&id=1", &[]).expect(303);
    assert_eq!(firm.database.number("COUNT(*)", "history WHERE diff IS NOT NULL"), 0);
}
