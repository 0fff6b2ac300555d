use std::sync::Arc;
use std::time::Duration;

use super::size;
use crate::features::operations::writers::{Ledger, Writers, check_no_batch_is_partial};
use crate::harness::Site;

#[test]
fn kill_9_under_writes_loses_nothing_acknowledged_and_halves_no_batch() {
    let (mut site, ledger, rounds) = (Site::prepare().in_own_process().start(), Arc::<Ledger>::default(), size(4, 50));
    for round in 0..rounds {
        let writers = Writers::start(&site.api(), &ledger);
        writers.wait_for_more(5);
        // So that the kill does not always fall just after a commit.
        std::thread::sleep(Duration::from_micros(round * 7_919 % 40_000));
        site.stop();
        drop(writers);
        site.restart();
        check_no_batch_is_partial(&site.database);
    }
    ledger.check(&site.api());
    assert!(site.feed("feed").events.len() >= 10 * ledger.acknowledged());
    if !site.database.is_postgres() {
        assert_eq!(site.database.values("SELECT integrity_check AS value FROM pragma_integrity_check"), ["ok"]);
    }
    println!("{rounds} kills: {} batches acknowledged, {} not", ledger.acknowledged(), ledger.unacknowledged());
}
