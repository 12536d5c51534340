//! The protocol's own modules in `yang/`, and the stubs that the runtime ships for them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// From Debian's `libyuma-base`.
const PUBLISHED: &str = "/usr/share/yuma/modules/ietf";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[test]
fn the_checked_in_stubs_have_not_drifted() {
    let builder = netconf_codegen::configure()
        .search_dir(in_repository("yang"))
        .module("ietf-netconf")
        .open_operations();
    let file = in_repository("netconf-runtime/src/ietf/generated.rs");
    if std::env::var_os("UPDATE_STUBS").is_some() {
        builder.clone().generate_source(&file).unwrap();
    }
    let output = builder.to_source().unwrap();
    assert_eq!(output.warnings, []);
    assert!(
        fs::read_to_string(file).unwrap() == output.text,
        "run this test with UPDATE_STUBS=1 and commit the result"
    );
}

/// The compiled module as `yanglint` prints it, without the statements that are prose.
fn compiled(file: &Path) -> Vec<String> {
    let output = Command::new("yanglint").args(["-f", "info"]).arg(file).output().expect("yanglint runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (mut lines, mut is_prose) = (Vec::new(), false);
    for line in String::from_utf8(output.stdout).unwrap().lines().map(str::trim) {
        is_prose |= ["description", "reference", "contact", "organization"].contains(&line);
        if !is_prose && !line.is_empty() {
            lines.push(line.to_owned());
        }
        is_prose &= !line.ends_with("\";");
    }
    lines
}

#[test]
fn our_ietf_netconf_compiles_to_the_published_schema() {
    let published = compiled(&Path::new(PUBLISHED).join("ietf-netconf@2011-06-01.yang"));
    assert!(published.contains(&"rpc edit-config {".to_owned()));
    assert_eq!(compiled(&in_repository("yang/ietf-netconf/ietf-netconf.yang")), published);
}
