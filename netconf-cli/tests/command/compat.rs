//! `compat`. Each expectation is a rule of RFC 7950 §11.

use crate::Desk;

fn compare(desk: &Desk, old: &str, new: &str) -> crate::Ran {
    for (file, revision, body) in [("old.yang", "2024-01-01", old), ("new.yang", "2025-01-01", new)] {
        let prefix = if body.contains("q:") { "q" } else { "p" };
        desk.write(file, format!("module m {{ yang-version 1.1; namespace urn:m; prefix {prefix}; revision {revision}; {body} }}"));
    }
    desk.run("compat old.yang new.yang")
}

fn leaf(statements: &str) -> String {
    format!("leaf a {{ {statements} }}")
}

#[test]
fn what_widens_is_allowed_and_its_reverse_breaks() {
    let desk = Desk::new();
    let list =
        |more: &str| format!("list l {{ key k; leaf k {{ type int8; }} leaf v {{ type int8; }} {more} }}");
    let identities =
        |bases: &str| format!("identity x; identity y; {}", leaf(&format!("type identityref {{ {bases} }}")));
    for (narrow, wide) in [
        (leaf("type int8 { range 1..5; }"), leaf("type int8 { range '1..3|4..9'; }")),
        (leaf("type string { length 1..5; }"), leaf("type string;")),
        (leaf("type string { pattern a+; }"), leaf("type string;")),
        (leaf("type enumeration { enum x; }"), leaf("type enumeration { enum x; enum y; }")),
        (leaf("type bits { bit x; }"), leaf("type bits { bit x; bit y; }")),
        (leaf("type int8;"), leaf("type int8; default 1;")),
        (leaf("type int8;"), leaf("type int8; units m;")),
        (leaf("type int8; must '. > 1';"), leaf("type int8;")),
        (leaf("type int8; when 'true()';"), leaf("type int8;")),
        (leaf("type int8; mandatory true;"), leaf("type int8;")),
        (leaf("type int8; config false;"), leaf("type int8;")),
        (
            format!("feature f; {}", leaf("type int8; if-feature f;")),
            format!("feature f; {}", leaf("type int8;")),
        ),
        (identities("base x; base y;"), identities("base x;")),
        ("identity x; identity y;".into(), "identity x; identity y { base x; }".into()),
        (list("min-elements 2;"), list("min-elements 1;")),
        (list("max-elements 2;"), list("")),
        (list(""), list("leaf w { type int8; }")),
        (String::new(), "typedef t { type int8; }".into()),
        (String::new(), "grouping g;".into()),
        (String::new(), "rpc r;".into()),
        (
            "choice c { leaf x { type int8; } }".into(),
            "choice c { leaf x { type int8; } leaf y { type int8; mandatory true; } }".into(),
        ),
        (
            "container c;".into(),
            "feature f; container c { leaf x { if-feature f; type int8; mandatory true; } }".into(),
        ),
    ] {
        assert_eq!(compare(&desk, &narrow, &wide).code, 0, "{narrow} to {wide}");
        compare(&desk, &wide, &narrow).exits(1).prints("breaks");
    }
}

#[test]
fn other_changes_of_meaning_break() {
    let desk = Desk::new();
    let pair = "leaf x { type int8; } leaf y { type int8; }";
    for (old, new, cause) in [
        (leaf("type int8;"), leaf("type int16;"), "int8 is now int16"),
        (leaf("type int8; default 1;"), leaf("type int8; default 2;"), "the default"),
        (leaf("type enumeration { enum x; }"), leaf("type enumeration { enum y; enum x; }"), "was number 0"),
        (leaf("type string { pattern a+; }"), leaf("type string { pattern b+; }"), "may break"),
        (leaf("type int8;"), "leaf-list a { type int8; }".into(), "now a leaf-list"),
        ("container c;".into(), "container c { presence on; }".into(), "presence"),
        (
            "container c;".into(),
            "container c { container d { leaf x { type int8; mandatory true; } } }".into(),
            "mandatory",
        ),
        (format!("list l {{ key x; {pair} }}"), format!("list l {{ key 'x y'; {pair} }}"), "keys"),
        (pair.into(), "leaf y { type int8; } leaf x { type int8; }".into(), "before a sibling"),
    ] {
        compare(&desk, &old, &new).exits(1).prints(cause);
    }
}

#[test]
fn other_words_for_the_same_model_break_nothing() {
    let old = "leaf a { type int8; must \"../p:b = 'x'\"; } leaf b { type string; }";
    let new = "typedef t { type int8; } grouping g { leaf b { type string; } } leaf a { type q:t; must '../q:b=\"x\"'; } uses g;";
    compare(&Desk::new(), old, new).exits(0);
}

#[test]
fn an_allowed_change_can_rename_rust() {
    let desk = Desk::new();
    let new = "leaf a.b { type int8; } leaf a-b { type int8; }";
    compare(&desk, "leaf a.b { type int8; }", new).exits(0).prints("rust      /m:a.b: a_b is now a_dot_b");
    assert_eq!(desk.run("compat old.yang new.yang --deny-rust --json").exits(1).json()["compatible"], true);
}

#[test]
fn folders_are_compared_through_their_imports() {
    let desk = Desk::new();
    desk.shell("cp -r yang next").exits(0);
    assert_eq!(desk.run("compat yang next").exits(0).out, "");
    desk.shell("sed -i s/9216/9000/ next/site-types.yang").exits(0);
    desk.run("compat yang next")
        .exits(1)
        .prints("/site:ports/port/mtu: its range 68..9216 is now 68..9000")
        .prints("without a new revision");
}

#[test]
fn a_new_mandatory_node_breaks_only_those_who_must_send_it() {
    let (desk, mandatory) = (Desk::new(), leaf("type int8; mandatory true;"));
    compare(&desk, "rpc r;", &format!("rpc r {{ input {{ {mandatory} }} }}")).exits(1);
    compare(&desk, "rpc r;", &format!("rpc r {{ output {{ {mandatory} }} }}")).exits(0).prints("warning");
}

#[test]
fn an_if_feature_may_go_and_may_not_come() {
    let desk = Desk::new();
    for body in [
        "leaf a { type enumeration { enum x; enum y { IF } } }",
        "leaf a { type bits { bit x { IF } } }",
        "typedef t { type enumeration { enum x; } } leaf a { type t { enum x { IF } } }",
        "feature h { IF }",
        "identity i { IF }",
        "grouping u { container c; } uses u { refine c { IF } }",
        "grouping u { container c { IF } }",
        "container c { if-feature g; IF }",
    ] {
        for condition in ["if-feature f;", "if-feature 'not f';"] {
            let [with, without] =
                [condition, ""].map(|it| format!("feature f; feature g; {}", body.replace("IF", it)));
            compare(&desk, &without, &with).exits(1).prints("if-feature");
            compare(&desk, &with, &without).exits(0).prints("allowed");
        }
    }
}

#[test]
fn an_if_feature_is_judged_by_what_it_means() {
    let desk = Desk::new();
    let body = |condition| {
        format!(
            "feature f; feature g; feature h; container c {{ if-feature h; container d {{ if-feature '{condition}'; }} }}"
        )
    };
    for (old, new, code) in [
        ("f or g", "(g or q:f)", 0),
        ("not (f and g)", "not f or not g", 0),
        ("f and g", "f", 0),
        ("f", "f and h", 0),
        ("f or g", "f", 1),
        ("f and (g or not h)", "(f and g) or not f", 1),
    ] {
        compare(&desk, &body(old), &body(new)).exits(code);
    }
    compare(&desk, "feature f; container c { if-feature 'not f'; }", "feature f;").exits(1).prints("is gone");
}

#[test]
fn a_new_mandatory_node_must_need_a_new_feature() {
    let desk = Desk::new();
    for (condition, code) in [("g", 0), ("f and g", 0), ("f", 1), ("f or g", 1), ("not g", 1), ("not f", 1)] {
        let node = leaf(&format!("if-feature '{condition}'; type int8; mandatory true;"));
        compare(&desk, "feature f;", &format!("feature f; feature g; {node}")).exits(code);
    }
}

#[test]
fn definitions_that_only_importers_use_are_compared() {
    let desk = Desk::new();
    for (body, old, new, said) in [
        ("typedef t { type int8 { range X; } }", "1..9", "1..5", "typedef m:t: its range"),
        ("typedef t { type int8; default X; }", "1", "2", "the default"),
        ("typedef t { type leafref { path X; } }", "../a", "../b", "its path"),
        ("typedef t { type X; }", "int8", "t", "no longer loads"),
        ("grouping g { leaf a { type X; } }", "int16", "int8", "grouping m:g/a: its type"),
        ("grouping g { leaf a { type int8; X } }", "", "must ../../outside;", "is new"),
        ("grouping g { X }", "", "leaf a { type int8; mandatory true; }", "mandatory"),
        ("grouping g { X }", "action a;", "", "is gone"),
        (
            "grouping g { container c; } grouping h { uses g { X } }",
            "",
            "refine c { config false; }",
            "m:h/c",
        ),
        ("extension e { X }", "", "argument a;", "takes an argument"),
    ] {
        let [old, new] = [old, new].map(|it| body.replace('X', it));
        compare(&desk, &old, &new).exits(1).prints(said);
        assert_eq!(compare(&desk, &old, &old).exits(0).out, "");
    }
}

#[test]
fn a_change_in_a_grouping_is_told_where_it_is_used() {
    let body = |ty| format!("grouping g {{ leaf a {{ type {ty}; }} }} container c {{ uses g; }}");
    let told = compare(&Desk::new(), &body("int8"), &body("int16")).exits(1).out;
    assert_eq!(told, "breaks    /m:c/a: its type int8 is now int16\n");
}

#[test]
fn a_faulty_definition_that_nothing_uses_does_not_stop_the_comparison() {
    let body = "typedef t { type t; } grouping g { list l { key k; leaf a { type int8 { range x; } } } }";
    assert_eq!(compare(&Desk::new(), body, body).exits(0).out, "");
}

#[test]
fn an_empty_case_is_a_part_of_the_model() {
    let desk = Desk::new();
    compare(&desk, "choice c { case a; case b; }", "choice c { case a; }")
        .exits(1)
        .prints("the case is gone");
    let told = compare(&desk, "choice c;", "choice c { container a; }").exits(0).out;
    assert_eq!(told, "allowed   /m:a: the case is new\n");
}
