//! Rates of requests, measured with wrk.

use std::path::Path;
use std::process::Command;

use crate::installation::Headers;
use crate::process::{Process, cores, run};
use crate::table::{self, Target};

/// Many short rounds, because the speed of a shared machine drifts within seconds.
const ROUNDS: usize = 9;

/// Requests a second, and the server's microseconds of CPU for each.
pub type Rate = [f64; 2];

/// `script` chooses each request, if there is one.
pub fn rate(server: &Process, url: &str, headers: Headers<'_>, script: Option<&Path>) -> Rate {
    let mut wrk = Command::new("wrk");
    wrk.args([&format!("--threads={}", cores()), "--connections=64", "--duration=1s", url]);
    wrk.args(headers.iter().map(|(name, value)| format!("--header={name}: {value}")));
    wrk.args(script.map(|script| format!("--script={}", script.display())));
    let cpu_before = server.cpu_seconds();
    let report = run(&mut wrk);
    assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
    let words: Vec<&str> = report.split_whitespace().collect();
    let figure = |word, offset: isize| {
        let at = words.iter().position(|found| *found == word).unwrap();
        words[at.wrapping_add_signed(offset)].parse::<f64>().unwrap()
    };
    [figure("Requests/sec:", 1), (server.cpu_seconds() - cpu_before) * 1e6 / figure("requests", -1)]
}

/// Measures the two by turns, and prints their row.
pub fn compare(work: &str, target: Target, measure: &dyn Fn() -> Rate, baseline: &dyn Fn() -> Rate) {
    let [ratio, rate, cpu, base_rate, base_cpu] = table::medians(ROUNDS, |round| {
        let ([rate, cpu], [base_rate, base_cpu]) = if round % 2 == 0 {
            (measure(), baseline())
        } else {
            let first = baseline();
            (measure(), first)
        };
        [rate / base_rate, rate, cpu, base_rate, base_cpu]
    });
    let measured = format!("{rate:.0}/s ({cpu:.1} µs) against {base_rate:.0}/s ({base_cpu:.1} µs)");
    table::print_row(work, &measured, ratio, "×", target);
}
