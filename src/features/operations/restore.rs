//! Filling an empty database from a backup, in one transaction.

use std::fs::File;
use std::io::Seek;

use chrono::{DateTime, Utc};

use super::archive::{self, BackupLine, Header, Reader};
use super::store::tables::{self, BackupTable};
use super::store::{known_migrations, stamps};
use crate::config::{AppUrl, Config};
use crate::db::{self, Connection, audit, credentials, ids, installation, retired_keys};
use crate::domain::audit::Action;
use crate::domain::feed::ResetScope;
use crate::domain::record::Kind;
use crate::domain::revocation::Revocation;
use crate::domain::topic::Topic;
use crate::error::{Error, Result};
use crate::jobs::{Pause, pauses, pruning};
use crate::service::keys::{self, History};
use crate::service::links::resets;
use crate::service::{App, Setup, Write, addresses, revocations};
use crate::signing::Keyring;

/// The least by which a counter skips the values that were used after the backup was made.
const SKIP: i64 = 10_000_000;
/// Seconds by which restored events are stamped ahead. Lost stamps may have led the clock too: each edit within one
/// second adds a second, and the old machine's clock may have been fast.
const STAMP_LEAD: i64 = 60 * 60;
/// Rows are inserted about this many bytes at a time.
const CHUNK: usize = 512 << 10;

/// What a restore does about the revocations that it may not know of.
#[derive(Clone, Copy, PartialEq)]
pub enum Approach {
    /// The file has them all.
    Replay,
    Trust,
    ResetLinks,
}

pub struct Restored {
    pub rows: u64,
    /// What was revoked after the backup and is revoked again, in sentences.
    pub applied: Vec<String>,
    /// The active ones, owners included, each with their role.
    pub administrators: Vec<String>,
    /// The settings that stand between the old links and working.
    pub warnings: Vec<String>,
    pub pauses: Vec<&'static Pause>,
}

/// Reads the file whole, so that a bad one does not even leave an empty database behind.
pub fn inspect(file: &File) -> Result<Header> {
    let (header, mut reader) = Reader::open(file)?;
    while reader.next_entry()?.is_some() {}
    if known_migrations().contains(&header.migration) { Ok(header) } else { Err(archive::too_new(&header.release)) }
}

/// For a file that has passed [`inspect`]. Makes no key: a new one would break the links that were just restored.
pub fn from_file(setup: Setup, mut file: &File, approach: Approach) -> Result<Restored> {
    let reset_links = approach == Approach::ResetLinks;
    let keys = keys::load(&setup.config.environment)?;
    let app = App::open_with_or_without_key(setup)?;
    let (config, extensions, now) = (&app.config, &app.extensions, (app.clock)());
    file.rewind().map_err(archive::damaged)?;
    let (header, reader) = Reader::open(file)?;
    let (rows, applied, pauses, history) = app.db.write(|connection| {
        let revision = installation::advance(connection)?.revision;
        if installation::holds_data(connection)? {
            return Err(Error::failed(
                "The database is not empty, so nothing was restored. Point DATABASE_URL at a new database, or stop \
                 the server and move the old one away.",
            ));
        }
        let retired_here = retired_keys::all(connection)?;
        tables::begin_restore(connection, &header.migration)?;
        let rows = load(connection, reader)?;
        tables::end_restore(connection)?;
        // Like sessions, tasks that were under way do not come back.
        db::secrets::prune(connection, i64::MAX)?;
        keep_retired(connection, &retired_here)?;
        addresses::remember(connection, &AppUrl::parse(&header.app_url).map_err(archive::damaged)?)?;
        let step = skip_lost_period(connection, header.made_at, now)?;
        pruning::begin_at(connection, header.made_at.timestamp())?;
        let pauses = pauses::begin(connection, extensions)?;
        // A server that already runs on this database must see the restore as a later write, and no cursor into the
        // history that was lost may ever fit again.
        let revision = revision.max(installation::load(connection)?.revision) + step;
        db::changesets::raise_horizon(connection, revision)?;
        installation::save_revision(connection, revision)?;
        db::topics::touch(connection, &[Topic::Everything], revision)?;
        let applied = app.write_within(connection, |write| {
            let applied = revocations::apply_missing(write)?;
            if reset_links {
                end_all_access(write, now, step)?;
            }
            // The file is about to be filled from this backup, and must not pass for whole at the next restore.
            if approach == Approach::Trust && header.last_revocation.is_some() {
                write.revocations.push(Revocation::Gap);
            }
            Ok(applied)
        })?;
        let links = if reset_links { "all links, tokens and passwords were ended" } else { "links were kept" };
        let detail = format!("From {}; {links}", header.made_at.format("%Y-%m-%d %H:%M UTC"));
        audit::add(connection, now.timestamp(), None, Action::Restored, &detail)?;
        Ok((rows, applied, pauses, History::load(connection)?))
    })?;
    revocations::save(&app);
    let administrators = app.db.read(db::records::users::administrators)?;
    let administrators = administrators.iter().map(|user| format!("{}, {}", user.named(), user.data.role)).collect();
    Ok(Restored { rows, applied, administrators, pauses, warnings: warnings(config, keys.as_ref(), &header, &history) })
}

/// A key that was rotated away on the empty database stays retired, unless the backup knows better.
fn keep_retired(connection: &mut Connection, retired: &retired_keys::Retired) -> Result<()> {
    let restored = retired_keys::all(connection)?;
    let mut forgotten = retired.iter().filter(|(key, _)| !restored.contains_key(*key));
    forgotten.try_for_each(|(key, retirement)| retired_keys::save(connection, key, *retirement))
}

fn load(connection: &mut Connection, mut reader: Reader<'_>) -> Result<u64> {
    let known = tables::kept(connection)?;
    let (mut target, mut chunk, mut rows) = (None::<(&BackupTable, Vec<String>)>, String::new(), 0);
    loop {
        let entry = reader.next_entry()?;
        if !chunk.is_empty() && (chunk.len() > CHUNK || !matches!(entry, Some(BackupLine::Row(_)))) {
            let (table, columns) = target.as_ref().ok_or_else(|| archive::damaged("a row has no table"))?;
            chunk.push(']');
            table.insert(connection, columns, &chunk)?;
            chunk.clear();
        }
        match entry {
            Some(BackupLine::Table(heading)) => {
                let table = known.iter().find(|table| table.name == heading.table);
                target = Some((table.ok_or_else(|| archive::damaged("it has an unknown table"))?, heading.columns));
            }
            Some(BackupLine::Row(row)) => {
                chunk.push(if chunk.is_empty() { '[' } else { ',' });
                chunk.push_str(row);
                rows += 1;
            }
            None => return Ok(rows),
        }
    }
}

/// Nothing records what was handed out after the backup, so the clock bounds it. A fixed step would not do:
/// restoring one backup twice would hand out the same values twice. An id that an administrator chose after the backup
/// can be any number, so it may still be used again. Returns the step.
fn skip_lost_period(connection: &mut Connection, made_at: DateTime<Utc>, now: DateTime<Utc>) -> Result<i64> {
    let step = SKIP + (now - made_at).num_milliseconds().max(0);
    for kind in Kind::NAMES.iter().chain(&[ids::SOURCES, ids::PUSHES, ids::PUSH_RULES]) {
        let last = ids::last(connection, kind)?;
        ids::set_last(connection, kind, last.saturating_add(step))?;
    }
    stamps::advance_all(connection, now.max(made_at).timestamp(), STAMP_LEAD)?;
    Ok(step)
}

fn end_all_access(write: &mut Write<'_>, now: DateTime<Utc>, step: i64) -> Result<()> {
    let (clock, counter) = (now.timestamp_millis(), db::resets::counter(write.connection, ResetScope::Installation)?);
    resets::set(
        write,
        vec![(ResetScope::Installation.to_string(), if clock > counter { clock } else { counter + step })],
    )?;
    write.revocations.push(Revocation::Credentials);
    credentials::remove_all_passwords_and_tokens(write.connection)
}

fn warnings(config: &Config, keys: Option<&Keyring>, header: &Header, history: &History) -> Vec<String> {
    let is_other = |keys: &Keyring| header.key_fingerprint.iter().any(|wanted| wanted != keys.current().fingerprint());
    let key = match keys {
None => Some("APP_KEY is not set, and the key is not in the backup. Old links work only with the old key: put it in .env.".into()),
Some(keys) => history.admit(keys).err().map(|refusal| refusal.to_string()).or_else(|| {
is_other(keys).then(|| {
"APP_KEY is not the key of the installation that was backed up. Old links work only with the old key: \
                 put it in .env, unless you have rotated it since."
.into()
})
}),
};
    let url = (header.app_url != config.url.as_str()).then(|| {
        format!(
            "APP_URL was {}, and is {} here. Old links work while the old address leads here.",
            header.app_url, config.url
        )
    });
    key.into_iter().chain(url).collect()
}
