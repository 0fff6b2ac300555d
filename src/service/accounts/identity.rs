//! Who a request is from, and whether they still are that.

use crate::db::records::Table;
use crate::db::{Connection, credentials};
use crate::domain::record::Record;
use crate::domain::user::{Actor, Proof, User};
use crate::error::{Error, Result};
use crate::service::App;
use crate::signing::token;

/// The user who is signed in with this cookie, if anyone is.
pub fn of_session(app: &App, session_token: &str) -> Result<Option<(Record<User>, Actor)>> {
    let proof = Proof::Session(token::digest(session_token));
    let user = app.db.read(|connection| holder(app, connection, proof))?;
    Ok(user.map(|user| {
        let actor = Actor { proof: Some(proof), ..Actor::of(&user) };
        (user, actor)
    }))
}

pub fn of_token(app: &App, api_token: &str) -> Result<Actor> {
    let proof = Proof::Token(token::digest(api_token));
    let user = app.db.read(|connection| holder(app, connection, proof))?.ok_or_else(|| {
        Error::Unauthenticated(
            "Send a valid API token as `Authorization: Bearer TOKEN`. `calfeed token create` makes one.".into(),
        )
    })?;
    Ok(Actor { proof: Some(proof), ..Actor::of(&user) })
}

/// Refuses unless `actor` is exactly who this transaction finds: a request can wait long for its turn.
pub fn confirm(app: &App, connection: &mut Connection, actor: Actor) -> Result<()> {
    let user = match (actor.proof, actor.user_id) {
        (Some(proof), _) => holder(app, connection, proof)?,
        (None, Some(id)) => active(connection, id)?,
        (None, None) => return Ok(()),
    };
    match user {
        Some(user) if user.data.role == actor.role => Ok(()),
        Some(_) => Err(Error::forbidden("Your role changed a moment ago, so this was not done. Try it again.")),
        None => Err(Error::Unauthenticated("Your sign-in or token ended a moment ago, so this was not done.".into())),
    }
}

fn holder(app: &App, connection: &mut Connection, proof: Proof) -> Result<Option<Record<User>>> {
    let id = match proof {
        Proof::Session(hash) => credentials::session_user(connection, &hex::encode(hash), app.now())?,
        Proof::Token(hash) => credentials::find_token(connection, &hex::encode(hash))?.map(|(token_id, user_id)| {
            app.usage.note_token(token_id, app.now());
            user_id
        }),
    };
    id.map_or(Ok(None), |id| active(connection, id))
}

fn active(connection: &mut Connection, id: i64) -> Result<Option<Record<User>>> {
    Ok(User::get(connection, id)?.filter(|user| user.data.active))
}
