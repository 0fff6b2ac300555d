//! The menu is short, and Settings leads to the rest.

use serde_json::json;

use super::html::between;
use crate::features::xero::office::Office;
use crate::harness::{Consumer, Session};

const OF_STAFF: &str = "/work /calendar /away /settings";
const OF_OWNERS: &str = "/work /calendar /away /admin/users /workspaces /admin/leave /settings/calendar /settings";
const SETTINGS: &str =
    "/settings/calendar /settings/profile /workspaces /custom-feeds /settings/tokens /deleted /import /sources";

fn nav(session: &Session, path: &str) -> String {
    between(&session.page(path), "<nav class=\"menu\"", "</nav>").remove(0)
}

fn menu(session: &Session, path: &str) -> String {
    between(&nav(session, path), "<li><a href=\"", "\"").join(" ")
}

/// The links of each section.
fn settings(session: &Session) -> Vec<String> {
    let sections = between(&session.page("/settings"), "<section>", "</section>");
    sections.iter().map(|section| between(section, "<a href=\"", "\"").join(" ")).collect()
}

#[test]
fn what_is_not_in_use_stays_out_of_the_menu_and_is_offered_in_settings() {
    let office = Office::prepare("au", |site| site.with("HOOKS_ALLOW_PRIVATE", "true"));
    let (site, owner, consumer) = (&office.site, office.admin(), Consumer::start());
    let staff = site.sign_in(&office.ana);
    assert_eq!([menu(&owner, "/calendar"), menu(&staff, "/calendar")], [OF_OWNERS, OF_STAFF]);
    assert_eq!(settings(&staff), [SETTINGS, "/birthdays"]);
    let unused = "/birthdays /admin/settings /admin/hooks /admin/xero";
    assert_eq!(settings(&owner), [SETTINGS, "/admin/settings /admin/audit /admin/health", unused]);

    office.connect();
    site.get_with(&site.link("birthdays/1"), &[("X-ICALHOOKS-URL", &consumer.url("/hook"))]).expect(200);
    staff.fill_in("/people/new", &[("name", "Sample Contact")]).expect(303);
    owner.fill_in("/admin/settings", &[("bookings", "true")]).expect(303);
    site.run_until_idle();
    assert_eq!(settings(&owner), [SETTINGS, "/admin/settings /admin/audit /admin/hooks /admin/xero /admin/health"]);
    assert_eq!(menu(&staff, "/calendar"), "/work /calendar /away /birthdays /bookings /settings");
}

#[test]
fn one_entry_is_marked_as_the_current_one() {
    let office = Office::prepare("au", |site| site);
    let (owner, staff) = (office.admin(), office.site.sign_in(&office.ana));
    let current = |session, path| between(&nav(session, path), "aria-current=\"page\">", "<").join(" ");
    for path in ["/settings", "/settings/profile", "/import", "/admin/xero/connect"] {
        assert_eq!(current(&owner, path), "Settings");
    }
    assert_eq!(current(&owner, "/settings/calendar"), "Calendar links");
    assert_eq!(current(&staff, "/settings/calendar"), "Settings");
    assert_eq!(current(&staff, "/people"), "Birthdays");
}

#[test]
fn a_new_owners_calendar_offers_three_ways_to_begin_until_it_has_work() {
    let office = Office::prepare("au", |site| site);
    let (site, owner) = (&office.site, office.admin());
    let ways = |session: &Session| {
        between(&between(&session.page("/calendar"), "id=\"first-steps\"", "</section>").concat(), "href=\"", "\"")
    };
    let headings = ways(&owner).into_iter().map(|path| between(&owner.page(&path), "<h1>", "<").remove(0));
    assert_eq!(Vec::from_iter(headings), ["New activity", "Import and export", "Follow a calendar"]);
    assert_eq!(ways(&site.sign_in(&office.ana)), [""; 0]);

    site.api_as(&office.ana).create("activities", json!({"subject": "Long ago", "starts_at": "2001-01-01"}));
    assert_eq!(ways(&owner), [""; 0]);
}
