use std::process::Command;
use std::thread;
use std::time::Instant;

use serde_json::json;

use crate::features::operations::programs::{Cluster, Relay, run};
use crate::features::sources::event;
use crate::features::sources::provider::Provider;
use crate::harness::{Api, Consumer, Node, Site, eventually};

/// A site, and one more node that reaches its database through a relay.
fn behind_relay() -> (Site, Relay, Node) {
    let site = Site::prepare().with("SOURCES_ALLOW_PRIVATE", "true").with("HOOKS_ALLOW_PRIVATE", "true");
    let site = site.in_own_process().start();
    let mut url = url::Url::parse(&site.database.url).unwrap();
    let relay = Relay::to(url.port().unwrap());
    url.set_port(Some(relay.address.port())).unwrap();
    let node = site.another_process_with(("DATABASE_URL", url.as_str()));
    (site, relay, node)
}

const GAVE_UP: &str = "all connections are made anew";

#[test]
#[ignore = "needs PostgreSQL"]
fn a_short_silence_of_postgres_refuses_polls_and_only_delays_a_write() {
    let (site, relay, node) = behind_relay();
    let (link, api) = (site.link("feed"), Api { origin: node.origin.clone(), ..site.api() });
    node.get(&link).expect(200);
    relay.go_silent();
    let began = Instant::now();
    thread::scope(|scope| {
        let write = scope.spawn(|| api.create("activities", json!({"subject": "Late", "starts_at": "2090-01-01"})));
        eventually("polls are refused", || node.get(&link).status == 503);
        println!("polls were refused after {:.1?}", began.elapsed());
        assert_eq!(["/healthz", "/readyz"].map(|path| node.get(path).status), [200, 503]);
        relay.resume();
        write.join().unwrap();
    });
    eventually("service resumes", || node.get("/readyz").status == 200);
    assert_eq!(node.read(&link).events.len(), 1);
    assert!(!node.log().contains(GAVE_UP));
}

/// It takes the 20 s after which the server ends the write that was cut off.
#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_that_is_cut_off_from_postgres_holds_nobody_up_and_recovers_without_its_old_connections() {
    let (mut site, relay, node) = behind_relay();
    let (api, provider, consumer) =
        (Api { origin: node.origin.clone(), ..site.api() }, Provider::start(), Consumer::start());
    let (link, doomed, mut session) = (site.link("feed"), site.link("feed/1"), site.sign_in(site.owner()));
    session.origin = node.origin.clone();
    node.get(&doomed).expect(200);
    node.get_with(&link, &[("X-ICALHOOKS-URL", &consumer.url("/hook"))]).expect(200);

    // It is alone when a fetch falls due, so that fetch is its own.
    site.stop();
    provider.publish(&[event("shift-1", "20900701", "Shift", "")]);
    provider.stall(true);
    api.create("sources", json!({"name": "Rota", "url": provider.url(), "into": "activities"}));
    provider.wait_for_requests(1);
    site.restart();

    relay.go_silent_at("Cut off");
    thread::scope(|scope| {
        let write = scope.spawn(|| api.post("activities", json!({"subject": "Cut off", "starts_at": "2090-01-01"})));
        eventually("the write has the lock", || relay.is_silent());
        let began = Instant::now();
        provider.stall(false);
        // More than it has threads for.
        let reads = [(); 12].map(|()| scope.spawn(|| api.get("users").status));
        let elsewhere = scope.spawn(|| site.api().post("feeds/reset", json!({"name": "feed/1"})));
        eventually("polls are refused", || node.get(&link).status == 503);
        assert_eq!(["/healthz", "/readyz"].map(|path| node.get(path).status), [200, 503]);
        assert!(!write.is_finished(), "polls and probes do not wait until the connections are given up");

        session.get("/calendar").expect(503);
        write.join().unwrap().expect(503);
        assert_eq!(reads.map(|read| read.join().unwrap()), [503; 12]);
        println!("requests ended after {:.1?}", began.elapsed());
        elsewhere.join().unwrap().expect(200);
        println!("the other node wrote after {:.1?}", began.elapsed());
    });
    eventually("the other node has fetched the source", || site.read(&link).events.len() == 1);
    eventually("and has called the hook", || site.database.number("COUNT(*)", "hooks") == 0);
    node.get(&doomed).expect(503);

    relay.resume_for_new_connections();
    let began = Instant::now();
    eventually("service resumes", || node.get(&doomed).status != 503);
    println!("back after {:.1?}", began.elapsed());
    node.get(&doomed).expect(403);
    node.get("/readyz").expect(200);
    assert_eq!(node.read(&link).etag, site.read(&link).etag);
    assert!(session.is_signed_in() && node.log().contains(GAVE_UP));

    // Its jobs run again, and repeat nothing.
    site.stop();
    let second = Provider::start();
    second.publish(&[event("other-1", "20900702", "Other", "")]);
    site.database.execute("UPDATE leases SET expires_at = written_at");
    api.create("sources", json!({"name": "More", "url": second.url(), "into": "activities"}));
    eventually("it fetches a source", || node.read(&link).events.len() >= 2);
    println!("its jobs ran after {:.1?}", began.elapsed());
    let subjects = Vec::from_iter(api.list("activities").into_iter().map(|record| record["subject"].clone()));
    assert_eq!(subjects, ["Shift", "Other"]);
    assert_eq!((provider.requests().len(), consumer.calls().len()), (2, 1));
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_node_recovers_from_a_stall_of_postgres_on_a_unix_socket() {
    let cluster = Cluster::start_in(&std::env::temp_dir());
    let (folder, port) = (cluster.data().parent().unwrap().to_owned(), url::Url::parse(&cluster.url).unwrap().port());
    let url = format!("postgres://calfeed@/postgres?host={}&port={}", folder.display(), port.unwrap());
    let site = Site::blank().with("DATABASE_URL", &url).in_own_process().start();
    site.get("/readyz").expect(200);
    let own = "SELECT pid FROM pg_stat_activity WHERE client_port = -1";
    let backends = run(Command::new("psql").args([&cluster.url, "-Atc", own]));
    run(Command::new("kill").arg("-STOP").args(backends.split_whitespace()));
    eventually("it gives its connections up", || site.log().contains(GAVE_UP));
    eventually("service resumes", || site.get("/readyz").status == 200);
    run(Command::new("kill").arg("-CONT").args(backends.split_whitespace()));
}
