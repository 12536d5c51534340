//! How much memory a process has, in bytes, as Linux reports it.

use std::fs;

/// What is in memory now.
pub fn resident(process: u32) -> u64 {
    status(process, "VmRSS:")
}

/// The part of [`resident`] that no file backs, which is where a leak shows.
pub fn anonymous(process: u32) -> u64 {
    status(process, "RssAnon:")
}

/// The most that has been in memory since it started, or since [`reset_peak`].
pub fn peak(process: u32) -> u64 {
    status(process, "VmHWM:")
}

/// Makes the peak what is in memory now.
pub fn reset_peak(process: u32) {
    fs::write(format!("/proc/{process}/clear_refs"), "5").expect("a process of ours, on Linux");
}

fn status(process: u32, field: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).expect("a process, on Linux");
    let kilobytes = status.split(field).nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok());
    kilobytes.map(|size: u64| size * 1024).expect("a size")
}
