//! Vendors' faults, each of which loads with a warning at its line.

use super::*;
use crate::schema::Base;

/// Loads a module with one fault, on the line after `before`.
#[track_caller]
pub(super) fn tolerated(before: &str, fault: &str, cause: &str) -> Schema {
    let loaded = loaded(&format!("{before}\n{fault}"));
    let warnings: Vec<String> = loaded.warnings.iter().map(brief).collect();
    let expected = |warning: &String| warning.starts_with("m.yang:3: ") && warning.contains(cause);
    assert!(warnings.len() == 1 && expected(&warnings[0]), "{fault}: {warnings:#?}");
    loaded.schema
}

fn pattern(schema: &Schema) -> &str {
    let Base::String { patterns, .. } = &type_of(schema, "x").base else { panic!() };
    &patterns[0].expression
}

#[test]
fn illegal_escape_keeps_its_backslash() {
    let schema = tolerated("", r#"leaf x { type string { pattern "\d\.\d"; } }"#, "illegal escape");
    assert_eq!(pattern(&schema), r"\d\.\d");
}

#[test]
fn pattern_that_is_invalid_or_too_large_for_pcre2_is_kept() {
    let cases = [
        ("a|((ab|cd){1,100}x){1,100}", "PCRE2"),
        ("a{1,70000}", "PCRE2"),
        ("[z-a]", "not an XML Schema expression"),
        ("(a", "not an XML Schema expression"),
        ("*a", "not an XML Schema expression"),
        (r"\p{Nothing}", "not an XML Schema expression"),
    ];
    for (text, cause) in cases {
        let schema =
            tolerated("", &format!("leaf x {{ type string {{ pattern '{text}'; }} default a; }}"), cause);
        assert_eq!((pattern(&schema), default_of(&schema, "x")), (text, Some("a")));
    }
}

#[test]
fn current_may_use_what_is_not() {
    tolerated("typedef t { type int8; status deprecated; }", "leaf x { type t; }", "is deprecated");
    tolerated("grouping g { status obsolete; container c; }", "uses g;", "is obsolete");
    tolerated("leaf t { type int8; status obsolete; }", "leaf x { type leafref { path ../t; } }", "obsolete");
}

#[test]
fn condition_that_cannot_work_is_dropped() {
    let cases = [
        ("must '../y > 1'", "no node \"m:y\""),
        ("when '../x[y = 1]'", "no node \"m:y\""),
        ("when '../../y'", "above the root"),
        ("must 'p:y'", "prefix \"p\""),
        ("must '. >'", "ends too early"),
        ("must 'shiny(.)'", "no function \"shiny\""),
        ("must 'count(1)'", "needs a node-set"),
    ];
    for (condition, cause) in cases {
        let schema = tolerated("", &format!("leaf x {{ type int8; {condition}; }}"), cause);
        assert!(node(&schema, "x").musts.is_empty() && node(&schema, "x").whens.is_empty());
    }
}

#[test]
fn fault_in_a_grouping_is_told_once_and_spares_the_uses_where_it_works() {
    let uses =
        "container a { uses g; } container b { uses g; } container c { uses g; leaf y { type int8; } }";
    let schema = tolerated(uses, "grouping g { leaf x { type int8; must ../y; } }", "points nowhere");
    assert_eq!((node(&schema, "a/x").musts.len(), node(&schema, "c/x").musts.len()), (0, 1));
}

#[test]
fn leafref_to_nothing_is_a_string() {
    for path in ["../nothing", "../c", "../x", "/p:c", "../c/"] {
        let schema =
            tolerated("container c;", &format!("leaf x {{ type leafref {{ path '{path}'; }} }}"), "string");
        assert!(matches!(type_of(&schema, "x").base, Base::String { .. }));
    }
}

#[test]
fn leafref_to_state_or_to_a_removed_leaf_keeps_the_type() {
    let leaf = "leaf x { type leafref { path ../t; } }";
    let schema = tolerated("leaf t { type int8; config false; }", leaf, "to state");
    assert!(matches!(type_of(&schema, "x").base, Base::LeafRef { require_instance: false, .. }));
    let schema = tolerated("leaf t { type int8; } deviation /t { deviate not-supported; }", leaf, "removes");
    assert!(matches!(type_of(&schema, "x").base, Base::Integer { .. }));
}

#[test]
fn default_that_cannot_apply_is_dropped() {
    for leaf in [
        "type uint8 { range 1..9; } default 0;",
        "type string { pattern '[a-z]+'; } default A;",
        "type string { pattern '[a-z-[aeiou]]'; } default a;",
        "type enumeration { enum a; } default b;",
        "type identityref { base i; } default i;",
        "type empty; default '';",
        "type int8; mandatory true; default 1;",
    ] {
        assert_eq!(
            default_of(&tolerated("identity i;", &format!("leaf x {{ {leaf} }}"), "dropped"), "x"),
            None
        );
    }
    tolerated("", "choice c { default b; container a; }", "not a case");
}

#[test]
fn statement_without_a_target_is_left_out() {
    for fault in [
        "augment /c/nothing { container d; }",
        "leaf x { type int8; } augment /x { container d; }",
        "deviation /c/nothing { deviate not-supported; }",
        "uses g { refine nothing { config false; } }",
        "uses g { augment nothing { container d; } }",
    ] {
        let schema = tolerated("container c; grouping g { container e; }", fault, "does not exist");
        assert_eq!(children(&schema, "c"), "");
    }
}

#[test]
fn only_the_augments_without_a_target_are_left_out() {
    let body = "grouping g { choice h { container s; } } rpc r;
        container c { uses g { augment h/s/s { container inner; } } }
        augment /c/h/t/t { container deeper; } augment /c/h { container t; }
        augment /c/h/s/s/inner { container x; } augment /r/input { container y; }
        augment /c/gone { container z; }\naugment /c/gone/z { container w; }";
    let loaded = loaded(body);
    assert_eq!(loaded.warnings.iter().map(|warning| warning.line().unwrap()).collect::<Vec<_>>(), [6, 7]);
    for path in ["c/h/t/t/deeper", "c/h/s/s/inner/x", "r/input/y"] {
        node(&loaded.schema, path);
    }
}

#[test]
fn deviation_that_misjudges_its_target_does_what_it_can() {
    let leaf = "leaf x { type int8; default 1; }";
    let deviated =
        |deviate: &str, cause| tolerated(leaf, &format!("deviation /x {{ deviate {deviate} }}"), cause);
    assert_eq!(default_of(&deviated("add { default 2; }", "replaces"), "x"), Some("2"));
    assert_eq!(default_of(&deviated("delete { default 2; }", "not there"), "x"), Some("1"));
    deviated("add { max-elements 2; }", "does not apply");
}

#[test]
fn yang_1_0_may_use_1_1() {
    let folder = Folder::new(&[]);
    folder.write("m.yang", "module m { namespace urn:m; prefix m; container c {\naction a;\nanydata d; } }");
    let loaded = load(&folder.request(&["m"])).unwrap();
    assert_eq!(loaded.warnings.iter().map(|warning| warning.line().unwrap()).collect::<Vec<_>>(), [2, 3]);
    assert!(children(&loaded.schema, "c") == "d a" && !loaded.schema.modules[0].yang_1_1);
}

#[test]
fn repeated_labels_are_made_distinct() {
    for (labels, expected) in
        [("enum a; enum a; enum b;", [0, 1]), ("enum a { value 3; } enum b { value 3; }", [3, 4])]
    {
        let schema = tolerated("", &format!("leaf x {{ type enumeration {{ {labels} }} }}"), "enum \"");
        let Base::Enumeration(labels) = &type_of(&schema, "x").base else { panic!() };
        assert_eq!(labels.iter().map(|label| label.value).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn range_is_put_in_order_and_cut_to_its_type() {
    let schema = tolerated("", "leaf x { type uint8 { range '200..300 | 1..5 | 3..9'; } }", "what fits");
    let Base::Integer { range: Some(range), .. } = &type_of(&schema, "x").base else { panic!() };
    assert_eq!(range.parts, [(1, 9), (200, 255)]);
    tolerated("typedef t { type int8 { range 1..5; } }", "leaf x { type t { range 1..6; } }", "wider");
    tolerated("", "leaf x { type int8 { length 1; } }", "cannot restrict");
}

#[test]
fn names_that_a_grouping_repeats_are_taken_once() {
    for second in ["uses g;", "container a;"] {
        let schema = tolerated(
            "grouping g { container a; } container c { uses g;",
            &format!("{second} }}"),
            "repeats",
        );
        assert_eq!(children(&schema, "c"), "a");
    }
}

#[test]
fn faulty_lists_and_config_load() {
    tolerated("", "list l { leaf x { type int8; } }", "without a key");
    tolerated("", "list l { key x; unique y; leaf x { type int8; } }", "not a leaf of the list");
    let schema = tolerated("", "container c { config false; container d { config true; } }", "inside state");
    assert!(!node(&schema, "c/d").config);
    let schema = tolerated("", "list l { key x; leaf x { type int8; config false; } }", "unlike its list");
    assert!(node(&schema, "l/x").config);
    let schema = tolerated(
        "deviation /l/x { deviate not-supported; }",
        "list l { key x; leaf x { type int8; } }",
        "stays",
    );
    assert_eq!(children(&schema, "l"), "x");
}

#[test]
fn unknown_extensions_and_second_definitions_are_ignored() {
    tolerated("", "container c { other:note { leaf inside; } }", "not defined");
    tolerated("", "m:note;", "not defined");
    tolerated("typedef t { type int8; }", "typedef t { type string; }", "defined twice");
}

// XML Schema Part 2, §F.1.1: `\^` is a caret, and `\w` has `+` and lacks `_`.
#[test]
fn default_is_judged_by_what_xml_schema_means() {
    let leaf =
        |pattern, text| format!("leaf x {{ type string {{ pattern '{pattern}'; }} default '{text}'; }}");
    for (pattern, text) in
        [(r"2\^\d", "2^8"), (r"\$\d", "$1"), (r"\w+", "a+b"), (r"[\w_]+\W", "a_b-"), (r"\\w", r"\w")]
    {
        assert_eq!(default_of(&schema(&leaf(pattern, text)), "x"), Some(text));
    }
    assert_eq!(default_of(&tolerated("", &leaf(r"\w+", "a_b"), "dropped"), "x"), None);
}

#[test]
fn value_in_an_unknown_code_page_is_told() {
    let folder = Folder::new(&[]);
    let head = b"module m { namespace urn:m; prefix m; description \"\xe9\";\n";
    folder.write("m.yang", [&head[..], b"leaf x { type enumeration { enum \xb6\xab; } } }"].concat());
    let warnings: Vec<String> = load(&folder.request(&["m"])).unwrap().warnings.iter().map(brief).collect();
    assert_eq!(warnings, ["m.yang:2: the file is not UTF-8; this is read as \"¶«\", as in Latin-1"]);
}
