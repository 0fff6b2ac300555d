//! Medians, and the rows of the result.

use std::time::Instant;

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// The row is there to explain another.
    None,
}

pub fn print_heading() {
    println!("| Work | Measured | Result | Target | |\n|---|---|---|---|---|");
}

pub fn print_row(work: &str, measured: &str, result: f64, unit: &str, target: Target) {
    let verdict = |is_met| if is_met { "met" } else { "**missed**" };
    let (target, verdict) = match target {
        Target::AtLeast(bound) => (format!("≥ {bound} {unit}"), verdict(result >= bound)),
        Target::AtMost(bound) => (format!("≤ {bound} {unit}"), verdict(result <= bound)),
        Target::None => ("None".into(), ""),
    };
    let places = if unit == "×" || (result < 10.0 && result.fract() != 0.0) { 2 } else { 0 };
    println!("| {work} | {measured} | {result:.places$} {unit} | {target} | {verdict} |");
}

/// A row that compares two times in milliseconds.
pub fn print_times(work: &str, [time, baseline]: [f64; 2], most: f64) {
    let shown = |ms: f64| if ms < 1_000.0 { format!("{ms:.2} ms") } else { format!("{:.2} s", ms / 1_000.0) };
    print_row(
        work,
        &format!("{} against {}", shown(time), shown(baseline)),
        time / baseline,
        "×",
        Target::AtMost(most),
    );
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    percentile(values, 50)
}

/// The 100th is the largest.
pub fn percentile(values: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent / 100).min(values.len() - 1)]
}

/// The median of each of the figures that one round gives.
pub fn medians<const N: usize>(rounds: usize, round: impl FnMut(usize) -> [f64; N]) -> [f64; N] {
    let rounds: Vec<_> = (0..rounds).map(round).collect();
    std::array::from_fn(|figure| median(rounds.iter().map(|round| round[figure])))
}

pub fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64() * 1_000.0
}
