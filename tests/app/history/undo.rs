//! Undo is a new write, with today's rights and rules.

use super::*;

#[test]
fn what_others_have_changed_since_stays_and_is_named() {
    let firm = Firm::new();
    firm.job("Survey", 1);
    let saved =
        firm.owner.fill_in("/activities/1/edit", &[("location", "Yard"), ("subject", "Visit"), ("ends_time", "11:00")]);
    let revision = firm.revision();
    firm.api().change("activities", 1, json!({"location": "Hall", "starts_at": "2030-03-05T10:30:00Z"}));
    let said = press_undo(&firm.owner, saved);
    assert_eq!(said, "Undone. “Visit” of 5 Mar keeps its time and location, which someone has changed since.");
    let job = firm.api().get("activities/1").json();
    assert_eq!([&job["subject"], &job["location"], &job["ends_at"]], ["Survey", "Hall", "2030-03-05T11:00:00Z"]);

    firm.api().change("activities", 1, json!({"subject": "Visit"}));
    assert_eq!(undo(&firm.owner, revision), "Nothing was undone. This change has been undone already.");
    assert!(firm.owner.reads("/activities/1").contains("Olive Owner, on a page, as an undo"));
}

#[test]
fn a_new_record_is_deleted_unless_it_has_been_changed_since() {
    let firm = Firm::new();
    let said = press_undo(&firm.owner, firm.owner.fill_in("/people/new", &[("name", "Lee")]));
    assert_eq!((&*said, firm.all("people", "id")), ("Undone. What it had added is under Recently deleted.", json!([])));
    firm.job("Survey", 1);
    let made = firm.revision();
    firm.api().change("activities", 1, json!({"location": "Yard"}));
    assert!(undo(&firm.owner, made).ends_with("“Survey” of 5 Mar stays, because someone has changed it since."));
}

#[test]
fn it_is_refused_whole_without_the_rights_or_against_the_rules() {
    let (firm, booking) = (
        Firm::new(),
        json!({"space_id": 1, "title": "A", "status": "confirmed", "starts_at": "2030-04-01", "ends_at": "2030-04-01"}),
    );
    let ids = ["One", "Two"].map(|subject| firm.job(subject, 2));
    firm.api_as(&firm.ana).put("activities", ids.map(|id| json!({"id": id, "location": "Yard"})).into()).expect(200);
    let revision = firm.revision();
    firm.api().change("activities", 1, json!({"owner_id": 3}));
    assert!(undo(&firm.sign_in(&firm.ana), revision).contains("not yours to change"));
    assert_eq!(firm.all("activities", "location"), json!(["Yard", "Yard"]));

    firm.api().change("spaces", 1, json!({"exclusive": true}));
    firm.api().create("bookings", booking.clone());
    let deleted = firm.owner.post("/bookings/1/delete", &[]);
    firm.api().create("bookings", booking);
    assert!(press_undo(&firm.owner, deleted).contains("Hall is exclusive"));
    assert_eq!(firm.all("bookings", "id"), json!([2]));
}

#[test]
fn staff_get_their_leave_back_as_a_request_and_a_lead_is_offered_no_undo() {
    let firm = Firm::new();
    let ana = firm.sign_in(&firm.ana);
    for (id, action, fields) in [(1, "delete", &[][..]), (2, "status", &[("status", "cancelled")])] {
        firm.api().create("absences", json!({"user_id": 2, "kind": "leave", "starts_at": format!("2030-04-0{id}")}));
        let said = press_undo(&ana, ana.post(&format!("/absences/{id}/{action}"), fields));
        assert_eq!(said, format!("Undone. “Leave” of {id} Apr is now requested."));
    }
    firm.api().create("workspaces", json!({"name": "Crew", "member_ids": [2], "lead_ids": [3]}));
    let bo = firm.sign_in(&firm.bo);
    bo.post("/absences/1/status", &[("status", "approved")]).expect(303);
    assert!(!bo.reads("/absences/1").contains("Undo"));
}

#[test]
fn a_series_is_as_before_and_still_follows_its_first() {
    let firm = Firm::new();
    let fields = [("subject", "Round"), ("repeat", "weekly"), ("until", "2030-03-18")];
    firm.owner.fill_in("/activities/new?date=2030-03-04", &fields).expect(303);
    let spread =
        |changes: &[(&str, &str)]| firm.owner.fill_in("/activities/1/edit", &[changes, &[("later", "true")]].concat());
    let moved = spread(&[("location", "Yard"), ("starts_at", "2030-03-05"), ("ends_at", "2030-03-05")]);
    assert_eq!(press_undo(&firm.owner, moved), "Undone: 3 changes.");
    assert_eq!(
        press_undo(&firm.owner, firm.owner.fill_in("/activities/2/delete", &[("later", "true")])),
        "Undone: 2 changes."
    );
    let said =
        notice(&firm.owner, spread(&[("location", "Hall"), ("starts_at", "2030-03-06"), ("ends_at", "2030-03-06")]));
    assert_eq!(said, "Saved. Changed 2 later ones too: location and day.");
    assert_eq!(firm.all("activities", "starts_at")[2], "2030-03-20T09:00:00Z");
}

#[test]
fn a_handover_is_taken_back_and_its_leaver_stays_deactivated() {
    let firm = Firm::new();
    firm.job("Survey", 2);
    firm.api().change("activities", 1, json!({"crew_ids": [2]}));
    let said = press_undo(&firm.owner, firm.owner.fill_in("/admin/users/2/deactivate", &[("successor", "Bo")]));
    assert_eq!(said, "Undone. The leaver stays deactivated.");
    assert_eq!([firm.all("activities", "owner_id"), firm.all("activities", "crew_ids")], [json!([2]), json!([[2]])]);
    assert_eq!(firm.all("users", "active"), json!([true, false, true]));
}

#[test]
fn a_file_whose_import_was_undone_can_be_imported_again() {
    let firm = Firm::new();
    let file = |rows: &[&str]| format!("Subject,Start,Location\n{}", rows.join("\n"));
    let [a, b, c] = ["A,2030-04-01 09:00,Yard", "B,2030-04-02 09:00,Yard", "C,2030-04-03 09:00,Yard"];
    firm.import(&[], &file(&[a, b, c]));
    assert!(undo(&firm.owner, firm.revision()).starts_with("Undone: 3 changes."));
    assert!(firm.import(&[], &file(&[a, b, c])).contains("3 created"));

    let (before, second) =
        (firm.all("activities", "starts_at"), file(&[a, "B,2030-04-02 11:00,Hall", "D,2030-04-01 15:00,Depot"]));
    for _ in 0..2 {
        let counts = firm.import(&[], &second);
        assert!(counts.contains("1 created, 1 updated, 1 unchanged"), "{counts}");
        undo(&firm.owner, firm.revision());
        assert_eq!(firm.all("activities", "starts_at"), before);
    }
    assert!(firm.import(&[], &file(&[a, b, c])).contains("0 created, 0 updated, 3 unchanged"));
}

#[test]
fn an_import_whose_undo_is_undone_is_known_again() {
    let firm = Firm::new();
    let file = "Subject,Start,Location\nA,2030-04-01 09:00,Yard\nB,2030-04-02 09:00,Yard";
    firm.import(&[], file);
    let import = firm.revision();
    for _ in 0..2 {
        undo(&firm.owner, firm.revision());
    }
    firm.api().change("activities", 1, json!({"location": "Hall"}));
    firm.api().delete("activities/2").expect(204);
    firm.import(&[], file);
    assert_eq!(firm.all("activities", "location"), json!(["Hall"]));
    assert!(!undo(&firm.owner, import).contains("undone already"));
}

#[test]
fn a_later_decision_stays_even_if_it_is_the_same() {
    let firm = Firm::new();
    firm.job("Survey", 1);
    let cancelled = firm.owner.post("/activities/1/status", &[("status", "cancelled")]);
    for status in ["scheduled", "cancelled"] {
        firm.api().change("activities", 1, json!({"status": status}));
    }
    assert!(press_undo(&firm.owner, cancelled).contains("keeps its status"));
}
