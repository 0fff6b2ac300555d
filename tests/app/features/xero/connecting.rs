//! Both ways of connecting, the settings, and disconnecting.

use super::office::{Office, aimed_at, assert_says, tally, with_credentials};
use super::stand_in::{CLIENT_SECRET, Reply, TENANT, Xero};

const OTHER: &str = "0b0b0b0b-0000-4000-8000-000000000002";

#[test]
fn settings_alone_are_enough_and_need_no_server() {
    let mut office = Office::prepare("nz", |site| site);
    assert_says(&office.failing_sync(), "Xero is not connected");
    office.site.stop();
    office.site = with_credentials(office.site, "NZ");
    assert_eq!(office.sync(), tally([1, 0, 0, 0]));

    office.site.restart();
    assert_says(&office.page(), "Sample &#60;Pty&#62; Ltd");
    assert!(!office.admin().page("/admin/xero/connect").contains("client_secret"));
    assert_says(office.admin().post("/admin/xero/disconnect", &[]).expect(409).text(), "Remove XERO_CLIENT_ID");

    office.site.variables.insert("XERO_CLIENT_SECRET".into(), "hush-wrong".into());
    office.xero.state().identity.access_tokens.clear();
    assert_says(&office.failing_sync(), "does not accept the client id and secret");
    office.site = office.site.with("XERO_CLIENT_ID", "").with("XERO_CLIENT_SECRET", "");
    assert_says(&office.failing_sync(), "no longer set");
    assert_eq!(office.absences().len(), 1);
}

#[test]
fn a_web_app_in_the_settings_is_authorised_on_the_page() {
    let office = Office::prepare("au", |site| with_credentials(site, "au"));
    office.settle();
    office.connect_as_web_app();
    office.xero.state().identity.access_tokens.clear();
    let first = office.xero.state().identity.refresh_tokens.clone();
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
    assert_ne!(office.xero.state().identity.refresh_tokens, first);
}

#[test]
fn a_bad_setting_is_named_with_its_remedy() {
    let xero = Xero::start("au");
    let mut site = with_credentials(aimed_at(&xero), "au");
    for (name, value, remedy) in [
        ("XERO_REGION", "us", "au, nz, uk"),
        ("XERO_REGION", "", "au, nz, uk"),
        ("XERO_CLIENT_ID", "", "set this too"),
        ("XERO_CLIENT_SECRET", "", "set this too"),
        ("XERO_CLIENT_SECRET", "hush hush", "Copy it whole"),
        ("XERO_API_URL", "127.0.0.1:1", "base address"),
        ("XERO_CALLS_PER_MINUTE", "0", "Xero allows 60"),
    ] {
        let good = site.variables.insert(name.into(), value.into()).unwrap();
        let output = site.try_run(&["xero", "sync"]);
        assert!(output.status == 1 && !output.stderr.contains("hush"), "{}", output.stderr);
        assert_says(&output.stderr, &format!("{name} has a bad value"));
        assert_says(&output.stderr, remedy);
        site.variables.insert(name.into(), good);
    }
    assert_eq!(xero.count(""), 0);
}

#[test]
fn a_failed_attempt_says_why_and_leaves_the_connection_that_works() {
    let office = Office::connected("uk");
    let admin = office.admin();
    let refused = office.submit(&admin, "custom", "hush-wrong").expect(409);
    assert_says(refused.text(), "does not accept the client id and secret");
    assert!(!refused.text().contains("hush"));
    let blank = admin.post("/admin/xero/connect", &[("method", "custom")]).expect(422);
    assert_eq!(blank.text().matches("aria-invalid").count(), 3);
    office.xero.fail("/connections", 1, Reply::ok("[]"));
    assert_says(office.submit(&admin, "custom", CLIENT_SECRET).expect(409).text(), "No organisation has authorised");
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));

    // The stored secret need not be typed again, and a pasted one may have spaces around it.
    for secret in ["", &format!(" {CLIENT_SECRET}\t")] {
        office.submit(&admin, "custom", secret).expect(303);
    }
}

#[test]
fn a_custom_connection_works_without_a_list_of_organisations_and_without_naming_scopes() {
    let office = Office::prepare("nz", |site| site);
    office.xero.state().identity.is_strictly_custom = true;
    office.xero.fail("/connections", usize::MAX, Reply::status(400));
    office.connect();
    assert_eq!(office.absences().len(), 1);
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
}

#[test]
fn a_wrong_region_or_no_access_to_payroll_shows_while_connecting() {
    let office = Office::prepare("au", |site| site);
    let admin = office.admin();
    let no_payroll = Reply::status(401).body("Payroll API access not authorised");
    for (reply, cause) in [(Reply::status(405), "in another region"), (no_payroll, "no access to payroll")] {
        office.xero.fail("/Employees", 2, reply);
        assert_says(office.submit(&admin, "custom", CLIENT_SECRET).expect(409).text(), cause);
        assert_says(admin.get(&office.consent(&admin)).expect(409).text(), cause);
        assert_says(&office.page(), "Not connected");
    }
}

#[test]
fn the_administrator_chooses_among_several_organisations() {
    let office = Office::prepare("au", |site| site);
    let others = [(OTHER, "Other Ltd", "ORGANISATION"), ("0c", "A practice", "PRACTICEMANAGER")];
    office.xero.state().identity.tenants.splice(0..0, others);
    let admin = office.admin();
    let choice = admin.get(&office.consent(&admin)).expect(303);
    let page = admin.page(choice.header("location"));
    assert!(page.contains("Other Ltd") && page.contains(TENANT) && !page.contains("A practice"), "{page}");
    assert_says(&office.page(), "Not connected");
    admin.post("/admin/xero/organisation", &[("organisation", "0c")]).expect(422);
    admin.post("/admin/xero/organisation", &[("organisation", TENANT)]).expect(303);
    office.settle();
    assert_eq!(office.absences().len(), 1);

    // Removing it in Xero must not move the sync to the organisation that is left.
    office.xero.state().identity.tenants.pop();
    assert_says(&office.failing_sync(), "Sample <Pty> Ltd is not connected to this app");
    assert_eq!(office.absences().len(), 1);
}

#[test]
fn a_callback_needs_the_fresh_unused_state_of_the_same_administrator() {
    let office = Office::prepare("au", |site| site.at("2090-01-02T09:00:00Z"));
    let (admin, colleague) = (office.admin(), office.site.sign_in(&office.site.add_user("Adam Admin", "admin")));
    let back = office.consent(&admin);
    colleague.get(&back).expect(403);
    admin.get(&format!("{back}x")).expect(403);
    admin.get(back.split("&state").next().unwrap()).expect(403);
    office.site.advance(chrono::TimeDelta::minutes(21));
    admin.get(&back).expect(403);

    let declined = office.consent(&admin).replace("code=", "error=access_denied&was=");
    assert_says(admin.get(&declined).expect(409).text(), "Access was not granted");
    assert_eq!(office.xero.count("/connect/token"), 0);

    let back = office.consent(&admin);
    admin.get(&back).expect(303);
    admin.get(&back).expect(403);
    assert_eq!(office.xero.count("/connect/token"), 1);
}

#[test]
fn disconnecting_keeps_the_leave_for_a_later_connection_or_removes_it() {
    let office = Office::connected("nz");
    let (admin, before) = (office.admin(), office.absences());
    assert_says(&admin.page("/admin/xero/disconnect"), "Absences from Xero: 1");
    admin.post("/admin/xero/disconnect", &[("leave", "keep")]).expect(303);
    assert_says(&office.failing_sync(), "not connected");
    assert_eq!(office.absences(), before);
    office.connect();
    assert_eq!(office.absences(), before);

    let manual = office.site.api().create("absences", serde_json::json!({"kind": "leave", "starts_at": "2090-01-01"}));
    admin.post("/admin/xero/disconnect", &[("leave", "remove")]).expect(303);
    assert_eq!(office.each("id"), [manual.to_string()]);
    assert_eq!(office.site.database.number("COUNT(*)", "xero_connection"), 0);
}

#[test]
fn only_administrators_reach_the_pages() {
    let office = Office::connected("au");
    let staff = office.site.sign_in(&office.ana);
    for path in ["", "/connect", "/callback", "/organisation", "/disconnect", "/employees", "/employees/link"] {
        staff.get(&format!("/admin/xero{path}")).expect(403);
    }
    for path in ["sync", "requests", "connect", "organisation", "disconnect", "employees", "employees/create"] {
        staff.post(&format!("/admin/xero/{path}"), &[]).expect(403);
    }
}
