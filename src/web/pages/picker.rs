//! Choosing a user, space or workspace by typing part of its name. Nothing ever lists them all.

use super::frame::Handler::SignedIn;
use super::frame::{Route, Visit};
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::service::views::{Search, directory};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[Route::get("/suggest", SignedIn(suggest))];

const SUGGESTIONS: i64 = 20;

fn suggest(visit: &Visit<'_>) -> Result<Reply> {
    let kind = Kind::parse(visit.query.text("kind")).unwrap_or_default();
    let wanted = Search { text: visit.query.text("q"), offset: 0, limit: SUGGESTIONS };
    let found = directory::suggest(&visit.app, visit.actor, kind, wanted)?;
    Ok(Reply::json(&found.iter().map(|(id, name)| label(*id, name)).collect()))
}

/// The id tells namesakes apart.
fn label(id: i64, name: &str) -> String {
    format!("{name} (#{id})")
}

pub fn labels(visit: &Visit<'_>, kind: Kind, ids: &[i64]) -> Result<Vec<String>> {
    let (names, unnamed) =
        (directory::names_of(&visit.app, visit.actor, kind, ids)?, format!("Another {}", kind.label()));
    Ok(ids.iter().map(|id| label(*id, names.get(id).unwrap_or(&unnamed))).collect())
}

/// The id that `text` means: a suggestion, an email, or enough of a name. Faults are put on `field`.
pub fn choice(visit: &Visit<'_>, kind: Kind, field: &str, text: &str) -> Result<i64> {
    let (text, noun) = (text.trim(), kind.label());
    if let Some(id) = text.strip_suffix(')').and_then(|rest| rest.rsplit_once("(#")?.1.parse().ok()) {
        return Ok(id);
    }
    let message = match directory::meanings(&visit.app, visit.actor, kind, text)?[..] {
        _ if text.is_empty() => format!("Choose a {noun}."),
        [id] => return Ok(id),
        [] => format!("No {noun} has this name. Check the spelling."),
        _ => format!("More than one {noun} fits. Type more of the name, or pick a suggestion."),
    };
    Err(Error::invalid(field, message))
}

/// The same for a field that may be left empty.
pub fn optional_choice(visit: &Visit<'_>, kind: Kind, field: &str, text: &str) -> Result<Option<i64>> {
    (!text.trim().is_empty()).then(|| choice(visit, kind, field, text)).transpose()
}
