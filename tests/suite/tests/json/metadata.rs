//! Annotations (RFC 7952 §5.2).

use netconf_runtime::{DataErrorKind, json};
use netconf_suite::kinds;
use netconf_suite::yanglint::Yanglint;

use crate::{in_values, read_values};

#[test]
fn annotations_are_read_where_yanglint_puts_them() {
    let xml = r#"<values xmlns="urn:example:kinds" xmlns:k="urn:example:kinds" k:weight="1">
          <u8 k:weight="2">0</u8><ports>22</ports><ports k:weight="3">23</ports></values>
        <rule xmlns="urn:example:kinds" xmlns:k="urn:example:kinds" k:weight="4"><name>a</name></rule>"#;
    let text = Yanglint::of("kinds").json(xml, "get");
    let read = json::read::<kinds::Root>(text.as_bytes()).unwrap();
    let mut weights: Vec<(Option<u8>, String)> = read
        .annotations
        .iter()
        .map(|it| (it.get(&kinds::annotation::kinds::WEIGHT), format!("{:#}", it.path())))
        .collect();
    weights.sort();
    let expected = [(1, "/values"), (2, "/values/u8"), (3, "/values/ports[.='23']"), (4, "/rule[name='a']")];
    assert_eq!(weights, expected.map(|(weight, path)| (Some(weight), path.to_owned())));
    assert_eq!(json::from_slice::<kinds::Root>(text.as_bytes()).unwrap(), read.data);
}

#[test]
fn annotation_may_come_before_its_leaf() {
    let text = in_values(r#""@u8":{"ietf-origin:origin":"ietf-origin:learned"},"u8":1"#);
    let read = json::read::<kinds::Root>(text.as_bytes()).unwrap();
    assert_eq!(read.annotations[0].text(), "ietf-origin:learned");
    assert_eq!(read.annotations[0].namespace(), Some("urn:ietf:params:xml:ns:yang:ietf-origin"));
}

#[test]
fn operation_is_not_passed_over() {
    for members in
        [r#""u8":1,"@u8":{"ietf-netconf:operation":"delete"}"#, r#""@":{"ietf-netconf:operation":"delete"}"#]
    {
        assert_eq!(read_values(members).unwrap_err().kind(), DataErrorKind::UnknownAttribute);
    }
}

#[test]
fn annotation_needs_a_value_to_belong_to() {
    for members in [r#""@u8":{"kinds:weight":1}"#, r#""ports":[1],"@ports":[null,{"kinds:weight":1}]"#] {
        assert_eq!(
            read_values(members).unwrap_err().message(),
            "its annotations match no value that was read"
        );
    }
}
