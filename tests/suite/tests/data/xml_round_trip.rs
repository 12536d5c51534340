use netconf_runtime::{AnyData, Empty, Tree, Typed, xml};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{awkward, ietf, interfaces, kinds};

use crate::{in_kinds, read_kinds};

const AWKWARD: &str = include_str!("../../samples/awkward.xml");

#[test]
fn yanglint_reads_the_same_interfaces_after_a_round_trip() {
    let original = interfaces(1000);
    let root: ietf::Root = xml::from_slice(&original).unwrap();
    assert_eq!(root.interfaces.interface.len(), 1000);
    let yanglint = Yanglint::ietf();
    let expected = yanglint.json(&original, "config");
    assert_eq!(yanglint.json(xml::to_string(&root).unwrap(), "config"), expected);
    assert_eq!(yanglint.json(xml::to_string_pretty(&root).unwrap(), "config"), expected);
}

#[test]
fn yanglint_reads_the_same_awkward_data_after_a_round_trip() {
    let root: awkward::Root = xml::from_slice(AWKWARD.as_bytes()).unwrap();
    let written = xml::to_string(&root).unwrap();
    let yanglint = Yanglint::of("awkward");
    assert_eq!(yanglint.json(&written, "config"), yanglint.json(AWKWARD, "config"));
    assert_eq!(xml::from_slice::<awkward::Root>(written.as_bytes()).unwrap(), root.clone());
}

#[test]
fn awkward_names_and_shapes_have_their_own_fields() {
    use awkward::awkward_names::Operator;
    use awkward::ports::port::{Duplex, Speed};
    use awkward::types::FirstMatch;

    let root: awkward::Root = xml::from_slice(AWKWARD.as_bytes()).unwrap();
    let names = &root.awkward_names;
    assert_eq!(
        [&names.self_, &names.crate_, &names.r#type, &names.r#gen].map(Option::as_deref),
        ["s", "c", "t", "g"].map(Some)
    );
    assert_eq!(
        [names.a_b, names.a_dot_b, names.a_underscore_b, names.a_b_upper, names.underscore],
        [1, 2, 3, 4, 5].map(Some)
    );
    assert_eq!(
        names.operator.as_slice()[..5],
        [Operator::Plus, Operator::Star, Operator::LessEqual, Operator::_2_5G, Operator::_25G]
    );
    assert_eq!(root.awkward_more_names.note.as_deref(), Some("other module"));

    assert_eq!(root.types.first_match.as_slice()[..2], [FirstMatch::Int8(7), FirstMatch::Off]);
    assert_eq!(root.types.first_match.as_slice()[2].to_string(), "300");
    assert!(root.types.medium.contains(awkward::identity::awkward::FIBRE));
    assert!(root.types.medium.contains(awkward::identity::awkward_more::FIBRE));
    assert_eq!(root.types.marker, Some(Empty));
    assert_eq!(root.types.padded.as_deref(), Some("  two spaces & ]]>]]> Zürich 東京\n##\n"));
    assert_eq!(root.types.target.clone().unwrap(), awkward::root().ports().port((2, "it's")).note());

    let port = root.ports.port.get((2, "it's")).unwrap();
    assert_eq!((port.note.as_deref(), port.awkward_more_note), (Some("a <b> c"), Some(9)));
    assert!(matches!(&port.speed, Some(Speed::Fixed(fixed)) if fixed.duplex == Some(Duplex::Half)));
    assert_eq!(root.ports.port.get((1, "b")).unwrap().speed, Some(Speed::Profile("slow".into())));
    // The deviation and the augment each change one use of the grouping.
    assert_eq!(
        (root.local.port.as_deref(), root.remote.port, root.remote.limits.burst),
        (Some("ssh"), Some(830), Some(8))
    );
}

#[test]
fn the_untyped_tree_writes_what_generated_types_write() {
    let typed: awkward::Root = xml::from_slice(AWKWARD.as_bytes()).unwrap();
    let tree: Tree = xml::tree_from_slice(awkward::Root::schema(), AWKWARD.as_bytes()).unwrap();
    assert_eq!(xml::to_string(&tree.clone()).unwrap(), xml::to_string(&typed).unwrap());
    assert_eq!(tree.clone(), tree);
    assert_ne!(tree, Tree::new(awkward::schema()));
}

// RFC 7950 §7.8.5.
#[test]
fn keys_are_written_first_in_key_order() {
    let mut root = awkward::Root::default();
    root.ports.port.entry((3, "x")).note = Some("n".into());
    let expected = r#"<ports xmlns="urn:example:awkward"><port><slot>3</slot><name>x</name><note>n</note></port></ports>"#;
    assert_eq!(xml::to_string(&root).unwrap(), expected);
}

#[test]
fn wrappers_and_saved_forms_give_the_same_data() {
    let bare = in_kinds("values", "<text>Zürich</text><u8> 7 </u8>");
    let expected: kinds::Root = xml::from_slice(bare.as_bytes()).unwrap();
    assert_eq!((expected.values.text.as_deref(), expected.values.u8), (Some("Zürich"), Some(7)));

    let base = "urn:ietf:params:xml:ns:netconf:base:1.0";
    let latin =
        format!("<?xml version='1.0' encoding='ISO-8859-1'?>{bare}").chars().map(|c| c as u8).collect();
    for saved in [
        format!("<data>{bare}</data>").into_bytes(),
        format!("<config xmlns='{base}'>{bare}</config>").into(),
        format!("<nc:rpc-reply xmlns:nc='{base}' message-id='1'><nc:data>{bare}</nc:data></nc:rpc-reply>\n]]>]]>\n").into(),
        format!("\u{FEFF}\r\n<?xml version=\"1.0\"?>\r\n<!-- saved -->\r\n{bare}\r\n").into(),
        format!("\u{FEFF}{bare}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        bare.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        latin,
    ] {
        assert_eq!(xml::from_slice::<kinds::Root>(&saved).unwrap(), expected, "{}", String::from_utf8_lossy(&saved));
    }
}

// XML 1.0 §2.11: a parser turns a raw carriage return into a line feed.
#[test]
fn any_text_survives_a_round_trip() {
    for text in ["", " ", "a\r\nb\rc\t", "<&>\"'", "]]>]]>", "&amp;", " x ", "\u{10FFFF}"] {
        let mut root = kinds::Root::default();
        root.values.text = Some(text.into());
        let written = xml::to_string(&root).unwrap();
        assert!(!written.contains("]]>"));
        assert_eq!(
            xml::from_slice::<kinds::Root>(written.as_bytes()).unwrap().values.text.as_deref(),
            Some(text)
        );
    }
    let pieces = read_kinds("values", "<text> a &lt;<!-- c --> <![CDATA[&b]]>&#x21;\r\n</text>").unwrap();
    assert_eq!(pieces.values.text.as_deref(), Some(" a < &b!\n"));
}

#[test]
fn any_data_keeps_the_namespaces_that_it_needs() {
    let document = r#"<k:values xmlns:k="urn:example:kinds" xmlns:a="urn:a" xmlns:b="urn:b" xmlns:unused="urn:u">
        <k:data> <a:x b:at="1"><a:y>b:id</a:y><z/></a:x> </k:data>
        <k:markup kind="b:note">one <a:b>two</a:b> <a:i/></k:markup></k:values>"#;
    let root: kinds::Root = xml::from_slice(document.as_bytes()).unwrap();
    assert_eq!(
        root.values.data.as_ref().unwrap().as_xml(),
        r#"<x xmlns="urn:a" xmlns:b="urn:b" b:at="1"><y xmlns:b="urn:b">b:id</y><z xmlns=""/></x>"#
    );
    let written = xml::to_string(&root).unwrap();
    assert!(written.contains(
        r#"<markup kind="b:note" xmlns:b="urn:b">one <b xmlns="urn:a">two</b> <i xmlns="urn:a"/></markup>"#
    ));
    assert_eq!(xml::from_slice::<kinds::Root>(written.as_bytes()).unwrap(), root);
}

#[test]
fn any_data_converts_to_and_from_typed_data_of_another_model() {
    let inner: awkward::Root = xml::from_slice(AWKWARD.as_bytes()).unwrap();
    let mut outer = kinds::Root::default();
    outer.values.data = Some(AnyData::from_data(&inner).unwrap());
    let outer: kinds::Root = xml::from_slice(xml::to_string_pretty(&outer).unwrap().as_bytes()).unwrap();
    assert_eq!(outer.values.data.as_ref().unwrap().to_data::<awkward::Root>().unwrap(), inner);
    for bad in ["<a>", "</a>", "<a b:c='1'/>", "<a>\u{1}</a>", "<1a/>"] {
        assert!(AnyData::from_xml(bad).is_err(), "{bad}");
    }
}

// RFC 8528 §3.1.
#[test]
fn a_mount_point_keeps_what_is_mounted() {
    let part = r#"<part xmlns="urn:example:awkward"><note>hi</note></part>"#;
    let root = read_kinds("guest", &format!("<name>vm</name>{part}")).unwrap();
    let mounted = root.guest.get("vm").unwrap().mounted.as_ref().unwrap();
    assert_eq!(mounted.to_data::<awkward::Root>().unwrap().part.note.as_deref(), Some("hi"));
    assert_eq!(xml::to_string(&root).unwrap(), in_kinds("guest", &format!("<name>vm</name>{part}")));
}

// RFC 7952 §5.1.
#[test]
fn annotations_are_listed_by_path() {
    let document = r#"<rule xmlns="urn:example:kinds" xmlns:k="urn:example:kinds" k:weight="7">
        <tag k:mood="cross">t</tag><name>r</name></rule>"#;
    let read = xml::read::<kinds::Root>(document.as_bytes()).unwrap();
    let [weight, mood] = &read.annotations[..] else { panic!("{read:?}") };
    assert_eq!(
        (weight.get(&kinds::annotation::kinds::WEIGHT), weight.get(&kinds::annotation::kinds::MOOD)),
        (Some(7), None)
    );
    assert_eq!(*weight.path(), kinds::root().rule("r"));
    assert_eq!(mood.get(&kinds::annotation::kinds::MOOD), Some(kinds::annotation::kinds::Mood::Cross));
    assert_eq!(*mood.path(), kinds::root().rule("r").tag().value("t"));
}
