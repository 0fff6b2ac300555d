//! Syncs leave from Xero whenever that is due or asked for.

use std::sync::Arc;
use std::time::Duration;

use crate::features::xero;
use crate::jobs::Shift;
use crate::service::App;

const LOOK_EVERY: Duration = Duration::from_millis(500);
/// A sync that could not even note its outcome stays due, and must not use up Xero's limits.
const AFTER_FAULT: Duration = Duration::from_secs(30);

pub fn sync(app: &Arc<App>, shift: &Shift) {
    let mut pause = LOOK_EVERY;
    while shift.sleep(pause) {
        let round = xero::sync_if_due(app, &|duration| shift.sleep(duration));
        pause = if round.is_ok() { LOOK_EVERY } else { AFTER_FAULT };
        shift.note(round);
    }
}
