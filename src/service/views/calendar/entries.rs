//! What the calendar says about each record that it shows.

use std::collections::{BTreeSet, HashMap};

use crate::db::browse::names;
use crate::db::records::Table;
use crate::db::{Connection, answers};
use crate::domain::activity::{Activity, ActivityStatus};
use crate::domain::answer::Count;
use crate::domain::booking::Booking;
use crate::domain::busy::{Resource, Viewer};
use crate::domain::feed::FeedKind;
use crate::domain::layout::Mark;
use crate::domain::moment::Times;
use crate::domain::record::{Kind, Record};
use crate::domain::series::Repeating;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::records::collections::Collection;
use crate::service::views::{absences, in_order};

/// People on one tile.
const MOST_NAMED: usize = 4;
/// Of a title or a place. No tile shows as many, and a page may have thousands of tiles.
const MOST_LETTERS: usize = 250;
/// A larger crew is changed in the form.
const MOST_IN_DRAGGED_CREW: usize = 100;

pub struct Tile {
    pub kind: Kind,
    pub id: i64,
    pub title: String,
    /// An absence's title without its person.
    pub reason: Option<String>,
    /// An activity's owner and crew, a booking's space.
    pub context: Option<String>,
    /// An activity's location.
    pub place: Option<String>,
    pub category: Option<String>,
    /// Tiles with the same number have the same colour. At first it is the id of its user.
    pub colour: Option<i64>,
    /// "Cancelled", "Completed", "Tentative" or "Requested".
    pub state: Option<&'static str>,
    /// Once one of its crew has answered, if crews are asked.
    pub answers: Option<Count>,
    pub may_open: bool,
    /// If the viewer may move it.
    pub grip: Option<DragState>,
}

/// What a drag changes, as it stands.
pub struct DragState {
    pub times: Times,
    /// The owner, or the space.
    pub holder: i64,
    /// `None` if it is too large to be changed by a drag.
    pub crew: Option<Vec<i64>>,
}

impl DragState {
    fn of<T: Collection + Repeating>(record: &Record<T>, actor: Actor, holder: i64) -> Option<Self> {
        let may_move = record.origin.keeper().is_none() && record.data.may_change(actor, record.id);
        let crew = Some(record.data.crew()).filter(|crew| crew.len() <= MOST_IN_DRAGGED_CREW);
        may_move.then(|| Self { times: record.data.times(), holder, crew: crew.map(Vec::from) })
    }
}

impl Tile {
    /// Cut after a word, if it is longer than so many letters.
    pub fn title_within(&self, letters: usize) -> String {
        let Some((end, next)) = self.title.char_indices().nth(letters) else { return self.title.clone() };
        let start = &self.title[..end];
        let words = start.rsplit_once(char::is_whitespace).filter(|_| !next.is_whitespace());
        format!("{}…", words.map_or(start, |(words, _)| words))
    }

    fn new(kind: Kind, id: i64, title: &str) -> Self {
        let (reason, context, place, category, colour, state, grip) = Default::default();
        Self {
            kind,
            id,
            title: shortened(title),
            reason,
            context,
            place,
            category,
            colour,
            state,
            answers: None,
            may_open: true,
            grip,
        }
    }
}

/// Adds the people and spaces that they hold to `engaged`.
pub(super) fn describe(
    connection: &mut Connection,
    Viewer { actor, settings }: Viewer<'_>,
    marks: &[&Mark],
    engaged: &mut BTreeSet<Resource>,
) -> Result<HashMap<(FeedKind, i64), Tile>> {
    let mut described = HashMap::new();
    for &layer in FeedKind::ALL {
        let ids =
            Vec::from_iter(BTreeSet::from_iter(marks.iter().filter(|mark| mark.layer == layer).map(|mark| mark.id)));
        let entries = match layer {
            FeedKind::Activities => activities(connection, actor, &ids, settings.ask_crew, engaged)?,
            FeedKind::Birthdays => birthdays(connection, &ids)?,
            FeedKind::Bookings => {
                let mut tiles = Vec::new();
                for ids in Booking::chunks(connection, &ids)? {
                    tiles.extend(bookings(connection, actor, ids, engaged)?);
                }
                tiles
            }
            FeedKind::Availability => {
                let seen = absences::sightings(connection, actor, settings, &ids)?;
                engaged.extend(seen.iter().filter_map(|one| Some(Resource::User(one.user.as_ref()?.0))));
                seen.into_iter().map(absence).collect()
            }
        };
        described.extend(entries.into_iter().map(|entry| ((layer, entry.id), entry)));
    }
    Ok(described)
}

pub(super) fn activities(
    connection: &mut Connection,
    actor: Actor,
    ids: &[i64],
    has_answers: bool,
    engaged: &mut BTreeSet<Resource>,
) -> Result<Vec<Tile>> {
    let mut tiles = Vec::new();
    for ids in Activity::chunks(connection, ids)? {
        tiles.extend(chunk_of_activities(connection, actor, ids, has_answers, engaged)?);
    }
    Ok(tiles)
}

fn chunk_of_activities(
    connection: &mut Connection,
    actor: Actor,
    ids: &[i64],
    has_answers: bool,
    engaged: &mut BTreeSet<Resource>,
) -> Result<Vec<Tile>> {
    let records = in_order::<Activity>(connection, ids)?;
    let given = answers::of(connection, if has_answers { ids } else { &[] })?;
    let named = |activity: &Activity| {
        let crew = activity.crew_ids.iter().copied().filter(|id| *id != activity.owner_id);
        Vec::from_iter([activity.owner_id].into_iter().chain(crew))
    };
    let wanted = records.iter().flat_map(|record| named(&record.data).into_iter().take(MOST_NAMED));
    let names = names::of(connection, Kind::Users, wanted)?;
    let entries = records.into_iter().map(|record| {
        let people = named(&record.data);
        let mut context =
            Vec::from_iter(people.iter().take(MOST_NAMED).filter_map(|id| names.get(id).cloned())).join(", ");
        if people.len() > MOST_NAMED {
            context += &format!(" +{}", people.len() - MOST_NAMED);
        }
        let grip = DragState::of(&record, actor, record.data.owner_id);
        engaged.extend(record.data.workers().iter().copied().map(Resource::User));
        let answers = given
            .get(&record.id)
            .filter(|_| record.data.is_open())
            .map(|given| Count::of(given, record.data.crew_ids.len()));
        let Activity { subject, location, category, owner_id, status, .. } = record.data;
        Tile {
            answers,
            context: Some(context),
            place: location.as_deref().map(shortened),
            category,
            colour: Some(owner_id),
            grip,
            state: (!matches!(status, ActivityStatus::Scheduled | ActivityStatus::Held)).then(|| status.label()),
            ..Tile::new(Kind::Activities, record.id, &subject)
        }
    });
    Ok(entries.collect())
}

fn birthdays(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Tile>> {
    let people = names::of(connection, Kind::People, ids.iter().copied())?.into_iter();
    Ok(people.map(|(id, name)| Tile::new(Kind::People, id, &format!("{name}'s birthday"))).collect())
}

fn bookings(
    connection: &mut Connection,
    actor: Actor,
    ids: &[i64],
    engaged: &mut BTreeSet<Resource>,
) -> Result<Vec<Tile>> {
    let records = in_order::<Booking>(connection, ids)?;
    let spaces = names::of(connection, Kind::Spaces, records.iter().map(|record| record.data.space_id))?;
    let entries = records.into_iter().map(|record| {
        let Booking { space_id, status, .. } = record.data;
        engaged.insert(Resource::Space(space_id));
        Tile {
            context: spaces.get(&space_id).cloned(),
            category: record.data.category.clone(),
            grip: DragState::of(&record, actor, space_id),
            state: status.is_tentative().then_some("Tentative"),
            ..Tile::new(Kind::Bookings, record.id, record.data.label())
        }
    });
    Ok(entries.collect())
}

fn absence(sighting: absences::VisibleAbsence) -> Tile {
    let user = sighting.user.map(|(id, _)| id);
    Tile {
        colour: user,
        reason: Some(sighting.reason),
        state: sighting.is_requested.then_some("Requested"),
        may_open: sighting.may_open,
        ..Tile::new(Kind::Absences, sighting.id, &sighting.summary)
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(MOST_LETTERS).collect()
}
