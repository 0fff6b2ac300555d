//! Building feeds, caching them, and knowing when a cached one is out of date.

pub mod access;
pub mod agenda;
mod body;
mod build;
mod cache;
mod cached_feed;
mod changes;
mod events;
mod listing;
mod named_users;
mod queues;
mod relay;
mod rows;
mod source;
mod spool;

mod upcoming;
mod web_view;

pub use access::Refusal;
pub use body::{Body, Encoding};
pub use cached_feed::{FeedKey, FeedRequest, Served, Summary};
pub use listing::Listing;
pub use queues::BUILD_CONNECTIONS;
pub use source::Feeds;
pub use upcoming::{Upcoming, upcoming};
pub use web_view::CachedView;
