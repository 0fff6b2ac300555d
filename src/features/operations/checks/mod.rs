//! The checks of `calfeed doctor` and of the health page. Whatever is wrong comes with its remedy.

mod address;
mod background;
mod local;

use crate::config::Config;
use crate::db::installation;
use crate::domain::choice::choice;
use crate::domain::clock::Clock;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;
use crate::service::keys::History;

choice!(
    /// From the best to the worst.
    Verdict {
        Good = "ok", "OK";
        Warning = "warning", "Warning";
        Failed = "failed", "Failed";
    }
);

pub struct Check {
    pub subject: &'static str,
    pub finding: Finding,
}

pub struct Finding {
    pub verdict: Verdict,
    pub text: String,
}

fn good(text: impl Into<String>) -> Finding {
    Finding { verdict: Verdict::Good, text: text.into() }
}

fn warning(text: impl Into<String>) -> Finding {
    Finding { verdict: Verdict::Warning, text: text.into() }
}

fn failed(text: impl Into<String>) -> Finding {
    Finding { verdict: Verdict::Failed, text: text.into() }
}

/// Every error already says what to do.
fn check(subject: &'static str, finding: Result<Finding>) -> Check {
    Check { subject, finding: finding.unwrap_or_else(|error| failed(error.to_string())) }
}

/// All checks, or those that can be made when calfeed could not start. It creates neither a key nor a SQLite file.
pub fn of_installation(config: Config, clock: Clock) -> Result<Vec<Check>> {
    let (key, database) = (local::key_is_set(&config), super::open_existing(&config));
    if key.is_ok() && database.is_ok() {
        return of_app(&App::open_with_any_key(config, clock)?, Actor::SYSTEM, true);
    }
    Ok(vec![
        check("Key", key.map(|()| good("APP_KEY is set."))),
        check(".env", local::env_file(&config)),
        check("Database", database.and_then(|db| local::database(&db))),
        check("Time zone", local::time_zone(&config, clock())),
    ])
}

/// Without `goes_out`, nothing is asked of the network.
pub fn of_app(app: &App, actor: Actor, goes_out: bool) -> Result<Vec<Check>> {
    actor.require_admin()?;
    let last_start = || app.db.read(installation::load);
    let mut checks = vec![
        check("Key", app.db.read(History::load).and_then(|history| local::key(&app.config, &history))),
        check(".env", local::env_file(&app.config)),
        check("Database", local::database(&app.db)),
        check("Time zone", local::time_zone(&app.config, (app.clock)())),
        check("APP_URL", last_start().map(|last| address::setting(&app.config.url, &last))),
    ];
    if goes_out {
        checks.push(check("Signed fetch", address::signed_fetch(app)));
    }
    checks.extend([check("Hooks", background::hooks(app)), check("Xero", background::xero(app))]);
    Ok(checks)
}
