//! Generated structs that derive serde's traits, which gives them the shape of their Rust.

use netconf_runtime::json;
use netconf_suite::serde_derives::{Root, Routes, Rule, Values};
use serde_json::json;

use crate::in_values;

#[test]
fn values_are_their_canonical_text() {
    let members = r#""u64":"5","decimal":"1.50","nothing":[null],"bytes":"AAE=","level":"low","mask":"run read",
        "colour":"red","where":"/kinds:rule[name='a']","limit":"unlimited","small-or-text":5,"hosts":["a.example","::1"],
        "ports":[22],"address":"fe80::1%eth0","prefix":"10.0.0.0/8","mac":"00:11:22:33:44:55",
        "when":"2026-01-01T00:00:00Z","query":"/kinds:values","markup":"a""#;
    let root: Root = json::from_slice(in_values(members).as_bytes()).unwrap();
    let written = serde_json::to_value(&root.values).unwrap();
    for (field, expected) in [
        ("u64", json!(5)),
        ("decimal", json!("1.5")),
        ("level", json!("low")),
        ("mask", json!("read run")),
        ("colour", json!("kinds:red")),
        ("limit", json!("unlimited")),
        ("hosts", json!(["a.example", "::1"])),
        ("text", json!(null)),
    ] {
        assert_eq!(written[field], expected, "{field}");
    }
    assert_eq!(serde_json::from_value::<Values>(written).unwrap(), *root.values);
}

#[test]
fn absent_collections_read_as_empty() {
    assert_eq!(serde_json::from_str::<Rule>(r#"{"name":"a"}"#).unwrap(), Rule::new("a"));
}

#[test]
fn duplicate_key_is_an_error() {
    let route = json!({"prefix": "10.0.0.0/8", "colour": "kinds:red"});
    let error = serde_json::from_value::<Routes>(json!({"route": [route, route]})).unwrap_err();
    assert_eq!(error.to_string(), r#"two entries have the key ["10.0.0.0/8", "kinds:red"]"#);
}
