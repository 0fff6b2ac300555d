//! The same six requests for every collection.

use std::collections::HashMap;

use actix_web::http::{StatusCode, header};
use serde_json::{Value, json};

use super::ROOT;
use super::call::Call;
use crate::domain::answer::{Answer, Response};
use crate::domain::choice::one_of;
use crate::domain::field::Fields;
use crate::domain::limits;
use crate::domain::moment::rfc3339;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record, with_kind};
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::records::listing::{self, Selection};
use crate::service::records::{self, Replace};
use crate::service::views::custom_feeds;
use crate::service::work::answers;
use crate::web::reply::{Reply, SpooledBody};

/// The parameters that a list of this kind takes.
pub fn list_parameters(kind: Kind) -> Vec<&'static str> {
    let fields: Vec<&str> = with_kind!(kind, T => T::default().fields().iter().map(|field| field.name).collect());
    let by_field = fields.iter().flat_map(|field| match *field {
        "owner_id" => ["owner_id"].as_slice(),
        "user_id" => &["owner_id", "user_id"],
        "space_id" => &["space_id"],
        "crew_ids" => &["crew_id"],
        "email" => &["email"],
        "starts_at" => &["from", "to", "overlap", "source_id"],
        _ => &[],
    });
    ["limit", "cursor", "external_id", "updated_since"].iter().chain(by_field).copied().collect()
}

/// The parameters that a batch of this kind takes.
pub fn batch_parameters(kind: Kind) -> Vec<&'static str> {
    let bounds = list_parameters(kind).into_iter().filter(|name| ["from", "to"].contains(name));
    ["replace", "force", "keep_links", "dry_run"].into_iter().chain(bounds).collect()
}

pub fn list(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&list_parameters(call.kind))?;
    let (query, (after_id, limit)) = (&call.query, call.page()?);
    let (zone, user) = (app.config.timezone, |name| query.number(name));
    let mut selection = Selection {
        after_id,
        owner_id: user("owner_id")?.or(user("user_id")?),
        space_id: query.number("space_id")?,
        source_id: query.number("source_id")?,
        external_id: query.get("external_id").map(str::to_owned),
        crew_id: user("crew_id")?,
        email: query.has("email").then(|| query.text("email").to_owned()),
        period: listing::period(call.moment("from", zone)?, call.moment("to", zone)?, call.flag("overlap")?, zone),
        updated_since: call.moment("updated_since", zone)?.map(|since| since.first_instant(zone)),
    };
    let (mut body, mut count) = (SpooledBody::beginning_with(r#"{"data":["#)?, 0);
    loop {
        selection.after_id = with_kind!(call.kind, T => {
            let page = listing::page::<T>(app, call.actor, &selection, limit - count)?;
            let mut extras = Extras::of(app, call, &Vec::from_iter(page.records.iter().map(|record| record.id)))?;
            for record in page.records {
                body.push_item(count, &extras.added_to(to_json(record)))?;
                count += 1;
            }
            page.next
        });
        if selection.after_id.is_none() || count == limit || body.length() >= limits::PAGE_BYTES {
            break;
        }
    }
    body.push(&format!(r#"],"next_cursor":{}}}"#, json!(selection.after_id.map(|id| id.to_string()))))?;
    Reply::spooled("application/json", body)
}

pub fn get(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    one(app, call, with_kind!(call.kind, T => to_json(records::get::<T>(app, call.actor, call.id()?)?)))
}

pub fn create(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    let input = call.object(app)?;
    let record = call.write(app, |write| {
        with_kind!(call.kind, T => {
            let patch = Patch::from_json(&input, write.zone);
            records::create::<T>(write, patch).map(to_json)
        })
    })?;
    let location = format!("{}{ROOT}/{}/{}", app.config.url.path(), call.kind, record["id"]);
    Ok(one(app, call, record)?.status(StatusCode::CREATED).header(header::LOCATION, location))
}

pub fn update(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["keep_links"])?;
    let (id, input) = (call.id()?, call.object(app)?);
    let record = call.write(app, |write| {
        with_kind!(call.kind, T => {
            let patch = Patch::from_json(&input, write.zone);
            records::update::<T>(write, id, patch).map(to_json)
        })
    })?;
    one(app, call, record)
}

pub fn delete(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["keep_links"])?;
    let ids = [call.id()?];
    call.write(app, |write| with_kind!(call.kind, T => records::delete::<T>(write, &ids)))?;
    Ok(Reply::empty(StatusCode::NO_CONTENT))
}

pub fn upsert(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&batch_parameters(call.kind))?;
    let (force, zone) = (call.flag("force")?, app.config.timezone);
    let period = listing::period(call.moment("from", zone)?, call.moment("to", zone)?, false, zone);
    let replace = call.query.has("replace").then(|| Replace { prefix: call.query.text("replace"), force, period });
    if period.is_some() && replace.is_none() {
        return Err(Error::invalid("replace", "`from` and `to` only bound this. Give it too, or leave them out."));
    }
    let (tally, ids) = with_kind!(call.kind, T => {
        let patches = call.objects_as(app, |input| Patch::from_json(&input, zone))?;
        call.write(app, |write| records::upsert::<T>(write, &patches, replace))?
    });
    let mut answer = json!(tally);
    answer["ids"] = ids.into();
    Ok(Reply::json(&answer))
}

pub fn answer(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    let (id, mut input) = (call.id()?, call.object(app)?);
    let answer = input.remove("answer").and_then(|answer| Answer::parse(answer.as_str()?));
    let answer = answer.ok_or_else(|| Error::invalid("answer", one_of(Answer::NAMES)))?;
    let note = serde_json::from_value::<Option<String>>(input.remove("note").unwrap_or_default());
    let note = note.map_err(|_| Error::invalid("note", "Give text, in quotes."))?.unwrap_or_default();
    if !input.is_empty() {
        return Err(Error::invalid("body", "Send only answer and note."));
    }
    call.write(app, |write| answers::give(write, id, None, answer, &note))?;
    get(app, call)
}

pub fn one(app: &App, call: &Call, record: Value) -> Result<Reply> {
    // Only a crew can answer.
    let id = record["id"].as_i64().filter(|_| record["crew_ids"].as_array().is_none_or(|crew| !crew.is_empty()));
    Ok(Reply::json(&Extras::of(app, call, id.as_slice())?.added_to(record)))
}

/// The [`Fields::EXTRAS`] of some records, by their ids.
enum Extras {
    None,
    /// A feed's link, and that of its web view.
    Links(HashMap<i64, (String, Option<String>)>),
    Answers(HashMap<i64, Vec<Response>>),
}

impl Extras {
    fn of(app: &App, call: &Call, ids: &[i64]) -> Result<Self> {
        Ok(match call.kind {
            Kind::CustomFeeds if call.actor.is_limited() => Self::Links(HashMap::new()),
            Kind::CustomFeeds => {
                let all = custom_feeds::links_of(app, call.actor, ids)?.into_iter();
                Self::Links(all.map(|(id, links)| (id, (links.link.url, links.web_url))).collect())
            }
            Kind::Activities if ids.is_empty() => Self::Answers(HashMap::new()),
            Kind::Activities => Self::Answers(answers::of(app, ids)?),
            _ => Self::None,
        })
    }

    fn added_to(&mut self, mut record: Value) -> Value {
        let id = record["id"].as_i64().unwrap_or_default();
        let entry = |it: Response| json!({"user_id": it.user_id, "answer": it.answer.as_str(), "at": rfc3339(it.at)});
        match self {
            Self::None => {}
            Self::Links(all) => {
                let (url, web_url) = all.remove(&id).unzip();
                (record["url"], record["web_url"]) = (url.into(), web_url.flatten().into());
            }
            Self::Answers(all) => record["answers"] = all.remove(&id).into_iter().flatten().map(entry).collect(),
        }
        record
    }
}

fn to_json<T: Fields>(record: Record<T>) -> Value {
    record.into_json().into()
}
