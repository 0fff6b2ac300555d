//! The requests that users and groups have in common.

use serde_json::{Value, json};

use super::query::Query;
use super::schema::{self, Attribute, Document};
use super::{DirectoryAction, ROOT, groups, patch, users};
use crate::db::{Connection, audit};
use crate::domain::moment::rfc3339;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::service::{App, Write};

pub const TYPES: [&ResourceType; 2] = [&users::TYPE, &groups::TYPE];

const MEMBERS: &str = "members";
/// The resources that are loaded at once. A user may have 50 KB.
const AT_ONCE: usize = 100;

type Members = fn(&App, &mut Connection, i64) -> Result<Value>;

pub struct ResourceType {
    pub name: &'static str,
    /// Begins its ids, so that a group is never taken for a user.
    pub id_prefix: &'static str,
    pub attributes: &'static [Attribute],
    /// In order: at least all that the query's filter selects.
    pub candidates: fn(&mut Connection, &Query) -> Result<Vec<i64>>,
    /// Without their members.
    pub load: fn(&mut Connection, &[i64]) -> Result<Vec<Resource>>,
    /// There may be very many, so they are read for one resource at a time, and only if they are needed.
    pub members: Option<Members>,
    /// Without an id it is new to the directory.
    pub save: fn(&mut Write<'_>, Option<i64>, Document) -> Result<Saved>,
    pub delete: fn(&mut Write<'_>, i64) -> Result<()>,
}

pub enum Saved {
    As(i64),
    /// Unlike after an error, what was written stays.
    Refused(Error),
}

pub struct Resource {
    pub id: i64,
    pub created_at: i64,
    pub updated_at: i64,
    /// As the directory last gave it.
    pub document: Document,
    /// Where calfeed has not followed it.
    pub overruled: Document,
}

pub enum Change<'a> {
    Create,
    Replace(&'a str),
    Patch(&'a str),
}

impl ResourceType {
    pub fn schema(&self) -> String {
        format!("urn:ietf:params:scim:schemas:core:2.0:{}", self.name)
    }

    pub fn address(&self, app: &App, id: i64) -> String {
        format!("{}{ROOT}/{}s/{}{id}", app.config.url, self.name, self.id_prefix)
    }

    pub fn parse_id(&self, id: &str) -> Option<i64> {
        id.strip_prefix(self.id_prefix)?.parse().ok()
    }

    pub fn get(&self, app: &App, id: &str, query: &Query) -> Result<Value> {
        app.db.read(|connection| {
            let found = self.find(connection, id)?;
            self.json(app, connection, found, query.asks_for(MEMBERS))
        })
    }

    /// The resource as it is afterwards.
    pub fn change(&self, app: &App, change: &Change<'_>, sent: &Value, query: &Query) -> Result<Value> {
        self.write(app, |write| {
            let (id, document) = match *change {
                Change::Create => (None, schema::clean(self.attributes, sent)?),
                Change::Replace(id) => {
                    (Some(self.find(write.connection, id)?.id), schema::clean(self.attributes, sent)?)
                }
                Change::Patch(id) => {
                    let mut found = self.find(write.connection, id)?;
                    self.add_members(app, write.connection, &mut found)?;
                    (Some(found.id), patch::apply(self.attributes, found.document, sent)?)
                }
            };
            Ok(match (self.save)(write, id, document)? {
                Saved::As(id) => {
                    let found = self.find(write.connection, &format!("{}{id}", self.id_prefix))?;
                    Ok(self.json(app, write.connection, found, query.asks_for(MEMBERS))?)
                }
                Saved::Refused(error) => Err(error),
            })
        })?
    }

    pub fn remove(&self, app: &App, id: &str) -> Result<()> {
        self.write(app, |write| {
            let id = self.find(write.connection, id)?.id;
            (self.delete)(write, id)
        })
    }

    /// A refusal that only someone here can put right goes into the audit log.
    fn write<T>(&self, app: &App, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let done = app.write(Actor::SYSTEM, change);
        if let Err(Error::Conflict {
            code: "last_owner" | "unconfirmed_email" | super::users::ANOTHER_PERSON,
            message,
        }) = &done
        {
            app.db.write(|connection| audit::add(connection, app.now(), None, DirectoryAction::Overruled, message))?;
        }
        done
    }

    fn find(&self, connection: &mut Connection, id: &str) -> Result<Resource> {
        let missing = || Error::NotFound(format!("There is no {} with this id. It may have been deleted.", self.name));
        (self.load)(connection, self.parse_id(id).as_slice())?.pop().ok_or_else(missing)
    }

    fn add_members(&self, app: &App, connection: &mut Connection, resource: &mut Resource) -> Result<()> {
        if let Some(members) = self.members {
            resource.document.insert(MEMBERS.into(), members(app, connection, resource.id)?);
        }
        Ok(())
    }

    fn json(&self, app: &App, connection: &mut Connection, mut found: Resource, with_members: bool) -> Result<Value> {
        if with_members {
            self.add_members(app, connection, &mut found)?;
        }
        let Resource { id, created_at, updated_at, document, overruled } = found;
        let mut resource = json!({"schemas": [self.schema()], "id": format!("{}{id}", self.id_prefix)});
        document.into_iter().chain(overruled).for_each(|(name, value)| resource[name] = value);
        resource["meta"] = json!({
            "resourceType": self.name,
            "created": rfc3339(created_at),
            "lastModified": rfc3339(updated_at),
            "location": self.address(app, id),
        });
        Ok(resource)
    }

    fn matching(&self, app: &App, connection: &mut Connection, query: &Query) -> Result<Vec<i64>> {
        let candidates = match query.wanted("id") {
            Some(id) => Vec::from_iter(self.parse_id(id)),
            None => (self.candidates)(connection, query)?,
        };
        if query.filter.is_empty() {
            return Ok(candidates);
        }
        let mut ids = Vec::new();
        for chunk in candidates.chunks(AT_ONCE) {
            for found in (self.load)(connection, chunk)? {
                let (id, resource) = (found.id, self.json(app, connection, found, query.filters_by(MEMBERS))?);
                ids.extend(query.filter.iter().all(|condition| condition.holds_for(&resource)).then_some(id));
            }
        }
        Ok(ids)
    }
}

/// Gives the page's resources to `take` for as long as that says that it has room. Returns how many match in all.
pub fn search(
    app: &App,
    types: &[&ResourceType],
    query: &Query,
    take: &mut dyn FnMut(Value) -> Result<bool>,
) -> Result<usize> {
    app.db.read(|connection| {
        let (mut total, mut room) = (0, query.count);
        for kind in types {
            let ids = kind.matching(app, connection, query)?;
            let shown = Vec::from_iter(ids.iter().copied().skip(query.skip.saturating_sub(total)).take(room));
            total += ids.len();
            room -= shown.len();
            'page: for chunk in shown.chunks(AT_ONCE) {
                for found in (kind.load)(connection, chunk)? {
                    if !take(query.narrow(kind.json(app, connection, found, query.asks_for(MEMBERS))?))? {
                        room = 0;
                        break 'page;
                    }
                }
            }
        }
        Ok(total)
    })
}

pub fn taken(message: String) -> Error {
    Error::conflict("uniqueness", message)
}
