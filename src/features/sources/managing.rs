//! Adding, changing and removing sources.

use std::collections::HashSet;

use super::address::Address;
use super::changes::Changes;
use super::model::{Destination, Detail, MOST_FOR_STAFF, MOST_IN_ALL, Source, SourceSettings};
use super::sites::removed;
use super::store::{self, Selection};
use super::{SourceAction, duplicates, holidays, records, rights};
use crate::db::{Connection, ids};
use crate::domain::feed::ResetScope;
use crate::domain::topic::Topic;
use crate::domain::user::Actor;
use crate::error::{Error, FieldError, Result};
use crate::service::events::DomainEvent;
use crate::service::links::resets;
use crate::service::records::batch::Tally;
use crate::service::records::{Replace, refusal_at};
use crate::service::{Write, history};

/// Seconds before the job fetches what was just saved, so that a program which syncs at once gets the counts.
const HEAD_START: i64 = 2;

pub fn create(write: &mut Write<'_>, changes: &Changes) -> Result<Source> {
    let terms = changes.terms(write.connection, write.actor, None)?;
    check_room(write.connection, write.actor)?;
    check_external_id(write.connection, None, &terms)?;
    check_twin(write, &terms, changes.address.as_ref().filter(|_| changes.is_site))?;
    let (id, now) = (ids::next(write.connection, ids::SOURCES)?, write.now);
    let mut source = Source { id, version: 1, created_at: now, updated_at: now, terms, ..Source::default() };
    source.schedule.next_fetch_at = now + HEAD_START;
    source.progress.uptake.connected_at = changes.is_site.then_some(now);
    store::insert(write.connection, &source)?;
    changes.address.iter().try_for_each(|address| address.seal(write, id))?;
    write.touch((source.terms.into == Destination::Holidays).then_some(Topic::Everything));
    if source.terms.space_id.is_some() {
        removed::recall(write, &mut source)?;
        store::save(write.connection, &source)?;
    }
    let SourceSettings { host, into, privacy, .. } = &source.terms;
    write.audit(
        SourceAction::Added,
        &format!("{} from {host} into {into}, keeping “{}”", source.named(), privacy.label()),
    )?;
    Ok(source)
}

pub fn check_room(connection: &mut Connection, actor: Actor) -> Result<()> {
    let full = |message| Err(Error::conflict("too_many_sources", message));
    if !actor.is_admin() {
        let own = store::find(connection, Selection { owner_id: actor.user_id, ..Selection::default() })?;
        if own.iter().filter(|source| rights::may_change(actor, &source.terms)).count() as i64 >= MOST_FOR_STAFF {
            return full(format!("You follow {MOST_FOR_STAFF} calendars, which is the most. Remove one first."));
        }
    }
    if store::count(connection)? >= MOST_IN_ALL {
        return full(format!(
            "This installation follows {MOST_IN_ALL} calendars, which is the most. Remove one first."
        ));
    }
    Ok(())
}

fn holder(connection: &mut Connection, external_id: Option<&str>) -> Result<Option<i64>> {
    let found = external_id.map(|_| store::find(connection, Selection { external_id, ..Selection::default() }));
    Ok(found.transpose()?.and_then(|found| Some(found.first()?.id)))
}

fn check_external_id(connection: &mut Connection, id: Option<i64>, terms: &SourceSettings) -> Result<()> {
    if holder(connection, terms.external_id.as_deref())?.is_none_or(|holder| Some(holder) == id) {
        return Ok(());
    }
    let message = "Another followed calendar has this external_id. Update that one, or choose another external_id.";
    Err(Error::conflict("external_id_taken", message))
}

/// Two sites of one space with one calendar would leave the other's unread.
fn check_twin(write: &mut Write<'_>, terms: &SourceSettings, address: Option<&Address>) -> Result<()> {
    let Some(address) = address.filter(|_| terms.space_id.is_some()) else { return Ok(()) };
    let twin = super::views::twin(write.app, write.connection, terms, address)?;
    twin.map_or(Ok(()), |name| Err(Error::invalid("url", format!("“{name}” already has this address."))))
}

/// As this transaction finds it.
pub fn current(write: &mut Write<'_>, id: i64) -> Result<Source> {
    rights::lock_to_change(write.connection, write.actor, id)
}

/// Also says whether anything changed.
pub fn update(write: &mut Write<'_>, id: i64, changes: &Changes) -> Result<(Source, bool)> {
    let source = current(write, id)?;
    change(write, source, changes)
}

/// [`update`], for a caller that has the [`current`] source.
pub fn change(write: &mut Write<'_>, mut source: Source, changes: &Changes) -> Result<(Source, bool)> {
    let id = source.id;
    let (before, after) = (&source.terms, changes.terms(write.connection, write.actor, Some(&source.terms))?);
    check_external_id(write.connection, Some(id), &after)?;
    let stored = Address::of_source(write.app, write.connection, id)?;
    let address = changes.address.as_ref().filter(|address| stored.as_ref() != Some(address));
    if after == *before && address.is_none() && changes.accepted_layout.is_none() {
        return Ok((source, false));
    }
    check_twin(write, &after, address)?;
    let is_placed_anew = (before.owner_id, before.space_id, before.privacy)
        != (after.owner_id, after.space_id, after.privacy)
        || before.category != after.category;
    write.touch((before.workspace_ids != after.workspace_ids).then_some(Topic::Everything));
    let former_category = before.category.clone();
    let is_readdressed = address.is_some() || before.addressed_by != after.addressed_by;
    let is_laid_out_anew =
        address.is_some() || changes.accepted_layout.is_some() || before.choices.columns != after.choices.columns;
    let reads_otherwise = is_placed_anew
        || is_readdressed
        || is_laid_out_anew
        || (before.filters(), &before.choices) != (after.filters(), &after.choices);
    let is_resumed = before.paused && !after.paused;
    let differences = differences(before, &after, is_readdressed, changes.accepted_layout.is_some());
    write.audit(SourceAction::Changed, &format!("{}: {differences}", source.named()))?;

    let wait = if reads_otherwise || is_resumed { HEAD_START } else { after.every_minutes * 60 };
    let schedule = &mut source.schedule;
    if is_readdressed {
        schedule.callable_at = 0;
    }
    // A provider's `Retry-After` outlasts an edit.
    schedule.next_fetch_at = schedule.next_fetch_at.min((write.now + wait).max(schedule.callable_at));
    if let Some(hold) = source.progress.hold.as_mut().filter(|_| is_readdressed || is_resumed) {
        hold.since = write.now;
    }
    source.progress.known.take_if(|_| reads_otherwise);
    if is_laid_out_anew {
        source.progress.layout.clone_from(&changes.accepted_layout);
    }
    let turns_busy = after.privacy == Detail::Busy && source.terms.privacy != Detail::Busy;
    if turns_busy {
        source.progress.unreadable.clear();
        records::forget_notes(write.connection, &source)?;
    }
    source.progress.is_readdressed |= address.is_some() && stored.is_some();
    if after.space_id != source.terms.space_id {
        end_link(write, &source)?;
        source.progress.ledger = Default::default();
    }
    (source.terms, source.version, source.updated_at) = (after, source.version + 1, write.now);
    address.into_iter().try_for_each(|address| address.seal(write, id))?;
    if is_placed_anew {
        records::conform(write, &source, former_category.as_deref())?;
    }
    if turns_busy {
        history::erase_source(write, id)?;
    }
    store::save(write.connection, &source).map(|()| (source, true))
}

/// For the audit log, so without the titles that are skipped.
fn differences(before: &SourceSettings, after: &SourceSettings, is_readdressed: bool, accepts_layout: bool) -> String {
    let differences = [
        (before.name != after.name, format!("named {}", after.name)),
        (is_readdressed, format!("address at {}", after.host)),
        (before.owner_id != after.owner_id, format!("owned by user {}", after.owner_id)),
        (before.space_id != after.space_id, format!("into space {}", after.space_id.unwrap_or_default())),
        (before.workspace_ids != after.workspace_ids, "other teams".into()),
        (before.privacy != after.privacy, format!("keeping “{}”", after.privacy.label())),
        (before.category != after.category, "another category".into()),
        (before.filters() != after.filters(), "other titles skipped".into()),
        (accepts_layout || before.choices != after.choices, "columns and names".into()),
        (before.every_minutes != after.every_minutes, format!("every {} minutes", after.every_minutes)),
        (before.paused != after.paused, if after.paused { "paused" } else { "resumed" }.into()),
        (before.external_id != after.external_id, "another external id".into()),
    ];
    Vec::from_iter(differences.into_iter().filter(|(differs, _)| *differs).map(|(_, words)| words)).join(", ")
}

/// Returns how many records it had.
pub fn remove(write: &mut Write<'_>, id: i64, keeps_records: bool) -> Result<usize> {
    let source = current(write, id)?;
    end(write, &source, keeps_records, "")
}

fn end(write: &mut Write<'_>, source: &Source, keeps_records: bool, reason: &str) -> Result<usize> {
    removed::remember(write, source, keeps_records)?;
    end_link(write, source)?;
    let (count, fate) = if source.terms.into == Destination::Holidays {
        if keeps_records {
            return Err(Error::invalid(
                "keep_records",
                "Holidays go with their calendar. To keep them, pause it instead.",
            ));
        }
        (holidays::delete(write, source.id)?, "deleted")
    } else if keeps_records {
        (records::release(write, source)?, "kept")
    } else {
        (records::delete(write, source)?, "deleted")
    };
    if !keeps_records {
        history::erase_source(write, source.id)?;
    }
    Address::forget(write.connection, source.id)?;
    duplicates::publish(write.connection, &mut source.clone(), &duplicates::Listing::new(), write.now)?;
    store::remove(write.connection, source.id)?;
    crate::service::custom_feeds::after_source_removal(write, source.id, keeps_records && count > 0)?;
    write.audit(SourceAction::Removed, &format!("{}{reason}; records {fate}: {count}", source.named()))?;
    Ok(count)
}

/// By a reset, so that neither a restore nor a move back revives it.
fn end_link(write: &mut Write<'_>, source: &Source) -> Result<()> {
    source.return_feed().into_iter().try_for_each(|feed| resets::raise(write, ResetScope::Feed(feed)))
}

/// What becomes of a source when its owner is deactivated.
pub enum OnDeactivation {
    EndsWithRecords,
    /// They are then absences like any other, for the handover to deal with.
    EndsAlone,
    GoesOn,
}

pub fn fate(Source { terms, progress, .. }: &Source) -> OnDeactivation {
    match terms.into {
        Destination::Absences if !progress.names_holders => OnDeactivation::EndsAlone,
        _ if terms.personal => OnDeactivation::EndsWithRecords,
        _ => OnDeactivation::GoesOn,
    }
}

pub fn on_event(write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
    match event {
        DomainEvent::UserDeactivated(id) => {
            for source in store::find(write.connection, Selection { owner_id: Some(id), ..Selection::default() })? {
                let fate = fate(&source);
                let records = match fate {
                    OnDeactivation::GoesOn => continue,
                    OnDeactivation::EndsAlone => "Its absences stay",
                    OnDeactivation::EndsWithRecords => "Its records are deleted",
                };
                write.consequences.push(format!(
                    "Deactivating user {id} removes the followed calendar {}. {records}.",
                    source.named()
                ));
                if !write.is_dry_run() {
                    end(write, &source, matches!(fate, OnDeactivation::EndsAlone), ", whose owner was deactivated")?;
                }
            }
            Ok(())
        }
        DomainEvent::DeletingSpace(id) => {
            let filling = store::find(write.connection, Selection { space_id: Some(id), ..Selection::default() })?;
            let refusal = |source: &Source| {
                let named = source.named();
                Error::conflict("in_use", format!("Space {id} follows {named}. Move or remove that first."))
            };
            match filling.first() {
                Some(source) => Err(refusal(source)),
                None if write.is_dry_run() => Ok(()),
                None => store::removed_sites::forget_space(write.connection, id),
            }
        }
        _ => Ok(()),
    }
}

/// Creates or updates each, matched by its id or else its external id, and returns their ids in order.
pub fn upsert(
    write: &mut Write<'_>,
    inputs: &[(Option<i64>, Changes)],
    replace: Option<Replace<'_>>,
) -> Result<(Tally, Vec<i64>)> {
    let replaceable = replace.as_ref().map(|replace| under_prefix(write, replace)).transpose()?;
    let (mut tally, mut ids, mut seen) = (Tally::default(), Vec::new(), HashSet::new());
    for (index, (id, changes)) in inputs.iter().enumerate() {
        let external_id = changes.external_id.as_ref().and_then(Option::as_deref).filter(|name| !name.contains('\0'));
        let saved = match id.or(holder(write.connection, external_id)?) {
            Some(id) if seen.contains(&id) => {
                Err(Error::invalid("id", "An earlier record is the same followed calendar. Merge them."))
            }
            Some(id) => update(write, id, changes).map(|(source, is_changed)| {
                (source, if is_changed { &mut tally.updated } else { &mut tally.unchanged })
            }),
            None => create(write, changes).map(|source| (source, &mut tally.created)),
        };
        let (source, count) = saved.map_err(|error| at(index, error))?;
        *count += 1;
        seen.insert(source.id);
        ids.push(source.id);
    }
    if let Some((replace, all)) = replace.zip(replaceable) {
        let doomed: Vec<i64> = all.iter().copied().filter(|id| !seen.contains(id)).collect();
        replace.check_breadth(inputs.is_empty(), doomed.len(), all.len(), "sources")?;
        tally.deleted = doomed.len();
        doomed.into_iter().try_for_each(|id| remove(write, id, false).map(drop))?;
    }
    Ok((tally, ids))
}

fn under_prefix(write: &mut Write<'_>, replace: &Replace<'_>) -> Result<Vec<i64>> {
    replace.check_prefix()?;
    let all = store::find(write.connection, Selection::default())?.into_iter();
    let own = all.filter(|Source { terms, .. }| {
        rights::may_change(write.actor, terms) && terms.external_id.iter().any(|name| name.starts_with(replace.prefix))
    });
    Ok(own.map(|source| source.id).collect())
}

fn at(index: usize, error: Error) -> Error {
    match error {
        Error::Invalid(faults) => {
            Error::Invalid(faults.into_iter().map(|fault| FieldError { index: Some(index), ..fault }).collect())
        }
        other => refusal_at(index, other),
    }
}
