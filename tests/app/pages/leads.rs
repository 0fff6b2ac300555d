use serde_json::json;

use super::html::{between, notice};
use crate::harness::{Member, Session, Site};
use crate::serving::sample::{self, add};

/// Lea (4) leads herself, Ana (2) and Max (5). Requests 1 to 3 are of Ana, Lea, and Ben, who is in no team.
fn team() -> (Site, Member, Member) {
    let site = sample::team();
    let [lead, member] = ["Lea Lead", "Max Member"].map(|name| site.add_user(name, "staff"));
    add(&site, "workspaces", json!({"name": "Crew", "member_ids": [2, 4, 5], "lead_ids": [4]}));
    for user in [2, 4, 3] {
        add(&site, "absences", json!({"user_id": user, "status": "requested", "note": format!("Note of {user}")}));
    }
    (site, lead, member)
}

fn waiting(session: &Session) -> Option<String> {
    let entry = between(&session.page("/away"), "href=\"/admin/leave\">", "</a>").pop()?;
    Some(entry.chars().filter(char::is_ascii_digit).collect())
}

#[test]
fn a_lead_decides_their_members_leave_and_nothing_else() {
    let (site, lead, member) = team();
    let (api, approve) = (site.api_as(&lead), json!({"status": "approved"}));
    add(&site, "absences", json!({"user_id": 5, "leave_type": "Sick", "privacy": "hidden"}));
    assert_eq!(Vec::from_iter(api.list("absences").iter().map(|one| one["id"].clone())), [1, 2]);
    assert_eq!([2, 3, 4].map(|id| api.patch(&format!("absences/{id}"), approve.clone()).status), [403; 3]);
    assert_eq!(site.api_as(&member).patch("absences/1", approve.clone()).status, 403);
    let more = [
        json!({"note": "x"}),
        json!({"status": "approved", "ends_at": "2099-06-20"}),
        json!({"status": "cancelled"}),
        json!({"external_id": "x"}),
    ];
    assert_eq!(more.map(|changes| api.patch("absences/1", changes).status), [403; 4]);
    assert_eq!(
        [api.delete("absences/1"), api.post("absences", sample::record("absences", json!({"user_id": 2})))]
            .map(|answer| answer.status),
        [403; 2]
    );

    for status in ["declined", "approved", "approved"] {
        assert_eq!(api.change("absences", 1, json!({"status": status}))["status"], status);
    }
    assert_eq!(sample::read(&site, "availability/2").all("SUMMARY"), ["Ana Silva: Away"]);
    assert_eq!(site.database.number("COUNT(*)", "audit_log WHERE actor_id = 4 AND action LIKE 'leave_%'"), 2);
    assert!(
        api.list("feeds").iter().all(|link| link["name"].as_str().unwrap().ends_with("/4")),
        "they are shown nobody's links"
    );
    site.set_time("2099-06-15T12:00:00Z");
    api.patch("absences/1", json!({"status": "declined"})).expect(403);
}

#[test]
fn their_rights_end_with_the_lead_the_membership_or_the_workspace() {
    for ending in [json!({"lead_ids": []}), json!({"member_ids": [4]}), json!({"archived": true})] {
        let (site, lead, _) = team();
        let session = site.sign_in(&lead);
        let form = super::html::Form::of(&session.page("/admin/leave"));
        site.api().change("workspaces", 1, ending.clone());
        let refused = form.send(&session, "/absences/1/status", &[("status", "approved")]).expect(404);
        assert!(refused.text().contains("not yours to see now"));
        site.api_as(&lead).patch("absences/1", json!({"status": "approved"})).expect(403);
        assert_eq!(site.api().get("absences/1").json()["status"], "requested", "{ending}");
    }
}

#[test]
fn the_menu_counts_what_waits_and_the_queue_says_who_else_is_off() {
    let (site, lead, member) = team();
    add(&site, "absences", json!({"user_id": 5, "leave_type": "Sick"}));
    for more in [json!({"privacy": "hidden"}), json!({"privacy": "busy"})] {
        add(&site, "absences", json!({"user_id": 5, "kind": "training", "privacy": more["privacy"]}));
    }
    add(&site, "absences", json!({"user_id": 5, "kind": "wfh"}));
    add(&site, "absences", json!({"user_id": 5, "kind": "travelling", "starts_at": "2099-06-16"}));
    let [lead, member, owner] = [&lead, &member, site.owner()].map(|user| site.sign_in(user));
    assert_eq!([&lead, &member, &owner].map(waiting), [Some("1".into()), None, Some("3".into())]);
    member.get("/admin/leave").expect(403);
    let others = "Also absent then: Lea Lead (Leave, Mon 15 Jun 2099, requested); Max Member (Absent, Mon 15 Jun 2099)";
    for page in [lead.reads("/admin/leave"), lead.reads("/absences/1")] {
        assert!(page.contains("Note of 2") && page.contains(others), "{page}");
        assert!(
            ["Ben", "Sick", "Training", "home", "Travelling", "Note of 4"].iter().all(|word| !page.contains(word)),
            "{page}"
        );
    }
    let form = super::html::Form::of(&lead.page("/admin/leave"));
    assert!(
        notice(&lead, form.send(&lead, "/absences/1/status", &[("status", "approved")]))
            .starts_with("The absence is now approved.")
    );
    assert_eq!([&lead, &owner].map(waiting), [Some(String::new()), Some("2".into())]);
    assert!(
        lead.reads("/admin/leave?approved").contains("Ana Silva")
            && !lead.reads("/admin/leave?approved").contains("Max")
    );
    for action in ["edit", "delete", "cancel"] {
        lead.get(&format!("/absences/1/{action}")).expect(403);
    }
}

#[test]
fn the_board_filters_by_workspace_without_giving_a_nameless_absence_away() {
    let (site, _, member) = team();
    add(&site, "workspaces", json!({"name": "Others", "member_ids": [3]}));
    for (user, privacy) in [(2, "named"), (3, "named"), (4, "busy")] {
        add(&site, "absences", json!({"user_id": user, "kind": "training", "privacy": privacy}));
    }
    let session = site.sign_in(&member);
    let rows =
        |query: &str| between(&session.page(&format!("/away?date=2099-06-15{query}")), "<th scope=\"row\">", "</th>");
    assert_eq!(rows("").len(), 3);
    assert_eq!(rows("&workspace=1"), ["Ana Silva"]);
    session.get("/away?workspace=2").expect(404);
    assert!(!session.page("/away").contains("Others"));
}

#[test]
fn starting_points_that_select_others_are_offered_to_those_who_can_save_them() {
    let (site, lead, member) = team();
    let offers = |user| site.sign_in(user).page("/custom-feeds").contains("start=team");
    assert_eq!([site.owner(), &lead, &member].map(offers), [true, true, false]);
}

#[test]
fn the_pages_that_end_a_lead_say_so_first() {
    let (site, ..) = team();
    let session = site.sign_in(site.owner());
    assert!(session.reads("/admin/users/4/deactivate").contains("They lead Crew."));
    assert!(!session.reads("/admin/users/5/deactivate").contains("They lead"));
    assert!(session.reads("/workspaces/1/delete").contains("Its leads no longer decide"));
}

#[test]
fn the_audit_log_has_each_change_of_leads_and_no_other_edit_of_a_workspace() {
    let (site, ..) = team();
    for changes in [json!({"name": "Road crew"}), json!({"lead_ids": [2, 5]})] {
        site.api().change("workspaces", 1, changes);
    }
    site.api().delete("workspaces/1").expect(204);
    let details =
        site.database.values("SELECT detail AS value FROM audit_log WHERE action = 'leads_changed' ORDER BY id");
    let expected = [
        "Crew (team 1) from nobody to user 4",
        "Road crew (team 1) from user 4 to user 2, user 5",
        "Road crew (team 1) from user 2, user 5 to nobody",
    ];
    assert_eq!(details, expected);
    assert!(site.sign_in(site.owner()).reads("/admin/audit").contains(expected[1]));
}
