//! Where our verdict is not that of `yanglint` 2.1.30, and the RFC's reason.

use netconf_suite::yanglint::Yanglint;

use crate::Model;

#[track_caller]
fn only_we_accept(body: &str, data: &str, we_accept: bool) {
    let model = Model::new(body);
    assert_eq!((model.validate(data).is_ok(), model.yanglint_accepts(data)), (we_accept, !we_accept));
}

/// XML Schema part 2, F.1: `[a-z-[aeiou]]` is a subtraction. libyang hands it to PCRE2 as it is.
#[test]
fn a_class_may_subtract_another() {
    only_we_accept("leaf a { type string { pattern '[a-z-[aeiou]]+'; } }", "<a>xyz</a>", true);
}

/// RFC 7950 §7.5.3 makes the node's value canonical, and XPath 1.0 §3.4 then compares strings.
/// libyang makes the literal canonical too.
#[test]
fn a_literal_is_compared_as_it_is_written() {
    only_we_accept("leaf a { type uint8; must \". = '01'\"; }", "<a>1</a>", false);
}

/// RFC 7950 §9.13: a target may be a leaf "with their default value in use". libyang misses one
/// whose top-level container is absent from the document.
#[test]
fn an_instance_identifier_may_name_a_default() {
    let watch = r#"<watch xmlns:r="urn:example:rules">/r:clock/r:retry[.='2']</watch>"#;
    let data = format!("<routing><id>1</id><area>1</area>{watch}</routing>");
    netconf_runtime::validate(&crate::rules::<netconf_suite::rules::Root>(&data)).unwrap();
    assert!(Yanglint::of("rules").convert(crate::rules_xml(&data), "config", "xml").is_err());
}
