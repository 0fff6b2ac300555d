//! TLS to a PostgreSQL that demands it. `.ci/faults` runs this with the `pg-tls` feature, and `.ci/run` without.

use super::programs::Cluster;
use crate::harness::Site;

/// Its certificate is for localhost, not for its address.
fn verified(cluster: &Cluster) -> String {
    let (url, root) = (cluster.url.replace("127.0.0.1", "localhost"), cluster.data().join("fullchain.pem"));
    format!("{url}?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert={}", root.display())
}

#[track_caller]
fn assert_refused(url: &str, words: &[&str]) {
    let message = Site::blank().with("DATABASE_URL", url).refusal(&["serve"]);
    println!("{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{url}: {message}");
}

#[cfg(not(feature = "pg-tls"))]
#[test]
#[ignore = "needs PostgreSQL's programs and openssl"]
fn a_build_without_tls_names_the_feature_when_the_server_or_the_address_asks_for_it() {
    let cluster = Cluster::demanding_tls();
    for url in [cluster.url.clone(), format!("{}?sslmode=require", cluster.url), verified(&cluster)] {
        assert_refused(&url, &["--features pg-tls"]);
    }
    // Also where the server would take a connection in the clear.
    cluster.stop("fast");
    std::fs::write(cluster.data().join("pg_hba.conf"), "host all all 127.0.0.1/32 trust\n").unwrap();
    cluster.start();
    assert_refused(&verified(&cluster).replace("sslmode=verify-full&", ""), &["--features pg-tls"]);
    Site::blank().with("DATABASE_URL", &cluster.url).run(&["user", "add", "--name", "Ana"]);
}

#[cfg(feature = "pg-tls")]
#[test]
#[ignore = "needs PostgreSQL's programs and openssl"]
fn the_pool_and_the_listener_verify_the_server_and_a_wrong_root_or_name_is_refused() {
    use diesel::connection::SimpleConnection;
    use diesel::sql_types::Text;
    use diesel::{Connection, PgConnection, RunQueryDsl};

    use crate::harness::{Api, eventually};

    let (cluster, elsewhere) = (Cluster::demanding_tls(), tempfile::tempdir().unwrap());
    let url = verified(&cluster);
    let with_root = |root: &std::path::Path| format!("{}={}", url.rsplit_once('=').unwrap().0, root.display());
    super::programs::certify(elsewhere.path());
    assert_refused(&with_root(&elsewhere.path().join("fullchain.pem")), &["verify failed", "Set sslrootcert"]);
    assert_refused(&with_root(&elsewhere.path().join("none.pem")), &["none.pem", "Set sslrootcert"]);
    assert_refused(&url.replace("localhost", "127.0.0.1"), &["does not match", "a name that its certificate has"]);

    let site = Site::blank().with("DATABASE_URL", &url).in_own_process().start();
    let (other, link) = (site.another_node(), site.link("feed"));
    assert!(site.read(&link).events.is_empty());
    let mut observer = PgConnection::establish(&url).unwrap();
    observer.batch_execute("LISTEN calfeed").unwrap();
    let elsewhere = Api { origin: other.origin.clone(), ..site.api() };
    elsewhere.create("activities", serde_json::json!({"subject": "News", "starts_at": "2090-01-01"}));
    eventually("a notification arrives", || observer.notifications_iter().next().is_some_and(|it| it.is_ok()));
    eventually("the listener has followed the write", || site.read(&link).events.len() == 1);
    let versions = "(SELECT string_agg(DISTINCT COALESCE(version, 'none'), ' ') FROM pg_stat_ssl)";
    let versions: String = diesel::select(diesel::dsl::sql::<Text>(versions)).get_result(&mut observer).unwrap();
    assert_eq!(versions, "TLSv1.3");
    assert!(!site.log().contains("WARN") && !site.log().contains("ERROR"), "{}", site.log());
}
