//! The menu, which has what is used daily, and Settings, which has the rest.

use crate::domain::feed::FeedKind;
use crate::domain::record::Kind;
use crate::domain::settings::Settings;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;
use crate::service::extension::MenuSection::{Administration, Organisation, Work};
use crate::service::extension::{MenuItem, MenuSection};
use crate::service::views::{self, requests};

pub struct Section {
    pub title: &'static str,
    pub entries: Vec<MenuLink>,
}

pub struct MenuLink {
    pub label: &'static str,
    pub text: &'static str,
    pub path: &'static str,
    pub is_current: bool,
    /// How many things wait there.
    pub waiting: i64,
}

const REQUESTS: &str = "/admin/leave";
const SWITCHES: &str = "/admin/settings";
const LINKS: &[&str] = &["/settings/calendar", "/links"];
const SETTINGS: MenuItem = MenuItem::new(Work, "Settings", &["/settings"]);

const ITEMS: &[MenuItem] = &[
    MenuItem::new(Work, "My work", &["/work"]),
    MenuItem::new(Work, "Calendar", &["/calendar", "/activities", "/free"]),
    MenuItem::new(Work, "Absences", &["/away", "/absences"])
        .saying("Leave, working from home and travel.")
        .needing(FeedKind::Availability),
    MenuItem::new(Work, "Birthdays", &["/birthdays", "/people"])
        .saying("Of your contacts, such as clients.")
        .needing(FeedKind::Birthdays)
        .offered_by(|_, connection| views::has_never_had(connection, Kind::People)),
    MenuItem::new(Work, "Bookings", &["/bookings", "/spaces"])
        .saying("Of rooms and other spaces.")
        .needing(FeedKind::Bookings),
    MenuItem::new(Organisation, "Users", &["/admin/users"]),
    MenuItem::new(Organisation, "Teams", &["/workspaces"]),
    MenuItem::new(Organisation, "Leave requests", &[REQUESTS]).needing(FeedKind::Availability),
    MenuItem::new(Organisation, "Calendar links", LINKS),
    MenuItem::new(MenuSection::Settings, "Calendar links", LINKS).saying("For your calendar app."),
    MenuItem::new(MenuSection::Settings, "Profile", &["/settings/profile"])
        .saying("Name, email, time zone and password."),
    MenuItem::new(MenuSection::Settings, "Teams", &["/workspaces"]).saying("Their members and leads."),
    MenuItem::new(MenuSection::Settings, "Custom feeds", &["/custom-feeds"]).saying("Chosen events for one recipient."),
    MenuItem::new(MenuSection::Settings, "API tokens", &["/settings/tokens"]).saying("For programs that act as you."),
    MenuItem::new(MenuSection::Settings, "Recently deleted", &["/deleted"]).saying("Restore what was deleted."),
    MenuItem::new(Administration, "Feeds and privacy", &[SWITCHES]).saying("What is switched on, and what others see."),
    MenuItem::new(Administration, "Audit log", &["/admin/audit"]).saying("Who did what, and when."),
];

fn items(app: &App, actor: Actor) -> impl Iterator<Item = &'static MenuItem> {
    let all = ITEMS.iter().chain(app.extensions.iter().flat_map(|extension| extension.menu()));
    all.filter(move |item| actor.is_admin() || item.section != Administration)
}

fn is_on(item: &MenuItem, settings: &Settings) -> bool {
    item.needs.is_none_or(|kind| settings.is_on(kind))
}

fn is_unused(app: &App, item: &MenuItem) -> Result<bool> {
    item.offer.map_or(Ok(false), |offer| app.db.read(|connection| offer(app, connection)))
}

fn link(item: &MenuItem, current: &str) -> MenuLink {
    let mut rests = item.paths.iter().filter_map(|path| current.strip_prefix(path));
    let is_current = rests.any(|rest| !rest.starts_with(char::is_alphabetic));
    MenuLink { label: item.label, text: item.text, path: item.paths[0], is_current, waiting: 0 }
}

pub fn sections(app: &App, actor: Actor, settings: &Settings, current: &str) -> Result<Vec<Section>> {
    let waiting = requests::waiting(app, actor)?;
    let (mut work, mut organisation, mut is_in_settings) = (Vec::new(), Vec::new(), current == SETTINGS.paths[0]);
    for item in items(app, actor).filter(|item| is_on(item, settings)) {
        let waiting = waiting.filter(|_| item.paths == [REQUESTS]);
        let link = MenuLink { waiting: waiting.unwrap_or(0), ..link(item, current) };
        match item.section {
            Work if link.is_current || !is_unused(app, item)? => work.push(link),
            Organisation if actor.is_admin() => organisation.push(link),
            // A lead decides leave too.
            Organisation if waiting.is_some() => work.push(link),
            Work | Organisation => {}
            MenuSection::Settings | Administration => is_in_settings |= link.is_current,
        }
    }
    let is_current = is_in_settings && !organisation.iter().any(|link| link.is_current);
    let last = vec![MenuLink { is_current, ..link(&SETTINGS, current) }];
    Ok(filled([("", work), ("Organisation", organisation), ("", last)]))
}

/// What the page Settings lists.
pub fn settings_sections(app: &App, actor: Actor, settings: &Settings) -> Result<Vec<Section>> {
    let (mut own, mut administration, mut unused) = (Vec::new(), Vec::new(), Vec::new());
    for item in items(app, actor) {
        let link = link(item, "");
        match (item.section, is_on(item, settings)) {
            (Work, false) if actor.is_admin() => unused.push(MenuLink { path: SWITCHES, ..link }),
            (_, false) => {}
            _ if is_unused(app, item)? => unused.push(link),
            (MenuSection::Settings, _) => own.push(link),
            (Administration, _) => administration.push(link),
            (Work | Organisation, _) => {}
        }
    }
    Ok(filled([("", own), ("Administration", administration), ("Not in use", unused)]))
}

fn filled(sections: [(&'static str, Vec<MenuLink>); 3]) -> Vec<Section> {
    let sections = sections.into_iter().filter(|(_, entries)| !entries.is_empty());
    sections.map(|(title, entries)| Section { title, entries }).collect()
}
