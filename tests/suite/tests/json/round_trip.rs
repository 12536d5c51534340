//! What is written is read back, by us and by yanglint.

use netconf_runtime::schema::NodeKind;
use netconf_runtime::{Tree, Typed, json, xml};
use netconf_suite::random::{Random, Supply};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{awkward, ietf, interfaces, kinds};

use crate::{AWKWARD_JSON, AWKWARD_XML, in_values, read_values, value};

#[test]
fn awkward_xml_converts_to_its_json_and_back() {
    let from_xml: awkward::Root = xml::from_slice(AWKWARD_XML).unwrap();
    assert_eq!(value(&json::to_string(&from_xml).unwrap()), value(AWKWARD_JSON));
    assert_eq!(value(&json::to_string_pretty(&from_xml).unwrap()), value(AWKWARD_JSON));
    let from_json: awkward::Root = json::from_slice(AWKWARD_JSON.as_bytes()).unwrap();
    assert_eq!(from_json, from_xml);
    assert_eq!(Yanglint::of("awkward").json(xml::to_string(&from_json).unwrap(), "config"), AWKWARD_JSON);
}

#[test]
fn pretty_text_is_laid_out_as_yanglint_does() {
    let expected = Yanglint::ietf().json(interfaces(100), "config");
    let root: ietf::Root = json::from_slice(expected.as_bytes()).unwrap();
    assert_eq!(root, xml::from_slice(&interfaces(100)).unwrap());
    assert_eq!(json::to_string_pretty(&root).unwrap(), expected);
}

/// Its anydata is in a module of the model, or else absent, as JSON can name no other.
pub fn random(seed: u64) -> Random {
    Random::new(seed).with_state().hook(|node, rng| match node.kind() {
        NodeKind::AnyData | NodeKind::AnyXml => {
            Supply::Text(format!(r#"<item xmlns="{}">{}</item>"#, node.module().namespace(), rng.u8(..)))
        }
        NodeKind::Rest => Supply::Skip,
        // libyang 2.1.30 misreads the subtraction in its pattern.
        _ if node.name() == "no-vowels" => Supply::Skip,
        _ => Supply::Any,
    })
}

fn round_trips<T: Typed + PartialEq + std::fmt::Debug>() {
    for seed in 0..100 {
        let data: T = random(seed).tree();
        let (as_json, as_xml) = (json::to_string(&data).unwrap(), xml::to_string(&data).unwrap());
        for text in [&as_json, &json::to_string_pretty(&data).unwrap()] {
            assert_eq!(json::from_slice::<T>(text.as_bytes()).unwrap(), data, "seed {seed}");
        }
        for text in [&as_xml, &xml::to_string_pretty(&data).unwrap()] {
            assert_eq!(xml::from_slice::<T>(text.as_bytes()).unwrap(), data, "seed {seed}");
        }
        let through_serde = netconf_runtime::serde::deserialize::<T, _>(value(&as_json));
        assert_eq!(through_serde.unwrap(), data, "seed {seed}");

        let tree = json::tree_from_slice(T::schema(), as_json.as_bytes()).unwrap();
        assert_eq!(tree, xml::tree_from_slice(T::schema(), as_xml.as_bytes()).unwrap(), "seed {seed}");
        assert_eq!(json::to_string(&tree).unwrap(), as_json, "seed {seed}");

        let mut tree = Tree::new(T::schema());
        random(seed + 1000).fill(&mut tree);
        let text = json::to_string(&tree).unwrap();
        assert_eq!(json::tree_from_slice(T::schema(), text.as_bytes()).unwrap(), tree, "seed {seed}");
    }
}

#[test]
fn random_trees_survive_both_encodings() {
    round_trips::<awkward::Root>();
    round_trips::<kinds::Root>();
    round_trips::<ietf::Root>();
}

fn agrees_with<T: Typed + PartialEq + std::fmt::Debug>(yanglint: &Yanglint) {
    for seed in 0..6 {
        let data: T = random(seed).plain_text().tree();
        let expected = yanglint.json(xml::to_string(&data).unwrap(), "get");
        assert_eq!(yanglint.json(json::to_string(&data).unwrap(), "get"), expected, "seed {seed}");
        let read: T = json::from_slice(expected.as_bytes()).unwrap();
        assert_eq!(value(&json::to_string(&read).unwrap()), value(&expected), "seed {seed}");
    }
}

#[test]
fn yanglint_reads_the_same_from_our_json_as_from_our_xml() {
    agrees_with::<awkward::Root>(&Yanglint::of("awkward"));
    agrees_with::<kinds::Root>(&Yanglint::of("kinds"));
    agrees_with::<ietf::Root>(&Yanglint::ietf());
}

/// RFC 7951 §6.10.
#[test]
fn kind_of_json_value_chooses_the_member_of_a_union() {
    for member in [r#""small-or-text":5"#, r#""small-or-text":"5""#, r#""small-or-text":true"#] {
        assert_eq!(json::to_string(&read_values(member).unwrap()).unwrap(), in_values(member));
    }
    assert!(read_values(r#""small-or-text":10"#).is_err());
}

#[test]
fn escapes_are_read_at_any_place_in_a_string() {
    for padding in 0..20 {
        let pad = "x".repeat(padding);
        let members = format!(r#""t\u0065xt":"{pad}\"\\\/\n\r\té\ud83d\ude00{pad}""#);
        let root = read_values(&members).unwrap();
        assert_eq!(root.values.text, Some(format!("{pad}\"\\/\n\r\té😀{pad}")));
        assert_eq!(value(&json::to_string(&root).unwrap()), value(&in_values(&members)));
    }
}

#[test]
fn byte_order_marks_and_utf_16_are_read() {
    let expected: awkward::Root = json::from_slice(AWKWARD_JSON.as_bytes()).unwrap();
    let marked = format!("\u{FEFF}{}", AWKWARD_JSON.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        AWKWARD_JSON.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ] {
        assert_eq!(json::from_slice::<awkward::Root>(&bytes).unwrap(), expected);
    }
}

fn converts<T: Typed + PartialEq + std::fmt::Debug>(xml: &str, kind: &str, wrapped: &str) {
    let data: T = xml::from_slice(xml.as_bytes()).unwrap();
    let expected = Yanglint::of("kinds").json(xml, kind);
    assert_eq!(value(&json::to_string(&data).unwrap()), value(&expected));
    assert_eq!(json::from_slice::<T>(expected.as_bytes()).unwrap(), data);
    assert_eq!(json::from_slice::<T>(wrapped.as_bytes()).unwrap(), data);
}

#[test]
fn operations_are_written_as_by_yanglint_and_read_from_restconf_too() {
    converts::<kinds::rpc::Ping>(
        r#"<ping xmlns="urn:example:kinds"><host>a</host><via><anywhere/></via></ping>"#,
        "rpc",
        r#"{"kinds:input":{"host":"a","via":{"anywhere":[null]}}}"#,
    );
    converts::<kinds::notification::Alarm>(
        r#"<alarm xmlns="urn:example:kinds"><level>low</level></alarm>"#,
        "notif",
        r#"{"ietf-restconf:notification":{"eventTime":"2026-01-01T00:00:00Z","kinds:alarm":{"level":"low"}}}"#,
    );
    converts::<kinds::Root>(
        r#"<values xmlns="urn:example:kinds"><u8>1</u8></values>"#,
        "get",
        r#"{"ietf-restconf:data":{"kinds:values":{"u8":1}}}"#,
    );

    let output: kinds::rpc::ping::Output = json::from_slice(br#"{"kinds:output":{"lost":1}}"#).unwrap();
    let expected =
        Yanglint::of("kinds").json(r#"<ping xmlns="urn:example:kinds"><lost>1</lost></ping>"#, "reply");
    assert_eq!(value(&json::to_string(&output).unwrap()), value(&expected));

    // RFC 8791 §2.
    let text = r#"{"kinds:postcard":{"greeting":"hi"}}"#;
    let postcard: kinds::structure::Postcard = json::from_slice(text.as_bytes()).unwrap();
    assert_eq!(json::to_string(&postcard).unwrap(), text);

    let error =
        json::from_slice::<kinds::rpc::Ping>(br#"{"kinds:ping":{"via":{"anywhere":[null]}}}"#).unwrap_err();
    assert_eq!(error.message(), r#"it lacks the mandatory input "host""#);
}
