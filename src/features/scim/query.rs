//! What a request asks to be shown: which resources, which page of them, and which attributes.

use serde_json::Value;

use super::path::{Condition, Path};
use super::schema::member;
use crate::domain::limits;
use crate::error::{Error, Result};

/// A fault of this field has a `scimType` of its own.
pub const FILTER: &str = "filter";
const DEFAULT_COUNT: i64 = 100;
const MOST_PATHS: usize = 100;

pub struct Query {
    pub filter: Vec<Condition>,
    pub skip: usize,
    pub count: usize,
    only: Vec<Path>,
    without: Vec<Path>,
}

impl Query {
    /// `terms` are the parameters of an address, or the body of a search.
    pub fn parse(terms: &Value) -> Result<Self> {
        let unfit = || Error::invalid(FILTER, "Use eq, joined by and, as in userName eq \"jo@example.com\".");
        let filter = member(terms, FILTER).as_str().map(|text| Condition::parse_all(text).ok_or_else(unfit));
        let number = |name: &str, default: i64| match member(terms, name) {
            Value::Null => Ok(default),
            given => (given.as_i64().or_else(|| given.as_str()?.parse().ok()))
                .ok_or_else(|| Error::invalid(name, "Give a whole number.")),
        };
        let paths = |name| {
            let given = member(terms, name);
            let lists = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice).iter();
            lists
                .filter_map(Value::as_str)
                .flat_map(|list| list.split(','))
                .filter_map(Path::parse)
                .take(MOST_PATHS)
                .collect()
        };
        Ok(Self {
            filter: filter.transpose()?.unwrap_or_default(),
            skip: usize::try_from(number("startIndex", 1)?.max(1) - 1).unwrap_or(usize::MAX),
            count: (number("count", DEFAULT_COUNT)?.clamp(0, limits::PAGE_RECORDS as i64)) as usize,
            only: paths("attributes"),
            without: paths("excludedAttributes"),
        })
    }

    /// The text that the filter asks this attribute to be, if it does.
    pub fn wanted(&self, name: &str) -> Option<&str> {
        self.filter.iter().find(|condition| condition.path.is(name))?.value.as_ref()?.as_str()
    }

    /// Whether the answer has any of this attribute.
    pub fn asks_for(&self, attribute: &str) -> bool {
        self.shows(attribute, None)
    }

    pub fn filters_by(&self, attribute: &str) -> bool {
        self.filter.iter().any(|condition| condition.path.attribute.eq_ignore_ascii_case(attribute))
    }

    pub fn narrow(&self, mut resource: Value) -> Value {
        if let Some(attributes) = resource.as_object_mut() {
            attributes.retain(|name, value| {
                let items = match value {
                    Value::Array(items) => items.as_mut_slice(),
                    value => std::slice::from_mut(value),
                };
                for parts in items.iter_mut().filter_map(Value::as_object_mut) {
                    parts.retain(|part, _| self.shows(name, Some(part)));
                }
                ["schemas", "id"].contains(&name.as_str()) || self.shows(name, None)
            });
        }
        resource
    }

    fn shows(&self, attribute: &str, part: Option<&str>) -> bool {
        let is_part = |path: &Path| path.part.as_deref().zip(part).map(|(one, other)| one.eq_ignore_ascii_case(other));
        let is_about = |path: &&Path| path.attribute.eq_ignore_ascii_case(attribute);
        (self.only.is_empty() || self.only.iter().filter(is_about).any(|path| is_part(path) != Some(false)))
            && !self.without.iter().filter(is_about).any(|path| path.part.is_none() || is_part(path) == Some(true))
    }
}
