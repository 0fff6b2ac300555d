//! The form that creates or edits a record.

use askama::Template;

use super::saving::form_of;
use super::{Editor, InSeries, changeable, clash_preview, kind_path, record_path, values};
use crate::domain::absence::{AbsenceKind, AbsenceStatus};
use crate::domain::activity::{ActivityStatus, TimeStatus};
use crate::domain::booking::BookingStatus;
use crate::domain::custom_feed::PartKind;
use crate::domain::days::WeekStart;
use crate::domain::record::{Kind, Record};
use crate::domain::repeat::Repeat;
use crate::domain::settings::Privacy;
use crate::domain::user::Role;
use crate::error::Result;
use crate::service::busy::Report;
use crate::service::views::{categories, custom_feeds};
use crate::web::pages::middleware::{Form, LOOKS_ONLY, PageContext, Shell};

use crate::web::reply::Reply;

pub(super) enum Subject<'a, T> {
    New,
    Stored(&'a Record<T>, Option<InSeries>),
    Gone,
}

impl<'a, T: Editor> Subject<'a, T> {
    pub(super) fn stored(context: &PageContext<'_>, record: &'a Record<T>) -> Result<Self> {
        Ok(Self::Stored(record, T::series(context, record)?))
    }
}

#[derive(Template)]
#[template(path = "pages/edit.html")]
struct EditPage<'a> {
    shell: Shell,
    form: &'a Form,
    kind: Kind,
    action: String,
    back: String,
    is_new: bool,
    /// Only what does not concern its approval can change.
    is_settled: bool,
    /// Its record has gone, so it can only be saved as a new one.
    is_gone: bool,
    series: Option<InSeries>,
    at_stake: Option<usize>,
    categories: Vec<String>,
    public_categories: Vec<String>,
    /// Those that would show it, as the form has it.
    public_pages: Vec<String>,
    id: Option<i64>,
    /// `None` for a kind without times, or while the form says too little.
    clashes: Option<Report>,
    /// Its user asked for those, and nothing was saved.
    was_checked: bool,
    week_start: WeekStart,
    roles: Vec<Role>,
    absence_kinds: Vec<AbsenceKind>,
}

impl EditPage<'_> {
    fn has_times(&self) -> bool {
        matches!(self.kind, Kind::Activities | Kind::Bookings | Kind::Absences)
    }

    fn weekdays(&self) -> impl Iterator<Item = &'static WeekStart> {
        WeekStart::ALL.iter().cycle().skip(self.week_start as usize).take(7)
    }

    fn later_hint(&self, series: &InSeries) -> String {
        let rule = format!("There are {}. One that was given a value of its own keeps it.", series.later.len());
        match (series.ahead_in)().as_str() {
            "" => rule,
            fields => format!("{rule} If you change nothing else, they get this one's {fields}."),
        }
    }

    /// Of an absence, for an administrator.
    fn status_hint(&self) -> &str {
        if self.shell.settings.leave_requests { "Your own leave waits if someone else can decide it." } else { "" }
    }

    /// Of an absence, so that nobody publishes a note by changing the kind.
    fn note_hint(&self) -> String {
        let named = AbsenceKind::ALL.iter().filter(|kind| self.shell.settings.privacy(**kind) == Privacy::Named);
        match named.map(|kind| kind.label()).collect::<Vec<_>>().join(", ") {
            kinds if kinds.is_empty() => "Colleagues do not see it.".into(),
            kinds => format!("Colleagues see it for these kinds, unless you let them see less: {kinds}."),
        }
    }
}

pub fn show_new<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    let values = values::showable(T::to_form(values::of(&T::fresh(context)?, context.zone())));
    render::<T>(context, Form::with_values(values), Subject::New)
}

pub fn show_edit<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    let record = changeable::<T>(context)?;
    let series = T::series(context, &record)?;
    let zone = series.as_ref().map_or(context.zone(), |series| series.zone);
    let revision = series.as_ref().map(|series| series.revision.to_string()).unwrap_or_default();
    render(
        context,
        Form::with_values(form_of(context, &record, zone)?.with("revision", revision)),
        Subject::Stored(&record, series),
    )
}

pub(super) fn render<T: Editor>(context: &PageContext<'_>, mut form: Form, subject: Subject<'_, T>) -> Result<Reply> {
    let is_gone = matches!(subject, Subject::Gone);
    let (record, series) =
        if let Subject::Stored(record, series) = subject { (Some(record), series) } else { (None, None) };
    let (clashes, public_pages) = clash_preview::of_form(context, &form.values, record)?;
    form.values = values::with_names::<T>(context, form.values)?;
    let form = &form;
    let shell = context.shell(format!("{} {}", if record.is_some() { "Edit" } else { "New" }, T::KIND.label()))?;
    let takes_leave =
        shell.is_admin || shell.settings.leave_requests || (record.is_some() && form.value("kind") == "leave");
    form.reply(&EditPage {
        form,
        kind: T::KIND,
        action: context.with_place(&record.map_or(format!("{}/new", kind_path(T::KIND)), |_| context.path.clone())),
        back: record.map_or(T::list(context, None), |record| context.with_place(&record_path(T::KIND, record.id))),
        is_new: record.is_none(),
        is_settled: record.is_some_and(|record| record.data.check_may_delete(&context.app, context.actor).is_err()),
        is_gone,
        series,
        at_stake: record.map_or(Ok(None), |record| T::subscriptions_at_stake(context, record))?,
        categories: if form.values.has("category") { categories::in_use(&context.app)? } else { Vec::new() },
        public_categories: match T::KIND {
            Kind::Activities => custom_feeds::public_categories(&context.app, &[PartKind::Activities])?,
            Kind::Bookings => custom_feeds::public_categories(&context.app, &[PartKind::Bookings])?,
            _ => Vec::new(),
        },
        public_pages,
        id: record.map(|record| record.id),
        clashes,
        was_checked: context.form.has(LOOKS_ONLY),
        week_start: context.week_start(),
        roles: Role::ALL.iter().copied().filter(|role| context.actor.manages(*role)).collect(),
        absence_kinds: AbsenceKind::ALL
            .iter()
            .copied()
            .filter(|kind| takes_leave || *kind != AbsenceKind::Leave)
            .collect(),
        shell,
    })
}
