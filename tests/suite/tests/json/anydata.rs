//! Anydata, anyxml and mount points between the encodings.

use netconf_runtime::{AnyData, json, xml};
use netconf_suite::kinds::{self, Root};
use netconf_suite::yanglint::Yanglint;

use crate::{in_values, read_values, value};

fn in_xml(content: &str) -> String {
    format!(r#"<values xmlns="urn:example:kinds">{content}</values>"#)
}

#[test]
fn content_of_known_modules_converts_as_in_yanglint() {
    let yanglint = Yanglint::of("kinds");
    for content in [
        "<data><values><u8>1</u8><u64>2</u64><text>3</text><ports>4</ports></values><rule><name>a</name></rule></data>",
        "<data><rule><name>a</name></rule><rule><name>b</name><accept/></rule></data>",
        r#"<data><values><colour xmlns:k="urn:example:kinds">k:red</colour></values></data>"#,
        "<data><other><a>1</a><a>x</a><b/><c>true</c></other></data>",
        "<data/><markup/>",
        "<markup>a &amp; b</markup>",
    ] {
        let from_xml: Root = xml::from_slice(in_xml(content).as_bytes()).unwrap();
        let expected = yanglint.json(in_xml(content), "get");
        assert_eq!(value(&json::to_string(&from_xml).unwrap()), value(&expected), "{content}");
        let from_json: Root = json::from_slice(expected.as_bytes()).unwrap();
        assert_eq!(from_json, from_xml, "{content}");
        assert_eq!(yanglint.json(xml::to_string(&from_json).unwrap(), "get"), expected);
    }
}

#[test]
fn any_json_comes_back_as_it_was() {
    for members in [
        r#""data":{"acme:a":{"b":[1.50,1e400,"1",[null],{}],"@c":{"x:y":1},"c":"\u0000"}}"#,
        r#""data":{"other":{"one":["1"],"none":[]}}"#,
        r#""markup":[true,null,{"a b":123456789012345678901234567890}]"#,
        r#""markup":null"#,
    ] {
        assert_eq!(json::to_string(&read_values(members).unwrap()).unwrap(), in_values(members));
    }
}

#[test]
fn json_of_an_unknown_module_cannot_be_written_as_xml() {
    let root = read_values(r#""data":{"acme:a":1}"#).unwrap();
    let expected =
        r#"/values/data: this content came from JSON and has no XML: the model has no module "acme""#;
    assert_eq!(xml::to_string(&root).unwrap_err().to_string(), expected);
    assert!(!root.values.data.as_ref().unwrap().has_xml());
    assert_ne!(root, read_values(r#""data":{"acme:a":2}"#).unwrap());
}

#[test]
fn xml_that_json_cannot_say_is_an_error() {
    for (content, cause) in [
        (r#"<data><a xmlns="urn:acme"/></data>"#, r#"the model has no module with the namespace "urn:acme""#),
        (r#"<markup><a b="c"/></markup>"#, r#"it has the attribute "b""#),
        ("<markup>one <b>two</b></markup>", "it has text beside elements"),
    ] {
        let root: Root = xml::from_slice(in_xml(content).as_bytes()).unwrap();
        assert!(json::to_string(&root).unwrap_err().message().ends_with(cause), "{content}");
    }
}

#[test]
fn mounted_data_is_kept() {
    let text = r#"{"kinds:guest":[{"name":"g","acme:system":{"up":true},"kinds:values":{"u8":1}}]}"#;
    assert_eq!(json::to_string(&json::from_slice::<Root>(text.as_bytes()).unwrap()).unwrap(), text);

    let xml = r#"<guest xmlns="urn:example:kinds"><name>g</name><values><u8>1</u8></values></guest>"#;
    let root: Root = xml::from_slice(xml.as_bytes()).unwrap();
    let text = json::to_string(&root).unwrap();
    assert_eq!(text, r#"{"kinds:guest":[{"name":"g","kinds:values":{"u8":1}}]}"#);
    assert_eq!(json::from_slice::<Root>(text.as_bytes()).unwrap(), root);
}

#[test]
fn appending_joins_both_encodings() {
    let mut content = AnyData::from_xml(r#"<rule xmlns="urn:example:kinds"><name>a</name></rule>"#).unwrap();
    content
        .append(&AnyData::from_json(kinds::schema(), r#"{"kinds:rule":[{"name":"b"}],"acme:x":1}"#).unwrap());
    let expected = r#"{"kinds:rule":[{"name":"a"},{"name":"b"}],"acme:x":1}"#;
    assert_eq!(content.to_json(kinds::schema()).unwrap(), expected);
}
