//! Timing for the benchmarks, which print ratios to a peer in the same run.

use std::hint::black_box;
use std::time::{Duration, Instant};

const RUNS: usize = 9;

/// The fastest of several runs, as noise only ever adds. Dropping the result is not timed.
pub fn fastest<T>(mut work: impl FnMut() -> T) -> Duration {
    let once = |_| {
        let start = Instant::now();
        let _result = black_box(work());
        start.elapsed()
    };
    (0..RUNS).map(once).min().unwrap_or_default()
}

/// Prints one line of a benchmark.
pub fn report(work: &str, ours: Duration, peer: &str, theirs: Duration) {
    println!(
        "{work:<28} {ours:>8.1?}  {:>5.2} × {peer} ({theirs:.1?})",
        ours.as_secs_f64() / theirs.as_secs_f64()
    );
}
