//! Models that were generated with options, or from names that fight the generator.

use std::collections::HashSet;

use netconf_runtime::{DataErrorKind, json, validate, xml};
use netconf_suite::custom::{Cap, Vlan};
use netconf_suite::random::Random;
use netconf_suite::{tailored, unruly};

use crate::in_kinds;

#[test]
fn a_typedef_has_the_type_of_the_user() {
    let document = in_kinds("values", "<limit>unlimited</limit><vlan>7</vlan>");
    let root: tailored::Root = xml::from_slice(document.as_bytes()).unwrap();
    assert_eq!((root.settings.vlan, root.settings.limit), (Some(Vlan(7)), Some(Cap(None))));
    assert_eq!(xml::to_string(&root).unwrap(), document);
    assert_eq!(json::to_string(&root).unwrap(), r#"{"kinds:values":{"limit":"unlimited","vlan":7}}"#);

    let error =
        xml::from_slice::<tailored::Root>(in_kinds("values", "<vlan>1002</vlan>").as_bytes()).unwrap_err();
    assert!(error.to_string().starts_with("/values/vlan: that VLAN is reserved"), "{error}");
    let mut root = root;
    root.settings.vlan = Some(Vlan(5000));
    assert!(validate(&root).is_err());
}

#[test]
fn a_selection_brings_the_targets_of_its_leafrefs_and_names_what_it_left_out() {
    let root: tailored::Root =
        xml::from_slice(in_kinds("values", "<level>low</level><same-level>low</same-level>").as_bytes())
            .unwrap();
    assert_eq!(root.settings.level, root.settings.same_level);

    for (top, content) in [
        ("values", "<u8>1</u8>"),
        ("east", ""),
        ("rule", "<name>r</name><tag>t</tag>"),
        ("routes", "<route><counters/></route>"),
    ] {
        let error = xml::from_slice::<tailored::Root>(in_kinds(top, content).as_bytes()).unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (DataErrorKind::UnknownNode, "it was left out of the generated model")
        );
    }
}

#[test]
fn derives_reach_the_types_below_their_path() {
    let mut rule = tailored::Rule::new("r");
    rule.action = Some(tailored::rule::Action::Mirror(["m"].into()));
    assert_eq!(HashSet::from([rule.clone(), rule, tailored::Rule::new("r")]).len(), 2);
}

#[test]
fn unruly_names_keep_their_wire_names() {
    let mut root = unruly::Root::default();
    root.self_.entry(("s", unruly::self_::Type::B)).into = Some("i".into());
    root.choices.kind = Some(unruly::identity::unruly::SELF_MIXED);
    let namespace = "urn:example:unruly?a=1&amp;b=#2";
    assert_eq!(
        xml::to_string(&root).unwrap(),
        format!(
            r#"<choices xmlns="{namespace}"><kind xmlns:ns="{namespace}">ns:Self</kind></choices><self xmlns="{namespace}"><self>s</self><type>b</type><into>i</into></self>"#
        )
    );
    assert_eq!(unruly::root().self_(..).into_().to_string(), "/unruly:self/into");
    assert_eq!(root.schema.a.a_or_default(), "\"#");
}

#[test]
fn unruly_shapes_survive_both_encodings() {
    for seed in 0..40 {
        let root: unruly::Root = Random::new(seed).with_state().tree();
        assert_eq!(
            xml::from_slice::<unruly::Root>(xml::to_string(&root).unwrap().as_bytes()).unwrap(),
            root,
            "seed {seed}"
        );
        assert_eq!(
            json::from_slice::<unruly::Root>(json::to_string(&root).unwrap().as_bytes()).unwrap(),
            root,
            "seed {seed}"
        );
        let request: unruly::rpc::Output = Random::new(seed).tree();
        assert_eq!(
            xml::from_slice::<unruly::rpc::Output>(xml::to_string(&request).unwrap().as_bytes()).unwrap(),
            request
        );
    }
}
