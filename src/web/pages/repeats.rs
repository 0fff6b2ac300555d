//! The parts of an activity's form that concern its series.

use super::editor::{self, Edit, InSeries};
use super::frame::{Visit, field_label};
use crate::domain::activity::Activity;
use crate::domain::days::Days;
use crate::domain::record::Record;
use crate::domain::repeat::Repeat;
use crate::error::{Error, Result};
use crate::service::Write;
use crate::service::records::series::{self, Intent, Siblings};

pub fn describe(visit: &Visit<'_>, record: &Record<Activity>) -> Result<Option<InSeries>> {
    Ok(Siblings::of(&visit.app, visit.actor, record)?.map(|siblings| InSeries {
        zone: siblings.own.plan.form_zone(),
        later: siblings.later.iter().map(|one| (one.record.id, one.record.version)).collect(),
        ahead_in: listed(&siblings.behind_in()),
    }))
}

pub fn create(write: &mut Write<'_>, edit: Edit<'_, Activity>, repeat: Repeat) -> Result<(Record<Activity>, String)> {
    let until = editor::date(edit.sent, "until")?;
    let until = until.ok_or_else(|| Error::invalid("until", "Choose the last day of the repeat."))?;
    let (first, count) = series::create(write, edit.patch, repeat, until)?;
    let day = Days::one(first.data.starts_at.unwrap_or_default().day_in(write.zone)).in_words();
    Ok((first, format!("Saved. The series has {count} activities, from {day}.")))
}

/// With the later ones, if the form asks for that.
pub fn save(
    write: &mut Write<'_>,
    before: &Record<Activity>,
    edit: Edit<'_, Activity>,
) -> Result<(Record<Activity>, String)> {
    let (sent, changes) = (edit.sent, edit.changes);
    let siblings = Siblings::of(write.app, write.actor, before)?;
    let after = edit.save(write)?;
    let Some(siblings) = siblings else { return Ok((after, "Saved.".into())) };
    let new_zone = (sent.text("zone") != sent.text("shown_zone")).then_some(write.zone);
    if !sent.has("later") {
        return siblings.leave(write, new_zone).map(|()| (after, "Saved.".into()));
    }
    let intent = Intent { own: &changes.own, unseen: &changes.others, new_zone, unschedules: sent.has("unschedule") };
    let (changed, carried) = siblings.follow(write, &after.data, &intent)?;
    let mut notice = match changed {
        0 if carried.kept.is_empty() => "Saved. No later one changed: there was nothing to copy.".into(),
        0 => "Saved. No later one changed.".into(),
        1 => format!("Saved. Changed 1 later one too: {}.", listed(&carried.copied)),
        _ => format!("Saved. Changed {changed} later ones too: {}.", listed(&carried.copied)),
    };
    match carried.keepers.len() {
        0 => {}
        1 => notice += &format!(" 1 kept its own {}.", listed(&carried.kept)),
        count => notice += &format!(" {count} kept their own {}.", listed(&carried.kept)),
    }
    if siblings.out_of_reach > 0 {
        notice += &format!(" Left alone, as someone else's: {}.", siblings.out_of_reach);
    }
    Ok((after, notice))
}

/// "location, crew and time"
fn listed(fields: &[&str]) -> String {
    let word =
        |field: &&str| if *field == "time_status" { "free or busy".into() } else { field_label(field).to_lowercase() };
    match Vec::from_iter(fields.iter().map(word)).split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}
