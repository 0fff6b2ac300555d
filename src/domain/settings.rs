//! What administrators set in the application, as opposed to the environment.

use serde_json::{Value, json};

use super::absence::AbsenceKind;
use super::choice::{choice, one_of};
use super::feed::FeedKind;
use super::json::Object;
use super::visibility;
use crate::error::FieldError;

choice!(
    /// From the most open to the strictest.
    Privacy {
        Named = "named", visibility::EVERYTHING;
        Masked = "masked", visibility::NAMES_ONLY;
        Busy = "busy", visibility::BUSY_ONLY;
        Hidden = "hidden", visibility::NOTHING;
    }
);

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub feeds: [bool; FeedKind::ALL.len()],
    pub privacy: [Privacy; AbsenceKind::ALL.len()],
    /// Off for teams that request leave in their payroll system.
    pub leave_requests: bool,
    /// Whether crews are asked to accept their jobs.
    pub ask_crew: bool,
    /// Whether push puts absences into people's main calendars.
    pub out_of_office: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let mut settings = Self {
            feeds: [true; _],
            privacy: [Privacy::Named; _],
            leave_requests: true,
            ask_crew: false,
            out_of_office: false,
        };
        settings.feeds[FeedKind::Bookings as usize] = false;
        settings.privacy[AbsenceKind::Leave as usize] = Privacy::Masked;
        settings
    }
}

impl Settings {
    pub fn is_on(&self, kind: FeedKind) -> bool {
        self.feeds[kind as usize]
    }

    pub fn privacy(&self, kind: AbsenceKind) -> Privacy {
        self.privacy[kind as usize]
    }

    /// Switches off what `other` has off, and takes its privacy levels where they are stricter.
    pub fn no_looser_than(mut self, other: &Self) -> Self {
        self.feeds.iter_mut().zip(other.feeds).for_each(|(own, theirs)| *own &= theirs);
        self.privacy.iter_mut().zip(other.privacy).for_each(|(own, theirs)| *own = theirs.max(*own));
        self.out_of_office &= other.out_of_office;
        self
    }

    pub fn to_json(&self) -> Value {
        let feeds = FeedKind::ALL.iter().map(|kind| (kind.to_string(), self.is_on(*kind).into()));
        let privacy = AbsenceKind::ALL.iter().map(|kind| (kind.to_string(), self.privacy(*kind).as_str().into()));
        json!({
            "feeds": feeds.collect::<Object>(),
            "privacy": privacy.collect::<Object>(),
            "leave_requests": self.leave_requests,
            "ask_crew": self.ask_crew,
            "out_of_office": self.out_of_office,
        })
    }

    /// What has changed since `earlier`, in words.
    pub fn differences(&self, earlier: &Self) -> Vec<String> {
        let lines = |settings: &Self| {
            let state = |on: bool| if on { "on" } else { "off" };
            let feeds = FeedKind::ALL.iter().map(|kind| format!("{} {}", kind.label(), state(settings.is_on(*kind))));
            let levels = AbsenceKind::ALL
                .iter()
                .map(|kind| format!("{} shows “{}”", kind.label(), settings.privacy(*kind).label()));
            feeds
                .chain(levels)
                .chain([format!("Leave requests {}", state(settings.leave_requests))])
                .chain([format!("Asking crews {}", state(settings.ask_crew))])
                .chain([format!("Out of office {}", state(settings.out_of_office))])
                .collect::<Vec<_>>()
        };
        lines(self).into_iter().zip(lines(earlier)).filter(|(now, was)| now != was).map(|(now, _)| now).collect()
    }

    /// Takes the values that `input` has and keeps the others. Returns every fault.
    pub fn patch(&mut self, input: &Object) -> Vec<FieldError> {
        let mut errors = Vec::new();
        for (group, value) in input {
            match (group.as_str(), value) {
                ("leave_requests", Value::Bool(on)) => self.leave_requests = *on,
                ("ask_crew", Value::Bool(on)) => self.ask_crew = *on,
                ("out_of_office", Value::Bool(on)) => self.out_of_office = *on,
                ("leave_requests" | "ask_crew" | "out_of_office", _) => {
                    errors.push(FieldError::new(group, "Use true or false."))
                }
                ("feeds" | "privacy", Value::Object(values)) => {
                    for (name, value) in values {
                        let result =
                            if group == "feeds" { self.switch(name, value) } else { self.set_privacy(name, value) };
                        errors.extend(result.err().map(|message| FieldError::new(&format!("{group}.{name}"), message)));
                    }
                }
                ("feeds" | "privacy", _) => errors.push(FieldError::new(group, "Give an object, in braces.")),
                _ => errors.push(FieldError::new(
                    group,
                    unknown(&["feeds", "privacy", "leave_requests", "ask_crew", "out_of_office"]),
                )),
            }
        }
        errors
    }

    fn switch(&mut self, name: &str, value: &Value) -> Result<(), String> {
        let kind = FeedKind::parse(name).ok_or_else(|| unknown(FeedKind::NAMES))?;
        self.feeds[kind as usize] = value.as_bool().ok_or("Use true or false.")?;
        Ok(())
    }

    fn set_privacy(&mut self, name: &str, value: &Value) -> Result<(), String> {
        let kind = AbsenceKind::parse(name).ok_or_else(|| unknown(AbsenceKind::NAMES))?;
        self.privacy[kind as usize] = value.as_str().and_then(Privacy::parse).ok_or_else(|| one_of(Privacy::NAMES))?;
        Ok(())
    }
}

fn unknown(names: &[&str]) -> String {
    format!("There is no such setting. {}", one_of(names))
}
