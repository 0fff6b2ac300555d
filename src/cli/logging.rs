//! Logs, on standard error.

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use crate::config::Config;

pub fn start(config: &Config) {
    // Libraries log whole requests at their lower levels, signatures and all.
    let levels = Targets::new().with_default(Level::ERROR).with_target("calfeed", config.log_level);
    let lines =
        tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false).log_internal_errors(false);
    let logs = tracing_subscriber::registry().with(levels);
    let _ = if config.log_as_json {
        logs.with(lines.json().flatten_event(true)).try_init()
    } else {
        logs.with(lines).try_init()
    };
}
