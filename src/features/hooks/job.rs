//! Runs the hook dispatcher after each write and each check of the database.

use std::sync::Arc;
use std::time::Duration;

use super::dispatcher::Dispatcher;
use crate::error::Error;
use crate::jobs::Shift;
use crate::service::App;

/// Keeps a stream of writes from turning into as many rounds.
const SHORTEST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

pub fn dispatch(app: &Arc<App>, shift: &Shift) {
    // Dropping the runtime waits for the calls that are under way.
    match tokio::runtime::Builder::new_current_thread().enable_time().build() {
        Err(error) => shift.note(Err(Error::cannot("start the hook job", error, ""))),
        Ok(runtime) => runtime.block_on(async {
            let (mut dispatcher, mut news) = (Dispatcher::new(Arc::clone(app)), app.feeds.changes.subscribe());
            while shift.sleep(Duration::ZERO) {
                shift.note(dispatcher.round().await);
                tokio::time::sleep(SHORTEST_PAUSE).await;
                let _ = tokio::time::timeout(LONGEST_PAUSE, news.changed()).await;
            }
        }),
    }
}
