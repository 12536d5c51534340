//! What the options do to the source, and what they say when they are wrong.

use std::fs;
use std::path::Path;

use netconf_codegen::{Builder, configure};

fn model(name: &str) -> Builder {
    configure().all_modules_in(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/suite/yang").join(name))
}

fn source(builder: Builder) -> String {
    builder.to_source().unwrap().text
}

#[test]
fn a_wrong_option_says_what_would_be_right() {
    for (builder, message) in [
        (
            model("kinds").select("/routes/rout"),
            r#"select("/routes/rout"): /kinds:routes has no node "rout" (did you mean "route"?)"#,
        ),
        (model("kinds").exclude("/zzz"), "the model has no node \"zzz\"; there are values, routes,"),
        (model("kinds").exclude("/rule/name"), "a list cannot do without its key"),
        (model("kinds").select("/rule[name='a']"), "a schema path has no keys"),
        (model("kinds").exclude("/routes").select("/routes/route"), "it is excluded"),
        (model("awkward").rename("/names", "x"), r#"write "awkward:names" or "awkward-more:names""#),
        (model("kinds").derive("/", "Eq Hash"), "is not a list of traits"),
        (model("kinds").type_attribute("/", "must_use"), "is not an attribute"),
        (model("kinds").map_typedef("vlan", "Vlan"), r#"(did you mean "kinds:vlan"?)"#),
        (model("kinds").name("../x"), "must be letters"),
        (model("kinds").rename("/values", "routes"), r#""routes" is the name of /kinds:routes"#),
        (model("kinds").rename("/ping/output", "reply"), "rename the whole operation"),
        (model("kinds").field_attribute("/", "#[must_use]"), "the root is no field"),
        (configure(), "no module is asked for"),
    ] {
        let error = builder.out_dir(tempfile::tempdir().unwrap().path()).generate().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_docs_of_a_field_are_its_entry_in_the_model() {
    let text = source(model("kinds"));
    for line in [
        "/// Configuration leaf `/kinds:east/timers/hold`, and in each other place of this type.",
        "/// - Units: `seconds`",
        "/// - Default: `90`",
        "/// - Range: `-10.00..10.50`",
        "/// - Length: `4..max`",
        "/// State leaf `/kinds:routes/route/counters/packets`.",
        "/// - `/kinds:west/timers`",
        r"/// Text that must stay text: \[a link\], \<b\>tags\</b\>, \*/ and a right-to-left mark: \\u{202e}.",
    ] {
        assert!(text.contains(line), "{line}");
    }
    assert!(!source(model("kinds").docs(false)).contains("Units"));
}

#[test]
fn features_and_attributes_apply_where_they_are_asked_for() {
    assert!(source(model("kinds")).contains("pub boost:"));
    assert!(!source(model("kinds").features("kinds", [])).contains("pub boost:"));

    // An attribute on one use of a grouping keeps it from sharing its type with the other.
    let text = source(model("kinds").field_attribute("/west/timers/hold", "#[doc(alias = \"wait\")]"));
    assert_eq!(
        (text.matches("alias = \"wait\"").count(), text.matches("pub struct Timers {").count()),
        (1, 2)
    );
    assert_eq!(source(model("kinds")).matches("pub struct Timers {").count(), 1);
}

#[test]
fn another_module_takes_over_no_name() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/suite/yang/awkward");
    let (alone, both) = (source(configure().search_dir(&folder).module("awkward")), source(model("awkward")));
    assert!(alone.contains("pub names: ::netconf_runtime::Container<Names>"));
    assert!(!both.contains("pub names: ::netconf_runtime::Container<Names>"));
    assert!(both.contains("pub note: Option<String>") && both.contains("pub awkward_more_note: Option<u8>"));
}

#[test]
fn a_path_means_the_leaf_and_not_the_choice_of_its_name() {
    let text = source(model("vendor").rename("/native/interface/GigabitEthernet/ip-address", "address"));
    assert!(text.contains("pub fn address(&self)"));
}

#[test]
fn a_typedef_has_its_name_whichever_others_are_used() {
    let folder = tempfile::tempdir().unwrap();
    let typedefs =
        "typedef level { type enumeration { enum a; } } typedef Level { type enumeration { enum b; } }";
    let module = format!("module m {{ namespace m; prefix m; {typedefs} leaf x {{ type Level; }} }}");
    fs::write(folder.path().join("m.yang"), module).unwrap();
    assert!(
        source(configure().all_modules_in(folder.path())).contains("pub x: Option<typedef::m::LevelMixed>")
    );
}

#[test]
fn output_is_deterministic_and_an_unchanged_file_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.rs");
    model("unruly").out_dir(folder.path()).generate().unwrap();
    let long_ago = std::time::SystemTime::UNIX_EPOCH;
    fs::File::options().write(true).open(&file).unwrap().set_modified(long_ago).unwrap();
    model("unruly").out_dir(folder.path()).generate().unwrap();
    assert_eq!(fs::metadata(&file).unwrap().modified().unwrap(), long_ago);
}

#[test]
fn a_broken_module_fails_with_file_line_and_cause_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("acme.yang");
    fs::write(&file, "module acme {\n namespace a;\n prefix a;\n leaf x { type strng; }\n}").unwrap();
    let error =
        configure().search_dir(folder.path()).module("acme").out_dir(folder.path()).generate().unwrap_err();
    let first = &error.diagnostics()[0];
    assert_eq!((first.file(), first.line()), (Some(&*file), Some(4)));
    assert!(first.message().contains("strng"), "{error}");
    assert!(!folder.path().join("model.rs").exists());
}

#[test]
fn a_choice_or_case_leaves_a_name_to_its_owner() {
    let folder = tempfile::tempdir().unwrap();
    let module = "module m { yang-version 1.1; namespace urn:m; prefix m; feature f; container c {
        choice way { container way { if-feature 'not f'; } leaf other { type int8; } }
        choice pick { case case_1 { leaf x { type int8; } } case x { leaf y { type int16; } } }
    } }";
    fs::write(folder.path().join("m.yang"), module).unwrap();
    let text = source(configure().all_modules_in(folder.path()));
    for expected in ["pub enum WayChoice", "Case1(i8)", "X(i16)"] {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
}
