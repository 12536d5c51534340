//! YIN, as `yanglint` writes it.

use std::process::Command;

use super::*;

#[test]
fn yin_gives_the_model_of_the_yang_that_it_was_made_from() {
    let body = r#"import ietf-yang-structure-ext { prefix sx; } import ietf-yang-metadata { prefix md; }
        include part; md:annotation note { type string; } sx:structure s { leaf a { type int8; } }
        container c { description "a <b> & \"c\"\n  d\\"; must "x < 'a&b'" { error-message "no"; } uses g; }
        rpc r { input { anyxml a; } }"#;
    let (yang, yin) = (Folder::new(&[("m", body)]), Folder::new(&[]));
    let part = r"submodule part { yang-version 1.1; belongs-to m { prefix m; }
        grouping g { leaf x { type string { pattern '\d+'; } } } }";
    yang.write("part.yang", part);
    for (file, options) in [("m.yin", &[][..]), ("part.yin", &["-s", "part"])] {
        let mut yanglint = Command::new("yanglint");
        let output =
            yanglint.args(["-f", "yin"]).args(options).arg(yang.0.path().join("m.yang")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        yin.write(file, output.stdout);
    }
    let table = |folder: &Folder| crate::configure().all_modules_in(folder.0.path()).to_table().unwrap();
    assert_eq!(table(&yin), table(&yang));
    assert_eq!(node(&yin.schema(&["m"]), "c").docs.description.as_deref(), Some("a <b> & \"c\"\n  d\\"));
}

#[test]
fn a_mistake_in_yin_is_told_at_its_line() {
    let head = r#"<module name="m" xmlns="urn:ietf:params:xml:ns:yang:yin:1">
        <namespace uri="urn:m"/><prefix value="m"/><description><text>two
        lines</text></description>"#;
    for (mistake, cause) in [
        (r#"<leaf name="x"><type name="strng"/></leaf></module>"#, "cannot find type \"strng\""),
        (r#"<leaf name="x"></list></module>"#, "invalid YIN"),
        (r#"<leaf name="x" value="y"/></module>"#, "more than one argument"),
        (r#"<leaf xmlns="urn:other"/></module>"#, "not in the namespace"),
        (r#"<leaf name="x">"#, "never closed"),
        (&"<container name=\"c\">".repeat(10_000), "deep"),
    ] {
        let folder = Folder::new(&[]);
        folder.write("m.yin", format!("{head}\n{mistake}"));
        let error = failure(&folder.request(&["m"]));
        assert!(error.starts_with("m.yin:4: ") && error.contains(cause), "{error}");
    }
}
