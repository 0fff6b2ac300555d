use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::Utc;

use crate::harness::{PASSWORD, Session, Site, eventually};

#[test]
fn a_job_that_panics_is_started_again_and_shows_on_the_health_page() {
    let site = Site::prepare();
    let (owner, asked) = (site.add_user("Olive Owner", "owner"), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&asked);
    let clock = move || {
        let is_job = std::thread::current().name() == Some("prune");
        assert!(!is_job || counter.fetch_add(1, Ordering::SeqCst) > 0, "the job's first look at the clock fails");
        Utc::now()
    };
    let variables = site.variables.clone().into_iter().chain([("DATABASE_URL".into(), site.database.url.clone())]);
    let server = calfeed::Server::start(site.folder(), variables, clock).unwrap();
    let session = Session::new(&format!("http://{}", server.address()));
    session.sign_in(&owner.email, PASSWORD).expect(303);
    eventually("the job has pruned", || site.database.number("COUNT(*)", "leases WHERE job = 'prune'") == 1);
    let page = session.reads("/admin/health");
    assert!(page.contains("Jobs Warning The prune job crashed") && page.contains("(crashes: 1)"), "{page}");
}
