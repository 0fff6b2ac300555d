//! Invitations that are out, the last owner, and what the audit log keeps of users.

use serde_json::json;

use super::html::{copies, target};
use crate::harness::{PASSWORD, Site};

#[test]
fn an_invitation_is_shown_while_it_is_out_and_ends_when_withdrawn_or_with_the_address() {
    let site = Site::new();
    site.api().create("users", json!({"name": "Sam", "email": "smam@example.com"}));
    let owner = site.sign_in(site.owner());
    let is_out = || {
        [("/admin/users/2", "A link is out"), ("/admin/users", "link out")]
            .map(|(path, sign)| owner.reads(path).contains(sign))
    };
    let endings: [&dyn Fn(); 2] =
        [&|| drop(site.api().change("users", 2, json!({"email": "sam@example.com"}))), &|| {
            drop(owner.post("/admin/users/2/password-link/withdraw", &[]).expect(303))
        }];
    for end in endings {
        let link = target(&copies(owner.post("/admin/users/2/password-link", &[]).text())[0]).to_owned();
        site.api().change("users", 2, json!({"name": link.len().to_string()}));
        assert_eq!((site.visitor().get(&link).status, is_out()), (200, [true; 2]));
        end();
        assert_eq!((site.visitor().get(&link).status, is_out()), (403, [false; 2]));
    }
    owner.post("/admin/users/2/password-link/withdraw", &[]).expect(303);
    assert!(owner.reads("/admin/users/2").contains("No link was out"));
}

#[test]
fn an_owner_who_can_sign_in_always_remains() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    owner.fill_in("/admin/users/1/edit", &[("email", "")]).expect(409);
    site.api().create("users", json!({"name": "Otto", "email": "otto@example.com", "role": "owner"}));
    for change in [json!({"email": null}), json!({"role": "admin"}), json!({"active": false})] {
        assert_eq!(site.api().patch("users/1", change).expect(409).json()["code"], "last_owner");
    }
    site.run_with_input(&["user", "password", "2", "--password-stdin"], PASSWORD.as_bytes());
    site.api().change("users", 1, json!({"role": "admin"}));
}

#[test]
fn nobody_removes_the_email_that_they_sign_in_with() {
    let site = Site::new();
    let ada = site.add_user("Ada Admin", "admin");
    let session = site.sign_in(&ada);
    for path in ["/settings/profile", "/admin/users/2/edit"] {
        assert!(session.fill_in(path, &[("email", " ")]).expect(422).text().contains("cannot remove it"), "{path}");
    }
    assert_eq!(site.api_as(&ada).patch("users/2", json!({"email": null})).invalid_fields(), ["email"]);
    assert_eq!(site.api().get("users/2").json()["email"], "ada@example.com");
    site.api().change("users", 2, json!({"email": null}));
    site.api_as(&ada).change("users", 2, json!({"name": "Ada", "email": null}));
}

#[test]
fn the_audit_log_keeps_names_as_they_were_and_says_what_changed() {
    let site = Site::new();
    let ada = site.add_user("Ada Admin", "admin");
    site.api_as(&ada).create("users", json!({"name": "Sam"}));
    site.api().change("users", ada.id, json!({"name": "Someone Else", "email": "else@example.com"}));
    site.api().delete("users/2").expect(204);
    site.visitor().sign_in("else@example.com", PASSWORD).expect(401);
    let log = site.sign_in(site.owner()).reads("/admin/audit");
    for line in [
        "Ada Admin (user 2) Sam (user 3) as staff",
        "Someone Else (user 2) was Ada Admin",
        "Someone Else (user 2) from ada@example.com to else@example.com",
        "\"Command line\" of Someone Else (user 2), who was deactivated",
        "No user Someone Else (user 2), from 127.0.0.1",
    ] {
        assert!(log.contains(line), "{line}: {log}");
    }
    assert!(!log.contains("unknown email"));
}

#[test]
fn someone_who_left_a_workspace_sees_that_their_people_are_still_shared_and_can_stop_it() {
    let site = Site::new();
    let sam = site.add_user("Sam Staff", "staff");
    site.api().create("workspaces", json!({"name": "Road crew", "member_ids": [1, 2]}));
    site.api_as(&sam).create("people", json!({"name": "Gran", "birthdate": "--03-01", "workspace_ids": [1]}));
    let (owner, sam) = (site.sign_in(site.owner()), site.sign_in(&sam));
    assert!(!sam.reads("/people").contains("still shared"));
    owner.post("/workspaces/1", &[("remove", "2")]).expect(303);
    assert!(owner.reads("/workspaces/1").contains("stay shared with it until they stop that: 1"));
    for path in ["/birthdays", "/people", "/workspaces"] {
        assert!(
            sam.reads(path).contains("1 of your contacts is still shared with a team that you are not in"),
            "{path}"
        );
    }
    assert!(sam.reads("/people/1").contains("Shared with 1 team that you are not in"));

    sam.post("/people/stop-sharing", &[("workspace", "1")]).expect(303);
    assert!(site.feed("workspaces/1/birthdays/1").events.is_empty() && !sam.reads("/people").contains("still shared"));
}

#[test]
fn correcting_an_email_says_that_its_invitation_has_ended() {
    let site = Site::new();
    site.api().create("users", json!({"name": "Sam", "email": "smam@example.com"}));
    let owner = site.sign_in(site.owner());
    owner.post("/admin/users/2/password-link", &[]).expect(200);
    owner.fill_in("/admin/users/2/edit", &[("email", "sam@example.com")]).expect(303);
    assert!(owner.reads("/admin/users/2").contains("no longer work, and must be made again: those of "));
}
