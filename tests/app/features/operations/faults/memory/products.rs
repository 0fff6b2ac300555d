//! Requests and jobs whose memory would be the product of two limits. The short forms are large enough to fail if it were.

use std::net::TcpListener;
use std::process::Command;

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};

use super::super::{peak_megabytes, size};
use crate::features::scim::TOKEN;
use crate::harness::{Api, Node, PASSWORD, Session, Site, eventually};

/// 2030-06-12T08:00:00Z, a Wednesday.
const START: i64 = 1_907_481_600;

/// Not running: [`within`] starts its servers.
fn stopped(site: Site) -> Site {
    let mut site = site.in_own_process().start();
    site.set_password(1);
    site.stop();
    site
}

/// Inserts a row for each `n` from `first` to `last`.
fn fill(site: &Site, table: &str, (first, last): (usize, usize), columns: &str, values: &str) {
    site.database.execute(&format!(
        "WITH RECURSIVE numbers (n) AS (SELECT {first} UNION ALL SELECT n + 1 FROM numbers WHERE n < {last})
         INSERT INTO {table} ({columns}) SELECT {values} FROM numbers"
    ));
}

fn records(site: &Site, table: &str, ids: (usize, usize), columns: &str, values: &str) {
    let common = "id, source, version, created_at, updated_at, stamp_full, stamp_brief, stamp_busy";
    fill(site, table, ids, &format!("{common}, {columns}"), &format!("n, 'typed', 1, 0, 0, 0, 0, 0, {values}"));
}

/// With the ids from 2 on.
fn users(site: &Site, count: usize) {
    let columns = "name, name_key, email, email_key, email_vouched, role, active";
    let email = "'user' || n || '@example.com'";
    records(site, "users", (2, count + 1), columns, &format!("'User', 'user', {email}, {email}, true, 'staff', true"));
}

/// What a server offers to the owner.
struct Client<'a> {
    node: &'a Node,
    api: Api,
    owner: Session,
}

/// Does `work` against a new server, whose peak memory may grow by `megabytes`. The long form also caps it at 1 GB.
#[track_caller]
fn within(site: &Site, what: &str, megabytes: u64, work: impl FnOnce(&Client<'_>)) {
    site.database.execute("DELETE FROM leases");
    let mut node = site.another_node();
    if size(false, true) {
        let cap = Command::new("prlimit").args(["--data=1000000000", "--pid", &node.child().id().to_string()]).status();
        assert!(cap.unwrap().success());
    }
    let owner = Session::new(&node.origin);
    owner.sign_in(&site.owner().email, PASSWORD).expect(303);
    let before = peak_megabytes(&mut node);
    let api = Api { origin: node.origin.clone(), token: site.owner().token.clone() };
    work(&Client { node: &node, api, owner });
    let after = peak_megabytes(&mut node);
    println!("{what}: {before} to {after} MB");
    assert!(after.saturating_sub(before) < megabytes, "{what}: {before} to {after} MB");
}

/// In the long form, as many at once as the server reads.
fn side_by_side(work: impl Fn() + Sync) {
    std::thread::scope(|scope| (0..size(1, 8)).for_each(|_| _ = scope.spawn(&work)));
}

#[test]
fn clashes_of_many_activities_with_a_large_crew() {
    let (site, (activities, crew)) = (stopped(Site::prepare()), size((250, 200), (1_250, 400)));
    users(&site, crew);
    // In pairs, so that each of the crew has a clash for each pair.
    let start = format!("{START} + (n - 1) / 2 * 60");
    let columns = "subject, owner_id, all_day, starts_at, ends_at, status, time_status";
    let values = format!("'Round', 1, false, {start}, {start} + 60, 'scheduled', 'busy'");
    records(&site, "activities", (1, activities), columns, &values);
    site.database.execute("INSERT INTO crew SELECT activities.id, users.id FROM activities, users WHERE users.id > 1");
    let most = size(25, 200);
    within(&site, "clashes", most, |Client { api, .. }| {
        side_by_side(|| {
            let answer = api.get("clashes?from=2030-06-01&to=2030-06-30").expect(200);
            assert_eq!(answer.text().matches("\"records\"").count(), activities / 2 * crew);
            let first = json!({
                "user_id": 2, "starts_at": "2030-06-12T08:00:00Z", "ends_at": "2030-06-12T08:01:00Z",
                "records": [{"kind": "activities", "id": 1}, {"kind": "activities", "id": 2}],
            });
            assert!(answer.text().starts_with(&format!("{{\"data\":[{first},")) && answer.text().ends_with("}]}]}"));
        });
    });
    within(&site, "who is free", most, |Client { api, .. }| {
        side_by_side(|| assert_eq!(api.get("free?from=2030-06-01&to=2030-06-30").json()["user_ids"], json!([1])));
    });
    within(&site, "pages with clashes", most, |Client { owner, .. }| {
        for view in ["week", "week&rows=people"] {
            assert!(owner.page(&format!("/calendar?date=2030-06-12&view={view}")).contains("Clash"));
        }
        assert!(owner.page("/activities/1").contains("is busy"));
    });
}

#[test]
fn groups_with_many_members() {
    let site = stopped(Site::prepare().with("SCIM_TOKEN", TOKEN));
    let (groups, members) = size((40, 4_000), (51, 20_000));
    users(&site, members);
    let columns = "user_id, name_key, document, has_deactivated, is_newcomer, updated_at";
    fill(&site, "scim_users", (2, members + 1), columns, "n, 'user' || n, '{}', false, false, 0");
    records(&site, "workspaces", (1, groups), "name, name_key, archived", "'Team ' || n, 'team ' || n, false");
    fill(&site, "scim_groups", (1, groups), "workspace_id, is_deleted", "n, false");
    site.database.execute("INSERT INTO members SELECT workspaces.id, user_id FROM workspaces, scim_users");
    let get = |node: &Node, path: &str| {
        node.get_with(&format!("/scim/v2/{path}"), &[("Authorization", &format!("Bearer {TOKEN}"))]).expect(200)
    };
    within(&site, "groups", size(30, 200), |Client { node, .. }| {
        let (mut ids, mut pages) = (Vec::new(), 0);
        while ids.len() < groups {
            let answer = get(node, &format!("Groups?startIndex={}", ids.len() + 1));
            assert!(answer.text().len() < 10 << 20);
            let page = answer.json();
            let found = page["Resources"].as_array().unwrap();
            assert_eq!([&page["totalResults"], &page["itemsPerPage"]], [groups, found.len()]);
            assert!(
                !found.is_empty() && found.iter().all(|group| group["members"].as_array().unwrap().len() == members)
            );
            ids.extend(found.iter().map(|group| group["id"].clone()));
            pages += 1;
        }
        assert_eq!(ids, Vec::from_iter((1..=groups).map(|id| json!(format!("w{id}")))));
        assert!(pages > 1);
    });
    within(&site, "workspaces", size(25, 200), |Client { api, .. }| assert_eq!(api.list("workspaces").len(), groups));
    within(&site, "groups without members", 15, |Client { node, .. }| {
        // An answer that read any would now fail.
        site.database.execute("ALTER TABLE members RENAME TO hidden");
        for terms in ["excludedAttributes=members", "attributes=displayName"] {
            assert_eq!(get(node, &format!("Groups?{terms}")).json()["itemsPerPage"], groups);
            assert_eq!(get(node, &format!("Groups/w2?{terms}")).json()["displayName"], "Team 2");
            assert_eq!(
                get(node, &format!("Groups?{terms}&filter=displayName+eq+%22team+2%22")).json()["totalResults"],
                1
            );
        }
    });
}

/// With a mail server that never answers. No mail falls due in these tests.
fn with_mail() -> (Site, TcpListener) {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("smtp://{}", server.local_addr().unwrap());
    (Site::prepare().with("MAIL_URL", &url).with("MAIL_FROM_ADDRESS", "cal@example.com"), server)
}

fn jobs(count: usize, crew: usize, start: chrono::DateTime<Utc>) -> Value {
    let job = json!({"subject": "Round", "starts_at": start.to_rfc3339(), "crew_ids": Vec::from_iter(2..crew + 2)});
    vec![job; count].into()
}

#[test]
fn mail_about_many_changes_is_queued_afterwards_in_short_writes_that_can_be_resumed() {
    let (site, _server) = with_mail();
    let site = site.at("2030-06-12T08:00:00Z").start();
    users(&site, 30);
    site.api().put("activities", jobs(60, 30, site.now() + TimeDelta::hours(9))).expect(200);
    site.run_until_idle();
    let queued = || site.database.number("COUNT(*)", "mails WHERE kind = 'change'");
    assert_eq!(queued(), 0);

    // The write that comes to this id fails.
    let columns = "id, kind, user_id, address, about, state, created_at, due_at, attempts";
    fill(&site, "mails", (1_200, 1_200), columns, &format!("n, 'alert', 1, '', '', 'sent', {START}, {START}, 0"));
    site.advance(TimeDelta::seconds(61));
    site.run_until_idle();
    // Two writes of ten people, each with 50 jobs and a count of the rest.
    assert_eq!(queued(), 2 * 10 * 51);
    site.database.execute("DELETE FROM mails WHERE kind = 'alert'");
    site.api().put("activities", jobs(1, 1, site.now() + TimeDelta::hours(9))).expect(200);
    site.let_pass(TimeDelta::seconds(61));
    // Nobody is told twice, and the job that came in between is not lost.
    assert_eq!(queued(), 30 * 51 + 1);
    assert_eq!(site.database.number("COUNT(*)", "mails WHERE user_id = 2"), 52);
    assert_eq!(site.database.number("COUNT(*)", "mails WHERE about = '{\"More\":10}'"), 30);
}

#[test]
#[ignore = "writes 1,000,000 rows in its long form"]
fn mail_about_many_activities_with_a_large_crew() {
    let ((site, _server), (activities, crew)) = (with_mail(), size((250, 400), (2_500, 400)));
    let site = stopped(site);
    users(&site, crew);
    within(&site, "the write", size(40, 200), |Client { api, .. }| {
        eventually("the history is followed", || site.database.number("COUNT(*)", "mail_cursor") == 1);
        api.put("activities", jobs(activities, crew, Utc::now() + TimeDelta::hours(9))).expect(200);
        assert_eq!(site.database.number("COUNT(*)", "mails"), 0);
    });
    within(&site, "the job", 30, |Client { api, .. }| {
        site.database.execute("UPDATE changesets SET made_at = made_at - 60");
        let (rows, mut seen) = (crew as i64 * 51, std::collections::BTreeSet::new());
        eventually("all are queued", || {
            api.create("spaces", json!({"name": "Hall"}));
            let count = site.database.number("COUNT(*)", "mails");
            seen.insert(count);
            count == rows
        });
        assert!(seen.iter().any(|count| (1..rows).contains(count)), "no other write came in between");
    });
}

#[test]
#[ignore = "writes 200 MB"]
fn many_records_with_long_texts() {
    let (site, count) = (stopped(Site::prepare()), size(300, 1_000));
    // 100,000 characters, of 400,000 bytes in the long form.
    let text = size("é", "𝄞").repeat(100_000);
    users(&site, 1);
    let columns = "external_id, subject, description, owner_id, all_day, starts_at, status, time_status";
    let values = format!("'job:' || n, 'Round', '{text}', 2, false, {START} + n * 600, 'scheduled', 'busy'");
    records(&site, "activities", (1, count), columns, &values);
    let most = size(45, 200);
    within(&site, "lists", most, |Client { api, .. }| {
        side_by_side(|| assert!(api.get("activities?limit=1000").expect(200).text().len() < 11 << 20));
        let all = api.list("activities?limit=1000");
        assert!(all.iter().map(|one| &one["id"]).eq(&Vec::from_iter((1..=count).map(Value::from))));
        assert!(all.iter().all(|one| one["description"] == text));
    });
    within(&site, "pages", most, |Client { owner, .. }| {
        assert!(owner.page("/calendar?date=2030-06-12&view=week").contains("Round"));
        assert!(owner.page("/admin/users/2/deactivate").contains("activities"));
    });
    within(&site, "a custom feed", most, |Client { api, node, .. }| {
        let feed = api.post("custom-feeds", json!({"name": "All", "parts": [{"kind": "activities", "show": "busy"}]}));
        assert_eq!(node.read(feed.expect(201).json()["url"].as_str().unwrap()).events.len(), count);
    });
    let undo = |owner: &Session| {
        owner.post(&format!("/history/{}/undo", site.database.number("MAX(revision)", "changesets")), &[]).expect(303);
        assert_eq!(site.database.number("COUNT(*)", "activities WHERE length(description) = 100000"), count as i64);
    };
    within(&site, "a batch of short changes, and its undo", most, |Client { api, owner, .. }| {
        let change = |n| match n % 2 {
            0 => json!({"id": n, "description": "Short"}),
            _ => json!({"external_id": format!("job:{n}"), "description": "Short"}),
        };
        assert_eq!(api.put("activities", (1..=count).map(change).collect()).expect(200).json()["updated"], count);
        undo(owner);
    });
    within(&site, "the preview of an import of short rows", most, |Client { owner, .. }| {
        let rows = String::from_iter((1..=count).map(|n| format!("job:{n},Visit\n")));
        let page = preview(owner, &format!("external_id,subject\n{rows}"));
        assert!(page.contains("Visit") && page.contains("Round"), "{page}");
    });
    within(&site, "a deletion, and its undo", most, |Client { api, owner, .. }| {
        assert_eq!(api.put("activities?replace=job:&force=true", json!([])).expect(200).json()["deleted"], count);
        undo(owner);
    });
}

#[test]
fn a_repeat_cannot_multiply_a_long_text() {
    let site = Site::prepare().at("2030-01-01T12:00:00Z").start();
    let (owner, text) = (site.sign_in(site.owner()), "word ".repeat(20_000));
    let repeat = |text| {
        let fields = [("subject", "Round"), ("repeat", "daily"), ("until", "2030-09-01"), ("description", text)];
        owner.fill_in("/activities/new?date=2030-03-01", &fields)
    };
    assert!(repeat(&text).expect(422).text().contains("185 copies of this would take more than 16 MB"));
    repeat("Short").expect(303);
    let later = owner.fill_in("/activities/1/edit", &[("description", &text), ("later", "true")]);
    assert!(later.expect(422).text().contains("184 copies of this would take more than 16 MB"));
    assert_eq!(site.database.number("COUNT(*)", "activities WHERE description = 'Short'"), 185);
    owner.fill_in("/activities/1/edit", &[("description", &text)]).expect(303);
    owner.page("/activities/1/edit");
}

#[test]
fn a_batch_of_many_ids() {
    let (site, (count, crew)) = (stopped(Site::prepare()), size((1_000, 500), (3_900, 500)));
    users(&site, crew);
    let mut all = jobs(count, crew, Utc::now());
    // It is refused once all of it has been parsed.
    all[count - 2]["owner_id"] = json!("nobody@example.com");
    within(&site, "a batch", size(20, 60), |Client { api, .. }| {
        assert_eq!(api.put("activities", all).expect(422).json()["errors"][0]["index"], count - 2);
    });
}

fn preview(owner: &Session, file: &str) -> String {
    let part =
        |name: &str, value: &str| format!("--x\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n");
    let body = [
        part("csrf", &owner.csrf()),
        part("kind", "activities"),
        part("file; filename=jobs.csv", file),
        "--x--".into(),
    ];
    let sent = owner.send("POST", "/import", "multipart/form-data; boundary=x", body.concat().as_bytes());
    owner.get(sent.expect(303).header("location")).expect(200).text().into()
}
