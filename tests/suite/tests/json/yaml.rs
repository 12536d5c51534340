//! Our own reading of YAML 1.2.

use netconf_runtime::{DataError, xml, yaml};
use netconf_suite::spellings::Root;

fn read(members: &str) -> Result<String, DataError> {
    xml::to_string(&yaml::from_str::<Root>(&format!("# Zürich\nsite:\n  {members}\n"))?)
}

#[test]
fn an_unknown_tag_is_an_error_at_its_place() {
    for members in [
        "note: !secret router",
        "note: !Xy7pq",
        "note: ! text",
        "note: !include other.yaml",
        "note: !<tag:example.com,2000:x> text",
        "note: !!python/name:os",
        "blob: !!binary QUFFQw==",
        "vlan: !reset [1]",
    ] {
        let error = read(members).unwrap_err();
        let place = error.position().map(|it| (it.line, it.column));
        assert_eq!(place, Some((3, 9)), "{members}: {error}");
        assert!(error.message().contains("tag") && !error.message().contains("Xy7pq"), "{error}");
    }
    assert!(read("note: !!str 10").unwrap().contains(">10<"));
    assert!(read("note: up ! really").unwrap().contains(">up ! really<"));
}

#[test]
fn only_the_numbers_of_yaml_1_2_are_numbers() {
    for text in ["10_20", "0b11", "0X10", "+0x10", "-0o7", "1_0.5", "12:30"] {
        assert!(read(&format!("label: {text}")).unwrap().contains(&format!(">{text}<")), "{text}");
        assert!(read(&format!("vlan: [{text}, 0b0]")).unwrap().contains(&format!(">{text}<")), "{text}");
        assert_eq!(read(&format!("small: {text}")).unwrap_err().position().unwrap().line, 3, "{text}");
    }
    for text in ["16", "+16", "0x10", "0o20"] {
        assert!(read(&format!("small: {text}")).unwrap().contains(">16<"), "{text}");
    }
}

#[test]
fn a_large_file_may_use_merge_keys() {
    let entries: String = (1..10_002).map(|label| format!("  - {{<<: *first, label: {label}}}\n")).collect();
    let text = format!("site:\n  acl:\n  - &first {{note: a, label: 0}}\n{entries}");
    let acls = &yaml::from_str::<Root>(&text).unwrap().site.acl;
    assert_eq!(acls.iter().filter(|acl| acl.note.as_deref() == Some("a")).count(), 10_002);
}

#[test]
fn any_number_of_lines_may_be_commented_out() {
    let comments = "  # - {label: 1}\n".repeat(500);
    let after_comments =
        |note: &str| read(&format!("acl:\n{comments}  -\n{comments}    label: 2\n    note: {note}"));
    assert!(after_comments("kept").unwrap().contains(">kept<"));
    assert!(after_comments("! text").unwrap_err().message().contains("tag"));
}
