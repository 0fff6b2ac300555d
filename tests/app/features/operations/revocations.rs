//! What was revoked stays revoked when the database goes back in time.

use std::fs;
use std::path::PathBuf;

use serde_json::json;

use super::sample::{back_up, keyed_site};
use crate::harness::{Database, Member, PASSWORD, Site};

pub fn file(site: &Site) -> PathBuf {
    site.folder().join("revocations.jsonl")
}

/// Stops the server, and leaves an empty database in its folder.
pub fn lose_database(site: &mut Site) {
    site.stop();
    for name in ["calfeed.db", "calfeed.db-wal", "calfeed.db-shm"] {
        let _ = fs::remove_file(site.folder().join(name));
    }
    site.database = Database::new(site.folder());
}

pub fn restore(site: &mut Site, backup: &str, options: &[&str]) -> String {
    lose_database(site);
    let said = site.run(&[&["restore", backup], options].concat());
    site.restart();
    said
}

fn can_sign_in(site: &Site, member: &Member) -> bool {
    site.visitor().sign_in(&member.email, PASSWORD).status == 303
}

fn has_token(site: &Site, member: &Member) -> bool {
    site.api_as(member).get("users").status == 200
}

#[test]
fn a_restore_revives_nothing_and_says_what_it_applied() {
    let mut site = keyed_site().start();
    let [ada, bea, sam, tom, una] =
        [("Ada", "admin"), ("Bea", "admin"), ("Sam", "staff"), ("Tom", "staff"), ("Una", "staff")]
            .map(|(name, role)| site.add_user(name, role));
    site.api().create("custom-feeds", json!({"name": "Freelancer", "parts": [{"kind": "activities"}]}));
    let global = |admin| site.api_as(admin).list("feeds").into_iter().find(|link| link["name"] == "feed").unwrap();
    let mut dead = Vec::from_iter([&ada, &bea].map(|admin| global(admin)["url"].as_str().unwrap().to_owned()));
    dead.extend(["feed/1", "all/2", "all/6", "custom/1"].map(|feed| site.link(feed)));
    let (untouched, backup) = (site.link("all/4"), back_up(&site));

    site.run(&["reset", "feed/1"]);
    site.api().delete("users/2").expect(204);
    site.api().change("users", 3, json!({"role": "staff"}));
    site.run(&["token", "revoke", &sam.email, site.run(&["token", "list", &sam.email]).split('\t').next().unwrap()]);
    site.run_inside(&["user", "password", &tom.email, "--password-stdin"], b"another password");
    site.api().delete("users/6").expect(204);
    site.api().change("users", 6, json!({"active": true, "role": "admin"}));
    site.api().delete("custom-feeds/1").expect(204);
    let alive = [untouched, site.link("feed/1"), site.link("all/6")];
    let written = fs::read_to_string(file(&site)).unwrap();
    assert!(["calfeed_", "argon2", "base64:", "signature"].iter().all(|secret| !written.contains(secret)));

    // The second time, the file also has what the first restore wrote.
    for _ in 0..2 {
        let said = restore(&mut site, &backup, &[]);
        for applied in [
            "Ada (user 2) is deactivated",
            "Bea (user 3) is demoted to staff",
            "of Sam (user 4) is revoked",
            "password of Tom",
            "Resets of links",
        ] {
            assert!(said.contains(applied), "{applied}: {said}");
        }
        assert_eq!(Vec::from_iter(dead.iter().map(|link| site.get(link).status)), [403; 6]);
        assert_eq!(alive.each_ref().map(|link| site.get(link).status), [200; 3]);
        assert_eq!(
            [&ada, &bea, &sam, &tom, &una].map(|user| has_token(&site, user)),
            [false, true, false, true, false]
        );
        assert_eq!(
            [&ada, &bea, &sam, &tom, &una].map(|user| can_sign_in(&site, user)),
            [false, true, true, false, false]
        );
        assert_eq!([3, 6].map(|id| site.api().get(&format!("users/{id}")).json()["role"].clone()), ["staff", "staff"]);
    }
    assert!(site.sign_in(site.owner()).reads("/admin/audit?event=reapplied").contains("Ada (user 2) is deactivated"));
}

#[test]
fn a_start_on_an_older_database_applies_what_it_lacks() {
    let mut site = keyed_site().in_own_process().start();
    let ada = site.add_user("Ada", "admin");
    let (leaked, backup) = (site.link("feed"), back_up(&site));
    site.run(&["reset", "feed"]);
    site.api().delete("users/2").expect(204);
    let (replacement, later) = (site.link("feed"), fs::read(file(&site)).unwrap());
    // This leaves the database as a snapshot of the disk would have it.
    fs::remove_file(file(&site)).unwrap();
    lose_database(&mut site);
    site.run(&["restore", &backup, "--trust-backup"]);
    fs::write(file(&site), later).unwrap();

    site.restart();
    assert_eq!(([leaked, replacement].map(|link| site.get(&link).status), has_token(&site, &ada)), ([403, 200], false));
    assert!(site.log().contains("applied again: Ada (user 2) is deactivated."), "{}", site.log());
    site.api().change("users", 2, json!({"active": true}));
    site.set_password(2);
    site.restart();
    assert!(can_sign_in(&site, &ada) && !site.log().contains("applied again"));
}

#[test]
fn a_retired_key_stays_retired() {
    let mut site = Site::new();
    let (env, backup) = (site.folder().join(".env"), back_up(&site));
    let old = fs::read(&env).unwrap();
    site.run(&["key", "rotate"]);
    let link = site.link("feed");
    assert!(restore(&mut site, &backup, &[]).contains("A former key is retired."));
    site.get(&link).expect(200);
    site.stop();
    fs::write(env, old).unwrap();
    assert!(site.refusal(&["serve"]).contains("APP_KEY was retired"));
}

#[test]
fn links_that_were_obtained_after_the_backup_still_go_with_the_leaver() {
    let mut site = keyed_site().start();
    let (ada, backup) = (site.add_user("Ada", "admin"), back_up(&site));
    site.sign_in(&ada).get("/admin/users/subscribe-pages.csv").expect(200);
    let link = site.link("all/1");
    restore(&mut site, &backup, &[]);
    site.get(&link).expect(200);
    site.api().delete("users/2").expect(204);
    site.get(&link).expect(403);
}

#[test]
fn so_do_those_of_someone_whose_promotion_the_restore_undid_unless_they_were_kept() {
    for is_kept in [false, true] {
        let mut site = keyed_site().start();
        let (sam, backup) = (site.add_user("Sam", "staff"), back_up(&site));
        site.api().change("users", 2, json!({"role": "admin"}));
        site.sign_in(&sam).get("/admin/users/subscribe-pages.csv").expect(200);
        if is_kept {
            site.api().patch("users/2?keep_links=true", json!({"role": "staff"})).expect(200);
        }
        let link = site.link("all/1");
        restore(&mut site, &backup, &[]);
        let page = site.sign_in(site.owner()).reads("/admin/users/2/deactivate");
        assert_eq!(page.contains("those of Olive Owner"), !is_kept, "{page}");
        site.api().delete("users/2").expect(204);
        site.get(&link).expect(if is_kept { 200 } else { 403 });
    }
}

#[test]
fn a_copy_that_was_passed_on_after_the_backup_stays_with_its_successor() {
    let mut site = keyed_site().start();
    let (ada, _, backup) = (site.add_user("Ada", "admin"), site.add_user("Sam", "staff"), back_up(&site));
    site.add_user("Tom", "staff");
    let links = site.api_as(&ada).list("feeds");
    let copies = ["feed", "all/1"].map(|feed| links.iter().find(|link| link["name"] == feed).unwrap()["url"].clone());
    let statuses = |site: &Site| copies.each_ref().map(|copy| site.get(copy.as_str().unwrap()).status);
    assert_eq!(statuses(&site), [200; 2]);
    site.api().delete("users/2").expect(204);
    for (copy, holder) in [("feed?holder=2", "Sam"), ("all/1?holder=2", "Tom")] {
        site.sign_in(site.owner()).post("/admin/users/2/copies", &[("copy", copy), ("holder", holder)]).expect(303);
    }
    let said = restore(&mut site, &backup, &[]);
    assert!(said.contains("stays passed to Sam") && said.contains("“Calendar of user 1” has ended"), "{said}");
    assert_eq!(statuses(&site), [200, 403]);
    site.api().delete("users/3").expect(204);
    assert!(!restore(&mut site, &backup, &[]).contains("stays passed"));
    assert_eq!(statuses(&site), [403; 2]);
}

#[test]
fn trusting_a_backup_once_does_not_answer_for_the_next_restore() {
    let (site, mut copy) = (keyed_site().start(), keyed_site());
    let backup = back_up(&site);
    restore(&mut copy, &backup, &["--trust-backup"]);
    let later = back_up(&copy);
    lose_database(&mut copy);
    assert!(copy.refusal(&["restore", &backup]).contains("an earlier restore with --trust-backup"));
    restore(&mut copy, &later, &[]);
}

#[test]
fn a_dismissed_last_owner_stays_dismissed() {
    for is_heir_in_backup in [true, false] {
        let mut site = keyed_site().start();
        let early = is_heir_in_backup.then(|| site.add_user("Hal", "admin"));
        let backup = back_up(&site);
        let hal = early.unwrap_or_else(|| site.add_user("Hal", "admin"));
        site.api().change("users", 2, json!({"role": "owner"}));
        site.api_as(&hal).delete("users/1").expect(204);
        let said = restore(&mut site, &backup, &[]);
        assert!(!has_token(&site, site.owner()) && !can_sign_in(&site, site.owner()));
        if is_heir_in_backup {
            assert_eq!(site.api_as(&hal).get("users/2").json()["role"], "owner");
        } else {
            assert!(said.contains("No owner is left") && site.setup_link().contains("/setup?"), "{said}");
        }
    }
}

#[test]
fn without_a_file_that_reaches_back_to_the_backup_nothing_is_restored_until_it_is_told() {
    let site = keyed_site().start();
    let stale = fs::read_to_string(file(&site)).unwrap();
    site.run(&["reset", "all/1"]);
    let (link, backup, whole) = (site.link("feed"), back_up(&site), fs::read_to_string(file(&site)).unwrap());
    let foreign = fs::read_to_string(file(&keyed_site().start())).unwrap();
    for (content, reason) in [
        (None, "There is no"),
        (Some(stale), "is an old copy"),
        (Some(foreign), "another installation's"),
        (Some(format!("{whole}\n{{\"installation\":\"cut sh")), "is damaged"),
        (Some(format!("rubbish{whole}")), "Line 1 of"),
    ] {
        let mut copy = keyed_site();
        content.iter().for_each(|content| fs::write(file(&copy), content).unwrap());
        let refusal = copy.refusal(&["restore", &backup]);
        for words in [reason, "less than a minute old", "--reset-links", "--trust-backup"] {
            assert!(refusal.contains(words), "{refusal}");
        }
        assert!(!copy.folder().join("calfeed.db").exists());
        restore(&mut copy, &backup, &["--trust-backup"]);
        assert!(copy.get(&link).status == 200 && has_token(&copy, site.owner()));
    }

    // As an editor on Windows saves it, after a crash had cut a line short.
    let mut copy = keyed_site();
    fs::write(file(&copy), format!("\u{feff}{{\"installation\":{whole}\n").replace('\n', "\r\n")).unwrap();
    restore(&mut copy, &backup, &[]);
}

#[test]
fn reset_links_ends_every_link_token_and_password_also_for_a_later_restore() {
    let site = keyed_site().start();
    let (link, backup, mut copy) = (site.link("feed"), back_up(&site), keyed_site());
    for options in [&["--reset-links"][..], &[]] {
        let said = restore(&mut copy, &backup, options);
        assert_eq!(said.contains("Olive Owner (user 1), owner"), !options.is_empty(), "{said}");
        assert!(copy.get(&link).status == 403 && !has_token(&copy, site.owner()) && !can_sign_in(&copy, site.owner()));
        copy.run_inside(&["user", "password", "1", "--password-stdin"], PASSWORD.as_bytes());
        assert!(can_sign_in(&copy, site.owner()));
    }
}

#[test]
fn a_server_keeps_the_file_whole_with_what_other_folders_revoke() {
    let mut site = keyed_site().start();
    let (link, backup) = (site.link("feed"), back_up(&site));
    fs::remove_file(file(&site)).unwrap();
    assert!(site.sign_in(site.owner()).reads("/admin/health").contains("a restore cannot know"));
    keyed_site().with("DATABASE_URL", &site.database.url).run(&["reset", "feed"]);
    site.run_until_idle();
    restore(&mut site, &backup, &[]);
    site.get(&link).expect(403);
}

#[test]
fn the_file_of_an_earlier_installation_in_the_folder_does_no_harm() {
    let mut site = keyed_site().start();
    site.add_user("Ada", "admin");
    site.api().delete("users/2").expect(204);
    lose_database(&mut site);
    let site = site.start();
    let ada = site.add_user("Ada", "admin");
    site.run_until_idle();
    assert!(has_token(&site, &ada) && !site.link("all/2").contains("v="));
}

#[test]
#[ignore = "needs script"]
fn at_a_terminal_it_asks() {
    let site = keyed_site().start();
    let (link, backup) = (site.link("feed"), back_up(&site));
    for (answer, status) in [("", None), ("trust", Some(200)), ("Reset", Some(403))] {
        let mut copy = keyed_site();
        let calfeed = copy.command(&[]);
        let line = format!(
            "echo {answer} | script -qec \"'{}' restore '{backup}'\" /dev/null",
            calfeed.get_program().display()
        );
        let variables = calfeed.get_envs().filter_map(|(name, value)| Some((name, value?)));
        let output = std::process::Command::new("sh")
            .args(["-c", &line])
            .current_dir(copy.folder())
            .envs(variables)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(said.contains("less than a minute old") && said.contains("Type `reset`"), "{said}");
        let served = output.status.success().then(|| {
            copy.restart();
            copy.get(&link).status
        });
        assert_eq!(served, status, "{said}");
    }
}
