//! The proxy recipes of `deploy/proxy`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::time::Duration;

use super::programs::Proxy;
use super::thunderbird::THUNDERBIRD;
use crate::harness::{Site, eventually};

fn follow_recipe(start: fn(&mut Proxy, &str, &str), path: &str) {
    let mut proxy = Proxy::prepare();
    let base = format!("{}{path}", proxy.origin());
    let mut site = Site::prepare().with("APP_URL", &base).with("TRUSTED_PROXIES", "127.0.0.1").start();
    start(&mut proxy, &site.origin, path);
    let link = site.link("feed/1 privacy=busy");
    let (target, signature) = (link.strip_prefix(&proxy.origin()).unwrap(), link.rsplit('=').next().unwrap());

    let feed = proxy.curl(&link, &[]);
    assert!(feed.starts_with("HTTP/1.1 200") && feed.ends_with("END:VCALENDAR\r\n"), "{feed}");
    let unchanged = proxy.curl(&link, &["-H", &format!("If-None-Match: {}", site.read(&link).etag)]);
    assert!(unchanged.starts_with("HTTP/1.1 304"), "{unchanged}");

    assert!(proxy.curl(&link, &["-A", THUNDERBIRD.1]).ends_with("END:VCALENDAR\r\n"));
    assert!(proxy.curl(&format!("{link}0"), &["-A", THUNDERBIRD.1]).starts_with("HTTP/1.1 403"));

    let redirect = proxy.curl(&format!("http://localhost:{}{target}", proxy.http_port), &[]);
    assert!(redirect.contains(&format!("Location: https://localhost{target}\r\n")), "{redirect}");

    let login = proxy.curl(&format!("{base}/login"), &[]);
    assert!(login.contains(&format!("action=\"{path}/login")) && login.contains("; Secure"), "{login}");

    // Larger than the 1 MB that nginx allows by default.
    let batch = site.folder().join("batch.json");
    std::fs::write(&batch, format!("[{}]", " ".repeat(3 << 20))).unwrap();
    let (bearer, file) = (format!("Authorization: Bearer {}", site.owner().token), batch.to_str().unwrap());
    let options = ["-H", &bearer, "-H", "Content-Type: application/json", "-T", file];
    let upload = proxy.curl(&format!("{base}/api/v1/activities"), &options);
    assert!(upload.contains(r#""created":0"#), "{upload}");

    let doctor = site.try_run(&["doctor"]);
    assert!(doctor.status == 1 && doctor.stdout.contains("certificate"), "{}", doctor.stdout);

    // A link that a mail program has mangled, and one that fails, which is when proxies log the most.
    proxy.curl(&link.replace('?', "%3F"), &[]);
    site.stop();
    let as_thunderbird = ["-A", THUNDERBIRD.1, "-H", "If-None-Match: *"];
    assert!(proxy.curl(&link, &as_thunderbird).starts_with("HTTP/1.1 404"));
    assert!(proxy.curl(&format!("{base}/login"), &as_thunderbird).starts_with("HTTP/1.1 502"));
    assert!(proxy.curl(&link, &[]).starts_with("HTTP/1.1 502"));
    eventually("the failure is logged", || [" 502 ", ":502"].iter().any(|status| proxy.logs().contains(status)));
    let logs = proxy.logs();
    assert!(logs.contains("/calendar/feed/1.ics"), "{logs}");
    assert!(!logs.contains(signature) && !logs.contains(&site.owner().token), "{logs}");
}

#[test]
#[ignore = "needs nginx, curl and openssl"]
fn the_nginx_recipe_serves_tls_redirects_and_logs_no_signature() {
    follow_recipe(Proxy::start_nginx, "");
    follow_recipe(Proxy::start_nginx, "/cal");
}

#[test]
#[ignore = "needs caddy, curl and openssl"]
fn the_caddy_recipe_serves_tls_redirects_and_logs_no_signature() {
    follow_recipe(Proxy::start_caddy, "");
    follow_recipe(Proxy::start_caddy, "/cal");
}

/// calfeed closes an idle connection after 5 s, and a write that a proxy sends at that moment would get 502.
#[test]
#[ignore = "needs nginx, caddy, curl and openssl"]
fn both_recipes_close_an_idle_connection_before_calfeed_would() {
    for start in [Proxy::start_nginx, Proxy::start_caddy] {
        let (mut proxy, stand_in) = (Proxy::prepare(), TcpListener::bind("127.0.0.1:0").unwrap());
        start(&mut proxy, &stand_in.local_addr().unwrap().to_string(), "");
        let answering = std::thread::spawn(move || {
            let (mut connection, _) = stand_in.accept().unwrap();
            BufReader::new(&connection).lines().find(|line| line.as_ref().unwrap().is_empty());
            connection.write_all(b"HTTP/1.1 204 No Content\r\n\r\n").unwrap();
            connection.set_read_timeout(Some(Duration::from_secs(5))).unwrap();
            connection.read(&mut [0])
        });
        assert!(proxy.curl(&proxy.origin(), &[]).starts_with("HTTP/1.1 204"));
        assert_eq!(answering.join().unwrap().unwrap(), 0);
    }
}
