//! Plain types and their rules. No I/O.

pub mod absence;
pub mod activity;
pub mod audit;
pub mod birthdate;
pub mod booking;
pub mod calendar_app;
pub mod choice;
pub mod clock;
pub mod days;
pub mod encoding;
pub mod feed;
pub mod field;
pub mod json;
pub mod layout;
pub mod limits;
pub mod link_options;
pub mod link_words;
pub mod moment;
pub mod patch;
pub mod person;
pub mod record;
pub mod repeat;
pub mod settings;
pub mod topic;
pub mod user;
pub mod zone;
