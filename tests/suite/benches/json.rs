//! Reading and writing JSON, as a ratio to libyang through `yanglint`.
//!
//! `cargo bench -p netconf-suite --bench json`

use std::hint::black_box;
use std::time::{Duration, Instant};

use netconf_runtime::{json, xml};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{ietf, interfaces};

const INTERFACES: usize = 100_000;

fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        let _result = black_box(work());
        start.elapsed()
    };
    (0..runs).map(time).min().expect("there is a run")
}

fn main() {
    let root: ietf::Root = xml::from_slice(&interfaces(INTERFACES)).expect("valid data");
    let text = json::to_string_pretty(&root).expect("writable data");
    let read = fastest(9, || drop(json::from_slice::<ietf::Root>(text.as_bytes()).expect("valid data")));
    let write = fastest(9, || json::to_string_pretty(&root).expect("writable data"));

    // With the type `get`, libyang does not validate either. Each of its times includes the one before.
    let file = |text: &str| {
        let file = tempfile::Builder::new().suffix(".json").tempfile().expect("a temporary file");
        std::fs::write(&file, text).expect("a writable file");
        file
    };
    let run = |data: &std::path::Path, options: &[&str]| {
        let mut command = Yanglint::ietf().command();
        command.args(["-t", "get"]).args(options).arg(data);
        fastest(5, || assert!(command.status().expect("yanglint runs").success()))
    };
    let (empty, full) = (file("{}"), file(&text));
    let (started, parsed) = (run(empty.path(), &[]), run(full.path(), &[]));
    let printed = run(full.path(), &["-f", "json", "-o", "/dev/null"]);

    println!("{INTERFACES} interfaces, {:.1} MB of JSON", text.len() as f64 / 1e6);
    for (job, ours, theirs) in
        [("read", read, parsed.saturating_sub(started)), ("write", write, printed.saturating_sub(parsed))]
    {
        println!(
            "{job}: {ours:.1?}, libyang {theirs:.1?}: {:.1} times its speed",
            theirs.div_duration_f64(ours)
        );
    }
}
