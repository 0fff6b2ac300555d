//! A form's values and faults, so that a refused one keeps what was typed and marks the field.

use askama::Template;

use super::shell::page;
use crate::error::{Error, Result};
use crate::service::links::endings::UNAGREED;
use crate::web::params::Params;
use crate::web::reply::Reply;

#[derive(Default)]
pub struct Form {
    pub values: Params,
    pub refusal: Option<Error>,
}

impl Form {
    pub fn with_values(values: Params) -> Self {
        Self { values, refusal: None }
    }

    /// The form as it was sent. An error that its user cannot mend is passed on.
    pub fn refused(sent: &Params, error: Error) -> Result<Self> {
        match error {
            Error::Failed(_) | Error::NotFound(_) | Error::Conflict { code: UNAGREED, .. } => Err(error),
            _ => Ok(Self { values: sent.clone(), refusal: Some(error) }),
        }
    }

    pub fn value(&self, name: &str) -> &str {
        self.values.text(name)
    }

    pub fn error(&self, name: &str) -> Option<&str> {
        let Some(Error::Invalid(errors)) = &self.refusal else { return None };
        errors.iter().find(|error| error.field == name).map(|error| error.message.as_str())
    }

    /// What the top of a refused form says.
    pub fn summary(&self) -> Option<String> {
        self.refusal.as_ref().map(|error| match error {
            Error::Invalid(errors) => {
                let mut lines = vec!["Nothing was saved.".to_owned()];
                lines.extend(errors.iter().map(|error| format!("{}: {}", field_label(&error.field), error.message)));
                lines.join("\n")
            }
            Error::Unavailable(_) => {
                "The server is busy or its database is unavailable. Nothing was saved. Try again shortly.".into()
            }
            _ => error.to_string(),
        })
    }

    /// Renders the page that holds this form, with the status of its refusal.
    pub fn reply(&self, template: &impl Template) -> Result<Reply> {
        let reply = page(template)?;
        Ok(match &self.refusal {
            Some(error) => reply.for_error(error),
            None => reply,
        })
    }
}

/// `owner_id` reads "Owner", `starts_at` "Starts".
pub fn field_label(field: &str) -> String {
    let words =
        ["_ids", "_id", "_at"].iter().find_map(|ending| field.strip_suffix(ending)).unwrap_or(field).replace('_', " ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
