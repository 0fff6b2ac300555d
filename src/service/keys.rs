//! The application key: making it, rotating it, and keeping every process on the same one.

use std::sync::Arc;

use super::app::KeyState;
use super::{App, Write, xero};
use crate::config::{Config, Environment, Keys};
use crate::db::records::people;
use crate::db::{Db, installation};
use crate::domain::audit::Action;
use crate::domain::topic::Topic;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::signing::{Keyring, generate_key};

pub(super) fn load(environment: &Environment) -> Result<Option<Keyring>> {
    let keys = Keys::load(environment)?;
    Ok(keys.current.map(|current| Keyring::new(&current, &keys.previous)))
}

pub(super) fn load_or_create(environment: &Environment, db: &Db) -> Result<Keyring> {
    if let Some(keys) = load(environment)? {
        return Ok(keys);
    }
    db.write(|connection| {
        // Holding the write lock, so that two first commands agree on one key.
        installation::advance(connection)?;
        if !installation::holds_data(connection)? && write_if_missing(environment)? {
            tracing::info!(file = %environment.file().display(), "wrote a new APP_KEY");
        }
        load(environment)?.ok_or_else(|| {
            Error::Failed(
                "APP_KEY is not set, but the database holds data, and a new key would break every subscription. \
                 Put the old key back in .env, or run `calfeed key generate` to start over with new links."
                    .into(),
            )
        })
    })
}

/// Writes a key to `.env`; false if there is one already.
pub fn generate(config: &Config) -> Result<bool> {
    write_if_missing(&config.environment)
}

fn write_if_missing(environment: &Environment) -> Result<bool> {
    let is_missing = Keys::load(environment)?.current.is_none();
    if is_missing {
        environment.write(&[("APP_KEY", Some(&generate_key()))])?;
    }
    Ok(is_missing)
}

pub fn rotate(app: &App, keep_previous: bool) -> Result<()> {
    let environment = &app.config.environment;
    if let Some(name) = ["APP_KEY", "APP_PREVIOUS_KEYS"].into_iter().find(|name| environment.overrides(name)) {
        return Err(Error::Failed(format!(
            "{name} comes from the environment, which calfeed cannot change. Make a key with \
             `calfeed key generate --show`, set APP_KEY to it there, and restart every server."
        )));
    }
    let mut outgoing = None;
    let rotated = app.write(Actor::SYSTEM, |write| {
        let old = Keys::load(environment)?;
        let kept: Vec<String> = old.current.iter().chain(&old.previous).filter(|_| keep_previous).cloned().collect();
        if kept.iter().any(|key| key.contains(',') || key.trim() != key) {
            return Err(Error::Failed(
                "APP_KEY holds a comma or outer spaces, so APP_PREVIOUS_KEYS cannot list it. Rotate without --keep-previous.".into(),
            ));
        }
        let key = generate_key();
        let incoming = Keyring::new(&key, &kept);
        if let Some(current) = &old.current {
            xero::reseal(write, &Keyring::new(current, &old.previous), &incoming)?;
        }
        record_key(write, &incoming)?;
        write.audit(Action::KeyRotated, if keep_previous { "Old links were kept" } else { "All old links ended" })?;
        // Before the commit, so that a server which sees the new fingerprint finds the new key.
        save(environment, &Keys { current: Some(key), previous: kept })?;
        outgoing = Some(old);
        Ok(())
    });
    match (rotated, outgoing) {
        (Err(error), Some(old)) => save(environment, &old).and(Err(error)),
        (rotated, _) => rotated,
    }
}

fn save(environment: &Environment, keys: &Keys) -> Result<()> {
    let previous = Some(keys.previous.join(",")).filter(|list| !list.is_empty());
    environment.write(&[("APP_KEY", keys.current.as_deref()), ("APP_PREVIOUS_KEYS", previous.as_deref())])
}

fn record_key(write: &mut Write<'_>, keys: &Keyring) -> Result<()> {
    write.touch([Topic::Everything]);
    installation::save_key_fingerprint(write.connection, keys.current().fingerprint())
}

/// Makes this server's key and address the installation's, and warns if that changes them.
pub fn record_start(app: &App) -> Result<()> {
    let (keys, url) = (app.keyring(), app.config.url.as_str());
    let last = app.db.read(installation::load)?;
    let same_key = last.key_fingerprint.map(|last| last == keys.current().fingerprint());
    if same_key == Some(true) && last.app_url.as_deref() == Some(url) {
        return Ok(());
    }
    app.write(Actor::SYSTEM, |write| {
        if same_key == Some(false) {
            tracing::warn!(
                "APP_KEY differs from the last start, so links have changed: old ones work only if their key is in \
                 APP_PREVIOUS_KEYS. To undo this, put the old key back and restart"
            );
            write.audit(Action::KeyRotated, "APP_KEY differed at start-up")?;
        }
        if let Some(was) = last.app_url.filter(|was| was != url) {
            tracing::warn!(
                was,
                "APP_URL differs from the last start, so links have changed, and UIDs too if the host did. \
                 To undo this, put the old address back and restart"
            );
            people::restamp_all(write.connection, write.now)?;
        }
        installation::save_app_url(write.connection, url)?;
        record_key(write, &keys)
    })
}

/// Whether the installation's key is the one that this process signs with.
pub fn is_current(app: &App) -> Result<bool> {
    let recorded = app.db.read(installation::load)?.key_fingerprint;
    Ok(recorded.is_none_or(|recorded| recorded == app.keyring().current().fingerprint()))
}

/// Takes up the key that the database names, if `.env` has it; else stops serving feeds until it does.
pub(super) fn follow(app: &App, fingerprint: &str) {
    let matches = |keys: &Keyring| keys.current().fingerprint() == fingerprint;
    let (ring, was_current) = (app.keyring(), app.keys.read().is_current);
    if matches(&ring) && was_current {
        return;
    }
    let reloaded = load(&app.config.environment).ok().flatten().filter(matches);
    let ring = reloaded.map_or(ring, Arc::new);
    let is_current = matches(&ring);
    if is_current {
        tracing::info!("now using the installation's current key");
    } else if was_current {
        tracing::error!("the key was rotated elsewhere; feeds answer 503 until this server has the new APP_KEY");
    }
    *app.keys.write() = KeyState { ring, is_current };
}

impl App {
    /// The keys, unless the installation has moved on to another.
    pub fn current_keyring(&self) -> Result<Arc<Keyring>> {
        let keys = self.keys.read();
        keys.is_current.then(|| Arc::clone(&keys.ring)).ok_or_else(|| {
            Error::Unavailable("This server's APP_KEY is out of date. Give it the installation's current key.".into())
        })
    }
}
