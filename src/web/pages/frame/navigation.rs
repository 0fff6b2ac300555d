//! The menu.

use crate::domain::feed::FeedKind;
use crate::domain::settings::Settings;
use crate::domain::user::Actor;

pub struct Section {
    pub title: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub label: &'static str,
    pub path: &'static str,
    pub is_current: bool,
}

/// A label, the paths that belong to it with its own first, and the kind of feed that must be on.
type Item = (&'static str, &'static [&'static str], Option<FeedKind>);

const WORK: &[Item] = &[
    ("Calendar", &["/calendar", "/activities"], None),
    ("Who is away", &["/away", "/absences"], Some(FeedKind::Availability)),
    ("Birthdays", &["/birthdays", "/people", "/workspaces"], Some(FeedKind::Birthdays)),
    ("Bookings", &["/bookings", "/spaces"], Some(FeedKind::Bookings)),
];

const OWN: &[Item] = &[
    ("Calendar links", &["/settings/calendar", "/links"], None),
    ("Profile", &["/settings/profile"], None),
    ("API tokens", &["/settings/tokens"], None),
    ("Import and export", &["/import"], None),
];

const ADMINISTRATION: &[Item] = &[
    ("Users", &["/admin/users"], None),
    ("Leave requests", &["/admin/leave"], Some(FeedKind::Availability)),
    ("Feeds and privacy", &["/admin/settings"], None),
    ("Xero", &["/admin/xero"], Some(FeedKind::Availability)),
    ("Hooks", &["/admin/hooks"], None),
    ("Audit log", &["/admin/audit"], None),
    ("Health", &["/admin/health"], None),
];

pub fn sections(actor: Actor, settings: &Settings, current: &str) -> Vec<Section> {
    let section = |(title, items): (&'static str, &[Item])| {
        let shown = items.iter().filter(|(_, _, kind)| kind.is_none_or(|kind| settings.is_on(kind)));
        let entries = shown.map(|&(label, paths, _)| Entry {
            label,
            path: paths[0],
            is_current: paths.iter().any(|path| current.starts_with(path)),
        });
        Section { title, entries: entries.collect() }
    };
    let administration = actor.is_admin().then_some(("Administration", ADMINISTRATION));
    [("", WORK), ("Settings", OWN)].into_iter().chain(administration).map(section).collect()
}
