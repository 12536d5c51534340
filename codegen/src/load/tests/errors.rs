//! Mistakes, each of which fails with its place and cause.

use super::*;

#[test]
fn mistake_is_told_with_file_line_and_cause() {
    let cases = [
        ("leaf x { type strng; }", "cannot find type \"strng\" (did you mean \"string\"?)"),
        ("uses grupe;", "cannot find grouping \"grupe\" (did you mean \"groupe\"?)"),
        ("leaf x { type p:t; }", "no import has the prefix of \"p:t\""),
        ("container c { if-feature f; }", "cannot find feature \"f\""),
        ("identity i { base j; }", "cannot find identity \"j\""),
        ("contaner c;", "unknown statement \"contaner\" (did you mean \"container\"?)"),
        ("leaf x { type int8 }", "expected \";\" or \"{\""),
        ("leaf x { description \"open; }", "this string never ends"),
        ("/* open", "this comment never ends"),
        ("leaf x;", "leaf \"x\" has no \"type\""),
        ("leaf x { type int8; type int8; }", "\"type\" is allowed only once"),
        ("container c { key k; }", "\"key\" is not allowed in \"container\""),
        ("container 'a b';", "expected an identifier"),
        ("container c { config maybe; }", "expected true or false"),
        ("leaf x { type int8 { range 5..1; } }", "invalid range \"5..1\""),
        ("leaf x { type decimal64; }", "has no \"fraction-digits\""),
        ("list l { key k; }", "has no leaf \"k\""),
        ("container first;", "container \"first\" has the name of a sibling"),
        ("augment /first { container inner; }", "container \"inner\" has the name of a sibling"),
        ("grouping g { container a { anyxml b; anyxml b; } } uses g;", "anyxml \"b\" has the name"),
        ("augment /first { case c { container d; } }", "case \"c\" can only be added to a choice"),
        ("grouping g { action a; } rpc r { input { uses g; } }", "action \"a\""),
        ("choice c { case a; container a; }", "container \"a\" has the name of a sibling"),
        ("choice c { case a { anyxml first; } }", "anyxml \"first\" has the name of a sibling"),
        ("rpc first;", "rpc \"first\" has the name of a sibling"),
        ("notification n { container c { action a; } }", "action \"a\" cannot stand inside"),
        ("rpc r; augment /r/output { notification n; }", "notification \"n\" cannot stand"),
        ("grouping g { action a; } uses g;", "action \"a\""),
        ("grouping g { action a; } choice c { case d { uses g; } }", "action \"a\""),
        ("grouping g { notification n; } choice c { case d { uses g; } }", "notification \"n\""),
        ("grouping g { notification n; } choice c; augment /c { uses g; }", "notification \"n\""),
        ("grouping g { container c { uses g; } }", "grouping \"g\" is defined in terms of itself"),
        ("typedef t { type union { type t; } } leaf x { type t; }", "in terms of itself"),
        ("identity a { base b; } identity b { base a; }", "derived from itself"),
        ("feature a { if-feature b; } feature b { if-feature a; }", "depends on itself"),
        ("import m { prefix other; }", "circular import: m -> m"),
        ("import nothing { prefix n; }", "cannot find module \"nothing\"; searched "),
        ("include nothing;", "cannot find submodule \"nothing\""),
    ];
    for (mistake, cause) in cases {
        let body = format!("grouping groupe; container first {{ container inner; }}\n{mistake}");
        let error = failure(&Folder::new(&[("m", &body)]).request(&["m"]));
        assert!(error.starts_with("m.yang:3: ") && error.contains(cause), "{mistake}: {error}");
    }
}

#[test]
fn mistake_in_an_import_is_told_where_it_is() {
    let folder =
        Folder::new(&[("m", "import lib { prefix l; } uses l:g;"), ("lib", "\ngrouping g { uses h; }")]);
    assert_eq!(failure(&folder.request(&["m"])), "lib.yang:3: cannot find grouping \"h\"");
    folder.write("lib.yang", "modul lib {}");
    assert_eq!(failure(&folder.request(&["m"])), "lib.yang:1: expected \"module\" or \"submodule\"");
}

#[test]
fn wrong_request_is_told_what_would_be_right() {
    let folder = Folder::new(&[(
        "acme-vlan",
        "include part; revision 2020-01-01; feature tags; feature qinq { if-feature tags; }",
    )]);
    folder.write("part.yang", "submodule part { belongs-to acme-vlan { prefix a; } }");
    let asking = |module| failure(&folder.request(&[module]));
    assert!(asking("acme-vlans").ends_with("(did you mean \"acme-vlan\"?)"));
    assert!(asking("part").ends_with("submodule, which loads with its module (did you mean \"acme-vlan\"?)"));
    assert!(asking("acme-vlan@2020-01-02").ends_with("found 2020-01-01 (did you mean \"2020-01-01\"?)"));
    let selecting = |module: &str, feature: &str| {
        let features = [(module.to_owned(), vec![feature.to_owned()])].into();
        failure(&Request { features, ..folder.request(&["acme-vlan"]) })
    };
    assert!(selecting("acme-vlan", "tag").ends_with("has no feature \"tag\" (did you mean \"tags\"?)"));
    assert!(selecting("acme-vlan", "qinq").ends_with("needs if-feature \"tags\""));
    assert!(selecting("acme-lan", "tags").ends_with("not loaded (did you mean \"acme-vlan\"?)"));
    let search_dirs = vec![folder.0.path().join("absent")];
    assert!(failure(&Request { search_dirs, ..Request::default() }).starts_with("cannot search "));
}

fn chain(length: usize, link: impl Fn(usize, usize) -> String) -> String {
    (0..length).map(|n| link(n, n + 1)).collect()
}

#[test]
fn runaway_models_fail_instead_of_exhausting_stack_or_memory() {
    let nested = "container c {".repeat(10_000) + &"}".repeat(10_000);
    let groupings = chain(5000, |n, next| format!("grouping g{n} {{ uses g{next}; }}")) + "grouping g5000;";
    let typedefs = chain(5000, |n, next| format!("typedef t{n} {{ type t{next}; }}")) + "leaf x { type t0; }";
    let doubling = chain(60, |n, next| {
        format!("grouping g{n} {{ container a {{ uses g{next}; }} container b {{ uses g{next}; }} }}")
    }) + "grouping g60; uses g0;";
    let empty = chain(60, |n, next| format!("grouping g{n} {{ uses g{next}; uses g{next}; }}"))
        + "grouping g60; uses g0;";
    for (body, cause) in
        [(nested, "deep"), (groupings, "deep"), (typedefs, "deep"), (doubling, "expands"), (empty, "expands")]
    {
        let error = failure(&Folder::new(&[("m", &body)]).request(&["m"]));
        assert!(error.starts_with("m.yang:2: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn augments_that_chain_too_deep_fail() {
    let groupings =
        chain(150, |n, next| format!("grouping g{n} {{ uses g{next}; }}")) + "grouping g150 { container a; }";
    let augments = chain(150, |_, steps| format!("augment {} {{ uses g0; }}", "/a".repeat(steps)));
    let error =
        failure(&Folder::new(&[("m", &format!("{groupings} container a; {augments}"))]).request(&["m"]));
    assert!(error.starts_with("m.yang:2: ") && error.contains("deep"), "{error}");
}

#[test]
fn a_folder_that_cannot_be_read_has_its_cause_as_the_source() {
    use std::error::Error;
    let search_dirs = vec![Folder::new(&[]).0.path().join("absent")];
    let error = load(&Request { search_dirs, ..Request::default() }).unwrap_err();
    let source = error.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(source.kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn deepest_model_allowed_loads() {
    let name = "n".repeat(60);
    let nested = format!("container {name} {{").repeat(195) + &"}".repeat(195);
    assert_eq!(schema(&nested).nodes.len(), 195);
    let used = chain(95, |n, next| format!("grouping g{n} {{ container {name} {{ uses g{next}; }} }}"));
    assert_eq!(schema(&(used + "grouping g95; uses g0;")).nodes.len(), 95);
    let links = chain(195, |n, next| format!("leaf l{n} {{ type leafref {{ path ../l{next}; }} }}"));
    assert_eq!(schema(&(links + "leaf l195 { type int8; }")).nodes.len(), 196);
}
