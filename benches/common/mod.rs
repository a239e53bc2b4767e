//! What the benchmarks share.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

pub type Outcome = Result<(), Box<dyn Error>>;

pub type Part = fn() -> Outcome;

/// Runs the parts that the command line names, or else all.
pub fn run_chosen(parts: &[(&str, Part)]) -> Outcome {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    parts
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
        .try_for_each(|(_, part)| part())
}

pub fn quantile(mut times: Vec<Duration>, share: f64) -> Duration {
    times.sort();
    times[((times.len() - 1) as f64 * share) as usize]
}

/// The median time of some repeats.
pub fn time<T>(repeats: usize, mut work: impl FnMut() -> T) -> Duration {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    quantile((0..repeats).map(once).collect(), 0.5)
}

pub fn report_ratio(what: &str, ours: Duration, rival: &str, theirs: Duration) {
    println!("{what}: {ours:.2?}; {rival}: {theirs:.2?}; {:.1} times faster", theirs.div_duration_f64(ours));
}
