//! The protocol's own modules in `yang/`, and the stubs that the runtime ships for them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use netconf_lab::DEBIAN_MODULES;

#[path = "../../../netconf-server/src/model/protocol.rs"]
mod modules;

/// Those of RFC 8639, but for the two whose leaves we leave out.
const SUBSCRIPTION_FEATURES: &str =
    "ietf-subscribed-notifications:configured,dscp,encode-json,encode-xml,qos,replay,subtree,xpath";

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[test]
fn the_checked_in_stubs_have_not_drifted() {
    let builder = modules::IMPLEMENTED
        .iter()
        .fold(netconf_codegen::configure(), |builder, (name, _)| builder.module(name))
        .search_dir(in_repository("yang"))
        .features("ietf-subscribed-notifications", modules::SUBSCRIPTION_FEATURES)
        // The envelope is no data, and its name is taken.
        .exclude("/notifications:notification")
        .open_operations();
    let file = in_repository("netconf-runtime/src/ietf/generated.rs");
    if std::env::var_os("UPDATE_STUBS").is_some() {
        builder.clone().generate_source(&file).unwrap();
    }
    let output = builder.to_source().unwrap();
    assert_eq!(output.warnings, []);
    assert!(
        fs::read_to_string(file).unwrap() == output.text,
        "run this test with UPDATE_STUBS=1 and commit the result"
    );
}

/// A package cannot reach outside its folder, and a checkout on Windows has no links.
#[test]
fn the_copies_of_our_modules_in_crates_have_not_drifted() {
    let folders = [
        "codegen/yang",
        "examples/demo/yang",
        "examples/recipes/yang",
        "netconf-server/tests/models/protocol",
        "netconf-server/yang",
    ];
    let files = folders.iter().flat_map(|folder| fs::read_dir(in_repository(folder)).unwrap());
    for copy in files.map(|entry| entry.unwrap().path()) {
        let original = our_file(copy.file_stem().unwrap().to_str().unwrap());
        let text = fs::read(&original).unwrap();
        if std::env::var_os("UPDATE_STUBS").is_some() {
            fs::write(&copy, &text).unwrap();
        }
        assert!(
            fs::read(&copy).unwrap() == text,
            "{}: edit {}, and run this test with UPDATE_STUBS=1",
            copy.display(),
            original.display()
        );
    }
}

/// The original of a module. Those that only the generator needs are in its folder.
fn our_file(name: &str) -> PathBuf {
    let file = in_repository(&format!("yang/{name}/{name}.yang"));
    if file.exists() { file } else { in_repository(&format!("codegen/yang/{name}.yang")) }
}

/// The first module as `yanglint` compiles it beside the others, without the statements that are prose.
fn compiled(folders: &[PathBuf], files: &[PathBuf]) -> Vec<String> {
    let mut yanglint = Command::new("yanglint");
    yanglint.args(["-f", "info", "-i"]);
    if files.iter().any(|file| file.to_string_lossy().contains("ietf-subscribed-notifications")) {
        yanglint.args(["-F", SUBSCRIPTION_FEATURES, "-F", "ietf-yang-push:*"]);
    }
    for folder in folders {
        yanglint.arg("-p").arg(folder);
    }
    let output = yanglint.args(files).output().expect("yanglint runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let (mut lines, mut is_prose) = (Vec::new(), false);
    for line in String::from_utf8(output.stdout).unwrap().lines().map(str::trim) {
        is_prose |= ["description", "reference", "contact", "organization"].contains(&line);
        // Whether a statement has braces depends on whether it has prose.
        let statement = line.trim_end_matches([' ', '{', ';', '}']);
        if !is_prose && !statement.is_empty() {
            let statement = if line.starts_with("presence ") { "presence" } else { statement };
            // An expression may be broken over lines anywhere.
            lines.push(statement.replace("\\n", " ").split_whitespace().collect::<Vec<_>>().join(" "));
        }
        is_prose &= !line.ends_with("\";");
    }
    lines
}

/// Compares our modules with published files, given as `name@revision` or `name`.
fn assert_same_schema(folder: &Path, modules: &[&str]) {
    let name = |module: &str| module.split('@').next().unwrap().to_owned();
    let ours = modules.iter().map(|module| in_repository(&format!("yang/{0}/{0}.yang", name(module))));
    let theirs = modules.iter().map(|module| folder.join(format!("{module}.yang")));
    // Both sides get the folder's revision of the common types.
    let ours = compiled(&[in_repository("yang"), folder.to_owned()], &ours.collect::<Vec<_>>());
    let mut theirs = compiled(&[folder.to_owned()], &theirs.collect::<Vec<_>>());
    // The one fault that we mend: see ietf-netconf-notifications.yang.
    theirs.iter_mut().for_each(|line| *line = line.replace("../confirm-event !=", "confirm-event !="));
    assert!(theirs.contains(&format!("module {}", name(modules[0]))));
    let same = ours.iter().zip(&theirs).take_while(|(ours, theirs)| ours == theirs).count();
    let near =
        |lines: &[String]| lines.iter().skip(same.saturating_sub(4)).take(8).cloned().collect::<Vec<_>>();
    assert!(ours == theirs, "{modules:?}: {:?} should be {:?}", near(&ours), near(&theirs));
}

#[test]
fn our_modules_compile_to_the_schemas_that_debian_publishes() {
    let folder = Path::new(DEBIAN_MODULES).join("ietf");
    for modules in [
        &["ietf-netconf@2011-06-01"][..],
        &["ietf-netconf@2011-06-01", "ietf-netconf-with-defaults@2011-06-01", "ietf-netconf-nmda@2019-01-07"],
        &["ietf-datastores@2018-02-14"],
        &["ietf-netconf-acm@2018-02-14"],
        &["ietf-netconf-monitoring@2010-10-04"],
        &["ietf-netconf-notifications@2012-02-06"],
        &["ietf-netconf-partial-lock@2009-10-19"],
        &["ietf-origin@2018-02-14"],
        &["ietf-yang-metadata@2016-08-05"],
    ] {
        assert_same_schema(&folder, modules);
    }
}

/// `yanglint` would take its own copies of these, so this compares the tables of a module that uses
/// every typedef, and all else that an importer can name.
fn assert_built_in_is_as_published(folder: &Path, module: &str) {
    let (name, file) = (module.split('@').next().unwrap(), folder.join(format!("{module}.yang")));
    let published = fs::read_to_string(&file).unwrap();
    let typedefs =
        published.lines().filter_map(|line| line.trim().strip_prefix("typedef ")?.strip_suffix(" {"));
    let leaves: String = typedefs.map(|typedef| format!("leaf {typedef} {{ type it:{typedef}; }}")).collect();
    let user = tempfile::tempdir().unwrap();
    let text =
        format!("module user {{ namespace urn:user; prefix u; import {name} {{ prefix it; }} {leaves} }}");
    fs::write(user.path().join("user.yang"), text).unwrap();

    let ours = netconf_codegen::configure().search_dir(user.path()).module("user").module(module);
    let theirs = ours.clone().search_dir(&file);
    assert_eq!(ours.to_table().unwrap(), theirs.to_table().unwrap(), "{module}");
    let copy = netconf_codegen::configure().search_dir(our_file(name)).module(name).inspect().unwrap();
    let published = netconf_codegen::configure().search_dir(&file).module(name).inspect().unwrap();
    let changes = published.compare(&copy).unwrap();
    let changes: Vec<&str> = changes.iter().map(|change| &*change.message).collect();
    // That one is our descriptions.
    assert_eq!(changes, ["it changed without a new revision"], "{module}");
}

#[test]
fn the_built_in_modules_are_as_debian_publishes_them() {
    for module in [
        "ietf-datastores@2018-02-14",
        "ietf-inet-types@2013-07-15",
        "ietf-yang-metadata@2016-08-05",
        "ietf-yang-types@2013-07-15",
    ] {
        assert_built_in_is_as_published(&Path::new(DEBIAN_MODULES).join("ietf"), module);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_modules_are_as_the_ietf_publishes_them() {
    let shared = std::env::var_os("NETCONF_SHARED").expect("NETCONF_SHARED is set");
    for module in [
        "ietf-yang-library@2019-01-04",
        "ietf-yang-schema-mount@2019-01-14",
        "ietf-yang-structure-ext@2020-06-17",
    ] {
        assert_built_in_is_as_published(&Path::new(&shared).join("models/ietf"), module);
    }
}

#[test]
fn our_modules_for_rfc_5277_have_the_nodes_of_debians() {
    let folders = [PathBuf::from(DEBIAN_MODULES)];
    for name in ["notifications", "nc-notifications"] {
        let theirs = compiled(&folders, &[folders[0].join(format!("ietf-derived/{name}.yang"))]);
        // Debian's marks the envelope with extensions of its own.
        let theirs: Vec<_> = theirs.into_iter().filter(|line| !line.contains("ncx:")).collect();
        let ours = compiled(&[in_repository("yang")], &[in_repository(&format!("yang/{name}/{name}.yang"))]);
        assert_eq!(ours, theirs);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn our_modules_compile_to_the_schemas_that_the_ietf_publishes() {
    let shared = std::env::var_os("NETCONF_SHARED").expect("NETCONF_SHARED is set");
    let folder = Path::new(&shared).join("models/ietf");
    for modules in [
        &["ietf-yang-library@2019-01-04"][..],
        &["ietf-restconf@2017-01-26"],
        &["ietf-yang-patch@2017-02-22"],
        &["ietf-subscribed-notifications@2019-09-09", "ietf-yang-push@2019-09-09"],
    ] {
        assert_same_schema(&folder, modules);
    }
}

/// Each definition and node of a module as its keyword and name, with its prefix, version and revision.
/// Compiling leaves out typedefs and groupings, which a peer looks up for a module that imports them.
fn names(folders: &[PathBuf], file: &Path) -> BTreeSet<String> {
    const KEYWORDS: &str = "action anydata anyxml case choice container extension feature grouping identity \
        leaf leaf-list list md:annotation notification rc:yang-data rpc typedef yang-version";
    let mut yanglint = Command::new("yanglint");
    yanglint.args(["-f", "yang", "-i"]).args(folders.iter().flat_map(|it| [Path::new("-p"), it]));
    let output = yanglint.arg(file).output().expect("yanglint runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    // A description may hold an example in YANG.
    let mut is_in_quotes = false;
    let starts_statement = |line: &&str| {
        let quotes = line.replace(r"\\", "").replace("\\\"", "").matches('"').count();
        let was_in_quotes = is_in_quotes;
        is_in_quotes ^= quotes % 2 == 1;
        !was_in_quotes
    };
    let statements = text
        .lines()
        .filter(starts_statement)
        .filter_map(|line| line.trim().strip_suffix(['{', ';'])?.split_once(' '));
    let statements: Vec<_> =
        statements.map(|(keyword, name)| (keyword, name.trim_matches([' ', '"']))).collect();
    let header = ["namespace", "prefix", "revision"]
        .map(|wanted| statements.iter().find(|(keyword, _)| *keyword == wanted).expect(wanted));
    let is_named = |(keyword, name): &&(&str, &str)| {
        KEYWORDS.split_whitespace().any(|it| it == *keyword) && !name.contains(' ') && !name.ends_with('.')
    };
    statements
        .iter()
        .filter(is_named)
        .chain(header)
        .map(|(keyword, name)| format!("{keyword} {name}"))
        .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn each_module_that_the_server_gives_has_all_the_names_of_the_published_one() {
    let shared = std::env::var_os("NETCONF_SHARED").expect("NETCONF_SHARED is set");
    let folders = [Path::new(&shared).join("models/ietf"), PathBuf::from(DEBIAN_MODULES)];
    let mut unpublished = Vec::new();
    for (name, text) in modules::IMPLEMENTED.iter().chain(modules::IMPORTED) {
        let revision = text.split("\n  revision ").nth(1).map_or("", |rest| &rest[.."2000-01-01".len()]);
        let places = [
            folders[0].join(format!("{name}@{revision}.yang")),
            folders[1].join(format!("ietf-derived/{name}.yang")),
        ];
        let Some(file) = places.iter().find(|file| file.exists()) else {
            unpublished.push(*name);
            continue;
        };
        let ours = names(&[in_repository("yang")], &our_file(name));
        let lacking: Vec<_> = names(&folders, file).difference(&ours).cloned().collect();
        let left_out: &[&str] = match *name {
            // They are for configured subscriptions, and need two modules that we do not have.
            "ietf-subscribed-notifications" => &["leaf source-interface", "leaf source-vrf"],
            _ => &[],
        };
        assert_eq!(lacking, left_out, "{name}");
    }
    assert_eq!(unpublished, ["ietf-netconf-with-system", "ietf-system-datastore"]);
}
