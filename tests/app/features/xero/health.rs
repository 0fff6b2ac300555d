//! What administrators see of the sync.

use chrono::TimeDelta;

use super::office::{Office, assert_says};
use super::stand_in::Reply;
use crate::harness::Session;

const BANNER: &str = "not been synced from Xero for more than a day";

#[test]
fn the_page_tells_how_the_sync_is_doing_and_a_banner_follows_a_day_without_success() {
    let office = Office::prepare("au", |site| site.at("2090-01-02T09:00:00Z").with("APP_TIMEZONE", "Australia/Sydney"));
    office.connect();
    let (admin, staff) = (office.admin(), office.site.sign_in(&office.ana));
    let page = admin.page("/admin/xero");
    for part in ["2 Jan, 20:00", "2 Jan, 20:15", "1 created, 0 updated", "1 from Xero", "1 linked", "0 unmatched"] {
        assert_says(&page, part);
    }
    let has_banner = |session: &Session| session.get("/no-such-page").text().contains(BANNER);

    office.xero.fail("PayItems", usize::MAX, Reply::ok("Down for maintenance"));
    office.site.advance(TimeDelta::hours(23));
    office.settle();
    let page = admin.page("/admin/xero");
    for part in ["The sync failed on 3 Jan, 19:00", "the leave types could not be used", "2 Jan, 20:00", "23 hours ago"]
    {
        assert_says(&page, part);
    }
    assert!(!has_banner(&admin));
    office.site.advance(TimeDelta::minutes(61));
    office.settle();
    assert_eq!([has_banner(&admin), has_banner(&staff)], [true, false]);

    office.xero.behave();
    office.press_sync();
    assert!(!has_banner(&admin) && !admin.page("/admin/xero").contains("The sync failed"));
}
