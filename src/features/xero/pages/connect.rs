//! Connecting by either method, and disconnecting.

use askama::Template;

use super::HOME;
use crate::domain::choice::one_of;
use crate::error::{Error, Result};
use crate::features::xero::client::identity::{Organisation, SCOPES};
use crate::features::xero::connecting;
use crate::features::xero::model::{Method, Region, XeroApp};
use crate::features::xero::settings::XeroConfig;
use crate::features::xero::{self, authorisation};
use crate::web::pages::frame::{Form, Shell, Visit, page};
use crate::web::params::Params;
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "features/xero/connect.html")]
struct ConnectPage {
    shell: Shell,
    form: Form,
    from_settings: bool,
    is_connected: bool,
    scopes: Vec<&'static str>,
    redirect_uri: String,
}

/// Browsers apply `form-action 'self'` to a redirect after a form too, so the way to Xero is a page of its own.
#[derive(Template)]
#[template(path = "features/xero/consent.html")]
struct ConsentPage {
    shell: Shell,
    url: String,
}

#[derive(Template)]
#[template(path = "features/xero/organisation.html")]
struct OrganisationPage {
    shell: Shell,
    organisations: Vec<Organisation>,
}

#[derive(Template)]
#[template(path = "features/xero/disconnect.html")]
struct DisconnectPage {
    shell: Shell,
    absences: i64,
}

pub fn show(visit: &Visit<'_>) -> Result<Reply> {
    let stored = xero::overview(&visit.app, visit.actor)?.health.map(|health| {
        let (method, region) = (health.method.to_string(), health.region.to_string());
        Params::from_iter([("method", method), ("region", region), ("client_id", health.client_id)])
    });
    connect_page(visit, Form::with_values(stored.unwrap_or_default()))
}

fn connect_page(visit: &Visit<'_>, form: Form) -> Result<Reply> {
    let page = ConnectPage {
        shell: visit.shell("Connect to Xero")?,
        form,
        from_settings: visit.app.extension::<XeroConfig>().app.is_some(),
        is_connected: xero::status(&visit.app)?.is_connected,
        scopes: SCOPES.split(' ').collect(),
        redirect_uri: authorisation::redirect_uri(&visit.app),
    };
    page.form.reply(&page)
}

pub fn submit(visit: &Visit<'_>) -> Result<Reply> {
    connect(visit).or_else(|error| connect_page(visit, Form::refused(&visit.form, error)?))
}

fn connect(visit: &Visit<'_>) -> Result<Reply> {
    let (app, actor, form) = (&*visit.app, visit.actor, &visit.form);
    let method = Method::parse(form.text("method")).ok_or_else(|| Error::invalid("method", one_of(Method::NAMES)))?;
    let xero = XeroApp::read(app, actor, form.text("client_id"), form.text("client_secret"), form.text("region"))?;
    match method {
        Method::Custom => Ok(connected(visit, &connecting::connect_custom(app, actor, &xero)?)),
        Method::WebApp => {
            let url = authorisation::begin(app, actor, xero)?;
            page(&ConsentPage { shell: visit.shell("Continue to Xero")?, url })
        }
    }
}

pub fn callback(visit: &Visit<'_>) -> Result<Reply> {
    match authorisation::resume(&visit.app, visit.actor, visit.query.text("state"), visit.query.get("code")).as_deref()
    {
        Ok([only]) => Ok(connected(visit, &authorisation::choose(&visit.app, visit.actor, &only.id)?)),
        Ok(_) => Ok(visit.redirect("/admin/xero/organisation")),
        Err(error) => {
            let sent = Params::from_iter([("method", Method::WebApp.as_str())]);
            connect_page(visit, Form::refused(&sent, error.clone())?)
        }
    }
}

pub fn show_organisations(visit: &Visit<'_>) -> Result<Reply> {
    match authorisation::choices(&visit.app, visit.actor) {
        Ok(organisations) => page(&OrganisationPage { shell: visit.shell("Choose the organisation")?, organisations }),
        Err(Error::Forbidden(_)) => Ok(visit.redirect("/admin/xero/connect")),
        Err(error) => Err(error),
    }
}

pub fn choose(visit: &Visit<'_>) -> Result<Reply> {
    Ok(connected(visit, &authorisation::choose(&visit.app, visit.actor, visit.form.text("organisation"))?))
}

fn connected(visit: &Visit<'_>, organisation: &str) -> Reply {
    visit.done(HOME, &format!("Connected to {organisation}."))
}

pub fn confirm_disconnect(visit: &Visit<'_>) -> Result<Reply> {
    let absences = xero::overview(&visit.app, visit.actor)?.absences;
    page(&DisconnectPage { shell: visit.shell("Disconnect from Xero")?, absences })
}

pub fn disconnect(visit: &Visit<'_>) -> Result<Reply> {
    let removes_leave = visit.form.text("leave") == "remove";
    connecting::disconnect(&visit.app, visit.actor, removes_leave)?;
    Ok(visit.done(HOME, if removes_leave { "Disconnected, and Xero's leave is removed." } else { "Disconnected." }))
}
