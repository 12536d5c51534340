//! Bad JSON gets an error with the path, the position and the cause.

use netconf_runtime::{DataError, DataErrorKind as Kind, json};
use netconf_suite::{awkward, kinds};

use crate::{AWKWARD_JSON, in_values, read_values};

#[track_caller]
fn fault(text: &str) -> DataError {
    json::from_slice::<kinds::Root>(text.as_bytes()).expect_err(text)
}

#[test]
fn misspelt_name_gets_path_position_and_suggestion() {
    let error = fault("{\n  \"kinds:values\": {\n    \"text\": \"é\", \"flga\": true\n  }\n}");
    let expected = r#"/values/flga: the model has no such node (did you mean "flag"?) (line 3, column 18)"#;
    assert_eq!((error.kind(), &*error.to_string()), (Kind::UnknownNode, expected));
}

#[test]
fn name_without_its_module_is_told_the_right_one() {
    assert_eq!(
        fault(r#"{"values":{}}"#).message(),
        r#"the model has this node as "kinds:values", not "values""#
    );
}

#[test]
fn path_names_a_key_that_comes_after_the_fault() {
    let error = fault(r#"{"kinds:rule":[{"name":"a"},{"burst":-1,"tag":["x"],"name":"b"}]}"#);
    assert_eq!(format!("{:#}", error.path()), "/rule[name='b']/burst");
}

#[test]
fn nothing_is_overwritten() {
    for (text, kind, path) in [
        (&*in_values(r#""u8":1,"u8":2"#), Kind::Duplicate, "/values/u8"),
        (&in_values(r#""u8":1,"kinds:u8":2"#), Kind::Duplicate, "/values/u8"),
        (&in_values(r#""ports":[1],"ports":[2]"#), Kind::Duplicate, "/values/ports"),
        (&in_values(r#""ports":[1,1]"#), Kind::Duplicate, "/values/ports[.='1']"),
        (&in_values(r#""data":{"a":1,"a":2}"#), Kind::InvalidValue, "/values/data"),
        (r#"{"kinds:values":{},"kinds:values":{}}"#, Kind::Duplicate, "/values"),
        (r#"{"kinds:rule":[{"name":"a"},{"name":"a"}]}"#, Kind::Duplicate, "/rule[name='a']"),
        (r#"{"kinds:rule":[{"name":"a","rate":1,"accept":{}}]}"#, Kind::TwoCases, "/rule[name='a']/accept"),
        (r#"{"kinds:rule":[{"rate":1}]}"#, Kind::Missing, "/rule"),
    ] {
        let error = fault(text);
        assert_eq!((error.kind(), &*format!("{:#}", error.path())), (kind, path), "{text}");
    }
}

/// RFC 7951 §5 and §6.
#[test]
fn each_node_has_one_kind_of_json_value() {
    for (members, cause) in [
        (r#""u8":"1""#, r#"expected a number for this uint8, found the string "1""#),
        (r#""u64":1"#, "expected a string for this uint64, found the number 1"),
        (r#""decimal":1.5"#, "expected a string for this decimal64, found the number 1.5"),
        (r#""u8":1.0"#, r#""1.0" is not a whole number (uint8)"#),
        (r#""text":null"#, "expected a string for this string, found null"),
        (r#""flag":"true""#, r#"expected true or false for this boolean, found the string "true""#),
        (r#""nothing":"""#, r#"expected [null] for this empty, found the string """#),
        (r#""nothing":[null,null]"#, "expected [null] for this empty, found an array"),
        (r#""ports":22"#, "expected an array, found a number"),
        (r#""data":[]"#, "expected an object, found an array"),
        (r#""password":1234"#, "the value is invalid, and is not shown because it is secret"),
    ] {
        assert_eq!(read_values(members).expect_err(members).message(), cause);
    }
}

/// RFC 8259.
#[test]
fn text_that_is_not_json_is_refused() {
    let members = [
        r#""u8":01"#,
        r#""u8":+1"#,
        r#""u8":1."#,
        r#""u8":1,"#,
        r#""u8" 1"#,
        r#"u8:1"#,
        r#""flag":True"#,
        r#""flag":truely"#,
        r#""text":'a'"#,
        r#""text":"\x""#,
        r#""text":"\ud800""#,
        r#""text":"\udc00\ud800""#,
        r#""text":"\u+041""#,
        r#""text":"\u00é9""#,
        "\"text\":\"a\nb\"",
        r#""ports":[,1]"#,
        r#""ports":[1}"#,
        "/* why */",
    ];
    let whole = ["", "[]", "null", "{} {}", "<values/>"].map(String::from);
    for text in members.map(in_values).iter().chain(&whole) {
        assert!(serde_json::from_str::<serde_json::Map<_, _>>(text).is_err(), "{text}");
        let error = fault(text);
        assert!(error.kind() == Kind::Syntax && error.position().is_some(), "{text}: {error:?}");
    }
}

#[test]
fn deep_nesting_is_an_error() {
    let deep = "[".repeat(100_000);
    for member in ["markup", "u8", "unknown"] {
        let error =
            json::read::<kinds::Root>(in_values(&format!(r#""{member}":{deep}"#)).as_bytes()).unwrap_err();
        assert_eq!(error.message(), "the text is nested more than 256 deep");
    }
}

#[test]
fn no_part_of_a_document_passes_for_the_whole() {
    let whole = AWKWARD_JSON.trim_end().as_bytes();
    for length in 0..whole.len() {
        assert!(json::read::<awkward::Root>(&whole[..length]).is_err(), "{length}");
    }
}

#[test]
fn damaged_document_is_accepted_only_if_it_is_still_json() {
    const BYTES: &[u8] = b"\"\\{}[],:@0-.eu \n\xFF";
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut text = AWKWARD_JSON.as_bytes().to_vec();
        let at = random.usize(..text.len());
        text[at] = BYTES[random.usize(..BYTES.len())];
        let is_json = serde_json::from_str::<serde_json::Value>(&String::from_utf8_lossy(&text)).is_ok();
        let read = json::read::<awkward::Root>(&text);
        assert_eq!(read.is_ok(), is_json, "{}", String::from_utf8_lossy(&text));
    }
}

#[test]
fn forgiving_read_keeps_the_rest_and_lists_each_fault() {
    let text = r#"{"values":{"u64":7,"u8":"8","i8":300,"other:x":{"a":[1]},"text":5,"ports":[1,"x",2]}}"#;
    let read = json::read::<kinds::Root>(text.as_bytes()).unwrap();
    assert_eq!(read.data, read_values(r#""u64":"7","u8":8,"ports":[1,2]"#).unwrap());
    let paths: Vec<String> = read.findings.iter().map(|it| format!("{:#}", it.path())).collect();
    assert_eq!(paths, ["/values/i8", "/values/x", "/values/text", "/values/ports"]);
}

#[test]
fn text_that_yang_forbids_is_neither_read_nor_written() {
    assert_eq!(read_values(r#""text":"\u0007""#).unwrap_err().kind(), Kind::InvalidValue);
    assert!(json::from_slice::<kinds::Root>(b"{\"kinds:values\":{\"text\":\"Z\xFCrich\"}}").is_err());
    let mut root = kinds::Root::default();
    root.values.text = Some("\u{7}".into());
    assert_eq!(format!("{:#}", json::to_string(&root).unwrap_err().path()), "/values/text");
}
