use netconf_runtime::DataErrorKind::{
    self, Duplicate, InvalidValue, Missing, Syntax, TwoCases, UnknownAttribute, UnknownNode,
};
use netconf_runtime::xml;
use netconf_suite::{ietf, kinds};

use crate::{in_kinds, read_kinds};

#[test]
fn a_bad_value_is_placed_by_path_and_position() {
    let document = "<interfaces xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces'>
  <interface><name>eth0</name>
    <ipv4 xmlns='urn:ietf:params:xml:ns:yang:ietf-ip'>
      <mtu>70000</mtu></ipv4></interface></interfaces>";
    let error = xml::from_slice::<ietf::Root>(document.as_bytes()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "/interfaces/interface[name='eth0']/ipv4/mtu: 70000 is outside 0..65535, the range of uint16 (line 4, column 7)"
    );
    assert_eq!(*error.path(), ietf::root().interfaces().interface("eth0").ipv4().mtu());
}

#[test]
fn each_fault_has_its_kind_and_says_why() {
    let nc = "xmlns:nc='urn:ietf:params:xml:ns:netconf:base:1.0'";
    let cases: &[(&str, &str, DataErrorKind, &str)] = &[
        (
            "values",
            "<flga>true</flga>",
            UnknownNode,
            r#"/values/flga: the model has no such node (did you mean "flag"?)"#,
        ),
        (
            "values",
            "<flag xmlns='urn:x'>true</flag>",
            UnknownNode,
            r#"in the namespace "urn:example:kinds", not "urn:x""#,
        ),
        ("values", "<flag>True</flag>", InvalidValue, "neither true nor false"),
        (
            "values",
            "<level>hihg</level>",
            InvalidValue,
            r#"not one of low, medium, high (did you mean "high"?)"#,
        ),
        ("values", "<u8>-1</u8>", InvalidValue, "-1 is outside 0..255"),
        ("values", "<u8/>", InvalidValue, "not a whole number"),
        ("values", "<decimal>1.234</decimal>", InvalidValue, "more than 2 fraction digits"),
        ("values", "<colour>x:red</colour>", InvalidValue, r#"the prefix "x" is not declared"#),
        ("values", "<plain-address>192.0.2.1%eth0</plain-address>", InvalidValue, "does not fit Ipv4Addr"),
        ("values", "<limit>lots</limit>", InvalidValue, "fits no member of the union"),
        ("values", "<text>a<b/></text>", InvalidValue, "a leaf holds text"),
        ("values", "<text>\u{7}</text>", InvalidValue, "U+0007"),
        ("values", "<text>&#0;</text>", InvalidValue, "U+0000"),
        ("values", "stray", InvalidValue, r#"found the text "stray""#),
        ("values", "<u8>1</u8><u8>1</u8>", Duplicate, "/values/u8: it occurs twice"),
        ("values", "<ports>1</ports><ports>01</ports>", Duplicate, "/values/ports[.='1']"),
        ("east", "<timers/><timers/>", Duplicate, "/east/timers"),
        ("east", "<timers><fixed>1</fixed><random/></timers>", TwoCases, r#""jitter" has the case "fixed""#),
        ("rule", "<tag>a</tag>", Missing, r#"/rule: it lacks its key "name""#),
        (
            "rule",
            "<name>a</name><step><id>1</id></step><step><id>+1</id></step>",
            Duplicate,
            "/rule[name='a']/step[id='1']",
        ),
        ("values", &format!("<u8 {nc} nc:operation='delete'>1</u8>"), UnknownAttribute, "\"operation\""),
        ("values", "<text>a</txet>", Syntax, "/values/text: expected </text>, found </txet>"),
        ("values", "<text>a & b</text>", Syntax, "/values/text"),
        ("values", "<text>&nbsp;</text>", Syntax, "&nbsp;"),
        ("values", "<x:text/>", Syntax, r#"the prefix "x" is not declared"#),
    ];
    for (top, content, kind, words) in cases {
        let error = read_kinds(top, content).unwrap_err();
        assert!(error.kind() == *kind && error.to_string().contains(words), "{content}: {error:?}");
        assert!(error.position().is_some(), "{content}");
    }
}

#[test]
fn documents_that_are_not_data_are_refused() {
    let deep = format!("<values xmlns='urn:example:kinds'><data>{}", "<a>".repeat(100_000));
    let failed = "<rpc-reply><rpc-error><error-tag>access-denied</error-tag></rpc-error></rpc-reply>";
    for (document, words) in [
        ("<!DOCTYPE a [<!ENTITY e 'x'>]><a/>", "DTD"),
        ("<values xmlns='urn:example:kinds'><u8>1</u8>", "ends inside <values>"),
        ("{\"kinds:values\": {}}", "expected an element"),
        ("<?xml version='1.0' encoding='klingon'?>", "klingon"),
        (failed, "access-denied"),
        (&deep, "nested more than"),
    ] {
        let error = xml::from_slice::<kinds::Root>(document.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn no_cut_of_a_document_panics_or_passes_for_whole() {
    let whole =
        in_kinds("rule", "<name>ü&amp;</name><accept><log>true</log></accept><tag><![CDATA[x]]></tag>");
    for cut in 1..whole.len() {
        assert!(xml::read::<kinds::Root>(&whole.as_bytes()[..cut]).is_err(), "{cut}");
    }
}

#[test]
fn a_forgiving_read_keeps_the_rest_and_lists_each_fault() {
    let mut document =
        in_kinds("rule", "<rate>fast</rate><burst>2</burst><vendor><x/></vendor><name>a</name>");
    document += &in_kinds("rule", "<tag>keyless</tag>");
    document += &in_kinds("east", "<timers><fixed>x</fixed></timers>");
    document += &in_kinds("east", "<timers><hold>5</hold></timers>");
    let mut bytes = document.into_bytes();
    bytes.extend(b"<values xmlns='urn:example:kinds'><text>caf\xE9</text><u8>1</u8></values>");

    let read = xml::read::<kinds::Root>(&bytes).unwrap();
    let found: Vec<_> =
        read.findings.iter().map(|finding| (format!("{:#}", finding.path()), finding.kind())).collect();
    let expected = [
        ("/rule[name='a']/rate", InvalidValue),
        ("/rule[name='a']/vendor", UnknownNode),
        ("/rule", Missing),
        ("/east/timers/fixed", InvalidValue),
        ("/values/text", InvalidValue),
    ];
    assert_eq!(found, expected.map(|(path, kind)| (path.to_owned(), kind)));
    let kept = in_kinds("values", "<u8>1</u8>")
        + &in_kinds("rule", "<name>a</name><burst>2</burst>")
        + &in_kinds("east", "<timers><hold>5</hold></timers>");
    assert_eq!(xml::to_string(&read.data).unwrap(), kept);
}

#[test]
fn text_that_xml_cannot_carry_is_refused_with_its_path() {
    let mut root = kinds::Root::default();
    root.rule.entry("r").tag.insert("bell\u{7}");
    let error = xml::to_string(&root).unwrap_err().to_string();
    assert_eq!(error, "/rule[name='r']/tag: the text holds U+0007, which XML cannot carry");
}

#[test]
fn secrets_stay_out_of_debug_and_errors() {
    let root = read_kinds("values", "<password>hunter2</password><u8>1</u8>").unwrap();
    assert_eq!(format!("{root:?}"), "Root { values: Values { u8: 1, password: <secret> } }");
    let error = read_kinds("values", "<password>hunter2\u{1}</password>").unwrap_err();
    assert!(!format!("{error:?}").contains("hunter2"));
}
