//! What vendors mean by `must` and `when`.

use crate::Desk;

const SR_LINUX: &str = "urn:nokia.com:srlinux:example:demo";

#[test]
fn only_the_modules_of_sr_linux_compare_as_it_does() {
    let desk = Desk::new();
    // The exit codes for its module, and then by XPath 1.0 §3.4.
    for (condition, data, codes) in [
        ("../mode != 'switched'", "flag: true", [0, 1]),
        ("../mode != 'switched'", "flag: true, mode: switched", [1, 1]),
        ("not(. = true())", "flag: false", [0, 1]),
        (". = false()", "flag: false", [0, 1]),
        ("true() = .", "flag: false", [1, 0]),
        (". != true()", "flag: true", [1, 1]),
        ("not(current() and ../mode)", "flag: false, mode: a", [0, 1]),
        ("not(current() and ../mode)", "flag: true, mode: a", [1, 1]),
        ("../mode = true()", "flag: true, mode: a", [0, 0]),
    ] {
        for (namespace, code) in [SR_LINUX, "urn:other"].into_iter().zip(codes) {
            let leaves =
                format!("leaf mode {{ type string; }} leaf flag {{ type boolean; must \"{condition}\"; }}");
            desk.module("demo", namespace, &format!("container unit {{ {leaves} }}"));
            let ran = desk.given(&format!("unit: {{{data}}}"), "validate");
            assert_eq!(ran.code, code, "{condition} on {data} in {namespace}: {}", ran.err);
        }
    }
}

#[test]
fn sr_linux_switches_a_must_off_by_its_own_extension() {
    let desk = Desk::new();
    for (extensions, code) in [("srl_nokia-extensions", 0), ("other-extensions", 1)] {
        desk.module(
            extensions,
            &format!("urn:{extensions}"),
            "extension if-feature { argument expression; }",
        );
        let leaf = "leaf size { type uint16; must '. <= 1500' { ext:if-feature 'not jumbo'; } }";
        desk.module(
            "demo",
            SR_LINUX,
            &format!("import {extensions} {{ prefix ext; }} feature jumbo; {leaf}"),
        );
        desk.given("size: 9000", "validate --features demo:jumbo").exits(code);
        desk.given("size: 9000", "validate --features demo:").exits(1);
    }
}

#[test]
fn an_imported_identity_needs_no_prefix_if_only_one_fits() {
    let desk = Desk::new();
    desk.module(
        "kinds",
        "urn:kinds",
        "identity kind; identity FIBRE { base kind; } identity COPPER { base kind; }",
    );
    desk.module("food", "urn:food", "identity FIBRE;");
    let module = |own: &str| {
        let leaves = "leaf kind { type identityref { base k:kind; } } leaf colour { when \"../kind = 'FIBRE'\"; type string; }";
        desk.module("box", "urn:box", &format!("import kinds {{ prefix k; }} {own} {leaves}"));
    };
    let fibre = "kind: kinds:FIBRE\ncolour: red";
    module("");
    desk.given(fibre, "validate").exits(0);
    desk.given("kind: kinds:COPPER\ncolour: red", "validate").exits(1);
    module("identity FIBRE;");
    desk.given(fibre, "validate").exits(1);
    module("");
    desk.module("food", "urn:food", "import kinds { prefix k; } identity FIBRE { base k:kind; }");
    desk.given(fibre, "validate").exits(1);
}

#[test]
fn a_when_that_needs_state_is_not_judged() {
    let desk = Desk::new();
    let module = |condition: &str| {
        let state = "container state { config false; leaf kind { type string; } }";
        let copper = "container copper { leaf speed { type uint32; mandatory true; } }";
        let port = format!("container port {{ leaf kind {{ type string; }} {state} }}");
        desk.module("box", "urn:box", &format!("{port} augment /port {{ when \"{condition}\"; {copper} }}"));
    };
    let copper = "port: {kind: a, copper: {speed: 1}}";
    module("state/kind = 'copper'");
    desk.given(copper, "validate").exits(0).says("box.yang:2: when").says("needs state");
    desk.given("port: {kind: a}", "validate").exits(0);
    for decidable in ["kind = 'copper' or state/kind = 'copper'", "kind = 'copper' and not(state/kind)"] {
        module(decidable);
        desk.given(copper, "validate").exits(1).says("is false");
    }
}
