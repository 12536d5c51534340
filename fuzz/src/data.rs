//! The decoders. What they accept can be written, and reads back the same.

use netconf_runtime::{Edit, Tree, Typed, diff, json, validate, xml};

use crate::assert_well_formed;
use crate::kinds::Root;

pub fn sample() -> Root {
    xml::from_slice(include_bytes!("../seeds/xml/all.xml")).unwrap()
}

pub fn xml(input: &[u8]) {
    let strict = xml::from_slice::<Root>(input);
    let Ok(read) = xml::read::<Root>(input) else { return assert!(strict.is_err()) };
    read.findings.iter().for_each(|finding| drop(finding.to_string()));
    if let Ok(strict) = strict {
        assert_eq!(strict, read.data);
    }
    // An identity in no namespace is read, and cannot be written.
    if let Ok(written) = xml::to_string(&read.data) {
        assert_well_formed(&written);
        let again = xml::from_slice::<Root>(written.as_bytes()).expect(&written);
        assert_eq!(xml::to_string(&again).unwrap(), written);
        let untyped: Tree = xml::tree_from_slice(Root::schema(), written.as_bytes()).unwrap();
        assert_eq!(xml::to_string(&untyped).unwrap(), written);
    }
    exercise(&read.data);
}

pub fn json(input: &[u8]) {
    let strict = json::from_slice::<Root>(input);
    let Ok(read) = json::read::<Root>(input) else { return assert!(strict.is_err()) };
    read.findings.iter().for_each(|finding| drop(finding.to_string()));
    if let Ok(written) = json::to_string(&read.data) {
        assert_eq!(json::from_slice::<Root>(written.as_bytes()).expect(&written), read.data);
    }
    xml::to_string(&read.data).iter().for_each(|written| assert_well_formed(written));
    exercise(&read.data);
}

fn exercise(data: &Root) {
    if let Ok(written) = json::to_string(data) {
        // That parser has limits on depth and on numbers.
        if let Err(error) = serde_json::from_str::<serde_json::Value>(&written) {
            assert!(
                ["recursion", "out of range"].iter().any(|it| error.to_string().contains(it)),
                "{written}"
            );
        }
    }
    validate(data).err().map(|violations| violations.to_string());
    assert!(diff(data, &data.clone()).is_empty());
    let (mut changed, edit) = (Root::default(), diff(&Root::default(), data));
    edit.apply(&mut changed).unwrap();
    assert!(diff(&changed, data).is_empty());
}

pub fn edit(input: &[u8]) {
    let Ok(edit) = Edit::from_xml(Root::schema(), input) else { return };
    let (before, shown) = (sample(), edit.to_string());
    let mut after = before.clone();
    let outcome = edit.apply(&mut after);
    assert!(outcome.is_ok() || after == before, "{shown}");
    if let Ok(written) = edit.to_xml() {
        assert_well_formed(&written);
        let again = Edit::from_xml(Root::schema(), written.as_bytes()).expect(&written);
        let mut also = before.clone();
        assert_eq!(again.apply(&mut also).is_ok(), outcome.is_ok(), "{written}");
        assert_eq!(xml::to_string(&also).ok(), xml::to_string(&after).ok(), "{written}");
    }
    // No edit can undo a change in mounted data.
    if after.guest == before.guest {
        diff(&after, &before).apply(&mut after).unwrap();
        assert!(diff(&after, &before).is_empty(), "{shown}");
    }
    edit.clone().then(edit).to_xml().iter().for_each(|written| assert_well_formed(written));
}
