//! The habits of vendors' models, and the names that the generator gives them.

// With every trait in scope, so that none may hide a node's method.
use netconf_runtime::*;
use netconf_suite::random::{Random, Supply};
use netconf_suite::vendor::native::bridge::{self, TaggingChoice};
use netconf_suite::vendor::typedef::_3acme_types as types;
use netconf_suite::vendor::{self, Root};
use netconf_suite::yanglint::Yanglint;

#[test]
fn random_data_is_written_as_yanglint_writes_it() {
    let yanglint = Yanglint::of("vendor");
    let value = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    for seed in 0..12 {
        // libyang 2.1.30 misreads the `\^` in its pattern.
        let mut random =
            Random::new(seed).hook(|node, _| if node.name() == "power" { Supply::Skip } else { Supply::Any });
        let mut root: Root = random.tree();
        // yanglint takes no empty file.
        root.native.chassis.model = Some("a".into());
        let theirs = yanglint.json(xml::to_string(&root).unwrap(), "getconfig");
        assert_eq!(json::from_slice::<Root>(theirs.as_bytes()).unwrap(), root, "seed {seed}");
        assert_eq!(
            value(&yanglint.json(json::to_string(&root).unwrap(), "getconfig")),
            value(&theirs),
            "seed {seed}"
        );
    }
}

// RFC 7950 §9.2.1 has the hexadecimal and octal forms.
#[test]
fn defaults_are_read_in_every_form() {
    use vendor::native::defaults::Either;

    let defaults = vendor::native::Defaults::default();
    assert_eq!((defaults.tag_or_default(), defaults.mask_or_default()), (33024, 511));
    assert_eq!(
        (defaults.nothing_or_default(), defaults.either_or_default()),
        (String::new(), Either::String("10".into()))
    );
    assert_eq!(defaults.blank_or_default(), vendor::typedef::acme_deviations_x1::SignDeviation::Plus);
    assert_eq!(defaults.flags_or_default().to_string(), "a B");
    assert_eq!(defaults.gain_or_default().to_string(), "-3.0");
}

#[test]
fn no_trait_of_the_runtime_hides_a_common_name() {
    let chassis = vendor::root().native().chassis();
    let paths = [
        chassis.model(),
        chassis.target(),
        chassis.answer(),
        chassis.values(),
        (*chassis).hash(),
        chassis.view_(),
    ];
    let expected =
        ["model", "target", "answer", "values", "hash", "view"].map(|leaf| format!("/native/chassis/{leaf}"));
    assert_eq!(paths.map(|path| format!("{path:#}")), expected);
}

#[test]
fn a_view_names_nodes_as_yang_does() {
    #[derive(YangData)]
    #[yang(at = vendor::path::native::Chassis)]
    struct Chassis {
        model: String,
        #[yang(path = "_3g-modem")]
        modem: String,
    }

    let edit = Edit::new()
        .merge_view(vendor::root().native().chassis(), &Chassis { model: "a".into(), modem: "b".into() });
    assert!(edit.to_xml().unwrap().contains("<model>a</model><_3g-modem>b</_3g-modem>"));
}

#[test]
fn a_node_that_replaces_another_does_not_take_its_name() {
    let path = vendor::root().native().chassis().acme_deviations_x1_max();
    assert_eq!(path.to_string(), "/Acme-OS-native:native/chassis/acme-deviations-X1:max");
}

#[test]
fn cases_and_choices_without_a_name_of_their_own_follow_their_nodes() {
    use vendor::native::interface::gigabit_ethernet::IpAddressChoice;

    let mut root = Root::default();
    root.native.interface.gigabit_ethernet.entry("1").ip_address_choice =
        Some(IpAddressChoice::IpAddress("a".into()));
    root.native.bridge.entry("b").tagging_choice = Some(TaggingChoice::VlanId(7));
    root.native.bridge.entry("c").tagging_choice = Some(TaggingChoice::Untagged);
    let written = xml::to_string(&root).unwrap();
    for element in ["<ip-address>a</ip-address>", "<vlan-id>7</vlan-id>", "<untagged/>"] {
        assert!(written.contains(element), "{written}");
    }
}

#[test]
fn a_union_is_parsed_by_the_restrictions_of_its_own_leaf() {
    assert_eq!("30".parse().ok(), Some(bridge::learning::Timeout::Uint32(30)));
    assert_eq!("300".parse().ok(), Some(bridge::flooding::Timeout::Uint32(300)));
    assert!("300".parse::<bridge::learning::Timeout>().is_err());
}

#[test]
fn an_enum_is_named_where_its_values_are_written() {
    // Both places share one enum, and its variants can be imported from either.
    use bridge::egress::Mode::Strict;
    use bridge::ingress::Mode::Loose;

    let mut entry = vendor::native::Bridge::new("b");
    (entry.ingress.mode, entry.egress.mode) = (Some(Loose), Some(Strict));
    entry.learning.level = Some(bridge::learning::Level::Low);
    entry.flooding.level = Some(types::SafeLevel::Middle);
    entry.learning.limit = Some(types::Limit::Uint8(1));
    entry.flooding.burst = entry.learning.limit.clone();
    assert_eq!((bridge::learning::Level::ALL.len(), types::SafeLevel::ALL.len()), (1, 2));
}
