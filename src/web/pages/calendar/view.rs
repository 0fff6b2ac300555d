//! What the calendar's address asks for, and the addresses that ask for something else.

use super::place::LAYOUT;
use crate::domain::feed::FeedKind;
use crate::domain::field::check_text;
use crate::domain::limits;
use crate::domain::person::Workspace;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::service::records;
use crate::service::views::calendar::{CalendarQuery, LISTED_IN_DAY, Rows, Scale};
use crate::service::views::{Search, directory};
use crate::web::pages::middleware::{Form, PageContext, Pager};
use crate::web::pages::{editor, picker};
use crate::web::params::Params;

/// In the list that one is chosen from.
const MOST_WORKSPACES: i64 = 500;

pub struct View {
    pub wanted: CalendarQuery,
    pub is_coloured_by_category: bool,
    /// The filter by person, and whatever is wrong with any filter. Such a one narrows nothing.
    pub form: Form,
    pub workspaces: Vec<(i64, String)>,
    pub pager: Pager,
}

impl View {
    pub fn of(context: &PageContext<'_>) -> Result<Self> {
        // An address that names no view gets the one last chosen in this browser.
        let (query, mut form) = (&context.query, Form::default());
        let remembered = Params::parse(context.calendar_view.as_deref().unwrap_or_default().as_bytes());
        let view = if query.has("view") { query } else { &remembered.unwrap_or_default() };
        let mut lenient = |read: Result<Option<i64>>| {
            read.or_else(|error| Form::refused(query, error).map(|refused| form = refused).map(|()| None))
        };
        // The page's own links name a person by id, which outlasts a new name.
        let owner = query.text("owner").parse().map_or(query.text("owner").into(), picker::bare);
        let owner = lenient(picker::optional_choice(context, Kind::Users, "owner", &owner))?;
        let (workspace, workspaces) = workspaces(context)?;
        let workspace = lenient(workspace)?;
        if form.error("owner").is_none() {
            form.values =
                Params::default().with("owner", picker::labels(context, Kind::Users, owner.as_slice())?.concat());
        }
        let text = |name| {
            let text = query.text(name).trim();
            check_text(text, limits::NAME).map(|()| text.to_owned()).map_err(|message| Error::invalid(name, message))
        };
        let scale = Scale::parse(view.text("view")).unwrap_or_default();
        let rows = Rows::parse(view.text("rows")).filter(|_| scale != Scale::Month);
        let is_hidden = |layer: &FeedKind| view.text("hide").split(',').any(|name| name == layer.as_str());
        let pager = Pager::new(context, rows.map_or(LISTED_IN_DAY, Rows::on_a_page) as i64);
        let lists_all = query.has("all");
        let wanted = CalendarQuery {
            scale,
            rows,
            date: editor::date(query, "date")?.unwrap_or(context.today()),
            zone: context.zone(),
            week_start: context.week_start(),
            owner,
            workspace,
            category: text("category")?,
            text: text("q")?,
            only_unanswered: query.get("unanswered").is_some(),
            hidden: FeedKind::ALL.iter().copied().filter(is_hidden).collect(),
            lists_all,
            offset: if rows.is_some() || (scale == Scale::Day && !lists_all) { pager.offset() as usize } else { 0 },
        };
        let mut view =
            Self { wanted, is_coloured_by_category: view.text("colour") == "category", form, workspaces, pager };
        let size = rows.map_or(LISTED_IN_DAY, Rows::on_a_page) as i64;
        let paged = if rows.is_some() { view.query().taking("all", query) } else { view.query() };
        view.pager = Pager::at(&context.path, &paged.taking("page", query), size);
        Ok(view)
    }

    /// Without the page of its list.
    pub fn query(&self) -> Params {
        let wanted = &self.wanted;
        let number = |id: Option<i64>| id.map(|id| id.to_string()).unwrap_or_default();
        let pairs = [
            ("view", wanted.scale.to_string()),
            ("rows", wanted.rows.map(|rows| rows.to_string()).unwrap_or_default()),
            ("date", wanted.date.to_string()),
            ("owner", number(wanted.owner)),
            ("workspace", number(wanted.workspace)),
            ("category", wanted.category.clone()),
            ("q", wanted.text.clone()),
            ("unanswered", if wanted.only_unanswered { "true" } else { "" }.into()),
            ("colour", if self.is_coloured_by_category { "category" } else { "" }.into()),
            ("hide", layer_names(wanted.hidden.iter())),
        ];
        pairs.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    /// What the browser remembers of it.
    pub fn layout(&self) -> Params {
        let query = self.query();
        LAYOUT.iter().fold(Params::default(), |layout, name| layout.taking(name, &query))
    }

    /// With its page. Rows stay on their page from one date to the next.
    pub fn whole_query(&self) -> Params {
        if self.wanted.offset > 0 { self.query().with("page", self.pager.number) } else { self.query() }
    }

    /// For paper, which has no controls: "Sam Lee, Road crew, “survey”".
    pub fn filters_in_words(&self) -> String {
        let CalendarQuery { workspace, category, text, .. } = &self.wanted;
        let workspace = self.workspaces.iter().find(|(id, _)| Some(*id) == *workspace).map_or("", |(_, name)| name);
        let search = if text.is_empty() { String::new() } else { format!("“{text}”") };
        let parts = [
            self.form.value("owner"),
            workspace,
            category,
            &search,
            if self.wanted.only_unanswered { "unanswered" } else { "" },
        ];
        Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", ")
    }

    pub fn is_filtered(&self) -> bool {
        let CalendarQuery { owner, workspace, category, text, .. } = &self.wanted;
        owner.or(*workspace).is_some() || !category.is_empty() || !text.is_empty() || self.wanted.only_unanswered
    }
}

pub fn layer_names<'a>(layers: impl Iterator<Item = &'a FeedKind>) -> String {
    layers.map(|layer| layer.as_str()).collect::<Vec<_>>().join(",")
}

/// The one that the query names, or why it cannot be used; and those to choose from.
type Workspaces = (Result<Option<i64>>, Vec<(i64, String)>);

pub fn workspaces(context: &PageContext<'_>) -> Result<Workspaces> {
    let all = Search { text: "", offset: 0, limit: MOST_WORKSPACES };
    let mut offered = directory::suggest(&context.app, context.actor, Kind::Workspaces, all)?;
    let chosen = context.query.number("workspace").and_then(|id| {
        let Some(id) = id.filter(|id| offered.iter().all(|(known, _)| known != id)) else { return Ok(id) };
        match records::get::<Workspace>(&context.app, context.actor, id) {
            Err(Error::NotFound(_)) => {
                Err(Error::invalid("workspace", "That team is gone, or is not yours. Choose another."))
            }
            found => found.map(|found| offered.push((id, found.data.name))).map(|()| Some(id)),
        }
    });
    Ok((chosen, offered))
}
