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
    spellings: "spellings",
    tailored: "tailored",
    unruly: "unruly",
    vendor: "vendor",
}

/// Some of those again, with types only for the little that one file names.
pub mod on_demand {
    models! {
        awkward: "awkward-on-demand",
        ietf: "ietf-on-demand",
        kinds: "kinds-on-demand",
        openconfig: "openconfig-on-demand",
        rules: "rules-on-demand",
        unruly: "unruly-on-demand",
        vendor: "vendor-on-demand",
    }
}

/// What `scripts/make-interfaces` prints: this many configured interfaces.
pub fn interfaces(count: usize) -> Vec<u8> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/make-interfaces");
    let output = std::process::Command::new(script).arg(count.to_string()).output().expect("python3 runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// As many links as ports. Link `i` is on port `i * stride`, which must reach every port.
pub fn ports_and_links(count: usize, stride: usize) -> Vec<u8> {
    use std::fmt::Write;
    let mut text = String::from(r#"<ports xmlns="urn:example:fabric">"#);
    for i in 0..count {
        let units = "<unit><id>0</id></unit><unit><id>1</id></unit>";
        let name = format!("<name>eth{i}</name>");
        write!(text, "<port>{name}<serial>{i}</serial><config>{name}</config>{units}</port>").unwrap();
    }
    text.push_str(r#"</ports><links xmlns="urn:example:fabric">"#);
    for i in 0..count {
        let (port, unit) = (i * stride % count, i % 2);
        write!(text, "<link><id>{i}</id><port>eth{port}</port><unit>{unit}</unit>").unwrap();
        write!(text, "<serial>{port}</serial><backup>{}</backup></link>", (i + stride) % count).unwrap();
    }
    (text + "</links>").into()
}
