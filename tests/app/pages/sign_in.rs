use chrono::TimeDelta;

use super::html::{target, words};
use crate::harness::{PASSWORD, Session, Site};

fn from(site: &Site, address: &str) -> Session {
    Session { headers: vec![("X-Forwarded-For", address.into())], ..site.visitor() }
}

#[test]
fn the_printed_link_creates_the_owner_once() {
    let mut site = Site::prepare();
    site.restart();
    let (link, visitor) = (site.setup_link(), site.visitor());
    visitor.get("/setup?token=guessed").expect(403);
    let owner = |password| [("name", "Olive Owner"), ("email", "olive@example.com"), ("password", password)];
    let refused = visitor.fill_in(target(&link), &owner("short")).expect(422);
    assert!(refused.text().contains("value=\"Olive Owner\"") && !refused.text().contains("short\""));
    assert_eq!(visitor.fill_in(target(&link), &owner(PASSWORD)).expect(303).header("location"), "/calendar");
    visitor.page("/admin/users");
    site.visitor().get(target(&link)).expect(403);
    assert!(site.database.values("SELECT hash AS value FROM passwords")[0].starts_with("$argon2id$"));
}

#[test]
fn the_session_cookie_is_guarded_and_secure_only_on_https() {
    for (url, is_secure) in [("https://cal.example.com", true), ("http://cal.example.com", false)] {
        let site = Site::prepare().with("APP_URL", url).start();
        let visitor = site.visitor();
        visitor.page("/login");
        let before = visitor.cookies.borrow()["calfeed_session"].clone();
        let answer = visitor.sign_in("OLIVE@example.com", PASSWORD).expect(303);
        let cookie = answer.header("set-cookie");
        assert!(
            cookie.starts_with("calfeed_session=") && cookie.contains("HttpOnly") && cookie.contains("SameSite=Lax")
        );
        assert_eq!(cookie.contains("Secure"), is_secure);
        assert!(!cookie.contains(&before), "a token from before signing in must not become a session");
    }
}

#[test]
fn pages_forbid_outside_content_framing_and_referrers() {
    let site = Site::new();
    let page = site.sign_in(site.owner()).get("/settings/calendar").expect(200);
    let policy = page.header("content-security-policy");
    assert!(
        policy.contains("default-src 'none'")
            && policy.contains("frame-ancestors 'none'")
            && !policy.contains("unsafe")
    );
    assert_eq!((page.header("referrer-policy"), page.header("cache-control")), ("no-referrer", "no-store"));
}

#[test]
fn a_wrong_password_and_an_unknown_email_read_the_same() {
    let site = Site::new();
    let answer = |email| words(site.visitor().sign_in(email, "wrong password").expect(401).text());
    assert_eq!(answer("olive@example.com"), answer("nobody@example.com"));
}

#[test]
fn guessing_is_throttled_without_locking_the_user_out() {
    let site = Site::prepare().with("TRUSTED_PROXIES", "127.0.0.1").at("2030-01-01T00:00:00Z").start();
    let (guesser, known_browser) = (from(&site, "203.0.113.9"), from(&site, "203.0.113.9"));
    known_browser.sign_in("olive@example.com", PASSWORD).expect(303);
    known_browser.post("/logout", &[]).expect(303);
    (0..10).for_each(|_| drop(guesser.sign_in("olive@example.com", "wrong password").expect(401)));
    assert_eq!(guesser.sign_in("olive@example.com", PASSWORD).expect(429).header("retry-after"), "300");
    known_browser.sign_in("olive@example.com", PASSWORD).expect(303);
    from(&site, "203.0.113.10").sign_in("olive@example.com", PASSWORD).expect(303);
    site.advance(TimeDelta::minutes(5));
    guesser.sign_in("olive@example.com", PASSWORD).expect(303);
}

#[test]
fn signing_in_leads_only_to_pages_of_this_site() {
    let site = Site::new();
    assert_eq!(site.visitor().get("/people/3?a=b").header("location"), "/login?next=%2Fpeople%2F3%3Fa%3Db");
    for (next, reached) in [
        ("/people/3", "/people/3"),
        ("//elsewhere.test", "/calendar"),
        ("/\\elsewhere.test", "/calendar"),
        ("https://elsewhere.test", "/calendar"),
    ] {
        let answer =
            site.visitor().post("/login", &[("email", "olive@example.com"), ("password", PASSWORD), ("next", next)]);
        assert_eq!(answer.header("location"), reached);
    }
}

#[test]
fn a_session_ends_on_signing_out_a_new_password_deactivation_and_after_thirty_days() {
    let site = Site::new();
    let sam = site.add_user("Sam Staff", "staff");
    let (session, copy) = (site.sign_in(&sam), site.visitor());
    copy.cookies.replace(session.cookies.borrow().clone());
    session.post("/logout", &[]).expect(303);
    assert!(!copy.is_signed_in());

    let (here, elsewhere) = (site.sign_in(&sam), site.sign_in(&sam));
    let change = |current| {
        here.post("/settings/profile/password", &[("current_password", current), ("password", "another password")])
    };
    change("not the password").expect(422);
    assert!(elsewhere.is_signed_in());
    change(PASSWORD).expect(303);
    assert!(here.is_signed_in() && !elsewhere.is_signed_in());
    elsewhere.sign_in(&sam.email, PASSWORD).expect(401);

    site.api().delete("users/2").expect(204);
    assert!(!here.is_signed_in());
    here.sign_in(&sam.email, "another password").expect(401);

    let owner = site.sign_in(site.owner());
    site.advance(TimeDelta::days(30) + TimeDelta::minutes(1));
    assert!(!owner.is_signed_in());
}
