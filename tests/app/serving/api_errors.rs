use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::json;

use super::sample::{self, add, record};
use crate::harness::{Api, Site};

#[test]
fn invalid_input_is_422_and_names_each_field() {
    let site = sample::team();
    add(&site, "spaces", json!({}));
    for (kind, fields, named) in [
        ("activities", json!({"subject": null, "status": "done", "colour": "red"}), "subject status colour"),
        ("activities", json!({"subject": " \n", "location": 7, "crew_ids": 2}), "subject location crew_ids"),
        ("activities", json!({"owner_id": 99, "crew_ids": [2, 98]}), "owner_id crew_ids"),
        ("activities", json!({"owner_id": "2", "crew_ids": [1.5]}), "owner_id crew_ids"),
        ("activities", json!({"id": 0}), "id"),
        ("activities", json!({"id": i64::MAX}), "id"),
        ("activities", json!({"starts_at": "0027-06-15T09:00:00Z", "ends_at": "3000-01-01"}), "starts_at ends_at"),
        ("activities", json!({"starts_at": "1899-12-31", "ends_at": "2026-02-30"}), "starts_at ends_at"),
        ("activities", json!({"starts_at": "15/06/2026", "ends_at": 1_780_000_000}), "starts_at ends_at"),
        ("activities", json!({"ends_at": "2099-06-15T08:59:59Z"}), "ends_at"),
        ("activities", json!({"ends_at": "2099-06-16"}), "ends_at"),
        ("users", json!({"email": "Ana@Example.com"}), "email"),
        ("users", json!({"email": "a@b@c", "role": "boss", "active": "yes"}), "email role active"),
        ("people", json!({"birthdate": "1985-02-29"}), "birthdate"),
        ("people", json!({"birthdate": "1604-06-15"}), "birthdate"),
        ("people", json!({"workspace_ids": [9]}), "workspace_ids"),
        ("workspaces", json!({"member_ids": [9]}), "member_ids"),
        ("bookings", json!({"renter_name": null}), "title"),
        ("bookings", json!({"space_id": null, "ends_at": null, "add_ons": [1]}), "space_id ends_at add_ons"),
        ("bookings", json!({"add_ons": vec!["Tea"; 101]}), "add_ons"),
        ("absences", json!({"kind": null, "starts_at": null, "privacy": "secret"}), "kind starts_at privacy"),
    ] {
        assert_eq!(site.api().post(kind, record(kind, fields.clone())).invalid_fields().join(" "), named, "{fields}");
    }
    assert!(site.api().list("activities").is_empty());
}

#[test]
fn text_is_kept_up_to_its_limit_and_nul_is_refused() {
    let site = sample::team();
    add(&site, "spaces", json!({}));
    for (kind, field, most) in [
        ("users", "name", 255),
        ("people", "name", 255),
        ("activities", "external_id", 512),
        ("activities", "subject", 2_000),
        ("activities", "description", 100_000),
        ("bookings", "title", 2_000),
        ("absences", "note", 100_000),
    ] {
        // Varied, so that PostgreSQL cannot compress it into an index row.
        let longest: String = (0..most).map(|at| char::from_u32(0x2_0000 + at * 7_919 % 40_000).unwrap()).collect();
        let post = |text: &str| site.api().post(kind, record(kind, json!({field: text})));
        assert_eq!(post(&longest).expect(201).json()[field], longest);
        assert_eq!(post(&format!("{longest}a")).invalid_fields(), [field]);
        assert_eq!(post("a\0b").invalid_fields(), [field]);
    }
}

#[test]
fn every_error_is_a_problem_with_a_stable_code() {
    let site = Site::new();
    for (request, body, status, code) in [
        ("POST activities", "{\"subject\":", 400, "malformed"),
        ("POST activities", "{\"subject\": \"\\ud800\"}", 400, "malformed"),
        ("POST activities", &"[".repeat(10_000), 400, "malformed"),
        ("POST activities", "[]", 422, "invalid"),
        ("PUT activities", "{}", 422, "invalid"),
        ("PUT activities", "[1]", 422, "invalid"),
        ("PUT activities?force=maybe", "[]", 422, "invalid"),
        ("PATCH users/1", "{\"id\": 2}", 422, "invalid"),
        ("GET activities?owner=1", "", 422, "invalid"),
        ("GET activities?limit=0", "", 422, "invalid"),
        ("GET activities?limit=1&limit=2", "", 422, "invalid"),
        ("GET activities?cursor=next", "", 422, "invalid"),
        ("GET activities?from=today", "", 422, "invalid"),
        ("GET activities?external_id=a%00", "", 422, "invalid"),
        ("GET spaces?from=2026-06-15", "", 422, "invalid"),
        ("POST feeds/reset", "{}", 422, "invalid"),
        ("POST feeds/reset", "{\"all\": false}", 422, "invalid"),
        ("POST feeds/reset", "{\"name\": \"feed\", \"all\": true}", 422, "invalid"),
        ("POST feeds/reset", "{\"name\": \"feed/9\"}", 404, "not_found"),
        ("GET activities/99999999999999999999", "", 404, "not_found"),
        ("GET rooms", "", 404, "not_found"),
        ("DELETE activities", "", 405, "wrong_method"),
        ("DELETE users/1", "", 409, "last_owner"),
    ] {
        let (method, path) = request.split_once(' ').unwrap();
        let response = site.api().send(method, path, body.as_bytes());
        let problem = response.json();
        assert_eq!(
            json!([response.status, problem["status"], problem["code"]]),
            json!([status, status, code]),
            "{request}"
        );
        assert!(response.header("content-type") == "application/problem+json" && problem["detail"].is_string());
    }
    let stranger = Api { token: "calfeed_wrong".into(), ..site.api() };
    for response in [stranger.get("users"), site.get("/api/v1/users")] {
        assert_eq!(response.expect(401).header("www-authenticate"), "Bearer");
    }
}

#[test]
fn a_body_past_the_limit_is_refused_before_it_is_sent() {
    let site = Site::new();
    for (method, megabytes) in [("POST", 2), ("PUT", 32)] {
        let mut stream = TcpStream::connect(&site.origin["http://".len()..]).unwrap();
        let (token, length) = (&site.owner().token, (megabytes << 20) + 1);
        let headers = format!("Host: calfeed\r\nAuthorization: Bearer {token}\r\nContent-Length: {length}");
        write!(stream, "{method} /api/v1/activities HTTP/1.1\r\n{headers}\r\n\r\n").unwrap();
        assert!(BufReader::new(stream).lines().next().unwrap().unwrap().starts_with("HTTP/1.1 413"));
    }
}
