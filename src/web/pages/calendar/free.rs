//! "Who is free?": the people and spaces that nothing holds in a period.

use std::collections::HashSet;

use askama::Template;

use super::{Place, view};
use crate::domain::days::local;
use crate::domain::feed::FeedKind;
use crate::domain::moment::{DAY, Moment, Span};
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::service::busy;
use crate::service::holidays::{self, Whose};
use crate::web::pages::middleware::{Form, PLACE, PageContext, Pager, Shell};
use crate::web::pages::{editor, picker};
use crate::web::params::Params;
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "pages/free.html")]
struct FreePage<'a> {
    shell: Shell,
    form: &'a Form,
    workspaces: Vec<(i64, String)>,
    answer: Option<Answer>,
    pager: Pager,
    back: String,
}

struct Answer {
    span: Span,
    holidays: Vec<holidays::Listed>,
    /// How many are free, and this page of them.
    people: (usize, Vec<(i64, String)>),
    spaces: (usize, Vec<(i64, String)>),
    /// The users who have requested leave then, as far as the visitor may know.
    requesting: HashSet<i64>,
    /// The period and the place on the calendar, as the query of a form for a new record.
    times: String,
}

pub fn show(context: &PageContext<'_>) -> Result<Reply> {
    let values = if context.query.has("starts_at") {
        context.query.clone()
    } else {
        let date = editor::date(&context.query, "date")?.unwrap_or(context.today());
        context
            .query
            .clone()
            .with("starts_at", date)
            .with("starts_time", "09:00")
            .with("ends_at", date)
            .with("ends_time", "17:00")
    };
    let ((workspace, workspaces), mut pager) = (view::workspaces(context)?, Pager::new(context, 200));
    let (form, answer) = match workspace.and_then(|workspace| answer(context, &values, workspace, &mut pager)) {
        Ok(answer) => (Form::with_values(values), Some(answer)),
        Err(error) => (Form::refused(&values, error)?, None),
    };
    let place = Place::of(context);
    let back = place.address(context, answer.as_ref().filter(|_| !place.is_known()).map(|answer| answer.span));
    form.reply(&FreePage { shell: context.shell("Who is free?")?, form: &form, workspaces, answer, pager, back })
}

fn answer(context: &PageContext<'_>, values: &Params, workspace: Option<i64>, pager: &mut Pager) -> Result<Answer> {
    let span = editor::span(context, values)?.ok_or_else(|| Error::invalid("starts_at", "Choose a day."))?;
    let period = span.instants(context.zone());
    let (free, requests) = busy::survey(&context.app, context.actor, |survey| {
        Ok((survey.free(period, workspace)?, survey.requests(None, period)?))
    })?;
    let (offset, size) = (pager.offset() as usize, pager.limit() as usize - 1);
    pager.next.take_if(|_| free.user_ids.len().max(free.space_ids.len()) <= offset + size);
    let page = |kind, all: &[i64]| -> Result<_> {
        let ids = Vec::from_iter(all.iter().copied().skip(offset).take(size));
        Ok((all.len(), ids.iter().copied().zip(picker::labels(context, kind, &ids)?).collect()))
    };
    let [from, to] = match span.all_day {
        true => [span.start, span.end - DAY].map(|seconds| Moment::from_seconds(seconds, true).to_string()),
        false => {
            [span.start, span.end].map(|seconds| local(seconds, context.zone()).format("%Y-%m-%dT%H:%M").to_string())
        }
    };
    let times = Params::from_iter([("from", from), ("to", to)]).taking(PLACE, &context.query).encode();
    let holidays = holidays::on(&context.app, span.days(context.zone()), Whose::within(workspace))?;
    Ok(Answer {
        span,
        holidays,
        people: page(Kind::Users, &free.user_ids)?,
        spaces: page(Kind::Spaces, &free.space_ids)?,
        requesting: requests.iter().map(|request| request.claim.resource.id()).collect(),
        times,
    })
}
