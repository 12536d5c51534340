//! Input at and past the limits, input that is subtly wrong, and long use.

mod edits;
mod limits;
mod markup;
mod soak;

use std::process::Command;

const KINDS: &str = r#"xmlns="urn:example:kinds""#;
const NC: &str = r#"xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0""#;

/// Runs the calling test alone in a new process, with 1 GB of address space, 20 seconds of processor
/// time, and the 2 MB of stack that Rust's and Tokio's threads have.
fn capped(name: &str, test: fn()) {
    const MARK: &str = "NETCONF_CAPPED";
    if std::env::var_os(MARK).is_some() {
        return std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
    }
    let output = Command::new("sh")
        .args(["-c", r#"ulimit -v 1000000 && ulimit -t 20 && exec "$@""#, "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", name, "--nocapture"])
        .envs([(MARK, "1"), ("MALLOC_ARENA_MAX", "1")])
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && said.contains("1 passed"), "{}: {said:.4000}", output.status);
}

/// Defines tests that run [`capped`].
macro_rules! capped_tests {
    ($(fn $name:ident() $body:block)*) => {$(
        #[test]
        fn $name() {
            let module = module_path!().trim_start_matches("robustness::");
            crate::capped(&format!("{module}::{}", stringify!($name)), || $body);
        }
    )*};
}
use capped_tests;

#[track_caller]
fn refused<T>(result: Result<T, impl ToString>, cause: &str) {
    let error = result.err().unwrap_or_else(|| panic!("accepted; expected {cause:?}")).to_string();
    assert!(error.contains(cause), "{error:.500}");
}
