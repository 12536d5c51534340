//! The shape of the tree, and what its nodes say.

use super::*;
use crate::schema::{Bounds, Status};

#[test]
fn strings_are_read_as_section_6_1_3_says() {
    let schema =
        schema("container c { description\n  \"a\\t\\\"b\\\"  \n     c\n\td\" /* e */ + // f\n '\\n'; }");
    assert_eq!(node(&schema, "c").docs.description.as_deref(), Some("a\t\"b\"\n  c\n     d\\n"));
}

#[test]
fn keys_come_first_and_operations_last() {
    let schema = schema(
        "list l { key 'b m:a'; unique 'c/u v'; min-elements 1; max-elements 9; ordered-by user;
           notification n; action go { input { must 'x > 1'; leaf x { type int8; config true; } } }
           leaf v { type int8; } leaf a { type int8; } leaf b { type int8; } container c { leaf u { type int8; } } }",
    );
    assert_eq!(children(&schema, "l"), "b a v c go n");
    assert_eq!(children(&schema, "l/go"), "input output");
    assert_eq!(node(&schema, "l/go/input").musts.len(), 1);
    assert!(!node(&schema, "l/go/input/x").config);
    let Kind::List { keys: 2, bounds, user_ordered: true, uniques } = &node(&schema, "l").kind else {
        panic!()
    };
    assert_eq!((*bounds, names(&schema, &uniques[0])), (Bounds { min: 1, max: Some(9) }, "u v".into()));
}

#[test]
fn choice_has_only_cases() {
    let schema = schema(
        "grouping g { leaf p { type int8; } container q; } leaf on { type empty; }
         choice c { default b; leaf a { type int8; } case b { container b1; container b2; } choice d { container e; } }
         augment /c { when on; uses g { refine p { default 3; } } case z { container z; } }",
    );
    assert_eq!(children(&schema, "c"), "a b d p q z");
    assert!(node(&schema, "c").children.iter().all(|&case| matches!(schema.nodes[case].kind, Kind::Case)));
    assert_eq!((children(&schema, "c/b"), children(&schema, "c/d/d/e")), ("b1 b2".into(), "e".into()));
    assert!(matches!(node(&schema, "c").kind, Kind::Choice { default } if default == find(&schema, "c/b")));
    assert_eq!((node(&schema, "c/q").whens.len(), default_of(&schema, "c/p/p")), (1, Some("3")));
}

#[test]
fn another_module_may_add_to_a_top_level_choice() {
    let fibre = "import uplink { prefix u; } augment /u:medium { leaf wavelength { type uint16; } }";
    let folder =
        Folder::new(&[("fibre", fibre), ("uplink", "choice medium { leaf copper { type string; } }")]);
    assert_eq!(children(&folder.schema(&["fibre"]), "medium"), "copper wavelength");
}

#[test]
fn nodes_that_a_grouping_brings_to_a_choice_can_be_augmented() {
    let schema = schema(
        "grouping g { container p; } choice c;
         augment /c { uses g { augment p { container inner; } } }
         augment /c/p/p { container outer; } augment /c/p { container beside; }",
    );
    assert_eq!(
        (children(&schema, "c/p"), children(&schema, "c/p/p")),
        ("p beside".into(), "inner outer".into())
    );
}

#[test]
fn refinement_and_deviation_change_only_their_own_use() {
    let schema = schema(
        "grouping inner { container c { leaf x { type int8; default 1; must '. > 0'; units s; } } }
         grouping outer { uses inner { refine c/x { default 2; } augment c { leaf y { type int8; } } } }
         container plain { uses outer; }
         container refined {
           uses outer { refine c/x { default 3; must '. < 9'; } refine c { presence p; config false; } }
         }
         container deviated { uses outer; }
         deviation /deviated/c/x { deviate delete { must '. > 0'; default 2; } deviate replace { units ms; } }
         deviation /deviated/c/y { deviate not-supported; }",
    );
    let facts =
        |path| (default_of(&schema, path), node(&schema, path).musts.len(), node(&schema, path).config);
    assert_eq!(facts("plain/c/x"), (Some("2"), 1, true));
    assert_eq!(facts("refined/c/x"), (Some("3"), 2, false));
    assert_eq!(facts("deviated/c/x"), (None, 0, true));
    assert!(matches!(node(&schema, "refined/c").kind, Kind::Container { presence: true }));
    assert!(
        matches!(&node(&schema, "deviated/c/x").kind, Kind::Leaf { units: Some(units), .. } if &**units == "ms")
    );
    assert_eq!((children(&schema, "plain/c"), children(&schema, "deviated/c")), ("x y".into(), "x".into()));
}

#[test]
fn conditions_keep_their_context_and_prefixes() {
    let body = "import lib { prefix l; } container c { leaf kind { type string; } }
        grouping g { leaf x { when \"../kind = 'l:i'\"; type int8; must '. > 1' { error-app-tag tag; } } }
        augment /c { when kind; uses g { when 'kind or nothing'; } }";
    let schema = Folder::new(&[("m", body), ("lib", "identity i;")]).schema(&["m"]);
    let leaf = node(&schema, "c/x");
    let whens: Vec<_> = leaf.whens.iter().map(|when| (&*when.condition.text, when.context_is_self)).collect();
    assert_eq!(whens, [("../kind = 'l:i'", true), ("kind or nothing", false), ("kind", false)]);
    assert_eq!(
        (&leaf.whens[0].condition.prefixes[..], leaf.whens[0].condition.module),
        (&[("l".into(), 0)][..], 1)
    );
    assert_eq!(leaf.musts[0].error_info.app_tag.as_deref(), Some("tag"));
}

#[test]
fn condition_on_a_removed_node_stays() {
    let schema = schema("container a; container b { when ../a; } deviation /a { deviate not-supported; }");
    assert_eq!(node(&schema, "b").whens.len(), 1);
}

#[test]
fn obsolete_nodes_stay_and_hand_their_status_down() {
    let schema = schema("container c { status obsolete; leaf x { type int8; } }");
    assert_eq!(node(&schema, "c/x").docs.status, Status::Obsolete);
}

#[test]
fn extensions_mark_nodes_and_define_structures() {
    let body = "import ietf-netconf-acm { prefix n; } import ietf-restconf { prefix rc; }
        import ietf-yang-structure-ext { prefix sx; } import ietf-yang-metadata { prefix md; }
        import ietf-yang-schema-mount { prefix mnt; }
        md:annotation colour { type uint8; description Paint; }
        container c { n:default-deny-write; mnt:mount-point root; anyxml secret { n:default-deny-all; } }
        rc:yang-data c { container reply { leaf a { type int8; } leaf b { type leafref { path /reply/a; } } } }
        sx:structure s { list l { leaf a { type int8; } } }";
    let more = "import m { prefix m; } import ietf-yang-structure-ext { prefix sx; }
        sx:augment-structure /m:s/m:l { anydata b; }";
    let acm = "extension default-deny-all; extension default-deny-write;";
    let restconf = "extension yang-data { argument name; }";
    let folder =
        Folder::new(&[("m", body), ("more", more), ("ietf-netconf-acm", acm), ("ietf-restconf", restconf)]);
    let schema = folder.schema(&["more"]);
    let marks = |node: &Node| (node.deny_write, node.deny_all, node.mount_point);
    assert_eq!(marks(node(&schema, "c")), (true, false, true));
    assert_eq!(marks(node(&schema, "c/secret")), (false, true, false));
    assert_eq!(&*schema.annotations[0].name, "colour");
    let template = &schema.nodes[schema.top[1]];
    assert!(matches!(template.kind, Kind::YangData) && names(&schema, &template.children) == "reply");
    assert!(matches!(node(&schema, "s").kind, Kind::Structure) && !node(&schema, "s/l/a").config);
    assert!(matches!(node(&schema, "s/l/b").kind, Kind::AnyData));
}

#[test]
fn loads_run_side_by_side() {
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                for _ in 0..5 {
                    assert_eq!(
                        loaded("leaf x { type string { pattern '('; } } augment /y;").warnings.len(),
                        2
                    );
                }
            });
        }
    });
}

#[test]
fn grouping_may_be_used_again_inside_its_own_nodes() {
    let schema = schema(
        "grouping g { container a; } grouping h { uses g { augment a { uses g; } } }
         container c { uses h { augment a/a { uses h; } } } augment /c/a/a/a/a { uses g; }",
    );
    assert_eq!(children(&schema, "c/a/a/a/a"), "a");
}
