//! What calfeed does beyond keeping records and publishing them. This is the one list that wires each feature in.
//!
//! To add a feature:
//!
//! 1. Make a folder here. Its `mod.rs` has a `FEATURE`, which names its pages, routes, jobs and commands, and loads its
//!    settings. The usual names for its parts are `store`, `pages`, `api`, `cli`, `job`, `settings` and `client`.
//! 2. Implement `Extension` for what it loads, to add entries to Settings, banners, checks, metrics and OpenAPI paths,
//!    and to hear of polls, leavers and restores.
//! 3. Add the module and its `FEATURE` below.
//! 4. Put its tables in a migration and in `db/schema.rs`, which also says whether backups keep them. Give each page a
//!    row in `tests/app/pages/rights.rs`.
//!
//! Use `service::secrets` for what must be stored encrypted, and `outgoing::Client` for HTTP. A request that waits for
//! another server belongs in `WorkerPool::Fetch`.

mod feature;
mod hooks;
mod https;
mod mail;
mod operations;
mod push;
mod scim;
mod sources;
mod sso;
mod transfer;
mod xero;

pub use feature::Feature;

/// In the order of their menu entries, commands and checks.
pub const FEATURES: &[Feature] = &[
    https::FEATURE,
    transfer::FEATURE,
    sources::FEATURE,
    hooks::FEATURE,
    push::FEATURE,
    xero::FEATURE,
    sso::FEATURE,
    scim::FEATURE,
    mail::FEATURE,
    operations::FEATURE,
];
