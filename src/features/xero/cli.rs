//! `calfeed xero`

use clap::Subcommand;

use crate::cli::output::{print, remark};
use crate::error::Result;
use crate::features::xero;

#[derive(Subcommand)]
pub enum Command {
    /// Run one sync now
    Sync,
}

impl Command {
    pub fn run(self) -> Result<()> {
        let app = crate::cli::open_app()?;
        let outcome = xero::sync_now(&app, || remark("Waiting for the sync that another process has under way."))?;
        let report = outcome.report;
        report.problems.iter().for_each(|problem| remark(format!("warning: {problem}")));
        if report.unlisted_problems > 0 {
            remark(format!("warning: and {} more.", report.unlisted_problems));
        }
        if report.unmatched > 0 {
            let url = &app.config.url;
            remark(format!("Employees not matched to a user: {}. See {url}/admin/xero/employees", report.unmatched));
        }
        if outcome.error.is_none() || report.created + report.updated + report.removed > 0 {
            print(format!("Absences: {report}."))?;
        }
        outcome.error.map_or(Ok(()), Err)
    }
}
