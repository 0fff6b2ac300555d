//! Where a source may lead. A refusal shows as a loopback server that is never connected to.

use serde_json::json;

use super::provider::response;
use super::*;

#[track_caller]
fn assert_refused(answer: Response, remedy: &str) {
    let answer = answer.expect(502);
    assert!(answer.text().contains("not public") && answer.text().contains(remedy), "{}", answer.text());
}

#[test]
fn loopback_is_refused_in_every_spelling_until_it_is_allowed() {
    let (site, provider) = (Site::new(), Provider::start());
    for origin in
        ["http://127.0.0.1", "http://localhost", "http://2130706433", "http://[::ffff:127.0.0.1]", "webcal://127.1"]
    {
        let id = follow(&site, &provider, json!({"url": format!("{origin}:{}/", provider.address.port())}));
        assert_refused(try_sync(&site, id), "SOURCES_ALLOW_PRIVATE");
    }
    assert_eq!(provider.requests().len(), 0);
}

#[test]
fn it_is_allowed_only_for_an_address_that_an_administrator_gave() {
    let (site, provider) = start();
    let [admin, staff] = [("Ada Admin", "admin"), ("Sam Staff", "staff")].map(|(name, role)| site.add_user(name, role));
    let own = site.api_as(&staff).create("sources", terms(&provider, json!({})));
    let given = site.api_as(&admin).create("sources", terms(&provider, json!({"owner_id": staff.id})));
    let demoted = site.api_as(&admin).create("sources", terms(&provider, json!({})));
    sync(&site, given);
    site.api_as(&staff).change("sources", given, json!({"url": format!("http://{}/other", provider.address)}));
    site.api().change("users", admin.id, json!({"role": "staff"}));
    for id in [own, given, demoted] {
        // Whoever asks for the fetch.
        assert_refused(try_sync(&site, id), "administrator");
    }
    let preview = site.sign_in(&staff).fill_in("/sources/new", &[("name", "Mine"), ("url", &provider.url())]);
    assert!(preview.expect(422).text().contains("not public"));
    assert_eq!(provider.requests().len(), 1);
}

#[test]
fn credentials_follow_a_redirect_only_within_their_origin() {
    let (site, provider) = start();
    let elsewhere = Provider::start();
    let onward = elsewhere.url();
    provider.answer_with(move |asked| {
        let target = if asked[""].starts_with("GET /first") { "second" } else { &onward };
        response(&format!("307 Temporary Redirect\r\nLocation: {target}"), "")
    });
    // The example of RFC 7617.
    let url = format!("http://Aladdin:open%20sesame@{}/first", provider.address);
    sync(&site, follow(&site, &provider, json!({"url": url})));
    let sent = Vec::from_iter(provider.requests().into_iter().map(|asked| asked["authorization"].clone()));
    assert_eq!(sent, ["Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="; 2]);
    assert_eq!((elsewhere.header("authorization"), elsewhere.header("referer")), (None, None));
}
