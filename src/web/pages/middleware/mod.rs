//! What all pages share: the guard, the request, the shell around the content, forms and paging.

mod changes;
mod context;
mod cookies;
mod dispatch;
mod form;
mod fragments;
mod idempotency;
mod labels;
mod navigation;
mod pager;
mod refusal;
mod request;
mod shell;
mod upload;

pub use changes::{Changes, SHOWN};
pub use context::PageContext;
pub use dispatch::{Handler, Route, register};
pub use form::{Form, field_label};
pub use idempotency::LOOKS_ONLY;
pub use navigation::{Section, settings_sections};
pub use pager::Pager;
pub use refusal::{UNSENT, Unsent};
pub use request::{PLACE, Request};
pub use shell::{Shell, ago, page, part};
