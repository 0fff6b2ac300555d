//! Each kind of mail, read back from aiosmtpd.

mod microsoft;
mod retries;

use std::cell::Cell;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use chrono::TimeDelta;
use serde_json::{Value, json};

use crate::harness::{APP_URL, Site};
use crate::pages::html::notice;

pub struct MailServer {
    process: Child,
    folder: PathBuf,
    read: Cell<usize>,
}

fn start(site: Site, url: &str) -> (Site, MailServer) {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/mail_server.py");
    let process =
        Command::new("python3").arg(script).current_dir(site.folder()).stdout(Stdio::piped()).spawn().unwrap();
    let mut server = MailServer { process, folder: site.folder().into(), read: 0.into() };
    let port = BufReader::new(server.process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (site.with("MAIL_URL", &url.replace("PORT", &port)).with("MAIL_FROM_ADDRESS", "cal@example.com").start(), server)
}

pub fn plain(site: Site) -> (Site, MailServer) {
    start(site, "smtp://127.0.0.1:PORT")
}

impl MailServer {
    fn all(&self) -> Vec<Value> {
        let text = fs::read_to_string(self.folder.join("mails.jsonl")).unwrap_or_default();
        text.lines().map_while(|line| serde_json::from_str(line).ok()).collect()
    }

    /// The body of the next mail, which must be this one.
    #[track_caller]
    pub fn next(&self, site: &Site, to: &str, subject: &str) -> String {
        let at = self.read.replace(self.read.get() + 1);
        site.assert_when_idle(subject, || self.all().len() > at);
        let mail = self.all().remove(at);
        assert_eq!([&mail["to"], &mail["subject"]], [&*format!("{to}@example.com"), subject]);
        assert!(!mail["headers"].to_string().contains("Bcc") && !mail.to_string().contains(".ics"), "{mail}");
        assert_eq!(mail["mime_version"], "1.0");
        let body = mail["body"].as_str().unwrap();
        assert_eq!(crate::pages::wording::retired_in(&format!("{subject} {body}")), [""; 0]);
        body.into()
    }

    #[track_caller]
    pub fn has_no_more(&self, site: &Site) {
        site.assert_when_idle("the queue is empty", || {
            site.database.number("COUNT(*)", "mails WHERE state = 'waiting'") == 0
        });
        assert_eq!(self.all()[self.read.get()..], [Value::Null; 0]);
    }
}

impl Drop for MailServer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn link(body: &str) -> &str {
    body.split_whitespace().find_map(|word| word.strip_prefix(APP_URL)).unwrap()
}

fn token(body: &str) -> &str {
    link(body).split_once("token=").unwrap().1
}

#[test]
#[ignore = "needs aiosmtpd"]
fn an_invitation_outlasts_a_mail_server_that_is_down_and_a_kill() {
    let (mut site, server) = plain(Site::prepare().in_own_process());
    fs::write(site.folder().join("down"), "").unwrap();
    site.api().create("users", json!({"name": "Nia", "email": "nia@example.com"}));
    site.api().create("users", json!({"name": "Nobody", "email": "nobody@example.com"}));
    let owner = site.sign_in(site.owner());
    let invite = || notice(&owner, owner.post("/admin/users/mail", &[("chosen", "invitation")]));
    assert!(invite().contains("Recipients: 2"));
    assert!(invite().contains("no mail was sent"));
    site.assert_when_idle("Health shows it", || owner.page("/admin/health").contains("will be tried again"));
    site.stop();
    assert_eq!(site.database.number("COUNT(*)", "one_time_links"), 0);
    fs::remove_file(site.folder().join("down")).unwrap();
    site.database.execute("UPDATE mails SET due_at = 0");
    site.restart_later();
    let _second = site.another_node();
    let body = server.next(&site, "nia", "Your invitation to Calfeed");
    server.has_no_more(&site);
    assert!(site.sign_in(site.owner()).page("/admin/health").contains("No such mailbox"));
    assert!(!site.log().contains(token(&body)));
    site.visitor().post("/password", &[("token", token(&body)), ("password", "a new password")]).expect(303);
    site.visitor().sign_in("nia@example.com", "a new password").expect(303);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_password_goes_only_to_a_confirmed_address_and_the_answer_never_differs() {
    let (site, server) = plain(Site::prepare());
    let (sam, stranger) = (site.add_user("Sam Staff", "staff"), site.visitor());
    let forgot = |email| stranger.post("/password/forgotten", &[("email", email)]);
    site.api_as(&sam).change("users", 2, json!({"email": "typed@example.com"}));
    let confirmation = server.next(&site, "typed", "Confirm your address for Calfeed");
    let answer = notice(&stranger, forgot("typed@example.com"));
    assert_eq!(notice(&stranger, forgot("unknown@example.com")), answer);
    server.has_no_more(&site);

    let proof = [("chosen", token(&confirmation))];
    site.sign_in(site.owner()).post("/settings/email/confirm", &proof).expect(403);
    let own = site.sign_in(&crate::harness::Member { email: "typed@example.com".into(), ..sam });
    own.page(link(&confirmation));
    own.post("/settings/email/confirm", &proof).expect(303);
    assert!(notice(&own, own.get(link(&confirmation))).contains("already confirmed"));
    assert_eq!(site.database.number("COUNT(*)", "users WHERE id = 2 AND email_vouched"), 0);
    assert_eq!(notice(&stranger, forgot("typed@example.com")), answer);
    let body = server.next(&site, "typed", "A new password for Calfeed");
    stranger.page(link(&body));
    assert_eq!([0; 3].map(|_| forgot("unknown@example.com").status), [303, 303, 429]);
    site.advance(TimeDelta::minutes(61));
    stranger.get(link(&body)).expect(403);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn subscribe_pages_go_to_those_without_a_subscription_and_after_a_reset() {
    let (site, server) = plain(Site::prepare());
    site.add_user("Sam Staff", "staff");
    site.get(&site.link("all/2")).expect(200);
    site.sign_in(site.owner()).post("/admin/users/mail", &[("chosen", "subscribe_page")]).expect(303);
    site.visitor().page(link(&server.next(&site, "olive", "Add your work to your calendar")));
    server.has_no_more(&site);
    site.api().post("feeds/reset", json!({"all": true})).expect(204);
    assert!(
        site.visitor()
            .page(link(&server.next(&site, "sam", "Your calendar has stopped updating")))
            .contains("all/2.ics")
    );
    server.has_no_more(&site);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn leave_goes_to_its_deciders_and_changes_are_merged() {
    let (site, server) = plain(Site::prepare().at("2030-06-10T08:00:00Z"));
    let [sam, lee] = ["Sam Staff", "Lee Lead"].map(|name| site.add_user(name, "staff"));
    site.api().create("workspaces", json!({"name": "Crew", "member_ids": [2], "lead_ids": [3]}));
    site.api_as(&sam).create("absences", json!({"kind": "leave", "starts_at": "2030-07-01", "note": "Surgery"}));
    for decider in ["olive", "lee"] {
        assert!(!server.next(&site, decider, "Sam Staff asks for leave").contains("Surgery"));
    }
    site.api_as(&lee).change("absences", 1, json!({"status": "approved"}));
    server.next(&site, "sam", "Your leave was approved");

    let job =
        |start| json!({"subject": "Büro\r\nBcc: x@example.com", "owner_id": 2, "crew_ids": [3], "starts_at": start});
    site.sign_in(&lee).post("/settings/email/changes", &[("chosen", "off")]).expect(303);
    site.api_as(&sam).create("activities", job("2030-06-11T09:00:00Z"));
    site.api().create("activities", job("2030-06-12T09:00:00Z"));
    site.let_pass(TimeDelta::minutes(3));
    for start in ["2030-06-11T10:00:00Z", "2030-06-11T11:00:00Z"] {
        site.api().change("activities", 1, json!({"starts_at": start}));
    }
    site.advance(TimeDelta::minutes(3));
    let body = server.next(&site, "sam", "Changed: Büro Bcc: x@example.com");
    assert!(body.contains("11:00") && body.contains("09:00") && !body.contains("10:00"), "{body}");
    site.api().change("activities", 1, json!({"status": "tentative", "url": "https://meet.example.org/1"}));
    site.advance(TimeDelta::minutes(3));
    let body = server.next(&site, "sam", "Changed: Büro Bcc: x@example.com");
    assert!(body.contains("now tentative") && body.contains("link has changed") && !body.contains("meet."), "{body}");
    server.has_no_more(&site);
}

/// With Sam as user 2, and job 1 for him tomorrow.
fn with_job() -> (Site, MailServer) {
    let (site, server) = plain(Site::prepare().with("SOURCES_ALLOW_PRIVATE", "true").at("2030-06-10T08:00:00Z"));
    site.api().create("users", json!({"name": "Sam Staff", "email": "sam@example.com"}));
    site.api().patch("settings", json!({"ask_crew": true})).expect(200);
    let (start, end) = ("2030-06-11T09:00:00Z", "2030-06-11T10:00:00Z");
    site.api().create(
        "activities",
        json!({"subject": "Survey", "description": "Gate 4", "crew_ids": [2], "starts_at": start, "ends_at": end}),
    );
    assert_eq!(site.database.number("COUNT(*)", "mails"), 0, "the write itself queues nothing");
    site.advance(TimeDelta::minutes(3));
    (site, server)
}

#[test]
#[ignore = "needs aiosmtpd"]
fn the_mail_about_a_job_opens_that_job_alone_until_it_is_over() {
    let (site, server) = with_job();
    let (body, sam) = (server.next(&site, "sam", "New: Survey"), site.visitor());
    let address = link(&body);
    site.api().create("activities", json!({"subject": "Later", "crew_ids": [2], "starts_at": "2030-07-01"}));
    let page = sam.page(address);
    assert!(!body.contains("Gate 4") && page.contains("Gate 4") && !page.contains("Later") && !page.contains(".ics"));
    for forged in [
        address.replace("/job/1", "/job/2"),
        address.replace("user=2", "user=1"),
        address.replace("/job/1", "/subscribe/2"),
    ] {
        sam.get(&forged).expect(403);
    }
    let owner = site.sign_in(site.owner());
    let remind = || notice(&owner, owner.post("/activities/1/remind", &[]));
    assert!(remind().starts_with("Reminded: 1.") && remind().starts_with("Nothing was sent. Reminded within"));
    assert_eq!(link(&server.next(&site, "sam", "Please answer: Survey")), address);

    let job = crate::pages::work::jobs(&page).remove(0);
    assert!(
        notice(&sam, sam.post(address, &[("job", &job), ("answer", "completed")])).starts_with("Nothing was saved.")
    );
    for _ in 0..2 {
        sam.post(address, &[("job", &job), ("answer", "declined"), ("note", "Van\nbroke")]).expect(303);
    }
    assert!(server.next(&site, "olive", "Sam Staff can't do Survey").contains("They wrote: Van broke"));
    assert_eq!(remind(), "Nothing was sent: no answer is missing now.");
    sam.post(address, &[("job", &job), ("answer", "accepted")]).expect(303);
    server.next(&site, "olive", "Sam Staff can do Survey after all");
    site.api().change("activities", 1, json!({"location": "Yard"}));
    assert!(remind().starts_with("Reminded: 1."));
    server.next(&site, "sam", "Please answer: Survey");
    server.has_no_more(&site);
    site.set_time("2030-06-11T11:00:00Z");
    assert!(sam.get(address).expect(403).text().contains("The job is over"));
    site.api().post("feeds/reset", json!({"user_id": 2})).expect(204);
    assert!(sam.get(address).expect(403).text().contains("may still be yours"));
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_new_job_that_was_seen_before_its_mail_is_told_against_what_was_seen() {
    let (site, server) = with_job();
    server.next(&site, "sam", "New: Survey");
    let made = site.sign_in(site.owner()).post("/admin/users/2/links", &[]);
    let address = crate::pages::html::target(&crate::pages::html::copies(made.text())[0]).to_owned();
    for (change, told) in [
        (json!({"location": "Yard"}), Some("Changed: Roof")),
        (json!({"crew_ids": []}), Some("No longer yours: Roof")),
        (json!({"description": null}), Some("New: Roof")),
        (json!({"status": "completed"}), None),
    ] {
        let id = site
            .api()
            .create("activities", json!({"subject": "Roof", "crew_ids": [2], "starts_at": "2030-06-11T14:00:00Z"}));
        site.visitor().page(&address);
        site.api().change("activities", id, change);
        site.advance(TimeDelta::minutes(3));
        told.map(|subject| server.next(&site, "sam", subject));
    }
    server.has_no_more(&site);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn imports_and_followed_rotas_are_mailed_in_one_bundle_but_a_first_fetch_is_not() {
    let (site, server) = with_job();
    server.next(&site, "sam", "New: Survey");
    let rows = String::from_iter((0..60).map(|row| format!("Imported {row},2,2030-06-11 09:{row:02}\n")));
    let file = format!("subject,owner_id,starts_at\n{rows}");
    assert_eq!(site.run_inside(&["import", "activities", "-"], file.as_bytes()).status, 0);
    site.advance(TimeDelta::minutes(3));
    assert!(server.next(&site, "sam", "60 changes to your work").contains("There are 10 more."));

    let provider = super::sources::provider::Provider::start();
    site.api().create(
        "sources",
        json!({"name": "Rota", "url": provider.url(), "into": "activities", "owner_id": 2, "privacy": "full", "paused": true}),
    );
    let sync = |shifts: &[(&str, &str)]| {
        provider.publish(&Vec::from_iter(
            shifts.iter().map(|(uid, title)| super::sources::event(uid, "20300611", title, "")),
        ));
        site.api().post("sources/1/sync", json!({})).expect(200);
    };
    sync(&[("a", "Early"), ("b", "Late")]);
    sync(&[("a", "Early")]);
    site.advance(TimeDelta::minutes(3));
    server.next(&site, "sam", "Deleted: Late");
    server.has_no_more(&site);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn people_are_told_when_their_leave_or_their_request_is_moved_or_deleted() {
    let (site, server) = with_job();
    server.next(&site, "sam", "New: Survey");
    for (id, status, what) in [(1, "approved", "Your leave"), (2, "requested", "Your leave request")] {
        site.api()
            .create("absences", json!({"user_id": 2, "kind": "leave", "status": status, "starts_at": "2030-07-01"}));
        site.api().change("absences", id, json!({"starts_at": "2030-07-02"}));
        assert!(server.next(&site, "sam", &format!("{what} was moved")).contains("Before: Leave, Mon 1 Jul 2030"));
        site.api().delete(&format!("absences/{id}")).expect(204);
        server.next(&site, "sam", &format!("{what} was deleted"));
    }
    server.has_no_more(&site);
}

#[test]
#[ignore = "needs aiosmtpd"]
fn owners_are_told_when_the_directory_ends_an_administrators_copies_that_were_in_use() {
    let secret = "sample".repeat(6);
    let (site, server) = plain(Site::prepare().with("SCIM_TOKEN", &secret));
    let hers = site.sign_in(&site.add_user("Ada Admin", "admin"));
    site.get(&crate::pages::html::copies(&hers.page("/links?feed=feed"))[0]).expect(200);
    let leaver = br#"{"userName": "ada@example.com", "active": false}"#;
    site.request("POST", "/scim/v2/Users", &[("Authorization", &format!("Bearer {secret}"))], leaver).expect(201);
    assert_eq!(link(&server.next(&site, "olive", "A decision waits for an owner")), "/admin/users/2/copies");
    server.has_no_more(&site);
}

#[test]
fn the_pause_of_a_restore_outlasts_a_start_without_mail_and_ends_on_request() {
    let mut site = Site::prepare().start();
    site.stop();
    site.run(&["backup", "copy"]);
    fs::create_dir(site.folder().join("restored")).unwrap();
    site.database = crate::harness::Database::new(&site.folder().join("restored"));
    site.run(&["restore", "copy"]);
    site.restart();
    site.run_until_idle();
    site.stop();

    let nowhere = format!("smtp://127.0.0.1:{}", super::operations::programs::free_port());
    let mut site = site.with("MAIL_URL", &nowhere).with("MAIL_FROM_ADDRESS", "cal@example.com");
    site.restart();
    let (visitor, owner) = (site.visitor(), site.sign_in(site.owner()));
    assert!(owner.reads("/calendar").contains("paused since the restore"));
    let answer = notice(&visitor, visitor.post("/password/forgotten", &[("email", "nobody@example.com")]));
    assert!(answer.contains("a link waits to be sent. Mail is paused"), "{answer}");

    site.variables.retain(|name, _| !name.starts_with("MAIL_"));
    assert!(site.run(&["resume"]).starts_with("Mail is resumed."));
    assert!(!owner.reads("/calendar").contains("paused since the restore"));
}

#[test]
#[ignore = "needs aiosmtpd"]
fn a_test_mail_goes_to_no_unconfirmed_address() {
    let (site, server) = plain(Site::prepare());
    let sam = site.add_user("Sam Staff", "staff");
    let session = site.sign_in(&sam);
    site.api_as(&sam).change("users", 2, json!({"email": "typed@example.com"}));
    server.next(&site, "typed", "Confirm your address for Calfeed");
    site.api().change("users", 2, json!({"role": "admin"}));
    session.post("/admin/mail/test", &[]).expect(409);
    server.has_no_more(&site);
}

#[test]
#[ignore = "needs aiosmtpd and openssl"]
fn the_test_button_uses_starttls_and_a_restore_pauses_the_rest() {
    let site = Site::prepare().with("SSL_CERT_FILE", "leaf.pem");
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost -out leaf.pem \
        -keyout leaf.key -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";
    assert!(
        Command::new("openssl")
            .args(new.split_whitespace())
            .current_dir(site.folder())
            .output()
            .unwrap()
            .status
            .success()
    );
    let (mut site, server) = start(site, "smtp://sample:p%40ss%2Fword@localhost:PORT?tls=required");
    site.stop();
    site.run(&["backup", "copy"]);
    fs::create_dir(site.folder().join("restored")).unwrap();
    site.database = crate::harness::Database::new(&site.folder().join("restored"));
    site.run(&["restore", "copy"]);
    site.restart();
    let owner = site.sign_in(site.owner());
    assert!(notice(&owner, owner.post("/admin/users/1/mail", &[("chosen", "subscribe_page")])).contains("resumes"));
    site.run_until_idle();
    let answer = notice(&owner, owner.post("/admin/mail/test", &[]));
    assert!(answer.contains("has taken"), "{answer}");
    server.next(&site, "olive", "A test from Calfeed");
    owner.post("/admin/mail/resume", &[]).expect(303);
    server.next(&site, "olive", "Add your work to your calendar");
}
