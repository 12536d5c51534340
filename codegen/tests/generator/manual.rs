//! docs/types.md shows YANG and Rust in two columns. The Rust must be what the YANG becomes.

use std::fs;

const HEAD: &str = "module acme { yang-version 1.1; namespace urn:example:acme; prefix acme;
    import ietf-inet-types { prefix inet; }
    import ietf-yang-metadata { prefix md; }
    import ietf-yang-structure-ext { prefix sx; }";

/// Without the layout, and without the crates' names, which the page leaves out.
fn bare(rust: &str) -> String {
    let rust = rust.replace("::netconf_runtime::", "").replace("::std::net::", "");
    rust.split_whitespace().collect::<String>().replace(",}", "}").replace(",)", ")")
}

fn generated(yang: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("acme.yang"), format!("{HEAD}\n{yang}\n}}")).unwrap();
    let output = netconf_codegen::configure().all_modules_in(folder.path()).docs(false).to_source().unwrap();
    assert_eq!(output.warnings, []);
    output.text
}

#[test]
fn the_rust_beside_yang_is_an_excerpt_of_its_output() {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/types.md")).unwrap();
    let blocks: Vec<&str> = page.split("```").filter(|block| block.contains('│')).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (yang, rust): (Vec<&str>, Vec<&str>) = block.lines().filter_map(|it| it.split_once('│')).unzip();
        let source = generated(&yang.join("\n"));
        let whole = bare(&source);
        let mut rest = whole.as_str();
        for piece in rust.iter().flat_map(|line| line.split('…')) {
            let found = rest.split_once(bare(piece).trim_end_matches(','));
            rest = found.unwrap_or_else(|| panic!("{piece:?} does not come next in:\n{source}")).1;
        }
    }
}
