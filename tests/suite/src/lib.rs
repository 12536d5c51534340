//! The generated models that the tests and benchmarks share, and the peer that judges them.

pub mod custom;
pub mod libyang;
pub mod measure;
pub mod random;
pub mod yanglint;

macro_rules! models {
    ($($name:ident: $file:literal,)*) => {
        $(pub mod $name {
            netconf_runtime::include_yang!($file);
        })*
    };
}

models! {
    awkward: "awkward",
    fabric: "fabric",
    derived: "derived",
    ietf: "ietf",
    kinds: "kinds",
    rules: "rules",
    serde_derives: "serde_derives",
    lab_device: "lab-device",
    monitoring: "monitoring",
    odd: "odd",
    openconfig: "openconfig",
    tailored: "tailored",
    unruly: "unruly",
}

/// What `scripts/make-interfaces` prints: this many configured interfaces.
pub fn interfaces(count: usize) -> Vec<u8> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/make-interfaces");
    let output = std::process::Command::new(script).arg(count.to_string()).output().expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
