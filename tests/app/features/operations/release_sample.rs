//! What a release's fixtures hold beyond the general sample: rows of each feature, made through the server.

use serde_json::json;

use super::sample::{KEY, fill, on_sqlite};
use crate::features::push::firm::Firm;
use crate::harness::{Api, Consumer, Site, eventually};

/// Their rows would have the server that opens a fixture call an address that is no longer the test's.
pub const EMPTY_TABLES: [&str; 4] = ["hook_log", "hooks", "xero_connection", "xero_employees"];
const SCIM_TOKEN: &str = "sample-token-of-the-directory-0123456789";

/// Running on SQLite, and a link that has been reset.
pub fn installation() -> (Firm, String) {
    let site = on_sqlite().in_own_process().with("SCIM_TOKEN", SCIM_TOKEN).with("SOURCES_ALLOW_PRIVATE", "true");
    let mut firm = Firm::of(site.with("APP_KEY", "a sample key that is retired afterwards"));
    firm.site.variables.insert("APP_KEY".into(), KEY.into());
    firm.site.restart();
    let dead = fill(&firm);
    plan(&firm);
    follow(&firm);
    take_from_directory(&firm);
    answer(&firm);
    firm.api().create("activities", json!({"subject": "Pushed", "owner_id": firm.sam.id, "starts_at": "2090-12-01"}));
    firm.push_to_both("all/2");
    firm.sign_in(firm.owner()).post("/admin/push", &[("provider", "google"), ("workspace_id", "Sales")]).expect(303);
    firm.run(&["token", "create", "ana@example.com", "--read-only", "--expires", "2090-01-01"]);
    let file = b"Subject,Start Date\nImported,2090-09-01\n";
    assert_eq!(firm.run_with_input(&["import", "activities", "-"], file).status, 0);
    // These would take a mail server, a sign-in provider and an administrator who has left.
    firm.database.execute(
        "INSERT INTO passed_links VALUES ('feed?holder=99', 1, 0); INSERT INTO disclosures VALUES (1, 'feed/99', 0);
         INSERT INTO mail_opt_outs VALUES (7); INSERT INTO sso_identities (issuer, subject, user_id) VALUES ('https://id.example.com', 'ana', 7)",
    );
    firm.get_with(&firm.link("feed/7"), &[("User-Agent", "Google-Calendar-Importer")]).expect(200);
    eventually("the poll is noted", || firm.database.number("COUNT(*)", "fetches") > 0);
    (firm, dead)
}

fn plan(site: &Site) {
    let owner = site.sign_in(site.owner());
    site.api().change("spaces", 1, json!({"exclusive": true}));
    owner.fill_in("/settings/profile", &[("week_start", "sunday")]).expect(303);
    let twice = [("starts_at", "2090-10-02"), ("ends_at", "2090-10-02"), ("repeat", "daily"), ("until", "2090-10-03")];
    for (form, fields) in [
        ("/activities/new?date=2090-10-02", &[("subject", "Round"), ("category", "On site")][..]),
        ("/bookings/new?space=1", &[("title", "Camp"), ("status", "confirmed"), ("category", "Public")]),
        ("/absences/new", &[]),
    ] {
        owner.fill_in(form, &[fields, &twice].concat()).expect(303);
    }
}

fn answer(firm: &Firm) {
    let job = firm
        .api()
        .create("activities", json!({"subject": "Rig", "crew_ids": [firm.sam.id], "starts_at": "2090-11-20"}));
    let sam = Api { origin: firm.origin.clone(), token: firm.sam.token.clone() };
    sam.put(&format!("activities/{job}/answer"), json!({"answer": "declined", "note": "Away"})).expect(200);
    firm.sign_in(&firm.sam).page("/work");
}

/// They are paused, so that no later server fetches them.
fn follow(site: &Site) {
    let calendar = "BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nUID:a\r\nDTSTART:20901101T090000Z\r\nSUMMARY:Followed\r\n\
        END:VEVENT\r\nEND:VCALENDAR\r\n";
    let provider = Consumer::start();
    provider.answer_with(Some(&format!("200 OK\r\nContent-Length: {}\r\n\r\n{calendar}", calendar.len())));
    for (into, space) in [("activities", None), ("holidays", None), ("bookings", Some(1))] {
        let mut source =
            json!({"name": into, "url": provider.url(&format!("/{into}.ics")), "into": into, "paused": true});
        space.into_iter().for_each(|space| source["space_id"] = json!(space));
        let id = site.api().create("sources", source);
        site.api().post(&format!("sources/{id}/sync"), json!({})).expect(200);
    }
    let followed = site.database.number("id", "activities WHERE source_id = 1");
    site.api().change("activities", followed, json!({"description": "A note of our own"}));
    site.api().delete("sources/3?keep_records=true").expect(204);
}

fn take_from_directory(site: &Site) {
    let bearer = format!("Bearer {SCIM_TOKEN}");
    for (path, body) in [
        ("/scim/v2/Users", json!({"userName": "sam@example.com", "externalId": "sam"})),
        ("/scim/v2/Groups", json!({"displayName": "Sales", "members": [{"value": "2"}]})),
    ] {
        site.request("POST", path, &[("Authorization", &bearer)], body.to_string().as_bytes()).expect(201);
    }
}
