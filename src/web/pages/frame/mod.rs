//! What all pages share: the guard, the request, the shell around the content, forms and paging.

mod cookies;
mod dispatch;
mod form;
mod navigation;
mod pager;
mod request;
mod shell;
mod upload;
mod visit;

pub use dispatch::{Handler, Route, register};
pub use form::{Form, field_label};
pub use pager::Pager;
pub use request::Request;
pub use shell::{Shell, page};
pub use visit::Visit;
