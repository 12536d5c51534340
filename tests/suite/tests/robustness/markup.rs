//! XML that is nearly right, and names that Rust nearly cannot have.

use netconf_runtime::protocol::Message;
use netconf_runtime::{AnyData, Filter, InstanceId, Typed, XPath, xml};
use netconf_suite::kinds::Root;
use netconf_suite::odd;

use crate::{KINDS, refused};

fn values(content: &str) -> Vec<u8> {
    format!("<values {KINDS}>{content}</values>").into_bytes()
}

// XML 1.0 §3.1, and Namespaces in XML §3, §4 and §6.3.
#[test]
fn malformed_tags_are_refused() {
    for (tag, cause) in [
        (r#"<text a="1></text><flag a="/>"#, "literal <"),
        (r#"<text xmlns:="urn:a"/>"#, "not an XML name"),
        (r#"<text :a="1"/>"#, "not an XML name"),
        (r#"<:text/>"#, "not an XML name"),
        (r#"<a:b:text xmlns:a="urn:a"/>"#, "not an XML name"),
        (r#"<markup a&b="1"/>"#, "not an XML name"),
        (r#"<text xmlns:a=""/>"#, "cannot stand for"),
        (r#"<text xmlns:xml="urn:a"/>"#, "cannot stand for"),
        (r#"<text xmlns:xmlns="urn:a"/>"#, "cannot stand for"),
        (r#"<text xmlns="http://www.w3.org/XML/1998/namespace"/>"#, "cannot stand for"),
        (r#"<text xmlns:a="urn:a" xmlns:b="urn:a" a:x="1" b:x="2"/>"#, "twice"),
    ] {
        refused(xml::read::<Root>(&values(tag)), cause);
    }
}

#[test]
fn what_could_not_be_written_again_is_not_read() {
    for (content, cause) in [
        (r#"<markup 1a="b"/>"#, "not an XML name"),
        ("<markup><µ/></markup>", "not an XML name"),
        (r#"<markup a="&#1;"/>"#, "U+0001"),
        ("<address>::1%&#1;</address>", "U+0001"),
        (r#"<where xmlns:p="urn:p">/p:a[p:b='&#1;']</where>"#, "U+0001"),
    ] {
        refused(xml::from_slice::<Root>(&values(content)), cause);
    }
    let Ok(Some(Message::Rpc(rpc))) = Message::parse(r#"<rpc message-id="1" p:a="b"/>"#.into()) else {
        panic!("not an rpc")
    };
    refused(rpc.reply("<ok/>"), "not declared");
}

#[test]
fn text_beside_an_element_keeps_the_meaning_of_its_prefixes() {
    let content = AnyData::from_xml(r#"<a xmlns:p="urn:z">p:x<b xmlns:p="urn:b"/>p:y</a>"#).unwrap();
    assert_eq!(content.as_xml(), r#"<a xmlns="" xmlns:p="urn:z">p:x<b/>p:y</a>"#);
}

// Namespaces in XML §3: no other prefix may be bound to the namespace of `xml`.
#[test]
fn the_prefix_xml_is_never_declared() {
    let root: Root = xml::from_slice(&values("<query>@xml:lang</query>")).unwrap();
    assert_eq!(xml::to_string(&root).unwrap().as_bytes(), values("<query>@xml:lang</query>"));
    assert_eq!(AnyData::from_xml("<xml:a/>").unwrap().as_xml(), r#"<xml:a xmlns=""/>"#);
    let filter = Filter::xpath(XPath::new("p:a").with_prefix("p", "http://www.w3.org/XML/1998/namespace"));
    assert_eq!(filter.to_parameter().unwrap().unwrap().attributes().last(), Some(("select", "xml:a")));
}

// RFC 7950 §14.
#[test]
fn a_step_names_its_entry_in_one_way() {
    for path in ["/rule[1][name='a']", "/rule[name='a']/tag[.='a'][.='b']", "/rule[1][2]"] {
        refused(InstanceId::parse(Root::schema(), path), "beside another predicate");
    }
}

#[test]
fn a_name_without_letters_has_a_type_and_a_module() {
    let mut root = odd::Root::default();
    root._1.mode = Some(odd::_1_::Mode::A);
    assert_eq!(xml::to_string(&root).unwrap(), r#"<_1 xmlns="urn:example:odd"><mode>a</mode></_1>"#);
}
