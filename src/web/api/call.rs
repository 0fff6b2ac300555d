//! One authenticated request to the API.

use std::cell::{Cell, RefCell};

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::references;
use crate::domain::json::Object;
use crate::domain::limits;
use crate::domain::moment::Moment;
use crate::domain::record::Kind;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, FieldError, Result};
use crate::service::records::lookup::Referent;
use crate::service::{App, Write};
use crate::web::params::Params;
use crate::web::payload::Body;

/// Parsed JSON takes far more memory than its text, so values are counted first.
const MOST_VALUES: usize = 2_000_000;

/// About so much of a batch is held as parsed JSON, which for a list of ids is 30 times as large.
const PARSED_BYTES: usize = 128 << 10;

pub const DEFAULT_LIMIT: usize = 100;

pub struct Call {
    pub actor: Actor,
    pub kind: Kind,
    /// What its path is about, if that has ids.
    pub(super) own: Option<Referent>,
    pub id: Option<i64>,
    pub query: Params,
    pub body: RefCell<Body>,
    /// The subscriptions that its write has ended.
    pub ended: Cell<usize>,
}

impl Call {
    pub fn id(&self) -> Result<i64> {
        self.id
            .ok_or_else(|| Error::NotFound(format!("There is no such {}. An id is a whole number.", self.kind.label())))
    }

    /// A misspelt filter must not pass for no filter.
    pub fn allow_parameters(&self, known: &[&str]) -> Result<()> {
        if let Some((name, _)) = self.query.pairs().find(|(name, _)| !known.contains(name)) {
            let remedy =
                if known.is_empty() { "Leave it out".into() } else { format!("Use any of: {}", known.join(", ")) };
            return Err(Error::invalid(name, format!("There is no such parameter here. {remedy}.")));
        }
        let repeated = known.iter().find(|name| self.query.all(name).count() > 1);
        repeated.map_or(Ok(()), |name| Err(Error::invalid(name, "This parameter is repeated. Give it once.")))
    }

    /// [`App::write`] as the token's user. With `dry_run`, where that is allowed, nothing of it is kept.
    pub fn write<T>(&self, app: &App, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let keep_links = self.flag("keep_links")?;
        let change = |write: &mut Write<'_>| {
            write.keep_links = keep_links;
            Ok((change(write)?, write.ended()?))
        };
        let (value, ended) =
            if self.flag("dry_run")? { app.try_out(self.actor, change) } else { app.write(self.actor, change) }?;
        self.ended.set(ended.count);
        Ok(value)
    }

    /// Of a list: the id after which it starts, and how many records it may have.
    pub fn page(&self) -> Result<(Option<i64>, usize)> {
        let after_id = self.query.number("cursor");
        let after_id = after_id.map_err(|_| Error::invalid("cursor", "Give the next_cursor of the page before."))?;
        Ok((after_id, self.limit()?))
    }

    pub fn limit(&self) -> Result<usize> {
        let limit = usize::try_from(self.query.number("limit")?.unwrap_or(DEFAULT_LIMIT as i64)).unwrap_or(0);
        if limit == 0 {
            let message = format!("Give a number from 1 up. A page has at most {} records.", limits::PAGE_RECORDS);
            return Err(Error::invalid("limit", message));
        }
        Ok(limit.min(limits::PAGE_RECORDS))
    }

    /// A time without an offset is in `zone`.
    pub fn moment(&self, name: &str, zone: Zone) -> Result<Option<Moment>> {
        let moment = self.query.get(name).map(|text| Moment::parse(text, zone)).transpose();
        moment.map_err(|message| Error::invalid(name, message))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        match self.query.get(name) {
            None | Some("false") => Ok(false),
            Some("true") => Ok(true),
            Some(_) => Err(Error::invalid(name, "Use true or false.")),
        }
    }

    pub fn object(&self, app: &App) -> Result<Object> {
        let Value::Object(mut object) = parse(&self.text()?)? else {
            return Err(Error::invalid("body", "Send one JSON object. PUT takes an array of them."));
        };
        let resolved = references::in_objects(app, self.actor, self.own, std::slice::from_mut(&mut object));
        resolved.map_err(Error::without_positions).map(|()| object)
    }

    pub fn objects(&self, app: &App) -> Result<Vec<Object>> {
        self.objects_as(app, |object| object)
    }

    /// Parses a few at a time, and keeps only what `convert` makes of them.
    pub fn objects_as<T>(&self, app: &App, convert: impl Fn(Object) -> T) -> Result<Vec<T>> {
        let mut all = Vec::new();
        self.each_object(app, &mut |object| all.push(convert(object))).map(|()| all)
    }

    fn each_object(&self, app: &App, take: &mut dyn FnMut(Object)) -> Result<()> {
        let body = self.text()?;
        if !body.trim_ascii_start().starts_with(b"[") {
            parse::<&RawValue>(&body)?;
            return Err(Error::invalid("body", "Send a JSON array of records."));
        }
        let items: Vec<&RawValue> = parse(&body)?;
        if items.len() > limits::BATCH_RECORDS {
            let (count, most) = (items.len(), limits::BATCH_RECORDS);
            return Err(Error::TooLarge(format!("This batch has {count} records. Send at most {most} at a time.")));
        }
        if let Some(index) = items.iter().position(|item| !item.get().starts_with('{')) {
            let fault = FieldError { index: Some(index), ..FieldError::new("body", "Give a JSON object.") };
            return Err(Error::Invalid(vec![fault]));
        }
        let (mut objects, mut bytes, mut faults) = (Vec::new(), 0, Vec::new());
        for (index, item) in items.iter().enumerate() {
            objects
                .push(serde_json::from_str(item.get()).map_err(|error| not_json(&format!("Record {index}"), &error))?);
            bytes += item.get().len();
            if bytes < PARSED_BYTES && index + 1 < items.len() {
                continue;
            }
            let first = index + 1 - objects.len();
            match references::in_objects(app, self.actor, self.own, &mut objects) {
                Err(Error::Invalid(found)) => faults.extend(
                    found.into_iter().map(|fault| FieldError { index: fault.index.map(|at| first + at), ..fault }),
                ),
                other => other?,
            }
            faults.truncate(limits::REPORTED_ERRORS);
            objects.drain(..).for_each(&mut *take);
            bytes = 0;
        }
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }

    /// Without a byte order mark.
    fn text(&self) -> Result<Vec<u8>> {
        const MARK: &[u8] = "\u{feff}".as_bytes();
        let mut body = self.body.borrow_mut().bytes()?;
        if body.len() > MOST_VALUES && count_values(&body) > MOST_VALUES {
            return Err(Error::TooLarge("The request holds too many values. Send fewer records at a time.".into()));
        }
        if body.starts_with(MARK) {
            body.drain(..MARK.len());
        }
        Ok(body)
    }
}

fn parse<'a, T: Deserialize<'a>>(body: &'a [u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(|error| not_json("The body", &error))
}

fn not_json(what: &str, error: &serde_json::Error) -> Error {
    Error::Malformed(format!("{what} is not JSON: {error}. Send JSON in UTF-8."))
}

/// By the separators outside strings, without building any.
fn count_values(json: &[u8]) -> usize {
    let (mut bytes, mut is_in_string, mut count) = (json.iter(), false, 0);
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => _ = bytes.next(),
            b',' | b'[' | b'{' if !is_in_string => count += 1,
            _ => {}
        }
    }
    count
}
