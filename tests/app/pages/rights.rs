use std::cell::RefCell;
use std::collections::BTreeSet;

use serde_json::json;

use super::html::between;
use crate::harness::{Api, Consumer, Site};
use crate::layers::sources;

/// A route, a request to it, and the status for anonymous, staff, admin and owner; `in` is a redirect to sign in.
/// Users 1 to 3 are the owner, the administrator and the member of staff; user 4, a colleague, has record 1 of each
/// kind and the member of staff record 2. The forms are empty, so a `POST` that gets through is mostly a 422.
const PAGES: &str = "
GET / - in 303 303 303
GET /login - 200 303 303 303
POST /login - 401 401 401 401
GET /setup - 403 403 403 403
POST /setup - 403 403 403 403
GET /password - 403 403 403 403
POST /password - 403 403 403 403
GET /subscribe/{id} 4 403 403 403 403
POST /subscribe/{id} 4 403 403 403 403
GET /job/{id} 1 403 403 403 403
POST /job/{id} 1 403 403 403 403
GET /work - in 200 200 200
POST /work - in 303 303 303
POST /admin/settings/ask-crew - in 403 303 303
POST /activities/{id}/remind 1 in 403 303 303
GET /calendar - in 200 200 200
GET /calendar ?view=week&rows=people in 200 200 200
GET /calendar ?workspace=1 in 422 200 200
GET /free - in 200 200 200
GET /free ?workspace=1 in 422 200 200
GET /suggest ?q=a in 200 200 200
GET /settings - in 200 200 200
GET /settings/calendar - in 200 200 200
GET /links ?feed=feed in 403 200 200
GET /links ?feed=feed/4 in 403 200 200
GET /links ?feed=bookings in 403 200 200
GET /links ?feed=team/3 in 200 403 403
GET /links/reset ?all in 403 200 200
GET /links/reset ?user=4 in 403 200 200
GET /links/reset ?feed=feed/4 in 403 200 200
POST /links/reset ?feed=feed/3 in 303 303 303
POST /links/reset ?feed=feed in 403 303 303
POST /links/reset ?user=1 in 403 403 303
POST /links/reset ?kind=bookings in 403 303 303
POST /links/reset ?all in 403 303 303
POST /links/reset/dismiss - in 303 303 303
GET /settings/profile - in 200 200 200
POST /settings/profile - in 422 422 422
POST /settings/profile/password - in 422 422 422
GET /settings/tokens - in 200 200 200
POST /settings/tokens - in 422 422 422
POST /settings/tokens/{id}/revoke 4 in 404 404 404
GET /activities/unscheduled - in 200 200 200
GET /activities/clashes - in 200 200 200
GET /activities/clashes ?id=1 in 403 200 200
GET /activities/new - in 200 200 200
POST /activities/new - in 422 422 422
GET /activities/{id} 1 in 200 200 200
GET /activities/{id}/edit 1 in 403 200 200
GET /activities/{id}/edit 2 in 200 200 200
POST /activities/{id}/edit 1 in 403 409 409
POST /activities/{id}/status 1 in 403 422 422
GET /activities/{id}/delete 1 in 403 200 200
POST /activities/{id}/delete 1 in 403 303 404
GET /history ?kind=activities&id=2 in 200 200 200
GET /history ?kind=absences&id=1 in 404 200 200
GET /history ?kind=users&id=1 in 404 404 404
POST /history/{id}/undo 999 in 303 303 303
GET /history/erase ?kind=activities&id=2 in 403 200 200
POST /history/erase ?kind=activities&id=1 in 403 303 303
GET /deleted - in 200 200 200
POST /deleted/restore ?kind=activities&id=1 in 303 303 303
GET /away - in 200 200 200
GET /absences - in 200 200 200
GET /absences/clashes ?id=1 in 404 200 200
GET /absences/new - in 200 200 200
POST /absences/new - in 422 422 422
GET /absences/{id} 1 in 404 200 200
GET /absences/{id} 2 in 200 200 200
GET /absences/{id}/edit 1 in 404 200 200
POST /absences/{id}/edit 1 in 404 409 409
POST /absences/{id}/status 1 in 404 422 422
GET /absences/{id}/cancel 1 in 404 200 200
POST /absences/{id}/cancel 1 in 404 422 422
GET /absences/{id}/delete 1 in 404 200 200
POST /absences/{id}/delete 1 in 404 303 404
GET /birthdays - in 200 200 200
GET /people - in 200 200 200
POST /people - in 422 422 422
POST /people/stop-sharing - in 303 303 303
GET /people/new - in 200 200 200
POST /people/new - in 422 422 422
GET /people/{id} 1 in 404 200 200
GET /people/{id} 2 in 200 200 200
GET /people/{id}/edit 1 in 404 200 200
POST /people/{id}/edit 1 in 404 409 409
GET /people/{id}/delete 1 in 404 200 200
POST /people/{id}/delete 1 in 404 303 404
GET /workspaces - in 200 200 200
GET /workspaces/new - in 403 200 200
POST /workspaces/new - in 403 422 422
GET /workspaces/{id} 1 in 404 200 200
GET /workspaces/{id} 2 in 200 200 200
POST /workspaces/{id} 2 in 403 422 422
GET /workspaces/{id}/edit 2 in 403 200 200
POST /workspaces/{id}/edit 2 in 403 409 409
GET /workspaces/{id}/delete 2 in 403 200 200
POST /workspaces/{id}/delete 2 in 403 303 404
GET /bookings - in 200 200 200
GET /bookings/clashes - in 403 200 200
GET /bookings/new - in 403 200 200
POST /bookings/new - in 403 422 422
GET /bookings/{id} 1 in 200 200 200
GET /bookings/{id}/edit 1 in 403 200 200
POST /bookings/{id}/edit 1 in 403 409 409
POST /bookings/{id}/status 1 in 403 422 422
GET /bookings/{id}/delete 1 in 403 200 200
POST /bookings/{id}/delete 1 in 403 303 404
GET /spaces - in 200 200 200
GET /spaces/new - in 403 200 200
POST /spaces/new - in 403 422 422
GET /spaces/{id} 1 in 200 200 200
GET /spaces/{id}/edit 1 in 403 200 200
POST /spaces/{id}/edit 1 in 403 409 409
GET /spaces/{id}/delete 1 in 403 200 200
POST /spaces/{id}/delete 1 in 403 303 404
GET /admin/users - in 403 200 200
GET /admin/users/subscribe-pages.csv - in 403 200 200
GET /admin/users/new - in 403 200 200
POST /admin/users/new - in 403 422 422
GET /admin/users/{id} 1 in 403 200 200
GET /admin/users/{id}/links 4 in 403 200 200
POST /admin/users/{id}/links 4 in 403 200 200
GET /admin/users/{id}/copies 4 in 403 200 200
POST /admin/users/{id}/copies 4 in 403 422 422
GET /admin/users/{id}/edit 1 in 403 403 200
POST /admin/users/{id}/edit 1 in 403 403 409
POST /admin/users/{id}/password-link 1 in 403 403 200
POST /admin/users/{id}/password-link/withdraw 1 in 403 403 303
GET /admin/users/{id}/deactivate 1 in 403 403 200
POST /admin/users/{id}/deactivate 1 in 403 403 409
POST /admin/users/{id}/deactivate 4 in 403 303 303
GET /admin/users/{id}/handover 4 in 403 200 200
POST /admin/users/{id}/handover 4 in 403 303 303
POST /admin/users/{id}/reactivate 4 in 403 303 303
GET /admin/leave - in 403 200 200
GET /admin/settings - in 403 200 200
POST /admin/settings - in 403 422 422
GET /admin/audit - in 403 200 200
GET /admin/paused - in 403 200 200
POST /admin/paused - in 403 303 303
GET /admin/hooks - in 403 200 200
POST /admin/hooks/remove - in 403 404 404
GET /settings/push - in 200 200 200
POST /settings/push - in 422 422 422
POST /settings/push/{id}/retry 1 in 404 303 303
GET /settings/push/{id}/end 1 in 404 200 200
GET /settings/push/{id}/end 2 in 200 200 200
POST /settings/push/{id}/end 1 in 404 303 404
GET /admin/push - in 403 200 200
POST /admin/push - in 403 422 422
GET /admin/push/{id}/end 1 in 403 404 404
POST /admin/push/{id}/end 1 in 403 404 404
POST /admin/push/resume - in 403 303 303
GET /admin/health - in 403 200 200
POST /admin/health - in 403 200 200
GET /admin/xero - in 403 200 200
GET /admin/xero ?part in 403 200 200
POST /admin/xero/sync - in 403 409 409
POST /admin/xero/requests - in 403 303 303
GET /admin/xero/connect - in 403 200 200
POST /admin/xero/connect - in 403 422 422
GET /admin/xero/callback - in 403 403 403
GET /admin/xero/organisation - in 403 303 303
POST /admin/xero/organisation - in 403 403 403
GET /admin/xero/disconnect - in 403 200 200
POST /admin/xero/disconnect - in 403 303 303
GET /admin/xero/employees - in 403 200 200
POST /admin/xero/employees - in 403 422 422
POST /admin/xero/employees/create - in 403 303 303
GET /admin/xero/employees/link ?employee=none in 403 404 404
GET /sources - in 200 200 200
GET /sources/new - in 200 200 200
POST /sources/new - in 422 422 422
GET /sources/{id} 1 in 404 200 200
GET /sources/{id} 2 in 200 200 200
GET /sources/{id}/edit 1 in 404 200 200
GET /sources/{id}/edit 2 in 403 200 200
POST /sources/{id}/edit 2 in 403 422 422
GET /sources/{id}/columns 1 in 404 422 422
GET /sources/{id}/columns 2 in 403 422 422
POST /sources/{id}/columns 2 in 403 422 422
GET /sources/{id}/notes 1 in 404 404 404
POST /sources/{id}/notes 1 in 404 404 404
POST /sources/{id}/nights 1 in 403 303 303
POST /spaces/{id}/sites 1 in 403 404 404
POST /sources/{id}/sync 1 in 404 303 303
POST /sources/{id}/sync 2 in 403 303 303
POST /sources/{id}/pause 2 in 403 303 303
GET /sources/{id}/delete 2 in 403 200 200
POST /sources/{id}/delete 2 in 403 303 404
GET /custom-feeds - in 200 200 200
GET /custom-feeds/new - in 200 200 200
POST /custom-feeds/new - in 422 422 422
GET /custom-feeds/{id} 1 in 404 200 200
GET /custom-feeds/{id} 2 in 200 200 200
GET /links ?feed=custom/1 in 403 200 200
GET /custom-feeds/{id}/edit 1 in 404 200 200
POST /custom-feeds/{id}/edit 1 in 404 422 422
GET /custom-feeds/{id}/delete 1 in 404 200 200
POST /custom-feeds/{id}/delete 1 in 404 303 404
GET /login/sso - 502 303 303 303
GET /login/sso/callback - 403 303 303 303
POST /admin/users/{id}/unlink 1 in 403 403 303
POST /admin/users/{id}/confirm-email 1 in 403 403 409
GET /admin/directory - in 403 200 200
POST /admin/users/{id}/successor 1 in 403 403 303
GET /password/forgotten - 200 200 200 200
POST /password/forgotten - 422 422 422 422
GET /settings/email/confirm - in 403 403 403
POST /settings/email/confirm - in 403 403 403
POST /settings/email/resend - in 303 303 303
POST /settings/email/changes - in 303 303 303
POST /admin/users/mail - in 403 422 422
POST /admin/users/{id}/mail 4 in 403 422 422
GET /admin/mail - in 403 200 200
POST /admin/mail/test - in 403 303 303
POST /admin/mail/resume - in 403 303 303
POST /admin/mail/failed - in 403 303 303
GET /import - in 200 200 200
POST /import - in 422 422 422
GET /import/preview ?kind=activities in 422 422 422
GET /import/large-preview ?kind=activities in 422 422 422
GET /import/template ?kind=activities in 200 200 200
GET /export ?kind=activities in 200 200 200
POST /logout - in 303 303 303
";

/// Each row's method, route, path and statuses.
fn rows() -> impl Iterator<Item = (&'static str, &'static str, String, Vec<&'static str>)> {
    PAGES.trim().lines().map(|row| {
        let words: Vec<&str> = row.split(' ').collect();
        let query = if words[2].starts_with('?') { words[2] } else { "" };
        (words[0], words[1], words[1].replace("{id}", words[2]) + query, words[3..].to_vec())
    })
}

/// A test below holds the table equal to the routes in the source.
pub fn routes_of_forms() -> impl Iterator<Item = &'static str> {
    rows().filter(|(method, ..)| *method == "POST").map(|(_, route, ..)| route)
}

fn add_records(api: &Api) {
    api.patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    for user in [4, 3] {
        api.create("activities", json!({"subject": "Call", "owner_id": user}));
        api.create("absences", json!({"kind": "wfh", "user_id": user, "starts_at": "2099-01-01"}));
        api.create("people", json!({"name": "Pat", "owner_id": user}));
        api.create("workspaces", json!({"name": "Team", "member_ids": [user]}));
        api.create("custom-feeds", json!({"name": "Away", "parts": [{"kind": "absences"}], "owner_id": user}));
    }
    api.create("spaces", json!({"name": "Hall"}));
    api.create("bookings", json!({"space_id": 1, "title": "Fair", "starts_at": "2099-01-01", "ends_at": "2099-01-01"}));
}

fn with_microsoft_at(stand_in: &Consumer) -> Site {
    let site = ["TENANT_ID", "CLIENT_ID", "CLIENT_SECRET"]
        .iter()
        .fold(Site::prepare(), |site, name| site.with(&format!("MICROSOFT_{name}"), "sample"));
    site.with("MICROSOFT_LOGIN_URL", &stand_in.url("")).with("MICROSOFT_GRAPH_URL", &stand_in.url(""))
}

/// The first of each is the administrator's, and the second the member of staff's.
fn add_sources_and_pushes(site: &Site, stand_in: &Consumer) {
    for (user, into) in [(2, "activities"), (3, "absences")] {
        let source = json!({"name": "Rota", "url": stand_in.url("/"), "into": into, "owner_id": user, "paused": true});
        site.api().create("sources", source);
        site.api().create("pushes", json!({"provider": "microsoft", "user_id": user, "feed": format!("all/{user}")}));
    }
}

#[test]
fn every_page_answers_each_role_as_the_table_says_and_staff_get_only_their_own_links() {
    // Some pages make requests of their own, so every address that they could use is a listener of this test.
    let stand_in = Consumer::start();
    let addresses = ["APP_URL", "XERO_API_URL", "XERO_IDENTITY_URL", "XERO_LOGIN_URL", "OIDC_ISSUER"];
    let site = with_microsoft_at(&stand_in).with("OIDC_CLIENT_ID", "sample").with("OIDC_CLIENT_SECRET", "sample");
    // It hangs up on everyone.
    let mail_server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let site = site.with("MAIL_URL", &format!("smtp://{}", mail_server.local_addr().unwrap()));
    let site = site.with("MAIL_FROM_ADDRESS", "cal@example.com").with("SCIM_TOKEN", &"sample".repeat(6));
    std::thread::spawn(move || mail_server.incoming().for_each(drop));
    let site = addresses.iter().fold(site, |site, name| site.with(name, &stand_in.url(""))).start();
    let [admin, staff, _] = [("Ada Admin", "admin"), ("Sam Staff", "staff"), ("Cy Colleague", "staff")]
        .map(|(name, role)| site.add_user(name, role));
    add_records(&site.api());
    add_sources_and_pushes(&site, &stand_in);
    let sessions = [site.visitor(), site.sign_in(&staff), site.sign_in(&admin), site.sign_in(site.owner())];
    let tokens = sessions.each_ref().map(|session| session.csrf());
    let (mut wrong, mut staff_links) = (Vec::new(), BTreeSet::new());
    for (method, _, path, expected) in rows() {
        let answers = sessions.iter().zip(&tokens).map(|(session, token)| match method {
            "GET" => session.get(&path),
            _ => {
                let forged = session.post_as_is(&path, &[("csrf", "forged")]);
                assert!(forged.status == 403 || forged.header("location") == "/login", "{path} takes a forged form");
                session.post_as_is(&path, &[("csrf", token)])
            }
        });
        let answers: Vec<_> = answers.collect();
        staff_links
            .extend(between(answers[1].text(), "/calendar/", ".ics?").into_iter().filter(|name| name.len() < 40));
        let mut statuses: Vec<String> = answers.iter().map(|answer| answer.status.to_string()).collect();
        if answers[0].header("location").starts_with("/login") {
            statuses[0] = "in".into();
        }
        if statuses != expected {
            wrong.push(format!("{method} {path}: {statuses:?}"));
        }
    }
    assert_eq!(wrong, [""; 0]);
    let own = ["all/3", "availability/3", "birthdays/3", "custom/2", "feed/3", "team/3", "workspaces/2/birthdays/3"];
    assert_eq!(Vec::from_iter(staff_links), own);
}

#[test]
fn every_request_of_the_api_answers_each_role_within_its_rights() {
    let (stand_in, secret) = (Consumer::start(), "sample".repeat(6));
    let site = with_microsoft_at(&stand_in).with("SCIM_TOKEN", &secret).start();
    let [admin, staff, _] = [("Ada Admin", "admin"), ("Sam Staff", "staff"), ("Cy Colleague", "staff")]
        .map(|(name, role)| site.add_user(name, role));
    add_records(&site.api());
    add_sources_and_pushes(&site, &stand_in);
    let tried = RefCell::new(BTreeSet::new());
    let callers = [Api { token: String::new(), ..site.api() }, site.api_as(&staff), site.api_as(&admin), site.api()];
    let check = |method: &str, path: &str, body: &str, expected: [u16; 4]| {
        let route = path.split('?').next().unwrap().replace(|letter: char| letter.is_ascii_digit(), "{id}");
        tried.borrow_mut().insert(format!("{method} /api/v1/{route}"));
        assert_eq!(
            callers.each_ref().map(|api| api.send(method, path, body.as_bytes()).status),
            expected,
            "{method} {path}"
        );
    };
    check("GET", "feeds", "", [401, 200, 200, 200]);
    check("POST", "feeds/reset", r#"{"name": "feed"}"#, [401, 403, 200, 200]);
    check("POST", "feeds/reset", r#"{"name": "feed/4"}"#, [401, 403, 200, 200]);
    check("GET", "free?from=2099-01-01&to=2099-01-01", "", [401, 200, 200, 200]);
    check("GET", "free?from=2099-01-01&to=2099-01-01&workspace_id=1", "", [401, 404, 200, 200]);
    check("GET", "clashes?from=2099-01-01&to=2099-01-01", "", [401, 200, 200, 200]);
    check("GET", "pushes", "", [401, 200, 200, 200]);
    check("POST", "pushes", r#"{"provider": "google", "user_id": 4, "feed": "all/4"}"#, [401, 403, 422, 422]);
    check("GET", "pushes/1", "", [401, 404, 200, 200]);
    check("GET", "pushes/2", "", [401, 200, 200, 200]);
    check("DELETE", "pushes/1", "", [401, 404, 204, 404]);
    check("GET", "sources", "", [401, 200, 200, 200]);
    check("POST", "sources", "{}", [401, 422, 422, 422]);
    check("PUT", "sources", r#"[{"id": 2}]"#, [401, 403, 200, 200]);
    // Staff do not see the first. The second is theirs, but brings absences, so they only see it.
    for (source, read, refusal) in [("sources/1", 404, 404), ("sources/2", 200, 403)] {
        check("GET", source, "", [401, read, 200, 200]);
        check("PATCH", source, "{}", [401, refusal, 200, 200]);
        check("POST", &format!("{source}/sync"), "", [401, refusal, 502, 502]);
        check("DELETE", source, "", [401, refusal, 204, 404]);
    }
    check("PUT", "activities/1/answer", r#"{"answer": "accepted"}"#, [401, 403, 403, 403]);
    check("GET", "settings", "", [401, 403, 200, 200]);
    check("PATCH", "settings", "{}", [401, 403, 200, 200]);
    // A kind, whether staff read a colleague's record of it, and whether they may add one of their own.
    let kinds = [
        ("activities", 200, 422),
        ("absences", 404, 422),
        ("people", 404, 422),
        ("custom-feeds", 404, 422),
        ("workspaces", 404, 403),
        ("bookings", 200, 403),
        ("spaces", 200, 403),
    ];
    for (kind, read, add) in kinds {
        check("GET", kind, "", [401, 200, 200, 200]);
        check("POST", kind, "{}", [401, add, 422, 422]);
        check("PUT", kind, r#"[{"id": 1}]"#, [401, 403, 200, 200]);
        check("GET", &format!("{kind}/1"), "", [401, read, 200, 200]);
        check("PATCH", &format!("{kind}/1"), "{}", [401, 403, 200, 200]);
        check("DELETE", &format!("{kind}/1"), "", [401, 403, 204, 404]);
    }
    check("GET", "changes", "", [401, 200, 200, 200]);
    for kind in ["activities", "absences", "people", "bookings"] {
        // The booking has lost its space.
        check("POST", &format!("{kind}/1/restore"), "", [401, 404, if kind == "bookings" { 409 } else { 200 }, 409]);
        check("POST", &format!("{kind}/1/erase"), "", [401, 403, 204, 204]);
    }
    check("GET", "users", "", [401, 200, 200, 200]);
    check("GET", "users/1", "", [401, 200, 200, 200]);
    check("POST", "users", r#"{"name": "New", "role": "owner"}"#, [401, 403, 403, 201]);
    check("PUT", "users", r#"[{"id": 4}]"#, [401, 403, 200, 200]);
    check("PATCH", "users/1", "{}", [401, 403, 403, 200]);
    check("DELETE", "users/4", "", [401, 403, 204, 204]);

    let description = site.get("/api/v1/openapi.json").expect(200).json();
    for (route, operations) in description["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys().filter(|key| *key != "parameters") {
            let request = format!("{} {route}", method.to_uppercase());
            assert!(tried.borrow().contains(&request), "{request} is described, but not tried here");
        }
    }

    // The directory's token and users' tokens open nothing of each other's.
    Api { token: secret, ..site.api() }.get("users").expect(401);
    for path in
        ["Users", "Users/3", "Groups", "Groups/w1", ".search", "Schemas", "ResourceTypes", "ServiceProviderConfig"]
    {
        for (method, caller) in ["GET", "POST", "PUT", "PATCH", "DELETE"]
            .iter()
            .flat_map(|method| callers.iter().map(move |api| (method, api)))
        {
            let bearer = format!("Bearer {}", caller.token);
            site.request(method, &format!("/scim/v2/{path}"), &[("Authorization", &bearer)], b"").expect(401);
        }
    }
    // No token or sign-in stands in for a signature.
    let owner = site.sign_in(site.owner());
    assert_eq!(["/view/2", "/hooks/sources/1"].map(|path| owner.get(path).status), [403; 2]);
}

#[test]
fn the_table_has_every_page_that_the_source_declares() {
    let (everything, mut declared) = (sources("src"), BTreeSet::new());
    for (path, source) in &sources("src") {
        // A constant is looked for in the same file, then in the same folder, then anywhere.
        let mut near: Vec<_> = everything.iter().collect();
        near.sort_by_key(|(other, _)| (other != path, other.parent() != path.parent()));
        let near: String = near.iter().map(|(_, source)| source.as_str()).collect();
        for (constructor, method) in
            [("get", "GET"), ("download", "GET"), ("preview", "GET"), ("post", "POST"), ("upload", "POST")]
        {
            for argument in between(source, &format!("Route::{constructor}("), ",") {
                let constant = between(&near, &format!("const {}: &str = ", argument.trim()), ";").into_iter().next();
                declared.insert((method, constant.unwrap_or(argument).trim().trim_matches('"').to_owned()));
            }
        }
    }
    declared.retain(|(_, route)| !route.is_empty());
    let tried: BTreeSet<_> = rows().map(|(method, route, ..)| (method, route.to_owned())).collect();
    let differing = Vec::from_iter(declared.symmetric_difference(&tried));
    assert!(differing.is_empty(), "{differing:?}");
}
