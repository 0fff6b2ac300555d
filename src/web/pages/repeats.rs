//! The parts of a form that concern its record's series.

use chrono::Weekday;

use super::editor::{self, Edit, InSeries};
use super::middleware::PageContext;
use crate::domain::choice::one_of;
use crate::domain::days::{Days, WeekStart};
use crate::domain::record::Record;
use crate::domain::repeat::{LONGEST_INTERVAL, Repeat, Rule};
use crate::domain::series::{Carried, Repeating};
use crate::domain::sorting::sort_by_key;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::Write;
use crate::service::history::{self, words};
use crate::service::records::collections::Collection;
use crate::service::records::series::{self, Intent, Siblings};
use crate::web::params::Params;

/// What is said when there is no more to say.
pub const SAVED: &str = "Saved.";

pub fn describe<T: Collection + Repeating>(context: &PageContext<'_>, record: &Record<T>) -> Result<Option<InSeries>> {
    let Some(siblings) = Siblings::of(&context.app, context.actor, record)? else { return Ok(None) };
    Ok(Some(InSeries {
        revision: history::revision(&context.app)?,
        zone: siblings.own.plan.form_zone(),
        later: siblings.later.iter().map(|one| (one.record.id, one.record.version)).collect(),
        ahead_in: Box::new(move || listed(&siblings.behind_in())),
    }))
}

/// `None` if the form asks for no repeat.
fn rule(sent: &Params, week_start: WeekStart) -> Result<Option<Rule>> {
    let Some(repeat) = Repeat::parse(sent.text("repeat")) else { return Ok(None) };
    let until =
        editor::date(sent, "until")?.ok_or_else(|| Error::invalid("until", "Choose the last day of the repeat."))?;
    let interval = sent.get("every").map_or(Some(1), |text| text.trim().parse().ok());
    let interval = interval
        .filter(|interval| (1..=LONGEST_INTERVAL).contains(interval))
        .ok_or_else(|| Error::invalid("every", format!("Give a whole number from 1 to {LONGEST_INTERVAL}.")))?;
    let weekdays: Result<Vec<Weekday>, _> = sent.all("weekdays").map(str::parse).collect();
    let mut weekdays = weekdays.map_err(|_| Error::invalid("weekdays", one_of(WeekStart::NAMES)))?;
    sort_by_key(&mut weekdays, Weekday::num_days_from_monday);
    weekdays.dedup();
    Ok(Some(Rule { repeat, interval, weekdays, week_start, until }))
}

/// What saving the form would make of `after` and its series, each with its id if it has one.
pub fn foresee<T: Collection + Repeating>(
    context: &PageContext<'_>,
    edit: &Edit<'_, T>,
    after: T,
    zone: Zone,
) -> Result<Vec<(Option<i64>, T)>> {
    let Some(before) = edit.before else {
        let Some(rule) = rule(edit.sent, edit.week_start)? else { return Ok(vec![(None, after)]) };
        return Ok(series::unfold(&after, &rule, zone)?.into_iter().map(|(record, _)| (None, record)).collect());
    };
    let siblings = if edit.sent.has("later") { Siblings::of(&context.app, context.actor, before)? } else { None };
    let later = siblings.map(|siblings| siblings.spread(&after, &intent(edit, zone))).transpose()?;
    let later = later.map(|carried| carried.later).unwrap_or_default();
    let later = later.into_iter().map(|one| (Some(one.record.id), one.record.data));
    Ok([(Some(before.id), after)].into_iter().chain(later).collect())
}

fn intent<'a, T>(&Edit { sent, changes, .. }: &Edit<'a, T>, zone: Zone) -> Intent<'a> {
    let new_zone = (sent.text("zone") != sent.text("shown_zone")).then_some(zone);
    Intent {
        own: &changes.own,
        unseen: &changes.others,
        new_zone,
        shown_at: sent.text("revision").parse().ok(),
        unschedules: sent.has("unschedule"),
    }
}

/// Saves a record, a new series, or a record with its later ones: whichever the form asks for.
pub fn save<T: Collection + Repeating>(write: &mut Write<'_>, edit: Edit<'_, T>) -> Result<(Record<T>, String)> {
    if let Some(before) = edit.before {
        return change(write, before, edit);
    }
    let Some(rule) = rule(edit.sent, edit.week_start)? else { return Ok((edit.save(write)?, SAVED.into())) };
    let (first, count) = series::create(write, edit.patch, &rule)?;
    let day = Days::one(first.data.times().0.unwrap_or_default().day_in(write.zone)).in_words();
    Ok((first, format!("Saved. The series has {count} {}, from {day}.", T::KIND)))
}

fn change<T: Collection + Repeating>(
    write: &mut Write<'_>,
    before: &Record<T>,
    edit: Edit<'_, T>,
) -> Result<(Record<T>, String)> {
    let (sent, intent) = (edit.sent, intent(&edit, write.zone));
    let siblings = Siblings::of(write.app, write.actor, before)?;
    let after = edit.save(write)?;
    let Some(siblings) = siblings else { return Ok((after, SAVED.into())) };
    if !sent.has("later") {
        return siblings.leave(write, intent.new_zone).map(|()| (after, SAVED.into()));
    }
    let (changed, carried) = siblings.follow(write, &after.data, &intent)?;
    let Carried { copied, kept, overtaken, outcome, .. } = carried;
    let is_idle = kept.names.is_empty() && overtaken.names.is_empty() && outcome.is_none();
    let mut notice = match changed {
        0 if is_idle => "Saved. No later one changed: there was nothing to copy.".into(),
        0 => "Saved. No later one changed.".into(),
        1 => format!("Saved. Changed 1 later one too: {}.", listed(&copied.names)),
        _ => format!("Saved. Changed {changed} later ones too: {}.", listed(&copied.names)),
    };
    match kept.positions.len() {
        0 => {}
        1 => notice += &format!(" 1 kept its own {}.", listed(&kept.names)),
        count => notice += &format!(" {count} kept their own {}.", listed(&kept.names)),
    }
    if let count @ 1.. = overtaken.positions.len() {
        let fields = listed(&overtaken.names);
        notice += &format!(" {count} kept the {fields} that was saved after you opened the form.");
    }
    notice.extend(outcome.map(|status| format!(" Only this one has the status {}.", status.replace('_', " "))));
    if siblings.out_of_reach > 0 {
        notice += &format!(" Left alone, as someone else's: {}.", siblings.out_of_reach);
    }
    Ok((after, notice))
}

fn listed(fields: &[&str]) -> String {
    words::listed(fields.iter().map(|field| words::noun(field)))
}
