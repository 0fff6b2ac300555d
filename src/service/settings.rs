//! Reading and changing the settings that administrators control.

use super::records::collections::restamp;
use super::{App, Write};
use crate::db::installation;
use crate::db::records::Filter;
use crate::domain::absence::{Absence, AbsenceKind};
use crate::domain::audit::Action;
use crate::domain::field::Object;
use crate::domain::settings::Settings;
use crate::domain::topic::Topic;
use crate::error::{Error, Result};
use crate::ical::{Event, publish};

pub fn current(app: &App) -> Result<Settings> {
    Ok(app.db.read(installation::load)?.settings)
}

pub fn change(write: &mut Write<'_>, input: &Object) -> Result<Settings> {
    write.actor.require_admin()?;
    let (before, mut after) = (write.settings.clone(), write.settings.clone());
    let errors = after.patch(input);
    if !errors.is_empty() {
        return Err(Error::Invalid(errors));
    }
    if after == before {
        return Ok(after);
    }
    if AbsenceKind::ALL.iter().any(|kind| before.privacy(*kind) != after.privacy(*kind)) {
        restamp::<Absence>(write, Filter::default(), |absence| {
            Event::changed_views(publish::absence(absence, "", &before), publish::absence(absence, "", &after))
        })?;
    }
    installation::save_settings(write.connection, &after)?;
    write.touch([Topic::Everything]);
    write.audit(Action::SettingsChanged, &after.differences(&before).join(", "))?;
    Ok(after)
}
