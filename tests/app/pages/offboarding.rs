use serde_json::json;

use crate::harness::Site;

#[test]
fn deactivating_ends_everything_for_good_and_can_hand_future_activities_over() {
    let site = Site::prepare().at("2030-06-15T12:00:00Z").start();
    let (sam, _) = (site.add_user("Sam Staff", "staff"), site.add_user("Hal Heir", "staff"));
    let starts = [json!("2030-06-15T11:00:00Z"), json!("2030-06-15T13:00:00Z"), json!("2030-06-15"), json!(null)];
    site.api_as(&sam)
        .put("activities", starts.iter().map(|start| json!({"subject": "Job", "starts_at": start})).collect())
        .expect(200);
    let (owner, session, link, global) =
        (site.sign_in(site.owner()), site.sign_in(&sam), site.link("all/2"), site.link("feed"));
    assert!(owner.reads("/admin/users/2/deactivate").contains("They own 3 future"));

    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Sam")]).expect(422);
    assert!(session.is_signed_in(), "a refused step changes nothing");
    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Hal")]).expect(303);
    assert_eq!(
        Vec::from_iter(site.api().list("activities").iter().map(|activity| activity["owner_id"].clone())),
        [2, 3, 3, 3]
    );
    assert!(
        owner.reads("/admin/users?deactivated").contains("Sam Staff")
            && !owner.reads("/admin/users").contains("Sam Staff")
    );

    owner.post("/admin/users/2/reactivate", &[]).expect(303);
    assert!(!session.is_signed_in());
    site.api_as(&sam).get("users").expect(401);
    assert_eq!([link, site.link("all/2"), global].map(|link| site.get(&link).status), [403, 200, 200]);
}

#[test]
fn an_administrator_takes_every_link_that_they_saw_along_unless_told_not_to() {
    for (path, change) in [("/admin/users/2/deactivate", None), ("/admin/users/2/edit", Some(("role", "staff")))] {
        for (keep, expected) in [(None, [403, 403, 200]), (Some(("keep_links", "true")), [200; 3])] {
            let site = Site::new();
            site.add_user("Ada Admin", "admin");
            let (owner, links) = (site.sign_in(site.owner()), ["feed", "feed/1", "team/1"].map(|feed| site.link(feed)));
            links.iter().for_each(|link| drop(site.get(link).expect(200)));
            assert!(owner.reads("/admin/users/2/deactivate").contains("That ends 2 more subscriptions"));
            owner.fill_in(path, &Vec::from_iter(change.into_iter().chain(keep))).expect(303);
            assert_eq!(links.map(|link| site.get(&link).status), expected, "{path} {keep:?}");
        }
    }
}
