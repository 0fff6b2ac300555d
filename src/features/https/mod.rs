//! The certificate of the built-in HTTPS: from files, or from an authority by ACME.
//!
//! Handshakes ask `resolver`, which `job` keeps up to date from the files or the sealed secrets. One node places an
//! order. It stores each proof before it asks the authority to look, so any node can show it. Between orders, `advice`
//! asks the authority when to renew, and `warning` tells administrators when renewal keeps failing.

mod acme_state;
mod advice;
mod api;
mod certificate;
mod cli;
mod client;
mod files;
mod job;
mod ordering;
mod resolver;
mod status;
mod warning;

use std::sync::Arc;

use clap::Subcommand;

use super::Feature;
use super::feature::runner;
use crate::config::CertificateSource;
use crate::domain::choice::choice;
use crate::error::Result;
use crate::service::App;
use crate::service::extension::{Extension, Probe};
use crate::service::findings::{Check, check};
use crate::service::metrics::Metrics;
use crate::web::accepting::Certificates;
use acme_state::AcmeState;
use resolver::CertificateResolver;

pub const FEATURE: Feature = Feature {
    api: api::routes,
    certificates,
    jobs: &[job::FILES, job::ORDERS, warning::JOB],
    commands: cli::Command::augment_subcommands,
    run: |matches| runner(matches, cli::Command::run),
    ..Feature::of(|values| {
        let has_files = values.path("TLS_CERT_FILE")?.is_some();
        Ok(Box::new(Https { has_files, ..Https::default() }))
    })
};

choice!(CertificateAction {
    Renewal = "certificate_renewal_asked", "Asked for a new certificate";
});

#[derive(Default)]
struct Https {
    resolver: Arc<CertificateResolver>,
    seen: job::Seen,
    has_files: bool,
}

fn resolver(app: &App) -> &Arc<CertificateResolver> {
    &app.extension::<Https>().resolver
}

fn certificates(app: &App) -> Result<Option<Certificates>> {
    match &app.config.listening.certificate {
        None => return Ok(None),
        Some(CertificateSource::Files(files)) => resolver(app).show(files::read(files)?),
        Some(CertificateSource::Acme(acme)) => resolver(app).follow(&AcmeState::load(app, acme)?)?,
    }
    Ok(Some(Arc::<CertificateResolver>::clone(resolver(app))))
}

impl Extension for Https {
    fn checks(&self, app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        app.config
            .listening
            .certificate
            .iter()
            .map(|source| check("Certificate", status::finding(app, source)))
            .collect()
    }

    fn metrics(&self, app: &App, metrics: &Metrics) -> Result<()> {
        if app.config.listening.certificate.is_some() {
            let help = "When the certificate that this server shows ends, or 0 while it has none";
            metrics.gauge(
                "certificate_end_timestamp_seconds",
                help,
                self.resolver.current().map_or(0, |resolver| resolver.ends_at),
            );
        }
        Ok(())
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        CertificateAction::labels()
    }
}
