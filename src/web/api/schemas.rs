//! JSON Schemas, made from the same lists of fields that validate input.

use serde_json::{Value, json};

use crate::domain::absence::AbsenceKind;
use crate::domain::answer::{Answer, LONGEST_NOTE};
use crate::domain::custom_feed::{Criterion, PartKind, Show};
use crate::domain::feed::{FeedKind, FeedName};
use crate::domain::field::{Fields, Slot};
use crate::domain::history::TRACKED;
use crate::domain::json::Object;
use crate::domain::limits;
use crate::domain::record::{Kind, with_kind};
use crate::domain::settings::Privacy;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// As it is answered.
    Record,
    New,
    Changes,
}

pub fn name(kind: Kind, shape: Shape) -> String {
    let noun: String = kind.singular_name().split(' ').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    match shape {
        Shape::Record => noun,
        Shape::New => format!("New{noun}"),
        Shape::Changes => format!("{noun}Changes"),
    }
}

pub fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

pub fn id() -> Value {
    json!({"type": "integer", "format": "int64", "minimum": 1})
}

/// What input may have in place of an id.
pub fn id_or_name() -> Value {
    let description = "An id, `external:` and an external id, or a user's email.";
    json!({"type": ["integer", "string"], "minimum": 1, "pattern": "^external:|@", "description": description})
}

/// An object that has all of these properties.
pub fn whole(properties: Value) -> Value {
    let names: Vec<String> = properties.as_object().into_iter().flat_map(Object::keys).cloned().collect();
    json!({"type": "object", "required": names, "properties": properties})
}

fn with_holidays(properties: Value) -> Value {
    let (mut schema, day) = (whole(properties), json!({"type": "string", "format": "date"}));
    let workspaces = json!({"type": "array", "items": id(), "description": "Empty if it is everyone's."});
    let holiday =
        whole(json!({"name": {"type": "string"}, "starts_at": day, "ends_at": day, "workspace_ids": workspaces}));
    schema["properties"]["holidays"] =
        json!({"type": "array", "items": holiday, "description": "Only if the period has any. They block nothing."});
    schema
}

/// An object that has no other properties.
pub fn closed(properties: Value, required: &[&str]) -> Value {
    json!({"type": "object", "required": required, "properties": properties, "additionalProperties": false})
}

pub fn all() -> Object {
    let mut schemas = Object::new();
    for &kind in Kind::ALL {
        for shape in [Shape::Record, Shape::New, Shape::Changes] {
            schemas.insert(name(kind, shape), with_kind!(kind, T => record::<T>(shape)));
        }
    }
    let (text, count) = (json!({"type": "string"}), json!({"type": "integer", "minimum": 0}));
    let each = |names: &[&str], schema: Value| closed(names.iter().map(|name| (*name, schema.clone())).collect(), &[]);
    let only = |name: &str, schema: Value| closed(json!({name: schema}), &[name]);
    let others = json!({
        "BatchResult": whole(json!({
            "created": count, "updated": count, "unchanged": count, "deleted": count,
            "ids": {"type": "array", "items": id(), "description": "In the order of the array."},
        })),
        "Feed": whole(json!({
            "name": text, "title": text, "url": text, "webcal_url": text,
            "gives": {"type": "string", "description": "What the link gives and until when, in words for people."},
            "last_fetched_at": {"type": ["string", "null"], "format": "date-time"},
            "last_fetched_by": {"type": ["string", "null"]},
            "was_reset": {"type": "boolean", "description": "Whether the link that an app last fetched has been reset."},
        })),
        "Changes": whole(json!({"next_cursor": text, "data": {"type": "array", "items": whole(json!({
            "kind": {"enum": TRACKED.map(Kind::as_str)}, "id": id(), "external_id": {"type": ["string", "null"]},
            "action": {"enum": ["created", "updated", "deleted"]}, "at": {"type": "string", "format": "date-time"},
        }))}})),
        "Answer": closed(json!({
            "answer": {"enum": Answer::NAMES},
            "note": {"type": ["string", "null"], "maxLength": LONGEST_NOTE, "description": "For the planner, with a refusal."},
        }), &["answer"]),
        "Free": with_holidays(json!({"user_ids": {"type": "array", "items": id()}, "space_ids": {"type": "array", "items": id()}})),
        "Clashes": with_holidays(json!({"data": {"type": "array", "items": {
            "type": "object",
            "description": "It has either `user_id` or `space_id`.",
            "required": ["starts_at", "ends_at", "records"],
            "properties": {
                "user_id": id(), "space_id": id(),
                "starts_at": {"type": "string", "format": "date-time"}, "ends_at": {"type": "string", "format": "date-time"},
                "records": {"type": "array", "items": whole(json!({"kind": {"enum": Kind::NAMES}, "id": id()}))},
            },
        }}})),
        "Reset": {"oneOf": [
            only("name", json!({"type": "string", "description": FeedName::SPELLINGS, "examples": ["feed"]})),
            only("user_id", id_or_name()),
            only("kind", json!({"enum": FeedKind::NAMES})),
            only("all", json!({"const": true})),
        ]},
        "Settings": closed(json!({
            "feeds": each(FeedKind::NAMES, json!({"type": "boolean"})),
            "privacy": each(AbsenceKind::NAMES, json!({"enum": Privacy::NAMES})),
            "leave_requests": {"type": "boolean", "description": "Whether staff can request leave here."},
            "ask_crew": {"type": "boolean", "description": "Whether pages ask crews to accept their jobs."},
            "out_of_office": {"type": "boolean", "description": "Whether push puts absences into main calendars."},
        }), &[]),
        "Problem": {
            "type": "object",
            "required": ["type", "title", "status", "code", "detail"],
            "properties": {
                "type": text, "title": text, "status": {"type": "integer"}, "detail": text,
                "code": {"type": "string", "description": "Stable: for programs to act on."},
                "errors": {"type": "array", "items": {
                    "type": "object",
                    "required": ["field", "message"],
                    "properties": {"index": count, "field": text, "message": text},
                }},
            },
        },
    });
    schemas.extend(others.as_object().cloned().unwrap_or_default());
    schemas
}

fn record<T: Fields>(shape: Shape) -> Value {
    let is_answer = shape == Shape::Record;
    let mut properties = json!({
        "id": if is_answer { id() } else { or_null(id_or_name()) },
        "external_id": {"type": ["string", "null"], "maxLength": limits::EXTERNAL_ID},
    });
    let mut required = Vec::new();
    for field in T::default().fields() {
        let mut schema = slot(&field.slot);
        if !is_answer && field.slot.references().is_some() {
            let one = if schema["type"] == "array" { &mut schema["items"] } else { &mut schema };
            *one = id_or_name();
        }
        // On a new record, null means the default; in a change, it empties a list.
        let takes_null = (shape == Shape::New && !field.required)
            || (shape == Shape::Changes && !field.required && schema["type"] == "array");
        properties[field.name] = if takes_null { or_null(schema) } else { schema };
        required.extend((field.required && shape == Shape::New).then_some(field.name));
    }
    if T::default().provenance().is_some() {
        properties["source_id"] = if is_answer { or_null(id()) } else { json!({"description": "Ignored."}) };
    }
    for name in T::EXTRAS {
        properties[name] = match *name {
            _ if !is_answer => json!({"description": "Ignored."}),
            "answers" => json!({"type": "array", "items": whole(json!({
                "user_id": id(), "answer": {"enum": Answer::NAMES}, "at": {"type": "string", "format": "date-time"},
            }))}),
            _ => json!({"type": ["string", "null"]}),
        };
    }
    for name in ["created_at", "updated_at"] {
        properties[name] = if is_answer {
            json!({"type": "string", "format": "date-time"})
        } else {
            json!({"description": "Ignored."})
        };
    }
    if is_answer { whole(properties) } else { closed(properties, &required) }
}

fn slot(slot: &Slot<'_>) -> Value {
    let text = |most: usize| json!({"type": "string", "maxLength": most});
    let moment = json!({
        "type": "string",
        "description": "An RFC 3339 time, answered in UTC, or a plain date for an all-day record.",
        "examples": ["2026-06-15T09:00:00Z"],
    });
    match slot {
        Slot::Text(_, most) => json!({"type": "string", "minLength": 1, "maxLength": most}),
        Slot::MaybeText(_, most) => or_null(text(*most)),
        Slot::Email(_) => or_null(text(limits::EMAIL)),
        Slot::Lines(_) => {
            json!({"type": "array", "items": or_null(text(limits::LINE)), "maxItems": limits::LINES_IN_LIST})
        }
        Slot::Flag(_) => json!({"type": "boolean"}),
        Slot::Choice(choice) => json!({"type": "string", "enum": choice.names()}),
        Slot::MaybePrivacy(_) => or_null(json!({"type": "string", "enum": Privacy::NAMES})),
        Slot::Id(..) => id(),
        Slot::Ids(..) => json!({"type": "array", "items": id(), "maxItems": limits::IDS_IN_LIST}),
        Slot::Moment(_) => moment,
        Slot::MaybeMoment(_) => or_null(moment),
        Slot::Birthdate(_) => json!({"type": ["string", "null"], "examples": ["1985-06-15", "--06-15"]}),
        Slot::Colour(_) => json!({"type": ["string", "null"], "examples": ["#336699", "teal"]}),
        Slot::Parts(_) => json!({"type": "array", "items": part(), "minItems": 1, "maxItems": limits::PARTS}),
    }
}

fn part() -> Value {
    let mut properties = json!({
        "kind": {"type": "string", "enum": PartKind::NAMES},
        "show": or_null(json!({"type": "string", "enum": Show::NAMES, "default": Show::Titles.as_str()})),
        "prefix": {"type": ["string", "null"], "maxLength": limits::PREFIX},
        "ages": {"type": ["boolean", "null"]},
        "inquiries": {"type": ["boolean", "null"], "description": "Keeps inquiries while the web view is on."},
        "private": {"type": ["boolean", "null"], "description": "Keeps private followed events while the web view is on."},
    });
    for criterion in Criterion::ALL {
        let (items, most) = match criterion {
            Criterion::Categories => {
                (json!({"type": "string", "minLength": 1, "maxLength": limits::NAME}), limits::LINES_IN_LIST)
            }
            _ => (id_or_name(), limits::IDS_IN_FILTER),
        };
        properties[criterion.as_str()] = json!({"type": ["array", "null"], "items": items, "maxItems": most});
    }
    closed(properties, &["kind"])
}

pub fn or_null(mut schema: Value) -> Value {
    if let Some(Value::Array(types)) = schema.get_mut("type")
        && !types.contains(&"null".into())
    {
        types.push("null".into());
    }
    if schema["type"].is_string() {
        schema["type"] = json!([schema["type"], "null"]);
        if let Some(Value::Array(names)) = schema.get_mut("enum") {
            names.push(Value::Null);
        }
    }
    schema
}
