//! Modules that break a MUST of RFC 7950 in a way that bears on data, and valid ones that look alike.

use super::faults::tolerated;
use super::*;
use crate::schema::Base;

const STRUCTURES: &str = "import ietf-yang-structure-ext { prefix sx; } container c; sx:structure s;";

#[test]
fn scoped_name_that_is_taken_is_told() {
    for (before, fault, cause) in [
        ("container c { typedef t { type int8; }", "typedef t { type string; } }", "defined twice"),
        ("container c { grouping g;", "grouping g; }", "defined twice"),
        ("typedef t { type int8; }", "container c { typedef t { type string; } }", "further out"),
        ("container c { grouping g;", "container d { grouping g; } }", "further out"),
        ("", "typedef uint8 { type string; }", "built-in type"),
    ] {
        tolerated(before, fault, cause);
    }
    schema("container c { grouping g; typedef g { type int8; } } container d { grouping g; }");
}

#[test]
fn unknown_prefix_in_a_relative_path_is_told() {
    for fault in [
        "list l { key k; unique p:v; leaf k { type int8; } leaf v { type int8; } }",
        "list l { key p:k; leaf k { type int8; } }",
        "uses g { refine p:c { presence on; } }",
        "uses g { augment p:c { container d; } }",
        "choice h { default p:a; container a; }",
    ] {
        tolerated("grouping g { container c; }", fault, "prefix \"p\"");
    }
    schema("list l { key m:k; unique m:v; leaf k { type int8; } leaf v { type int8; } }");
}

#[test]
fn list_whose_constraints_cannot_work_is_told() {
    let list = "list l { key k; leaf k { type int8; } leaf v { type int8; }";
    tolerated(list, "unique 'v s'; leaf s { type int8; config false; } }", "mixes");
    tolerated(list, "unique i/k; list i { key k; leaf k { type int8; } } }", "inner list");
    tolerated(list, "unique ''; }", "names no leaf");
    tolerated("", "list l { key k; leaf k { type int8; when 'true()'; } }", "every entry");
    tolerated("feature f;", "list l { key k; leaf k { type int8; if-feature f; } }", "every entry");
    tolerated("list l { config false; container c {", "action a; } }", "no key");
}

#[test]
fn deviation_that_overrules_in_the_wrong_way_is_told() {
    let nodes = "leaf x { type int8; mandatory true; } leaf y { type int8; } \
        leaf-list l { type int8; min-elements 1; max-elements 8; }";
    for (deviation, cause) in [
        ("/x { deviate add { mandatory false; } }", "replaces"),
        ("/l { deviate add { min-elements 2; } }", "replaces"),
        ("/l { deviate add { max-elements 2; } }", "replaces"),
        ("/l { deviate delete { max-elements 2; } }", "\"8\" is deleted"),
        ("/x { deviate replace { must '. > 1'; } }", "it is added"),
        ("/y { deviate add { default 1; default 2; } }", "the last is used"),
        ("/y { deviate not-supported; deviate add { units m; } }", "stand alone"),
    ] {
        tolerated(nodes, &format!("deviation {deviation}"), cause);
    }
    schema(&format!(
        "{nodes} deviation /y {{ deviate add {{ mandatory true; }} }}
         deviation /l {{ deviate replace {{ max-elements 2; }} }}"
    ));
}

#[test]
fn default_case_with_a_mandatory_node_is_told() {
    for node in [
        "leaf x { type int8; mandatory true; }",
        "container c { leaf-list x { type int8; min-elements 1; } }",
        "choice x { mandatory true; container y; }",
    ] {
        tolerated("", &format!("choice h {{ default a; case a {{ {node} }} }}"), "mandatory node \"x\"");
    }
    schema("choice h { default c; container c { presence on; leaf x { type int8; mandatory true; } } }");
}

#[test]
fn default_of_configuration_counts_once() {
    let schema = tolerated("", "leaf-list x { type int8; default 1; default +1; }", "counts once");
    assert!(matches!(&node(&schema, "x").kind, Kind::LeafList { defaults, .. } if defaults.len() == 1));
    super::schema("leaf-list x { type int8; config false; default 1; default 1; }");
}

#[test]
fn label_that_is_renumbered_or_out_of_numbers_is_told() {
    let typedefs =
        "typedef e { type enumeration { enum a; enum b; } } typedef s { type bits { bit a; bit b; } }";
    for (ty, cause) in [
        ("e { enum b { value 9; } }", "is number 1"),
        ("s { bit b { position 0; } }", "is number 1"),
        ("enumeration { enum a { value 2147483647; } enum b; }", "above the limit"),
        ("bits { bit a { position 4294967295; } bit b; }", "above the limit"),
    ] {
        tolerated(typedefs, &format!("leaf x {{ type {ty} }}"), cause);
    }
    schema(&format!("{typedefs} leaf x {{ type e {{ enum b {{ value 1; }} }} }}"));
}

#[test]
fn circle_of_whens_is_told() {
    for fault in [
        "leaf a { type int8; when ../b; } leaf b { type int8; when ../a; }",
        "leaf a { type int8; when ../c/b; } container c { when '../a = 1'; leaf b { type int8; } }",
        "leaf a { type int8; when 'current() = 1'; }",
        "container c { when a; leaf a { type int8; } }",
        "grouping g { leaf a { type int8; } } uses g { when a; }",
    ] {
        tolerated("", fault, "circular");
    }
    schema(
        "leaf a { type int8; } container c { when ../a; leaf b { type int8; when 'current()/../../a'; }
         leaf d { type int8; when '../b and /c/b'; } }",
    );
}

#[test]
fn leafref_with_a_dead_predicate_requires_no_instance() {
    let list = "list l { key k; leaf k { type int8; } leaf v { type int8; } } leaf y { type int8; }";
    for predicate in ["k = current()/../z", "z = current()/../y"] {
        let leaf = format!("leaf x {{ type leafref {{ path '/l[{predicate}]/v'; }} }}");
        let schema = tolerated(list, &leaf, "no node \"m:z\"");
        assert!(matches!(type_of(&schema, "x").base, Base::LeafRef { require_instance: false, .. }));
    }
}

#[test]
fn literal_that_can_never_match_is_told() {
    let before = "identity i; leaf y { type identityref { base i; } }";
    for (condition, cause) in [
        ("must \"derived-from(../y, 'p:i')\"", "no import has the prefix"),
        ("must \"../y[derived-from-or-self(., 'j')]\"", "cannot find identity"),
        ("must \"re-match(., '[a')\"", "not an XML Schema expression"),
        ("when \"true() or derived-from(../y, 'm:j')\"", "never holds"),
    ] {
        tolerated(before, &format!("leaf x {{ type int8; {condition}; }}"), cause);
    }
    schema(&format!("{before} leaf x {{ type int8; must \"derived-from(../y, 'm:i')\"; }}"));
}

// RFC 8791 §4.
#[test]
fn structure_and_data_that_are_mixed_up_are_told() {
    tolerated(STRUCTURES, "sx:augment-structure /c { container d; }", "names no structure");
    tolerated(STRUCTURES, "augment /s { container d; }", "names a structure");
    tolerated(STRUCTURES, "container d { sx:structure t; }", "not at the top");
}

// RFC 7952 §3.
#[test]
fn second_annotation_of_a_name_is_told() {
    let before = "import ietf-yang-metadata { prefix md; } md:annotation a { type int8; }";
    tolerated(before, "md:annotation a { type string; }", "defined twice");
}

#[test]
fn second_revision_of_a_submodule_is_told() {
    let include = |date| format!("include s {{ revision-date {date}; }}");
    let folder = Folder::new(&[("m", &format!("{}\n{}", include("2020-01-01"), include("2021-01-01")))]);
    folder
        .write("s.yang", "submodule s { yang-version 1.1; belongs-to m { prefix m; } revision 2020-01-01; }");
    let warnings: Vec<String> = load(&folder.request(&["m"])).unwrap().warnings.iter().map(brief).collect();
    assert_eq!(warnings, ["m.yang:3: another revision of \"s\" is included already, and is used"]);
}

#[test]
fn revision_that_is_no_date_is_told() {
    tolerated("", "revision 2020-1-1;", "no date");
}

// RFC 6020 §6.1.3, and RFC 7950 §1.1.
#[test]
fn unquoted_string_may_hold_a_quote_in_yang_1() {
    let (folder, leaf) = (Folder::new(&[]), "leaf x { type string; default 1/4\"; }");
    folder.write("m.yang", format!("module m {{ namespace urn:m; prefix m; {leaf} }}"));
    assert_eq!(default_of(&folder.schema(&["m"]), "x"), Some("1/4\""));
    assert_eq!(default_of(&tolerated("", leaf, "holds a quote"), "x"), Some("1/4\""));
}

// RFC 8040 §8.
#[test]
fn name_of_a_template_is_any_text() {
    let folder = Folder::new(&[
        ("ietf-restconf", "extension yang-data { argument name; }"),
        ("m", "import ietf-restconf { prefix rc; } rc:yang-data 'boot report' { container boot; }"),
    ]);
    assert_eq!(children(&folder.schema(&["m"]), "boot report"), "boot");
}
