//! A leaver takes only their own copies of links, and the own links of others that they obtained.

use serde_json::json;

use super::html::{Form, between, copies, notice, target};
use crate::harness::{Consumer, Member, Site};

const SCIM_TOKEN: &str = "sample-token-of-the-directory-0123456789";
const SHOWN: [&str; 5] = ["feed", "all/4", "availability/4", "bookings/1", "custom/1"];

/// Ada (2) and Bea (3) are administrators. Sam (4) and Tom (5) are staff, and Sam has a custom feed with a web view.
fn firm() -> (Site, Member, Member) {
    let site = Site::prepare().with("SCIM_TOKEN", SCIM_TOKEN).with("HOOKS_ALLOW_PRIVATE", "true").start();
    let (ada, bea) = (site.add_user("Ada Admin", "admin"), site.add_user("Bea Admin", "admin"));
    site.add_user("Sam Staff", "staff");
    site.add_user("Tom Staff", "staff");
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    site.api().create("spaces", json!({"name": "Hall"}));
    let parts = json!([{"kind": "activities", "user_ids": [4]}]);
    site.api().create("custom-feeds", json!({"name": "Crew", "owner_id": 4, "web": true, "parts": parts}));
    (site, ada, bea)
}

fn shown_to(site: &Site, member: &Member, feed: &str) -> String {
    let links = site.api_as(member).list("feeds");
    links.iter().find(|link| link["name"] == feed).unwrap()["url"].as_str().unwrap().to_owned()
}

fn statuses<const N: usize>(site: &Site, links: &[String; N]) -> [u16; N] {
    links.each_ref().map(|link| site.get(link).status)
}

/// Every way for Ada to lose her rights.
const ROUTES: [fn(&Site); 6] = [
    |site| drop(site.api().delete("users/2").expect(204)),
    |site| drop(site.api().patch("users/2", json!({"role": "staff"})).expect(200)),
    |site| drop(site.sign_in(site.owner()).fill_in("/admin/users/2/deactivate", &[]).expect(303)),
    |site| drop(site.sign_in(site.owner()).fill_in("/admin/users/2/edit", &[("role", "staff")]).expect(303)),
    |site| {
        let output = site.run_inside(&["import", "users", "-"], b"Name,Email,Active\nAda Admin,ada@example.com,no\n");
        assert_eq!(output.status, 0, "{}", output.stderr);
    },
    |site| {
        let leaver = json!({"userName": "ada@example.com", "active": false}).to_string();
        let bearer = format!("Bearer {SCIM_TOKEN}");
        site.request("POST", "/scim/v2/Users", &[("Authorization", &bearer)], leaver.as_bytes()).expect(201);
    },
];

#[test]
fn a_departure_by_any_route_ends_the_leavers_copies_and_nobody_elses() {
    for (route, depart) in ROUTES.into_iter().enumerate() {
        let (site, ada, bea) = firm();
        let [hers, beas] = [&ada, &bea].map(|admin| SHOWN.map(|feed| shown_to(&site, admin, feed)));
        let own = SHOWN.map(|feed| site.link(feed));
        assert!(hers.iter().all(|link| link.contains("holder=2")) && own.iter().all(|link| !link.contains("holder")));
        assert_eq!(shown_to(&site, &ada, "all/2"), site.link("all/2"), "her own link is no copy");
        assert_eq!([&hers, &beas, &own].map(|links| statuses(&site, links)), [[200; 5]; 3]);
        depart(&site);
        assert_eq!([&hers, &beas, &own].map(|links| statuses(&site, links)), [[403; 5], [200; 5], [200; 5]], "{route}");

        site.api().change("users", 2, json!({"active": true, "role": "admin"}));
        assert!(site.get(&hers[0]).expect(403).text().contains("an administrator's copy"));
        let token = site.run(&["token", "create", "2"]);
        site.get(&shown_to(&site, &Member { token, ..ada }, "feed")).expect(200);
    }
}

#[test]
fn a_copy_cannot_be_edited_into_another_link_and_no_option_spares_it() {
    let (site, ada, _) = firm();
    let copy = shown_to(&site, &ada, "feed");
    for forged in [copy.replace("holder=2&", ""), copy.replace("holder=2", "holder=3")] {
        site.get(&forged).expect(403);
    }
    site.api().delete("users/2?keep_links=true").expect(204);
    site.get(&copy).expect(403);
}

#[test]
fn a_copy_ends_on_every_node_and_with_it_its_hook_and_web_view() {
    let (site, ada, _) = firm();
    let (other, consumer, copy) = (site.another_node(), Consumer::start(), shown_to(&site, &ada, "feed"));
    other.get_with(&copy, &[("X-ICALHOOKS-URL", &consumer.url("/hook"))]).expect(200);
    let view = site.api_as(&ada).get("custom-feeds/1").json()["web_url"].as_str().unwrap().to_owned();
    assert!(copies(site.get(&view).expect(200).text()).iter().all(|link| link.contains("holder=2")));
    assert!(site.sign_in(site.owner()).reads("/admin/users/2/deactivate").contains("by a web browser"));
    site.api().delete("users/2").expect(204);
    other.catch_up();
    assert_eq!([other.get(&copy).status, other.get(&view).status], [403; 2]);
    site.api().create("activities", json!({"subject": "Secret", "starts_at": "2090-01-01"}));
    site.run_until_idle();
    other.run_until_idle();
    assert_eq!(consumer.calls(), [""; 0]);
}

#[test]
fn a_copy_in_use_can_be_passed_on_as_its_holder_leaves_and_ends_with_the_successor() {
    let (site, ada, _) = firm();
    let links = ["bookings/1", "feed", "all/4"].map(|feed| shown_to(&site, &ada, feed));
    links[..2].iter().for_each(|link| drop(site.get(link).expect(200)));
    let owner = site.sign_in(site.owner());
    let listed = between(&owner.page("/admin/users/2/deactivate"), "name=\"copy\" value=\"", "\"");
    assert_eq!(listed, ["feed?holder=2", "bookings/1?holder=2"]);

    let refused = owner.fill_in("/admin/users/2/deactivate", &[("copy", &listed[1])]).expect(422);
    assert_eq!(site.api().get("users/2").json()["active"], true);
    let job = site.api().create("activities", json!({"subject": "Hers", "owner_id": 2, "starts_at": "2099-01-01"}));
    let done = Form::of(refused.text()).send(&owner, "/admin/users/2/deactivate", &[("holder", "Tom")]);
    let said = notice(&owner, done);
    assert!(said.contains("holder has 1 of their links") && said.contains("That ended 1 subscription."), "{said}");
    assert_eq!(statuses(&site, &links), [200, 403, 403]);
    assert_eq!(site.api().get(&format!("activities/{job}")).json()["owner_id"], 2, "her work does not go with a link");
    assert!(
        owner
            .reads("/admin/audit?event=links_passed")
            .contains("“Bookings of Hall” from Ada Admin (user 2) to Tom Staff (user 5)")
    );

    assert!(owner.reads("/admin/users/5/deactivate").contains("Bookings of Hall"));
    site.api().delete("users/5").expect(204);
    site.api().change("users", 5, json!({"active": true}));
    assert_eq!(statuses(&site, &links), [403; 3]);
    owner.fill_in("/admin/users/5/copies", &[("copy", &listed[1]), ("holder", "Bea")]).expect(303);
    assert_eq!(statuses(&site, &links), [200, 403, 403]);
    site.run(&["reset", "bookings/1"]);
    assert_eq!(statuses(&site, &links), [403; 3]);
}

#[test]
fn it_can_be_passed_on_after_any_departure_but_never_by_its_holder_or_while_they_hold_it() {
    let (site, ada, bea) = firm();
    let (copy, path) = (shown_to(&site, &ada, "feed"), "/admin/users/2/copies");
    site.get(&copy).expect(200);
    let choices = [("copy", "feed?holder=2"), ("holder", "Bea")];
    let (hers, beas) = (site.sign_in(&ada), site.sign_in(&bea));
    hers.post(path, &choices).expect(403);
    hers.fill_in("/admin/users/2/deactivate", &choices).expect(403);
    let is_unchanged = |done: crate::harness::Response| {
        beas.reads(done.expect(303).header("location")).contains("Nothing was changed")
    };
    assert!(is_unchanged(beas.post(path, &choices)));

    site.api().change("users", 2, json!({"role": "staff"}));
    site.get(&copy).expect(403);
    assert!(beas.reads("/admin/users/2").contains("They held 1 link that"));
    beas.post(path, &[("copy", "feed?holder=2"), ("holder", "Ada")]).expect(422);
    beas.fill_in(path, &choices).expect(303);
    site.get(&copy).expect(200);
    assert!(is_unchanged(beas.post(path, &choices)) && !beas.reads("/admin/users/2").contains("They held"));
}

#[test]
fn exactly_the_own_links_that_the_leaver_obtained_are_reset() {
    for (route, depart) in ROUTES.into_iter().enumerate() {
        let (site, ada, bea) = firm();
        let hers = site.sign_in(&ada);
        hers.page("/admin/users/5/links");
        let page = copies(hers.post("/admin/users/4/links", &[]).expect(200).text()).remove(0);
        site.run(&["reset", "availability/4"]);
        let links = ["all/4", "feed/4", "availability/4", "team/4", "all/5", "feed"].map(|feed| site.link(feed));
        let beas = shown_to(&site, &bea, "all/4");
        depart(&site);
        assert_eq!(statuses(&site, &links), [403, 403, 200, 200, 200, 200], "{route}");
        assert_eq!([&beas, &page, &site.link("all/4")].map(|link| site.get(link).status), [200, 403, 200]);
        let log = site.sign_in(site.owner()).reads("/admin/audit?event=links_disclosed");
        assert!(log.contains("Ada Admin") && log.contains("The subscribe page of Sam Staff") && !log.contains("Tom"));
    }
}

#[test]
fn the_file_of_subscribe_pages_counts_for_the_users_of_its_time_and_until_the_key_is_rotated() {
    for rotates in [false, true] {
        let (site, ada, _) = firm();
        let file = site.sign_in(&ada).get("/admin/users/subscribe-pages.csv").expect(200);
        let page = file.text().lines().last().unwrap().rsplit(',').next().unwrap().trim_matches('"').to_owned();
        site.visitor().get(target(&page)).expect(200);
        if rotates {
            site.run(&["key", "rotate"]);
        }
        site.add_user("Una New", "staff");
        let links = ["all/1", "all/5", "all/6", "all/2"].map(|feed| site.link(feed));
        site.api().change("users", 2, json!({"role": "staff"}));
        assert_eq!(statuses(&site, &links), if rotates { [200; 4] } else { [403, 403, 200, 200] });
    }
}

#[test]
fn resetting_all_of_a_users_links_ends_those_of_others_that_they_have() {
    let (site, ada, bea) = firm();
    let passed = shown_to(&site, &bea, "bookings/1");
    site.get(&passed).expect(200);
    site.api().delete("users/3").expect(204);
    let owner = site.sign_in(site.owner());
    owner.post("/admin/users/3/copies", &[("copy", "bookings/1?holder=3"), ("holder", "Ada")]).expect(303);
    site.sign_in(&ada).post("/admin/users/4/links", &[]).expect(200);
    let owners = shown_to(&site, site.owner(), "feed");
    let links = [shown_to(&site, &ada, "feed"), passed, site.link("all/4"), site.link("all/5"), owners];
    assert_eq!(statuses(&site, &links), [200; 5]);

    let question = owner.reads("/links/reset?user=2");
    assert!(question.contains("this ends: 3.") && question.contains("those of Sam Staff."), "{question}");
    assert!(notice(&owner, owner.fill_in("/links/reset?user=2", &[])).contains("That ended 3 subscriptions."));
    assert_eq!(statuses(&site, &links), [403, 403, 403, 200, 200]);
    site.get(&shown_to(&site, &ada, "feed")).expect(200);

    site.api().delete("users/2").expect(204);
    let offered = between(&owner.page("/admin/users/2/copies"), "name=\"copy\" value=\"", "\"");
    assert_eq!(offered, ["feed?holder=2&hv=1"], "a copy that was reset cannot be passed on");
}

#[test]
fn a_custom_feed_that_was_given_away_with_its_link_is_reset_when_its_former_owner_leaves() {
    for keeps in [false, true] {
        let (site, ..) = firm();
        let link = site.link("custom/1");
        site.api().patch("custom-feeds/1?keep_links=true", json!({"owner_id": 3})).expect(200);
        site.get(&link).expect(200);
        assert!(site.sign_in(site.owner()).reads("/admin/users/4/deactivate").contains("that of “Crew”"));
        site.api().delete(&format!("users/4?keep_links={keeps}")).expect(204);
        site.api().change("users", 4, json!({"active": true}));
        site.api().delete("users/4").expect(204);
        site.get(&link).expect(if keeps { 200 } else { 403 });
    }
}

#[test]
fn an_account_whose_password_the_leaver_chose_is_closed_to_them() {
    for depart in ROUTES {
        let (site, ada, _) = firm();
        let hers = site.sign_in(&ada);
        let [sams, toms] = [4, 5].map(|id| {
            let made = hers.post(&format!("/admin/users/{id}/password-link"), &[]).expect(200);
            target(&copies(made.text())[0]).to_owned()
        });
        let tom = site.visitor();
        tom.fill_in(&toms, &[("password", "chosen by Tom")]).expect(303);
        hers.fill_in(&sams, &[("password", "chosen by Ada")]).expect(303);
        let token = site.run(&["token", "create", "4"]);
        site.run(&["reset", "team/4"]);
        let links = ["team/4", "custom/1", "team/5"].map(|feed| site.link(feed));
        assert!(site.sign_in(site.owner()).reads("/admin/users/2/deactivate").contains("password of Sam Staff."));
        assert!(hers.is_signed_in());

        depart(&site);
        assert_eq!([hers.is_signed_in(), tom.is_signed_in()], [false, true]);
        assert_ne!(site.visitor().sign_in("sam@example.com", "chosen by Ada").status, 303);
        site.api_as(&Member { token, ..ada }).get("users").expect(401);
        assert_eq!(statuses(&site, &links), [403, 403, 200]);
    }
}
