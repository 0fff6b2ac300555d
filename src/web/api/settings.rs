//! Feed switches and privacy levels.

use super::call::Call;
use crate::error::Result;
use crate::service::{App, settings};
use crate::web::reply::Reply;

pub fn get(app: &App, call: &Call) -> Result<Reply> {
    call.actor.require_admin()?;
    call.allow_parameters(&[])?;
    Ok(Reply::json(&settings::current(app)?.to_json()))
}

pub fn update(app: &App, call: &Call) -> Result<Reply> {
    call.actor.require_admin()?;
    call.allow_parameters(&[])?;
    let input = call.object()?;
    Ok(Reply::json(&call.write(app, |write| settings::change(write, &input))?.to_json()))
}
