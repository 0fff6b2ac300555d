use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use super::programs::run;
use crate::harness::{Site, eventually};

#[test]
fn sigterm_finishes_the_requests_under_way_and_saves_the_last_fetches() {
    let mut site = Site::prepare().in_own_process().start();
    let (link, mut node) = (site.link("feed/1"), site.stop().unwrap());
    let (address, body) = (node.origin.replace("http://", ""), r#"{"subject": "Just in time"}"#);
    let mut client = TcpStream::connect(&address).unwrap();
    let head = format!(
        "POST /api/v1/activities HTTP/1.1\r\nHost: calfeed\r\nAuthorization: Bearer {}\r\nConnection: close\r\n\
         Content-Type: application/json\r\nContent-Length: {}\r\nExpect: 100-continue\r\n\r\n",
        site.owner().token,
        body.len()
    );
    client.write_all(head.as_bytes()).unwrap();
    client.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    node.get(&link).expect(200);

    run(Command::new("sh").args(["-c", &format!("kill -TERM {}", node.child().id())]));
    eventually("it stops listening", || TcpStream::connect(&address).is_err());
    client.write_all(body.as_bytes()).unwrap();
    let mut answer = String::new();
    client.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 201"), "{answer}");

    assert_eq!(node.child().wait().unwrap().code(), Some(0), "{}", node.log());
    assert_eq!(site.database.values("SELECT subject AS value FROM activities"), ["Just in time"]);
    assert_eq!(site.database.values("SELECT feed AS value FROM fetches"), ["feed/1"]);
    assert_eq!(site.database.number("COUNT(last_used_at)", "api_tokens"), 1);
}
