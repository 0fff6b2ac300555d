//! What the running application asks of a feature. Each question has a default that adds nothing.

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

use futures_util::future::LocalBoxFuture;

use super::events::DomainEvent;
use super::findings::Check;
use super::links::poll::Answered;
use super::metrics::Metrics;
use super::{App, Write};
use crate::db::Connection;
use crate::domain::activity::Activity;
use crate::domain::choice::choice;
use crate::domain::feed::{FeedKind, FeedName};
use crate::domain::link_options::FeedKey;
use crate::domain::record::Record;
use crate::domain::user::{Actor, User};
use crate::error::Result;

/// It also holds the feature's settings and state, which [`App::extension`] finds by their type.
pub trait Extension: Any + Send + Sync {
    fn menu(&self) -> &'static [MenuItem] {
        &[]
    }

    /// On every page: a sentence, and the path that explains it.
    fn banner(&self, _app: &App, _actor: Actor) -> Result<Option<(&'static str, &'static str)>> {
        Ok(None)
    }

    /// What it has to say on a page of the core.
    fn asides(&self, _app: &App, _actor: Actor, _about: About) -> Result<Vec<Notice>> {
        Ok(Vec::new())
    }

    /// What it has to say and offer, on a page of the core.
    fn panels(&self, _app: &App, _actor: Actor, _place: Place<'_>) -> Result<Vec<Panel>> {
        Ok(Vec::new())
    }

    /// In the transaction that causes it, which an error undoes. [`DomainEvent`] says which come in a dry run too.
    fn on_event(&self, _write: &mut Write<'_>, _event: DomainEvent<'_>) -> Result<()> {
        Ok(())
    }

    /// Adds its links to the sign-in page.
    fn add_sign_in_options(&self, _options: &mut SignInOptions) {}

    /// The users who have signed in through it.
    fn admitted_users(&self, _connection: &mut Connection) -> Result<Vec<i64>> {
        Ok(Vec::new())
    }

    /// Whether another system sets this user's email, so that they may not.
    fn keeps_email(&self, _connection: &mut Connection, _user_id: i64) -> Result<bool> {
        Ok(false)
    }

    /// The user whom a directory knows by this id of a company account, which is never given to anyone else.
    fn user_with_account(&self, _connection: &mut Connection, _account: &str) -> Result<Option<i64>> {
        Ok(None)
    }

    /// The ids and names of the followed calendars that the actor may see.
    fn sources(&self, _connection: &mut Connection, _actor: Actor) -> Result<Vec<(i64, String)>> {
        Ok(Vec::new())
    }

    /// Who gets one of their own feeds from it, or is about to, and so needs no link. With a user, only theirs.
    fn deliveries(&self, _connection: &mut Connection, _user_id: Option<i64>) -> Result<Vec<Delivery>> {
        Ok(Vec::new())
    }

    /// Adds its routes to the OpenAPI description.
    fn describe_api(&self, _document: &mut serde_json::Value) {}

    /// Its lines in `doctor` and on the health page. Only with a `probe` may it ask other servers.
    fn checks(&self, _app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        Vec::new()
    }

    fn metrics(&self, _app: &App, _metrics: &Metrics) -> Result<()> {
        Ok(())
    }

    /// The names and labels of what it writes to the audit log.
    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    /// A header for the answer to a poll. This is asked of every poll, so `None` must be quick.
    fn on_poll<'a>(&'a self, _app: &'a Arc<App>, _poll: &'a Answered<'a>) -> Option<OnPoll<'a>> {
        None
    }
}

pub type Extensions = [Box<dyn Extension>];

pub fn find<T: Extension>(extensions: &Extensions) -> &T {
    let found = extensions.iter().find_map(|extension| (&**extension as &dyn Any).downcast_ref());
    found.expect("only a feature that is wired in asks for its own")
}

/// Leave to ask other servers. A check may write to `mailbox`, and nowhere else.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub mailbox: Option<&'a str>,
}

pub enum OnPoll<'a> {
    Ready(PollHeader),
    /// The answer waits for this work.
    Pending(LocalBoxFuture<'a, Option<PollHeader>>),
}

/// A name in lower case, and its value.
pub type PollHeader = (&'static str, String);

/// What a page of the core shows, by its id.
#[derive(Clone, Copy)]
pub enum About {
    /// A user who is about to be deactivated, or whose work is handed over.
    Leaver(i64),
    /// A record that a source keeps.
    RecordOf { source: i64, id: i64 },
    /// The card of a link.
    Link(FeedKey),
}

choice!(
    /// How much an aside stands out on a link's card. Its name is the class that styles it.
    Tone {
        Notice = "notice", "Notice";
        Warning = "notice warn", "Warning";
        Hint = "hint", "Hint";
    }
);

pub struct Notice {
    pub tone: Tone,
    pub text: String,
    /// A label and a path.
    pub link: Option<(&'static str, String)>,
}

/// A page of the core that takes panels.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    /// The actor's own.
    Profile(&'a Record<User>),
    /// As administrators see them.
    User(&'a Record<User>),
    Users,
    Health,
    Space(i64),
    /// One whose crew is asked, as its planner sees it.
    Activity(&'a Record<Activity>),
}

#[derive(Default)]
pub struct Panel {
    pub title: Cow<'static, str>,
    pub text: String,
    pub warnings: Vec<String>,
    /// An address to copy.
    pub copy: Option<String>,
    /// A label and a path.
    pub link: Option<(&'static str, String)>,
    pub buttons: Vec<Button>,
}

/// Posts `chosen` to `path`.
pub struct Button {
    pub label: &'static str,
    pub path: String,
    pub chosen: String,
    /// The label of a field for an address, which is posted as `url` instead.
    pub input: Option<&'static str>,
}

impl Panel {
    pub fn new(title: &'static str, text: impl Into<String>, buttons: Vec<Button>) -> Self {
        Self { title: title.into(), text: text.into(), buttons, ..Self::default() }
    }
}

impl Button {
    pub fn new(label: &'static str, path: impl Into<String>) -> Self {
        Self { label, path: path.into(), chosen: String::new(), input: None }
    }
}

/// The paths that the sign-in page offers beside its form.
#[derive(Default)]
pub struct SignInOptions {
    pub provider: Option<&'static str>,
    pub forgotten_password: Option<&'static str>,
    pub is_form_for_owners: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delivery {
    pub user_id: i64,
    /// Such as "Pushed to Outlook".
    pub text: String,
    pub works: bool,
    pub feed: FeedName,
    /// Such as "Outlook".
    pub place: &'static str,
    /// It has delivered every write up to this one.
    pub revision: i64,
}

impl App {
    pub fn sign_in_options(&self) -> SignInOptions {
        let mut sign_in_options =
            SignInOptions { is_form_for_owners: !self.config.password_sign_in, ..SignInOptions::default() };
        self.extensions.iter().for_each(|extension| extension.add_sign_in_options(&mut sign_in_options));
        sign_in_options
    }

    pub fn is_email_kept_elsewhere(&self, connection: &mut Connection, user_id: i64) -> Result<bool> {
        self.extensions.iter().try_fold(false, |is, extension| Ok(is || extension.keeps_email(connection, user_id)?))
    }

    pub fn user_with_account(&self, connection: &mut Connection, account: &str) -> Result<Option<i64>> {
        let mut each = self.extensions.iter().map(|extension| extension.user_with_account(connection, account));
        each.find_map(Result::transpose).transpose()
    }

    pub fn deliveries(&self, connection: &mut Connection, user_id: Option<i64>) -> Result<Vec<Delivery>> {
        let each = self.extensions.iter().map(|extension| extension.deliveries(connection, user_id));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }

    /// What custom feeds can name in `source_ids`.
    pub fn sources(&self, connection: &mut Connection, actor: Actor) -> Result<Vec<(i64, String)>> {
        let each = self.extensions.iter().map(|extension| extension.sources(connection, actor));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum MenuSection {
    /// In the menu.
    Work,
    /// In administrators' menu.
    Organisation,
    /// On the page Settings.
    Settings,
    /// On that page, for administrators.
    Administration,
}

/// Whether nobody uses a feature yet. Until then, Settings offers it under "Not in use".
pub type Offer = fn(&App, &mut Connection) -> Result<bool>;

pub struct MenuItem {
    pub section: MenuSection,
    pub label: &'static str,
    /// What Settings says beside it.
    pub text: &'static str,
    /// Those that belong to it, with its own first.
    pub paths: &'static [&'static str],
    /// The kind of feed that must be on.
    pub needs: Option<FeedKind>,
    pub offer: Option<Offer>,
}

impl MenuItem {
    pub const fn new(section: MenuSection, label: &'static str, paths: &'static [&'static str]) -> Self {
        Self { section, label, text: "", paths, needs: None, offer: None }
    }

    pub const fn saying(self, text: &'static str) -> Self {
        Self { text, ..self }
    }

    pub const fn needing(self, kind: FeedKind) -> Self {
        Self { needs: Some(kind), ..self }
    }

    pub const fn offered_by(self, offer: Offer) -> Self {
        Self { offer: Some(offer), ..self }
    }
}
