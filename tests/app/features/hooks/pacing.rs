use std::time::{Duration, Instant};

use serde_json::json;

use super::delivery::{assert_quiet, edit, subscribe, with_hooks};
use crate::serving::sample;

/// Only a lower bound, which no load on the machine can break.
#[test]
fn after_a_burst_of_50_one_host_gets_ten_calls_a_second_and_none_is_lost() {
    let (site, consumer) = with_hooks(sample::prepare());
    (0..90).for_each(|number| subscribe(&site, "feed", &consumer.url(&format!("/hook/{number}"))));
    let began = Instant::now();
    edit(&site, json!({"subject": "Changed"}));
    consumer.wait_for_calls(90);
    assert!(began.elapsed() >= Duration::from_millis(3_900), "{:?}", began.elapsed());
    assert_quiet(&consumer, 90);
}
