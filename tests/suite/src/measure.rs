//! Time and memory for the benchmarks, which print ratios to a peer in the same run.

use std::hint::black_box;
use std::process;
use std::time::{Duration, Instant};

use netconf_lab::memory;

const RUNS: usize = 9;

/// The fastest of several runs, as noise only ever adds.
pub fn fastest<T>(mut work: impl FnMut() -> T) -> Duration {
    (0..RUNS).map(|_| once(&mut work)).min().unwrap_or_default()
}

/// The time of one run. Dropping the result is not timed.
pub fn once<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed()
}

/// The bytes of this process that are in memory.
pub fn resident() -> u64 {
    memory::resident(process::id())
}

/// The most that [`resident`] has been.
pub fn peak() -> u64 {
    memory::peak(process::id())
}

pub fn report(work: &str, ours: Duration, peer: &str, theirs: Duration) {
    println!(
        "  {work:<28} {ours:>8.1?}  {:>6.2} × the time of {peer} ({theirs:.1?})",
        ours.div_duration_f64(theirs)
    );
}

pub fn report_growth(work: &str, small: Duration, large: Duration) {
    report(work, large, "a tenth of the input", small);
}

pub fn report_memory(what: &str, ours: u64, peer: &str, theirs: u64) {
    let (ours, theirs) = (ours as f64 / 1e6, theirs as f64 / 1e6);
    println!("  {what:<28} {ours:>6.1}MB  {:>6.2} × the memory of {peer} ({theirs:.1}MB)", ours / theirs);
}

/// Memory is measured in a new process, whose allocator has nothing freed to hand out again.
pub mod in_child {
    const VARIABLE: &str = "NETCONF_BENCH_JOB";

    /// Runs this benchmark again to do one job.
    pub fn ask<const N: usize>(job: &str) -> [u64; N] {
        let mut command = std::process::Command::new(std::env::current_exe().expect("this program"));
        let output =
            command.env(VARIABLE, job).stderr(std::process::Stdio::inherit()).output().expect("it runs");
        let text = String::from_utf8_lossy(&output.stdout);
        let mut numbers = text.lines().map(str::parse);
        std::array::from_fn(|_| numbers.next().and_then(Result::ok).expect("a number"))
    }

    /// What this process was asked to do, if it is such a child.
    pub fn job() -> Option<String> {
        std::env::var(VARIABLE).ok()
    }

    pub fn answer(numbers: &[u64]) {
        numbers.iter().for_each(|number| println!("{number}"));
    }
}
