//! Files, revisions, features, and which modules get nodes.

use super::*;

const LEAF: &str = "leaf x { type string; }";

fn revisions() -> Folder {
    let folder = Folder::new(&[
        ("any", "import lib { prefix l; } container c { uses l:g; }"),
        ("dated", "import lib { prefix l; revision-date 2020-01-01; } container d { uses l:g; }"),
    ]);
    let lib = |dates: &str, leaf: &str| {
        module("lib", &format!("{dates} identity i; grouping g {{ leaf {leaf} {{ type string; }} }} uses g;"))
    };
    folder.write("z.yang", lib("revision 2020-01-01;", "old"));
    folder.write("lib@2019-01-01.yang", lib("revision 2020-01-01; revision 2021-01-01;", "new"));
    folder
}

#[test]
fn newest_revision_is_that_inside_the_file() {
    let schema = revisions().schema(&["lib"]);
    assert_eq!(schema.modules[0].revision.as_deref(), Some("2021-01-01"));
    assert_eq!(names(&schema, &schema.top), "new");
}

#[test]
fn pinned_revision_holds_for_imports_too() {
    let folder = revisions();
    assert_eq!(children(&folder.schema(&["any", "lib@2020-01-01"]), "c"), "old");
    let mut request = folder.request(&["any"]);
    request.revisions.insert("lib".into(), "2020-01-01".into());
    let schema = clean(&request);
    assert_eq!((children(&schema, "c"), names(&schema, &schema.top)), ("old".into(), "c".into()));
}

#[test]
fn two_revisions_are_one_module_in_the_schema() {
    let schema = revisions().schema(&["any", "dated", "lib"]);
    assert_eq!((children(&schema, "c"), children(&schema, "d")), ("new".into(), "old".into()));
    assert_eq!((schema.modules.len(), schema.identities.len()), (3, 1));
}

#[test]
fn augment_through_an_older_import_lands_in_the_revision_in_use() {
    let augment = format!("import t {{ prefix t; revision-date 2020-01-01; }} augment /t:c {{ {LEAF} }}");
    let folder = Folder::new(&[("a", &augment), ("t", "revision 2021-01-01; container c;")]);
    folder.write("old.yang", module("t", "revision 2020-01-01; container c;"));
    assert_eq!(children(&folder.schema(&["a", "t"]), "c"), "x");
}

#[test]
fn older_module_takes_the_submodules_of_its_release() {
    let folder = Folder::new(&[]);
    for (release, leaf) in [("2020-01-01", "old"), ("2021-01-01", "new")] {
        folder.write(&format!("{release}/m.yang"), module("m", &format!("include s; revision {release};")));
        let body = format!("belongs-to m {{ prefix m; }} revision {release}; leaf {leaf} {{ type string; }}");
        folder.write(&format!("{release}/s.yang"), format!("submodule s {{ {body} }}"));
    }
    assert!(find(&folder.schema(&["m@2020-01-01"]), "old").is_some());
    assert!(find(&folder.schema(&["m"]), "new").is_some());
}

#[test]
fn submodule_may_include_what_its_module_does_not() {
    let folder = Folder::new(&[("m", "include a; typedef t { type int8; }")]);
    folder.write("a.yang", "submodule a { belongs-to m { prefix p; } include b; uses p:g; }");
    folder.write("b.yang", "submodule b { belongs-to m { prefix q; } grouping g { leaf x { type q:t; } } }");
    let loaded = load(&folder.request(&["m"])).unwrap();
    assert_eq!(names(&loaded.schema, &loaded.schema.top), "x");
    assert_eq!((loaded.files.len(), loaded.schema.modules[0].submodules.len()), (3, 2));
}

#[test]
fn earliest_folder_wins() {
    let (first, second) =
        (Folder::new(&[("m", "container first;")]), Folder::new(&[("m", "container second;")]));
    let mut request = first.request(&["m"]);
    request.search_dirs.push(second.0.path().into());
    assert!(find(&clean(&request), "first").is_some());
}

#[test]
fn every_encoding_loads() {
    let text = module("m", "container c { description \"Zürich\n\"; }");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 7] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        format!("/* {} */{text}", "licence ".repeat(1000)).into(),
    ];
    for bytes in files {
        let folder = Folder::new(&[]);
        folder.write("deep/down/other-name.yang", bytes);
        assert_eq!(node(&folder.schema(&["m"]), "c").docs.description.as_deref(), Some("Zürich\n"));
    }
}

#[cfg(unix)]
#[test]
fn link_loops_and_unrelated_broken_files_do_no_harm() {
    let folder = Folder::new(&[("m", LEAF), ("broken", "leaf {{{")]);
    folder.write("junk.yang", [0xff, 0, 1]);
    folder.write("empty.yang", "");
    std::os::unix::fs::symlink(folder.0.path(), folder.0.path().join("loop")).unwrap();
    std::os::unix::fs::symlink("nowhere", folder.0.path().join("dangling.yang")).unwrap();
    assert_eq!(folder.schema(&["m"]).nodes.len(), 1);
}

#[test]
fn built_in_modules_serve_only_when_the_folders_have_none() {
    let folder = Folder::new(&[("m", "import ietf-inet-types { prefix i; } leaf x { type i:port-number; }")]);
    let schema = folder.schema(&["m"]);
    assert_eq!(schema.modules.len(), 2);
    assert_eq!((schema.modules[0].revision.as_deref(), &schema.modules[0].file), (Some("2013-07-15"), &None));
    folder.write(
        "i.yang",
        module("ietf-inet-types", "revision 2025-12-22; typedef port-number { type int8; }"),
    );
    assert_eq!(folder.schema(&["m"]).modules[0].revision.as_deref(), Some("2025-12-22"));

    assert!(find(&Folder::new(&[]).schema(&["ietf-yang-library"]), "yang-library").is_some());
    let own = Folder::new(&[("ietf-yang-library", "revision 2016-06-21; container own;")]);
    assert_eq!(own.schema(&["ietf-yang-library"]).nodes.len(), 1);
}

fn related() -> Folder {
    Folder::new(&[
        ("base", "container base { leaf name { type string; } leaf kept { type string; } }"),
        ("far", "leaf far { type int8; }"),
        ("near", "import far { prefix f; } leaf near { type leafref { path /f:far; } }"),
        (
            "lib",
            "import base { prefix b; } import near { prefix n; } identity i; container lib;
             typedef link { type leafref { path /n:near; } }
             augment /b:base { leaf leak { type string; } }
             deviation /b:base/b:kept { deviate not-supported; }",
        ),
        (
            "m",
            "import base { prefix b; } import lib { prefix l; } feature f;
             augment /b:base { leaf added { if-feature f; type l:link; } }",
        ),
    ])
}

#[test]
fn nodes_come_from_targets_and_not_from_mere_imports() {
    let schema = related().schema(&["m"]);
    assert_eq!(names(&schema, &schema.top), "base far near");
    assert_eq!(children(&schema, "base"), "name kept added");
    let implemented: Vec<_> =
        schema.modules.iter().map(|module| (&*module.name, module.implemented)).collect();
    assert_eq!(implemented, [("base", true), ("far", true), ("lib", false), ("m", true), ("near", true)]);
    assert_eq!(&*schema.identities[0].name, "i");
}

#[test]
fn disabled_leafref_brings_no_module() {
    let folder = related();
    let mut request = folder.request(&["m"]);
    request.features.insert("m".into(), Vec::new());
    let schema = clean(&request);
    assert_eq!(names(&schema, &schema.top), "base");
}

#[test]
fn order_of_the_request_does_not_matter() {
    let folder = related();
    let (one, other) = (folder.schema(&["m", "lib", "far"]), folder.schema(&["far", "lib", "m", "lib"]));
    assert_eq!(format!("{one:?}"), format!("{other:?}"));
    assert_eq!(children(&one, "base"), "name leak added");
    assert_eq!(one.modules[0].deviated_by, [2]);
}

#[test]
fn features_are_all_on_until_selected() {
    let body = "import lib { prefix l; } feature a; feature b; identity i { if-feature b; }
        grouping g { container used; container refined; }
        container c {
          container both { if-feature 'a and (b or not l:x)'; } container neither { if-feature 'not b'; }
          container imported { if-feature l:x; }
          uses g { if-feature a; refine refined { if-feature b; } }
          choice h { container short { if-feature b; } }
        }
        augment /c { if-feature b; container added; }";
    let folder = Folder::new(&[("m", body), ("lib", "feature x;")]);
    let mut request = folder.request(&["m"]);
    assert_eq!(children(&clean(&request), "c"), "both imported used refined h added");
    request.features.insert("m".into(), vec!["a".into()]);
    let schema = clean(&request);
    assert_eq!(
        (children(&schema, "c"), children(&schema, "c/h")),
        ("neither imported used h".into(), "".into())
    );
    assert_eq!(schema.modules[1].features, [("a".into(), true), ("b".into(), false)]);
    assert!(schema.identities.is_empty());
}

#[test]
fn whole_folder_skips_what_cannot_load_and_says_why() {
    let folder = Folder::new(&[
        ("good", LEAF),
        ("syntax", "leaf x { type string }"),
        ("imports", "import syntax { prefix s; }"),
        ("unknown", "container c { leaf x { type nope; } }"),
        ("augments", "import unknown { prefix u; } augment /u:c { container d; }"),
        ("twice", "container c; container c;"),
        ("deviates", "import good { prefix g; } deviation /g:x { deviate replace { type decimal64; } }"),
        ("keyless", "list l { key k; }"),
    ]);
    let loaded = load(&Request { whole_dirs: vec![folder.0.path().into()], ..Request::default() }).unwrap();
    assert_eq!(loaded.schema.modules.len(), 1);
    let warnings: Vec<String> = loaded.warnings.iter().map(brief).collect();
    let starts = [
        "deviates.yang:2: module \"deviates\" is skipped: type \"decimal64\" has no",
        "keyless.yang:2: module \"keyless\" is skipped: list \"l\" has no leaf",
        "syntax.yang:2: module \"imports\" is skipped: expected",
        "syntax.yang:2: module \"syntax\" is skipped: expected",
        "twice.yang:2: module \"twice\" is skipped: container \"c\" has the name of a sibling",
        "unknown.yang:2: module \"augments\" is skipped: cannot find type",
        "unknown.yang:2: module \"unknown\" is skipped: cannot find type",
    ];
    assert_eq!(warnings.len(), starts.len(), "{warnings:#?}");
    assert!(warnings.iter().zip(starts).all(|(warning, start)| warning.starts_with(start)), "{warnings:#?}");

    let named = Request { whole_dirs: vec![folder.0.path().into()], ..folder.request(&["twice"]) };
    assert!(failure(&named).starts_with("twice.yang:2: container"));
}
