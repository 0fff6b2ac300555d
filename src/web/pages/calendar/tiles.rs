//! How a tile is marked up.

use std::collections::BTreeSet;

use crate::domain::days::local;
use crate::domain::field::fold_case;
use crate::domain::moment::Moment;
use crate::domain::record::Kind;
use crate::domain::zone::Zone;
use crate::service::views::calendar::Tile;
use crate::web::assets::HUES;

/// Its kind, its colour and its state, as CSS classes.
pub fn entry_class(entry: &Tile) -> String {
    let hue = entry.colour.map(|number| format!(" hue-{}", number % HUES)).unwrap_or_default();
    let declined = if entry.answers.is_some_and(|count| count.declined > 0) { " declined" } else { "" };
    format!("entry {}{hue}{declined} {}", entry.kind, entry.state.unwrap_or_default().to_lowercase())
}

/// Whether its page has a way back to the calendar, and so needs the place.
pub fn leads_back(entry: &Tile) -> bool {
    matches!(entry.kind, Kind::Activities | Kind::Bookings)
}

/// For `dragging.js`: its start and end on the wall clock, its owner or space, and its crew, parted by bars.
pub fn grip(entry: &Tile, zone: &Zone) -> Option<String> {
    let grip = entry.grip.as_ref()?;
    let [start, end] = [grip.times.0, grip.times.1].map(|moment| match moment {
        Some(Moment::Time(time, _)) => local(time.timestamp(), *zone).format("%Y-%m-%dT%H:%M").to_string(),
        Some(date) => date.to_string(),
        None => String::new(),
    });
    let crew =
        grip.crew.as_ref().map_or("many".into(), |crew| Vec::from_iter(crew.iter().map(i64::to_string)).join(","));
    Some(format!("{start}|{end}|{}|{crew}", grip.holder))
}

/// Gives each the colour of its place among the categories in use. Returns those that appear, with their hues.
pub fn colour_by_category<'a>(tiles: impl Iterator<Item = &'a mut Tile>, in_use: &[String]) -> Vec<(String, i64)> {
    let (keys, mut seen) = (Vec::from_iter(in_use.iter().map(|name| fold_case(name))), BTreeSet::new());
    for tile in tiles.filter(|tile| tile.kind != Kind::People) {
        let key = tile.category.as_deref().map(fold_case);
        let place = keys.iter().position(|known| Some(known) == key.as_ref());
        tile.colour = place.map(|at| at as i64);
        seen.extend(place);
    }
    seen.into_iter().map(|at| (in_use[at].clone(), at as i64 % HUES)).collect()
}
