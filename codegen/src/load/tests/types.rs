//! Types, leafrefs and defaults.

use super::*;
use crate::schema::Base;

fn chain(ty: &Type) -> String {
    ty.typedefs.iter().map(|typedef| &*typedef.name).collect::<Vec<_>>().join(" ")
}

#[test]
fn typedef_chains_survive_unions_leafrefs_and_deviations() {
    let schema = schema(
        "import ietf-inet-types { prefix i; } typedef peer { type i:ip-address; }
         leaf a { type peer; } leaf b { type leafref { path ../a; } } leaf c { type int8; } leaf d { type peer; }
         deviation /c { deviate replace { type i:ipv4-address-no-zone; } }",
    );
    let Base::LeafRef { resolved, .. } = &type_of(&schema, "b").base else { panic!() };
    let Base::Union(members) = &resolved.base else { panic!() };
    assert_eq!((chain(resolved), chain(&members[1])), ("peer ip-address".into(), "ipv6-address".into()));
    assert_eq!(chain(type_of(&schema, "c")), "ipv4-address-no-zone ipv4-address");
    assert!(Rc::ptr_eq(type_of(&schema, "a"), type_of(&schema, "d")));
}

#[test]
fn one_typedef_leads_to_another_target_at_each_use() {
    let schema = schema(
        "typedef t { type union { type empty; type leafref { path ../x; require-instance false; } } }
         container a { leaf x { type int8; } leaf r { type t; } }
         container b { choice c { leaf x { type string; } } leaf r { type t; } }
         rpc go { input { leaf x { type int8; } } output { leaf x { type int8; } leaf r { type t; } } }",
    );
    for (from, to) in [("a/r", "a/x"), ("b/r", "b/c/x/x"), ("go/output/r", "go/output/x")] {
        let Base::Union(members) = &type_of(&schema, from).base else { panic!() };
        let Base::LeafRef { target, require_instance: false, .. } = members[1].base else { panic!() };
        assert_eq!(Some(target), find(&schema, to));
    }
}

#[test]
fn leafref_may_have_predicates_or_start_with_deref() {
    let schema = schema(
        "list l { key k; leaf k { type int8; } leaf v { type int8; } } leaf a { type leafref { path /l/k; } }
         leaf b { type leafref { path '/m:l[k = current()/../a]/v'; } }
         leaf c { type leafref { path 'deref(../a)/../v'; } }",
    );
    for leaf in ["b", "c"] {
        let Base::LeafRef { target, .. } = type_of(&schema, leaf).base else { panic!() };
        assert_eq!(Some(target), find(&schema, "l/v"));
    }
}

#[test]
fn restrictions_narrow_along_the_chain() {
    let schema = schema(
        "typedef d { type decimal64 { fraction-digits 2; range '-1.5..10 | 20'; } }
         typedef s { type string { length 1..9; pattern 'a.*'; } }
         typedef e { type enumeration { enum a { value -5; } enum b; enum c { value 7; } enum d; } }
         leaf d { type d { range 'min..0 | max'; } } leaf e { type e { enum b; enum d; } }
         leaf s { type s { pattern '.*z' { modifier invert-match; } } }",
    );
    let Base::Decimal { range: Some(range), .. } = &type_of(&schema, "d").base else { panic!() };
    assert_eq!(range.parts, [(-150, 0), (2000, 2000)]);
    let Base::Enumeration(labels) = &type_of(&schema, "e").base else { panic!() };
    assert_eq!(labels.iter().map(|label| label.value).collect::<Vec<_>>(), [-4, 8]);
    let Base::String { length: Some(length), patterns } = &type_of(&schema, "s").base else { panic!() };
    assert_eq!((&length.parts[..], patterns[0].inverted, patterns[1].inverted), (&[(1, 9)][..], false, true));
}

#[test]
fn defaults_are_canonical() {
    let cases = [
        ("type uint8; default 0x1F;", "31"),
        ("type int8; default -010;", "-8"),
        ("type decimal64 { fraction-digits 3; } default -00.50;", "-0.5"),
        ("type decimal64 { fraction-digits 3; } default +2;", "2.0"),
        ("type bits { bit b { position 4; } bit a { position 1; } } default 'b  a';", "a b"),
        ("type identityref { base base; } default derived;", "m:derived"),
        ("type union { type string { pattern '[a-z]+'; } type int8; } default +7;", "7"),
        ("type leafref { path ../l/k; } default +7;", "7"),
        ("type instance-identifier; default \"/m:l[m:k = '1']/m:k\";", "/m:l[k='1']/k"),
        ("type i:ipv6-address; default 2001:DB8:0:0::1;", "2001:db8::1"),
        ("type i:ip-prefix; default 10.1.2.3/8;", "10.0.0.0/8"),
        ("type y:date-and-time; default 2020-01-01T00:00:00+09:00;", "2020-01-01T00:00:00+09:00"),
        ("type five;", "5"),
    ];
    for (leaf, expected) in cases {
        let schema = schema(&format!(
            "import ietf-inet-types {{ prefix i; }} import ietf-yang-types {{ prefix y; }}
             identity base; identity derived {{ base base; }} typedef five {{ type int8; default 5; }}
             list l {{ key k; leaf k {{ type five; }} }} leaf needed {{ type five; mandatory true; }}
             leaf x {{ {leaf} }}"
        ));
        assert_eq!(default_of(&schema, "x"), Some(expected), "{leaf}");
        assert_eq!((default_of(&schema, "l/k"), default_of(&schema, "needed")), (None, None));
    }
}

#[test]
fn leaf_list_defaults_are_added_to_and_replaced() {
    let schema = schema(
        "grouping g { leaf-list x { type int8; default 1; default 2; } }
         container a { uses g; } deviation /a/x { deviate add { default 3; } }
         container b { uses g { refine x { default 4; default 5; } } }",
    );
    for (path, expected) in [("a/x", "1 2 3"), ("b/x", "4 5")] {
        let Kind::LeafList { defaults, .. } = &node(&schema, path).kind else { panic!() };
        assert_eq!(defaults.join(" "), expected);
    }
}

#[test]
fn anchors_go_only_where_they_were_meant() {
    let cases = [
        ("openconfig-x", "pattern '^(a|[^b$])\\$$';", "(a|[^b$])\\$", 0),
        ("openconfig-x", "pattern '(^a$)|(^b$)';", "(a)|(b)", 0),
        ("vendor", "oc:posix-pattern '^a|b$';", "a|b", 0),
        ("vendor", "pattern 'a+'; oc:posix-pattern '^(a+)$';", "a+", 0),
        ("vendor", "pattern '[0-9]+$';", "[0-9]+$", 0),
        ("vendor", "pattern '$0$.*|$1$.*';", "$0$.*|$1$.*", 0),
        (
            "vendor",
            "pattern '\\p{IsBasicLatin}\\i\\c[a-z-[aeiou]]';",
            "\\p{IsBasicLatin}\\i\\c[a-z-[aeiou]]",
            0,
        ),
        ("vendor", "pattern '^a$';", "a", 1),
    ];
    for (name, restriction, expected, warnings) in cases {
        let body = format!(
            "import openconfig-extensions {{ prefix oc; }} leaf x {{ type string {{ {restriction} }} }}"
        );
        let folder = Folder::new(&[(name, &body), ("openconfig-extensions", "extension posix-pattern;")]);
        let loaded = load(&folder.request(&[name])).unwrap();
        let Base::String { patterns, .. } = &type_of(&loaded.schema, "x").base else { panic!() };
        assert_eq!(
            (patterns.len(), &*patterns[0].expression, loaded.warnings.len()),
            (1, expected, warnings)
        );
    }
}
