//! The differences between two versions of a record, as people read them.

use crate::domain::days::{Days, local};
use crate::domain::field::{Field, Slot, Value, label};
use crate::domain::moment::Moment;
use crate::domain::record::Kind;
use crate::domain::zone::Zone;
use crate::formats::excerpt;

/// Finds the name of a record that a field points to.
pub type Names<'a> = &'a dyn Fn(Kind, i64) -> Option<String>;

/// Of a longer list of ids, only so many are named.
pub const MOST_NAMED: usize = 40;

pub enum Difference {
    /// The old and the new start. An end that keeps its distance needs no words of its own.
    Moved(Moment, Moment),
    /// The same instant is now a local time.
    Zoned(&'static str, Zone),
    /// A field, and its old and its new value, in quotes.
    Changed(&'static str, [String; 2]),
}

pub fn differences<'a>(before: &[Field<'a>], after: &[Field<'a>], zone: Zone, names: Names<'_>) -> Vec<Difference> {
    let (mut found, mut shift) = (Vec::new(), None);
    for (old, new) in before.iter().zip(after) {
        match (old.slot.get(), new.slot.get()) {
            (was, is) if was == is => {}
            (Value::Moment(was), Value::Moment(is)) if was.coincides_with(is) => {
                found.extend(is.wall_clock().map(|clock| Difference::Zoned(old.name, clock.zone)));
            }
            (Value::Moment(was), Value::Moment(is)) if old.name == "starts_at" => {
                shift = Some(is.seconds() - was.seconds());
                found.push(Difference::Moved(was, is));
            }
            (Value::Moment(was), Value::Moment(is)) if shift == Some(is.seconds() - was.seconds()) => {}
            _ => {
                let [from, to] = [old, new].map(|field| shown(&field.slot, zone, names));
                found.push(Difference::Changed(old.name, quoted_from_difference(&from, &to)));
            }
        }
    }
    found
}

impl Difference {
    /// `None` for what nobody sees.
    pub fn sentence(&self, zone: Zone) -> Option<String> {
        match self {
            Self::Moved(was, is) => Some(format!("It moved {}.", from_to(*was, *is, zone))),
            Self::Zoned(..) => None,
            Self::Changed(field, [from, to]) => Some(format!("Its {} changed from {from} to {to}.", noun(field))),
        }
    }
}

/// What a field is called inside a sentence.
pub fn noun(field: &str) -> String {
    match field {
        "starts_at" => "start".into(),
        "ends_at" => "end".into(),
        "user_id" => "user".into(),
        "url" => "link".into(),
        "time_status" => "free or busy".into(),
        "external_id" => "external id".into(),
        _ => label(field),
    }
}

/// "location, crew and time"
pub fn listed(words: impl IntoIterator<Item = String>) -> String {
    match Vec::from_iter(words).split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// "from Tue 09:00 to Wed 14:00, in the week of 4 Mar 2030"
fn from_to(was: Moment, is: Moment, zone: Zone) -> String {
    let [old_week, week] = [was, is].map(|moment| Days::week_of(moment.day_in(zone)).first);
    let [from, to] = [was, is].map(|moment| {
        let day = moment.day_in(zone).format(if old_week == week { "%a" } else { "%a %-d %b %Y" });
        let time = if moment.is_date() {
            "(all day)".into()
        } else {
            local(moment.seconds(), zone).format("%H:%M").to_string()
        };
        if was.is_date() && is.is_date() { day.to_string() } else { format!("{day} {time}") }
    });
    let within = if old_week == week { week.format(", in the week of %-d %b %Y").to_string() } else { String::new() };
    format!("from {from} to {to}{within}")
}

/// Months are words, so that a swapped day and month is seen.
pub fn shown(slot: &Slot<'_>, zone: Zone, names: Names<'_>) -> String {
    if let Some((kind, ids)) = slot.references() {
        let name = |id: &i64| names(kind, *id).unwrap_or_else(|| id.to_string());
        return Vec::from_iter(ids.iter().take(MOST_NAMED).map(name)).join(", ");
    }
    if let Slot::MaybePrivacy(Some(level)) = slot {
        return level.label().into();
    }
    match slot.get() {
        Value::Moment(moment) => date_and_time(moment, zone),
        Value::Birthdate(date) => date.in_words(),
        Value::Lines(lines) => lines.join(", "),
        Value::Flag(flag) => if flag { "yes" } else { "no" }.into(),
        Value::Text(text) => text,
        Value::Empty | Value::Id(_) | Value::Ids(_) => String::new(),
    }
}

pub fn date_and_time(moment: Moment, zone: Zone) -> String {
    match moment {
        Moment::Date(date) => date.format("%-d %b %Y").to_string(),
        Moment::Time(time, _) => time.with_timezone(&zone).format("%-d %b %Y %H:%M").to_string(),
    }
}

/// Long texts that begin alike are shown from just before they part.
fn quoted_from_difference(old: &str, new: &str) -> [String; 2] {
    let alike = old.chars().zip(new.chars()).take_while(|(old, new)| old == new).count();
    let (skipped, mark) = if alike > 50 { (alike - 20, "…") } else { (0, "") };
    [old, new].map(|text| match text.chars().skip(skipped).collect::<String>() {
        rest if rest.is_empty() => "nothing".into(),
        rest => format!("“{mark}{}”", excerpt(&rest)),
    })
}
