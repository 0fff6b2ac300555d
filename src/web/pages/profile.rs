//! One's own name, email, time zone and password.

use askama::Template;

use super::frame::Handler::SignedIn;
use super::frame::{Form, Route, Shell, Visit};
use crate::domain::field::is_blank;
use crate::domain::user::User;
use crate::domain::zone::{self, Zone};
use crate::error::{Error, Result};
use crate::service::accounts;
use crate::service::records;

use crate::web::params::Params;
use crate::web::reply::Reply;

const PATH: &str = "/settings/profile";

pub const ROUTES: &[Route] = &[
    Route::get(PATH, SignedIn(show)),
    Route::post(PATH, SignedIn(submit)),
    Route::post("/settings/profile/password", SignedIn(change_password)),
];

#[derive(Template)]
#[template(path = "pages/profile.html")]
struct ProfilePage<'a> {
    shell: Shell,
    form: &'a Form,
    password_form: &'a Form,
    default_zone: Zone,
    zones: Vec<&'static str>,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    render(visit, &stored(visit), &Form::default())
}

fn stored(visit: &Visit<'_>) -> Form {
    let User { name, email, timezone, .. } = &visit.user.data;
    let values = [
        ("name", name.as_str()),
        ("email", email.as_deref().unwrap_or_default()),
        ("timezone", timezone.map_or("", Zone::name)),
    ];
    Form::with_values(Params::from_iter(values))
}

fn submit(visit: &Visit<'_>) -> Result<Reply> {
    match save(visit) {
        Ok(()) => Ok(visit.done(PATH, "Saved.")),
        Err(error) => render(visit, &Form::refused(&visit.form, error)?, &Form::default()),
    }
}

fn save(visit: &Visit<'_>) -> Result<()> {
    if is_blank(visit.form.text("email")) {
        return Err(Error::invalid("email", "Give an email. You sign in with it."));
    }
    let zone = visit
        .form
        .get("timezone")
        .map(zone::parse)
        .transpose()
        .map_err(|message| Error::invalid("timezone", message))?;
    let [name, email] = ["name", "email"].map(|name| visit.form.text(name).trim().to_owned());
    let change = |user: &mut User| (user.name, user.email, user.timezone) = (name, Some(email), zone);
    visit.write(|write| records::change(write, visit.user.id, change).map(drop))
}

fn change_password(visit: &Visit<'_>) -> Result<Reply> {
    let [current, new] = ["current_password", "password"].map(|name| visit.form.text(name));
    match accounts::change_password(&visit.app, visit.actor, visit.user, visit.address, current, new) {
        Ok(()) => visit.done_as(visit.user, PATH, "Your password is changed, and you are signed out everywhere else."),
        Err(error) => render(visit, &stored(visit), &Form::refused(&visit.form, error)?),
    }
}

fn render(visit: &Visit<'_>, form: &Form, password_form: &Form) -> Result<Reply> {
    // Places, without the abbreviations and fixed offsets that the database keeps for old programs.
    let is_place = |name: &&str| name.contains('/') && !name.starts_with("Etc/");
    let zones = zone::names().filter(is_place).chain(["UTC"]).collect();
    let page = ProfilePage {
        shell: visit.shell("Profile")?,
        form,
        password_form,
        default_zone: visit.app.config.timezone,
        zones,
    };
    if password_form.refusal.is_some() { password_form.reply(&page) } else { form.reply(&page) }
}
