//! An administrator's own leave waits for someone else, if there is anyone.

use serde_json::{Value, json};

use super::html::{between, notice};
use crate::harness::Site;

fn leave(day: u32) -> Value {
    json!({"kind": "leave", "starts_at": format!("2099-06-{day:02}")})
}

#[test]
fn an_administrator_does_not_decide_their_own_leave_while_another_can() {
    let site = Site::new();
    let ada = site.add_user("Ada Admin", "admin");
    site.api().create("workspaces", json!({"name": "Crew", "member_ids": [ada.id], "lead_ids": [ada.id]}));
    let (api, session, approve) = (site.api_as(&ada), site.sign_in(&ada), json!({"status": "approved"}));
    let status = |id: i64| api.get(&format!("absences/{id}")).json()["status"].clone();
    let typed = session.fill_in("/absences/new?kind=leave", &[("starts_at", "2099-06-01")]);
    assert!(notice(&session, typed).starts_with("Requested."));
    assert_eq!(status(api.create("absences", leave(2))), "requested");

    session.post("/absences/1/status", &[("status", "approved")]).expect(403);
    session.fill_in("/absences/1/edit", &[("status", "approved")]).expect(403);
    api.patch("absences/1", approve.clone()).expect(403);
    for path in ["/absences/1", "/admin/leave"] {
        assert!(!session.page(path).contains(">Approve<"), "{path}");
        assert!(site.sign_in(site.owner()).page(path).contains(">Approve<"), "{path}");
    }
    let entry = between(&session.page("/away"), "href=\"/admin/leave\">", "</a>").concat();
    assert!(!entry.contains('2'), "the menu counts what waits for its reader: {entry}");

    site.api().change("absences", 1, approve);
    assert_eq!(api.change("absences", 1, json!({"note": "Lisbon"}))["status"], "approved");
    assert_eq!(api.change("absences", 1, json!({"starts_at": "2099-06-08"}))["status"], "requested");
    assert_eq!(api.change("absences", 1, json!({"status": "cancelled"}))["status"], "cancelled");
    assert!(session.reads("/absences/1").contains("Request again"));

    let decided_elsewhere = json!([{"external_id": "hr-1", "kind": "leave", "starts_at": "2099-07-01"}]);
    api.put("absences", decided_elsewhere).expect(200);
    assert_eq!(status(3), "approved");
}

#[test]
fn a_sole_administrator_waits_only_for_a_lead_who_can_sign_in() {
    let site = Site::new();
    let (api, lea) = (site.api(), site.add_user("Lea Lead", "staff"));
    let entered = |day| api.post("absences", leave(day)).json()["status"].clone();
    api.create("users", json!({"name": "No Email", "role": "admin"}));
    api.create("users", json!({"name": "No Password", "email": "nopassword@example.com", "role": "admin"}));
    assert_eq!(entered(1), "approved");
    api.create("workspaces", json!({"name": "Crew", "member_ids": [1], "lead_ids": [1, lea.id]}));
    assert_eq!([entered(2), entered(3)], ["requested"; 2]);
    site.api_as(&lea).change("absences", 2, json!({"status": "approved"}));
    api.delete(&format!("users/{}", lea.id)).expect(204);
    assert!(site.sign_in(site.owner()).page("/admin/leave").contains(">Approve<"));
    assert_eq!(api.change("absences", 3, json!({"status": "approved"}))["status"], "approved");
}

#[test]
fn an_administrator_can_shorten_their_approved_leave_but_not_lengthen_it() {
    let site = Site::new();
    let ada = site.add_user("Ada Admin", "admin");
    let week = json!({"user_id": ada.id, "kind": "leave", "starts_at": "2099-06-01", "ends_at": "2099-06-07"});
    let id = site.api().create("absences", week);
    let until = |day| site.api_as(&ada).change("absences", id, json!({"ends_at": day}))["status"].clone();
    assert_eq!([until("2099-06-03"), until("2099-06-04")], ["approved", "requested"]);
}
