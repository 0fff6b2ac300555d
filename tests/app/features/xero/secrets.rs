//! Secrets are encrypted, follow the key, and are never shown or logged.

use std::process::Stdio;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit};
use hmac::{Hmac, Mac};
use sha2::Sha256;

use super::office::{Office, assert_says, tally, with_credentials};
use super::stand_in::Reply;
use crate::features::operations::sample::on_sqlite;
use crate::harness::Site;

const ANOTHER_KEY: &str = "a key that was changed by hand 0123456789";

fn stored(office: &Office, name: &str) -> String {
    office.site.database.values(&format!("SELECT sealed AS value FROM secrets WHERE name LIKE '{name}%'")).remove(0)
}

/// Makes the next sync need both the client secret and the refresh token.
fn expire_tokens(office: &Office) {
    office.xero.state().identity.access_tokens.clear();
}

#[test]
fn no_secret_is_in_the_database_a_page_or_a_log() {
    let office = Office::prepare("au", |site| site.in_own_process().with("CALFEED_LOG", "debug"));
    let admin = office.admin();
    let back = office.consent(&admin);
    let mut sealed = vec![stored(&office, "xero sign-in")];
    admin.get(&back).expect(303);
    office.settle();
    expire_tokens(&office);
    office.press_sync();
    sealed.push(stored(&office, "xero secrets"));
    expire_tokens(&office);
    office.xero.fail("/connect/token", 2, Reply::status(400).body(r#"{"error": "hush-refresh-4 is wrong"}"#));
    office.press_sync();

    let mut seen = vec![office.failing_sync(), office.site.log()];
    seen.extend(["/admin/xero", "/admin/xero/connect"].map(|path| admin.page(path)));
    seen.extend(office.site.database.values("SELECT detail AS value FROM audit_log"));
    seen.extend(sealed.iter().map(|sealed| String::from_utf8_lossy(&STANDARD.decode(sealed).unwrap()).into_owned()));
    assert_says(&seen[1], "the Xero sync did not finish");
    for text in seen {
        assert!(!text.contains("hush"), "{text}");
    }
}

#[test]
fn rotating_the_key_encrypts_them_again_also_in_mid_sync() {
    let office = Office::prepare("au", |site| site);
    let Office { site, xero, .. } = &office;
    office.connect_as_web_app();
    let (before, link) = (stored(&office, "xero secrets"), site.link("feed"));
    site.run(&["key", "rotate"]);
    assert_ne!(stored(&office, "xero secrets"), before);
    site.wait_for_status(&link, 403);
    expire_tokens(&office);
    office.press_sync();
    assert!(!office.page().contains("Reconnect to Xero"));

    // This sync began with the old key, and saves a new token after the rotation.
    expire_tokens(&office);
    let mut running =
        xero.stall_at("/connect/token", || site.command(&["xero", "sync"]).stdout(Stdio::null()).spawn().unwrap());
    site.run(&["key", "rotate"]);
    xero.behave();
    assert!(running.wait().unwrap().success());
    expire_tokens(&office);
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
}

#[test]
fn after_a_key_changed_by_hand_the_page_asks_to_reconnect() {
    let mut office = Office::connected("nz");
    let (before, file) = (office.absences(), std::fs::read_to_string(office.site.folder().join(".env")).unwrap());
    let old_key = file.lines().find_map(|line| line.strip_prefix("APP_KEY=")).unwrap().trim_matches(['"', '\'']);
    office.site.variables.insert("APP_KEY".into(), ANOTHER_KEY.into());
    office.site.restart();
    assert_says(&office.page(), "APP_KEY has changed");
    assert_says(&office.page(), "Reconnect to Xero");
    assert_says(&office.failing_sync(), "APP_KEY has changed");

    office.site.variables.insert("APP_PREVIOUS_KEYS".into(), old_key.into());
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
    office.site.variables.remove("APP_PREVIOUS_KEYS");

    office.submit(&office.admin(), "custom", "").expect(422);
    office.connect();
    assert!(!office.page().contains("APP_KEY has changed"));
    assert_eq!(office.absences(), before);
}

#[test]
fn a_connection_from_the_settings_outlasts_a_changed_key() {
    let mut office = Office::prepare("au", |site| with_credentials(site, "au"));
    office.settle();
    office.site.variables.insert("APP_KEY".into(), ANOTHER_KEY.into());
    office.site.restart();
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
}

#[test]
fn a_key_in_the_environment_is_rotated_by_one_start_with_the_old_one_as_previous() {
    let mut office = Office::connected("nz");
    let file = std::fs::read_to_string(office.site.folder().join(".env")).unwrap();
    let old_key = file.lines().find_map(|line| line.strip_prefix("APP_KEY=")).unwrap().trim_matches(['"', '\'']);
    office.site.variables.insert("APP_KEY".into(), ANOTHER_KEY.into());
    office.site.variables.insert("APP_PREVIOUS_KEYS".into(), old_key.into());
    office.site.restart();
    office.site.variables.remove("APP_PREVIOUS_KEYS");
    office.site.restart();
    assert!(!office.page().contains("APP_KEY has changed"));
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
}

#[test]
fn secrets_that_the_first_release_sealed_still_open() {
    let site = on_sqlite();
    site.database.execute(include_str!("../../../releases/0.1.0/sqlite.sql"));
    let mac = Hmac::<Sha256>::new_from_slice(site.variables["APP_KEY"].as_bytes()).unwrap();
    let (key, nonce) = (mac.chain_update("calfeed:xero secrets").finalize().into_bytes(), [7; 24]);
    let plain = br#"{"client_secret":"hush","tokens":{"access":"hush","refresh":null,"expires_at":0}}"#;
    let sealed = XChaCha20Poly1305::new(&key).encrypt(&nonce.into(), plain.as_slice()).unwrap();
    site.database.execute(&format!(
        "INSERT INTO xero_connection VALUES (1, 's', 'custom', 'au', 'id', 0, '{}', 't', 'Sample', {now}, 0, 0, 0, '', {now}, NULL, NULL, 0, '')",
        STANDARD.encode([nonce.as_slice(), &sealed].concat()),
        now = site.now().timestamp(),
    ));
    let finding =
        |site: &Site| site.try_run(&["doctor"]).stdout.lines().find(|line| line.contains(" Xero ")).unwrap().to_owned();
    assert!(finding(&site).starts_with("ok"), "{}", finding(&site));
    assert_says(&finding(&site.with("APP_KEY", ANOTHER_KEY)), "APP_KEY has changed");
}
