//! A site on which every form can be reached, and which can be put back as it was.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use serde_json::json;

use super::markup::forms;
use super::stand_ins::StandIns;
use super::tab::Tab;
use crate::features::operations::programs::reachable;
use crate::harness::{Api, Database, PASSWORD, Session, Site};
use crate::pages::html::{between, target};

pub const OWNER: &str = "owner@example.com";
const SCIM_TOKEN: &str = "sample-token-of-the-directory-0123456789";
/// The beginnings of the names of tables that background work writes to, or every form.
const NOISE: &str = "__ sqlite_ search_ xero_connection pushes push_events hooks hook_log fetches leases pruning topics \
    installation id_counters sign_in_attempts submissions looks mail_cursor";

/// For each table that has changed, by how much: 1 for each row, and 1,000 for each version of a record.
pub type Changes = BTreeMap<String, i64>;

pub struct World {
    pub site: Site,
    pub stand_ins: StandIns,
    tables: Vec<String>,
    /// The query behind [`Changes`].
    census: String,
}

impl World {
    /// Running, without an owner. It is on SQLite in every run, as that is quick to put back.
    pub fn empty() -> Self {
        let (stand_ins, mut site) = (StandIns::start(), reachable(Site::blank()).at("2030-06-12T08:00:00Z"));
        site.database = Database::sqlite(site.folder());
        for name in "XERO_API_URL XERO_IDENTITY_URL XERO_LOGIN_URL MICROSOFT_LOGIN_URL MICROSOFT_GRAPH_URL OIDC_ISSUER"
            .split(' ')
        {
            site = site.with(name, &stand_ins.origin);
        }
        for name in "MICROSOFT_TENANT_ID MICROSOFT_CLIENT_ID MICROSOFT_CLIENT_SECRET OIDC_CLIENT_ID OIDC_CLIENT_SECRET"
            .split(' ')
        {
            site = site.with(name, "sample");
        }
        site = site.with("HOOKS_ALLOW_PRIVATE", "true").with("SOURCES_ALLOW_PRIVATE", "true");
        site = site.with("MAIL_URL", &stand_ins.mail_url).with("MAIL_FROM_ADDRESS", "cal@example.com");
        site = site.with("SCIM_TOKEN", SCIM_TOKEN).with("APP_TIMEZONE", "Europe/London");
        site.restart();

        let named =
            |condition| site.database.values(&format!("SELECT name AS value FROM sqlite_master WHERE {condition}"));
        // A search index is kept in ordinary tables behind its virtual one, and only those can be copied.
        let (tables, versioned) =
            (named("type = 'table' AND sql NOT LIKE 'CREATE VIRTUAL%'"), named("sql LIKE '% version %'"));
        let counted = tables.iter().filter(|table| !NOISE.split(' ').any(|noise| table.starts_with(noise)));
        let counts = counted.map(|table| {
            let versions = if versioned.contains(table) { "COALESCE(SUM(version), 0)" } else { "0" };
            format!("SELECT '{table} ' || (COUNT(*) + 1000 * {versions}) AS value FROM {table}")
        });
        let census = Vec::from_iter(counts).join(" UNION ALL ");
        Self { site, stand_ins, tables, census }
    }

    /// With the sample data, and its owner signed in.
    pub fn with_demo() -> (Self, Session) {
        let world = Self::empty();
        world.site.run(&["demo"]);
        world.site.set_password(1);
        let session = world.site.visitor();
        session.sign_in(OWNER, PASSWORD).expect(303);
        (world, session)
    }

    /// What `action`, and the work that it sets off, do to the database.
    pub fn effect(&self, action: impl FnOnce()) -> Changes {
        let count = || {
            let rows = self.site.database.values(&self.census);
            Changes::from_iter(
                rows.iter()
                    .map(|row| row.split_once(' ').unwrap())
                    .map(|(table, count)| (table.into(), count.parse().unwrap())),
            )
        };
        self.site.run_until_idle();
        let before = count();
        action();
        self.site.run_until_idle();
        let mut changes = count();
        changes.iter_mut().for_each(|(table, count)| *count -= before[table]);
        changes.retain(|_, change| *change != 0);
        changes
    }

    /// Returns what puts the database back as it is now.
    pub fn keep(&self) -> impl Fn() {
        let copy = self.site.folder().join(format!("{:x}.db", getrandom::u64().unwrap()));
        self.site.run_until_idle();
        self.site.database.execute(&format!("VACUUM INTO '{}'", copy.display()));
        let tables = self.tables.iter().filter(|table| !table.starts_with("sqlite_"));
        let refill = tables
            .map(|table| format!("DELETE FROM main.{table}; INSERT INTO main.{table} SELECT * FROM kept.{table};"));
        let script = format!(
            "PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF; ATTACH '{}' AS kept; BEGIN IMMEDIATE; {} COMMIT",
            copy.display(),
            String::from_iter(refill)
        );
        let file = self.site.folder().join("revocations.jsonl");
        let revocations = std::fs::read(&file).unwrap();
        move || {
            self.site.run_until_idle();
            // Or the server would apply the later ones again, and end every session.
            std::fs::write(&file, &revocations).unwrap();
            self.site.database.execute(&script);
            self.site.run_until_idle();
        }
    }

    /// Brings about what some forms need in order to appear. Returns the page of an invitation.
    pub fn furnish(&self, owner: &Session) -> String {
        let (site, elsewhere, now) = (&self.site, &self.stand_ins.origin, self.site.now().timestamp());
        let api = Api { origin: site.origin.clone(), token: site.run(&["token", "create", OWNER]) };
        site.database.execute(&format!(
            "UPDATE users SET email_vouched = FALSE WHERE id = 5; INSERT INTO pauses VALUES ('mail');
             INSERT INTO mails VALUES (900, 'invitation', 4, 'sample@example.com', '', 'failed', {now}, {now}, 1, 'Sample refusal.', FALSE);
             INSERT INTO sso_identities (issuer, subject, user_id) VALUES ('{elsewhere}', 'sample', 4)"
        ));
        api.create("users", json!({"name": "Sample Leaver", "email": "leaver@example.com", "role": "admin"}));
        let leavers = Api { token: site.run(&["token", "create", "leaver@example.com"]), origin: site.origin.clone() };
        let global = leavers.list("feeds").into_iter().find(|link| link["name"] == "feed").unwrap();
        site.get(global["url"].as_str().unwrap()).expect(200);
        let leaver = json!({"userName": "leaver@example.com", "active": false}).to_string();
        site.request(
            "POST",
            "/scim/v2/Users",
            &[("Authorization", &format!("Bearer {SCIM_TOKEN}"))],
            leaver.as_bytes(),
        )
        .expect(201);
        api.change("users", 6, json!({"active": false}));
        let bearer = format!("Bearer {SCIM_TOKEN}");
        let scim = |method, path: &str, active| {
            let user = json!({"userName": "namesake@example.com", "active": active}).to_string();
            site.request(method, path, &[("Authorization", &bearer)], user.as_bytes())
        };
        let namesake =
            format!("/scim/v2/Users/{}", scim("POST", "/scim/v2/Users", true).json()["id"].as_str().unwrap());
        scim("PUT", &namesake, false).expect(200);
        scim("PUT", &namesake, true).expect(409);
        api.create("people", json!({"name": "Sample Outsider", "workspace_ids": [2]}));
        api.create("spaces", json!({"name": "Annexe"}));
        let job = |crew| json!({"subject": "Sample job", "owner_id": 2, "crew_ids": [crew], "starts_at": "2030-06-12T01:00:00Z", "ends_at": "2030-06-12T20:00:00Z"});
        api.delete(&format!("activities/{}", api.create("activities", job(4)))).expect(204);
        api.put("activities", json!([job(1), job(4)])).expect(200);
        site.database.execute("UPDATE installation SET has_offered_answers = FALSE");
        api.create(
            "sources",
            json!({"name": "Sample site", "url": format!("{elsewhere}/stays.ics"), "into": "activities"}),
        );
        let stays =
            json!({"name": "Sample stays", "url": format!("{elsewhere}/stays.ics"), "into": "bookings", "space_id": 1});
        let stays = format!("sources/{}", api.create("sources", stays));
        api.post(&format!("{stays}/sync"), json!({})).expect(200);
        site.get(api.get(&stays).json()["return_url"].as_str().unwrap()).expect(200);
        site.run_until_idle();
        // As after a restore.
        site.database
            .execute("INSERT INTO pauses VALUES ('push'); INSERT INTO push_rules VALUES (900, 'microsoft', 1)");
        api.create("pushes", json!({"provider": "microsoft", "feed": "feed/1"}));
        for (feed, headers) in
            [("feed/2", &[("X-ICALHOOKS-URL", &*format!("{elsewhere}/hook"))][..]), ("birthdays/1", &[])]
        {
            site.get_with(&site.link(feed), headers).expect(200);
        }
        site.advance(TimeDelta::minutes(1));
        site.run_until_idle();
        site.run(&["reset", "birthdays/1"]);
        self.connect_xero(owner);
        let tab = Tab::new(owner);
        press_on(&tab, "/admin/users/4", "/password-link");
        target(&tab.secrets()[0]).to_owned()
    }

    /// Then begins to connect again, as far as the choice of an organisation.
    fn connect_xero(&self, owner: &Session) {
        let tab = Tab::new(owner);
        for method in ["custom", "web_app"] {
            tab.open("/admin/xero/connect");
            let form = tab.first_form().with("method", method).with("region", "au");
            tab.press(&form.with("client_id", "sample-id").with("client_secret", "sample-secret"));
            self.site.run_until_idle();
        }
        let consent = url::Url::parse(&between(&tab.html(), "0; url=", "\"")[0]).unwrap();
        let consent = BTreeMap::from_iter(consent.query_pairs());
        let tenants = &self.stand_ins.tenants;
        tenants.lock().unwrap().push(json!({"tenantId": "tenant-2", "tenantName": "Sample Subsidiary"}));
        tab.open(&format!("{}?code=sample&state={}", target(&consent["redirect_uri"]), consent["state"]));
        tenants.lock().unwrap().pop();
    }

    /// Returns the address of user 4's page, and that of one job which a mail gives them.
    pub fn signed_pages(&self, owner: &Session) -> [String; 2] {
        let (tab, database) = (Tab::new(owner), &self.site.database);
        press_on(&tab, "/admin/users/4/links", "/links");
        database.execute("DELETE FROM mails; DELETE FROM pauses WHERE work = 'mail'");
        owner
            .post(&format!("/activities/{}/remind", database.number("MAX(activity_id)", "crew WHERE user_id = 4")), &[])
            .expect(303);
        self.site.run_until_idle();
        database.execute("INSERT INTO pauses VALUES ('mail')");
        let mail = self.stand_ins.mails.lock().unwrap().pop().unwrap();
        [
            &*crate::pages::html::copies(&tab.html())[0],
            mail.split_whitespace().find(|word| word.contains("/job/")).unwrap(),
        ]
        .map(|address| target(address).to_owned())
    }

    /// Makes the owner's address one that they typed. Returns the page that the mail to it leads to.
    pub fn unconfirm(&self, owner: &Session) -> String {
        let database = &self.site.database;
        database.execute("UPDATE users SET email_vouched = FALSE WHERE id = 1; DELETE FROM mails; DELETE FROM pauses WHERE work = 'mail'");
        press_on(&Tab::new(owner), "/settings/profile", "/resend");
        self.site.run_until_idle();
        database.execute("INSERT INTO pauses VALUES ('mail')");
        let mail = self.stand_ins.mails.lock().unwrap().pop().unwrap();
        target(mail.split_whitespace().find(|word| word.contains("/settings/email/confirm")).unwrap()).to_owned()
    }
}

fn press_on(tab: &Tab, page: &str, action_ending: &str) {
    tab.open(page);
    tab.press(forms(&tab.html()).iter().find(|form| form.action.ends_with(action_ending)).unwrap());
}
