//! `tree`, `generate`, `new` from a folder, and a folder that came from a device.

use netconf_lab::IETF_MODULES;

use crate::{Desk, SITE};

const RECORD: &str = include_str!("../samples/device-modules-1.txt");

/// yanglint aligns the types inside a choice in another way, and marks some cases as optional.
fn words(diagram: &str) -> Vec<(usize, Vec<&str>)> {
    let lines = diagram.lines().filter(|line| !line.is_empty());
    let lines = lines.map(|line| {
        line.strip_suffix('?').filter(|it| it.contains("--:(") && it.ends_with(')')).unwrap_or(line)
    });
    lines.map(|line| (line.find("--").unwrap_or(0), line.split_whitespace().collect())).collect()
}

#[test]
fn diagrams_are_those_of_yanglint() {
    let desk = Desk::new();
    for module in ["ietf-interfaces", "ietf-ip", "ietf-system"] {
        let peer = desk
            .shell(&format!("yanglint -f tree -p {IETF_MODULES} {IETF_MODULES}/{module}@*.yang"))
            .exits(0);
        let ours = desk.run(format!("tree -p {IETF_MODULES} -m {module}")).exits(0);
        words(&ours.out)
            .into_iter()
            .zip(words(&peer.out))
            .for_each(|(ours, theirs)| assert_eq!(ours, theirs));
        assert_eq!(words(&ours.out).len(), words(&peer.out).len());
    }
}

#[test]
fn a_subtree_is_drawn_below_its_ancestors() {
    let expected = "\
module: site
  +--rw ports
     +--rw port* [name]
        +---x reset
           +---w input
           |  ...
           +--ro output
              ...
";
    assert_eq!(Desk::new().run(format!("tree {SITE} /ports/port/reset --depth 2")).exits(0).out, expected);
}

#[test]
fn a_search_gives_the_names_that_are_generated() {
    let desk = Desk::new();
    let rust = |name: &str| {
        desk.run(format!("tree {SITE} --find {name} --json")).exits(0).json()["nodes"][0]["rust"].clone()
    };
    assert_eq!(rust("OPTIC")["path"], "root().ports().port(..).optic()");
    assert_eq!(rust("medium")["type"], "ports::port::Medium");
    assert_eq!(rust("ping")["type"], "rpc::Ping");
    desk.run(format!("tree {SITE} --find nothing")).exits(1);
    desk.run(format!("generate {SITE}"))
        .exits(0)
        .prints("pub fn optic(")
        .prints("pub enum Medium")
        .prints("pub struct Ping");
}

#[test]
fn check_fails_once_the_model_has_changed() {
    let desk = Desk::new();
    let check = format!("generate {SITE} -o model.rs --check");
    desk.run(&check).exits(1);
    desk.run(format!("generate {SITE} -o model.rs")).exits(0);
    desk.run(&check).exits(0);
    let before = desk.read("model.rs");
    desk.shell("sed -i s/optic/lens/ yang/site.yang").exits(0);
    desk.run(&check).exits(1).says("out of date");
    assert_eq!(desk.read("model.rs"), before);
}

#[test]
fn a_record_of_format_1_gives_revisions_features_and_deviations() {
    let desk = Desk::new();
    desk.write("yang/device-modules.txt", format!("\u{FEFF}{}", RECORD.replace('\n', "\r\n")));
    desk.write(
        "yang/newer.yang",
        desk.read("yang/site.yang").replace("2025-01-01", "2026-01-01").replace("optic", "lens"),
    );
    for model in ["-p yang", SITE] {
        let diagram = desk.run(format!("tree {model}")).exits(0).prints("power?").prints("optic?").out;
        assert!(!diagram.contains("burst") && !diagram.contains("enabled"), "{diagram}");
    }
    desk.run("tree -p yang -m site@2026-01-01 --features site:jumbo")
        .exits(0)
        .prints("burst?")
        .prints("lens?");
    desk.write("yang/device-modules.txt", RECORD.replace("format 1", "format 2"));
    desk.run("tree -p yang").exits(2).says("format 2 needs a newer");
}

#[test]
fn a_new_crate_gets_the_modules_that_it_needs_and_replaces_nothing() {
    let desk = Desk::new();
    desk.run(format!("new tool {SITE} --git file:///srv/netconf.git")).exits(0);
    assert_eq!(
        desk.shell("LC_ALL=C ls tool/yang").out,
        "site-types@2025-01-01.yang\nsite-users.yang\nsite@2025-01-01.yang\n"
    );
    assert!(desk.read("tool/Cargo.toml").contains("netconf-codegen = { git = \"file:///srv/netconf.git\" }"));
    desk.run(format!("new tool {SITE}")).exits(2).says("exists already");
    desk.run("new other -p yang -m absent").exits(2);
    let device = format!("--command 'netconf serve {SITE} --stdio me'");
    desk.run(format!("new other {device} -m absent")).exits(2).says("the device has no module");
    assert_eq!(desk.shell("ls -A").out, "ports.xml\ntool\nyang\n");
    desk.run(format!("new other {device} -m site")).exits(0).says(" files in other/yang: ");
}
