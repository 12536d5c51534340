//! `netconf validate` beside `yanglint`, as whole processes, on 100,000 interfaces.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use netconf_lab::IETF_MODULES;

const RUNS: usize = 5;

/// Seconds on the clock, seconds on the processor, and the peak of resident megabytes.
fn measure(program: &str, arguments: &[&str], folder: &Path) -> [f64; 3] {
    let mut time = Command::new("time");
    // A file stands where the cache would be, so each run loads the model, as `yanglint` does.
    time.env("XDG_CACHE_HOME", folder.join("interfaces.xml"));
    time.args(["-o", "figures", "-f", "%e %U %S %M", program]).args(arguments).current_dir(folder);
    assert!(time.status().expect("GNU time is installed").success(), "{program} refused the document");
    let figures = fs::read_to_string(folder.join("figures")).expect("the figures");
    let figures: Vec<f64> = figures.split_whitespace().map(|it| it.parse().expect("a number")).collect();
    [figures[0], figures[1] + figures[2], figures[3] * 1024.0 / 1e6]
}

fn main() {
    let folder = tempfile::tempdir().expect("a folder");
    let document = File::create(folder.path().join("interfaces.xml")).expect("a file");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/make-interfaces");
    assert!(Command::new(script).arg("100000").stdout(document).status().expect("it runs").success());

    let names = ["ietf-interfaces", "ietf-ip", "iana-if-type"];
    let files: Vec<String> = fs::read_dir(IETF_MODULES)
        .expect("libyuma-base is installed")
        .flatten()
        .map(|it| it.path().display().to_string())
        .collect();
    let file =
        |name| files.iter().find(|file| file.contains(&format!("/{name}@"))).expect("the module").as_str();
    let ours =
        [&["validate", "interfaces.xml", "-p", IETF_MODULES][..], &names.map(|name| ["-m", name]).concat()]
            .concat();
    let theirs = [&["-t", "config", "-p", IETF_MODULES][..], &names.map(file), &["interfaces.xml"]].concat();

    // The best of several runs in turn, as noise only ever adds.
    let mut best = [[f64::INFINITY; 3]; 2];
    for _ in 0..RUNS {
        for (best, (program, arguments)) in
            best.iter_mut().zip([(env!("CARGO_BIN_EXE_netconf"), &ours), ("yanglint", &theirs)])
        {
            let figures = measure(program, arguments, folder.path());
            *best = [0, 1, 2].map(|at| best[at].min(figures[at]));
        }
    }
    println!("netconf validate, on 100,000 interfaces");
    for (at, (what, unit)) in
        [("time", "s"), ("processor time", "s"), ("peak memory", "MB")].into_iter().enumerate()
    {
        let (ours, theirs) = (best[0][at], best[1][at]);
        println!(
            "  {what:<16} {ours:>7.2} {unit:<2}  {:.2} × that of yanglint ({theirs:.2} {unit})",
            ours / theirs
        );
    }
}
