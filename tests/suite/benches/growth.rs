//! The time and memory that each operation takes for ten times the input.
//!
//! Each run is the first in a new process. Within one process, only the small input would get its memory
//! back from earlier runs, and only the large one would wait for the kernel's.

use std::fs;
use std::time::Duration;

use netconf_runtime::{diff, json, validate, xml};
use netconf_suite::measure::{in_child, once, report_growth, report_memory};
use netconf_suite::{fabric, ietf, interfaces, ports_and_links};
use peak_alloc::PeakAlloc;

/// Some operations take too little memory for the kernel's count of pages to show it.
#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const COUNTS: [usize; 2] = [10_000, 100_000];
const RUNS: usize = 7;

type Input = fn(usize) -> Vec<u8>;
type Work = fn(&[u8]) -> (Duration, u64);

const OPERATIONS: [(&str, Input, Work); 9] = [
    ("XML to typed data", interfaces, |text| measure(|| read(text))),
    ("typed data to XML", interfaces, |text| on(read(text), xml::to_string)),
    ("JSON to typed data", as_json, |text| {
        measure(|| json::from_slice::<ietf::Root>(text).expect("sound data"))
    }),
    ("typed data to JSON", interfaces, |text| on(read(text), json::to_string)),
    ("diff, 1% changed", interfaces, |text| {
        let (old, mut new) = (read(text), read(text));
        new.interfaces.interface.iter_mut().step_by(100).for_each(|port| port.description = None);
        measure(|| diff(&old, &new))
    }),
    ("diff, all new", interfaces, |text| on(read(text), |root| diff(&ietf::Root::default(), root))),
    ("validate interfaces", interfaces, |text| on(read(text), |root| validate(root).expect("valid data"))),
    ("validate leafrefs, in order", |count| ports_and_links(count, 1), validate_links),
    ("validate leafrefs, scattered", |count| ports_and_links(count, 7_919), validate_links),
];

fn main() {
    if let Some(job) = in_child::job() {
        let (number, file) = job.split_once(' ').expect("a job");
        let (_, _, work) = OPERATIONS[number.parse::<usize>().expect("a job")];
        // What is done once in a program is no part of the growth.
        let _ = (ietf::schema(), fabric::schema(), validate(&read(&interfaces(1))));
        let (time, memory) = work(&fs::read(file).expect("the input"));
        return in_child::answer(&[time.as_nanos() as u64, memory]);
    }

    println!("Growth from 10,000 to 100,000 entries");
    let folder = tempfile::tempdir().expect("a folder");
    for (number, (name, input, _)) in OPERATIONS.into_iter().enumerate() {
        let jobs = COUNTS.map(|count| {
            let file = folder.path().join(count.to_string());
            fs::write(&file, input(count)).expect("room for the input");
            format!("{number} {}", file.display())
        });
        // The sizes take turns, so that noise hits both alike.
        let mut best = [[u64::MAX; 2]; 2];
        for (size, job) in jobs.iter().enumerate().cycle().take(2 * RUNS) {
            best[size] = best[size].min(in_child::ask(job));
        }
        let [[small_time, small_memory], [time, memory]] = best;
        report_growth(name, Duration::from_nanos(small_time), Duration::from_nanos(time));
        report_memory("", memory, "a tenth of the input", small_memory);
    }
}

/// Gives the time, and the most that the heap grew.
fn measure<T>(work: impl FnOnce() -> T) -> (Duration, u64) {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    (once(work), (HEAP.peak_usage() - before) as u64)
}

fn read(text: &[u8]) -> ietf::Root {
    xml::from_slice(text).expect("sound data")
}

fn as_json(count: usize) -> Vec<u8> {
    json::to_string(&read(&interfaces(count))).expect("writable data").into()
}

fn on<T, R>(data: T, work: impl FnOnce(&T) -> R) -> (Duration, u64) {
    measure(|| work(&data))
}

fn validate_links(text: &[u8]) -> (Duration, u64) {
    on(xml::from_slice::<fabric::Root>(text).expect("sound data"), |root| validate(root).expect("valid data"))
}
