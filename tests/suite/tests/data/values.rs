use std::net::{IpAddr, Ipv4Addr};
use std::time::{Duration, SystemTime};

use netconf_runtime::{Binary, Bits, DateTime, Decimal64, Identity, MacAddress, XPath, Zoned, xml};
use netconf_suite::kinds::identity::kinds::{COLOUR, CRIMSON, RED, SHAPE};
use netconf_suite::kinds::typedef::ietf_inet_types::Host;
use netconf_suite::kinds::typedef::kinds::{Level, Limit};
use netconf_suite::kinds::values::{ColourOrText, Mask, SmallOrText};
use netconf_suite::kinds::{self, Values};

use crate::{in_kinds, read_kinds};

fn values(content: &str) -> Values {
    read_kinds("values", content).unwrap().values.take()
}

fn written(values: Values) -> String {
    xml::to_string(&kinds::Root { values: values.into(), ..Default::default() }).unwrap()
}

// The canonical forms of RFC 7950 §9 and RFC 6991.
#[test]
fn values_are_written_in_canonical_form() {
    for (leaf, given, canonical) in [
        ("i8", "-128", "-128"),
        ("i64", "+0009223372036854775807", "9223372036854775807"),
        ("u64", "18446744073709551615", "18446744073709551615"),
        ("u8", "-0", "0"),
        ("decimal", "+01.500", "1.5"),
        ("decimal", "-0.05", "-0.05"),
        ("decimal", "3", "3.0"),
        ("bytes", "AAEC\n/w==", "AAEC/w=="),
        ("mask", " run  read ", "read run"),
        ("address", "2001:DB8:0:0:0:0:0:1%eth0", "2001:db8::1%eth0"),
        ("prefix", "2001:0DB8::/32", "2001:db8::/32"),
        ("mac", "00:00:5E:00:53:0A", "00:00:5e:00:53:0a"),
        ("when", "2016-12-31T23:59:60.1234567891-00:00", "2016-12-31T23:59:60.1234567891-00:00"),
    ] {
        let element = |text| format!("<{leaf}>{text}</{leaf}>");
        assert_eq!(written(values(&element(given))), in_kinds("values", &element(canonical)));
    }
}

#[test]
fn leaves_have_exact_rust_types() {
    let read = values(
        "<decimal>-2.25</decimal><bytes>AAEC/w==</bytes><mask>run</mask><address>192.0.2.1</address>
         <plain-address>192.0.2.2</plain-address><mac>00:00:5e:00:53:01</mac><same-level>low</same-level>
         <hosts>::1</hosts><hosts>example.com</hosts><prefix>10.0.0.0/8</prefix>",
    );
    assert_eq!(read.decimal, Some(Decimal64::from_scaled(-225)));
    assert_eq!(read.bytes, Some(Binary(vec![0, 1, 2, 255])));
    assert_eq!(read.mask, Some(Bits::from([Mask::Run])));
    assert_eq!(read.address, Some(Zoned::from(IpAddr::from([192, 0, 2, 1]))));
    assert_eq!(read.plain_address, Some(Ipv4Addr::new(192, 0, 2, 2)));
    assert_eq!(read.mac, Some(MacAddress([0, 0, 0x5e, 0, 0x53, 1])));
    assert_eq!(read.same_level, Some(Level::Low));
    assert_eq!(read.prefix.unwrap().prefix_len(), 8);
    assert_eq!(
        read.hosts.as_slice(),
        [Host::IpAddress("::1".parse().unwrap()), Host::DomainName("example.com".into())]
    );
    assert_eq!("::1".parse::<Host>().unwrap(), read.hosts.as_slice()[0]);
    assert_eq!(read.clone(), read);
}

// RFC 7950 §9.12.
#[test]
fn a_union_takes_the_first_member_that_accepts_with_its_restrictions() {
    let read = |text: &str| values(&format!("<small-or-text>{text}</small-or-text>")).small_or_text.unwrap();
    assert_eq!(read("9"), SmallOrText::Uint8(9));
    assert_eq!(read("10"), SmallOrText::String("10".into()));
    assert_eq!(read("true"), SmallOrText::Boolean(true));

    let read = |text: &str| {
        values(&format!("<colour-or-text xmlns:v='urn:v'>{text}</colour-or-text>")).colour_or_text.unwrap()
    };
    assert_eq!(read("red"), ColourOrText::Identityref(RED));
    assert_eq!(read("shape"), ColourOrText::String("shape".into()));
    assert_eq!(read("v:teal"), ColourOrText::Identityref(Identity::new("vendor", "urn:v", "teal")));
}

#[test]
fn unset_and_default_stay_distinct() {
    let unset = Values::default();
    assert_eq!((unset.flag, unset.flag_or_default()), (None, true));
    assert_eq!(unset.decimal_or_default().to_string(), "1.5");
    assert_eq!((unset.level_or_default(), unset.limit_or_default()), (Level::Medium, Limit::Unlimited));
    assert_eq!((unset.colour_or_default(), unset.mask_or_default()), (RED, Bits::from([Mask::Read])));
    assert_eq!(unset.ports_or_default().as_slice(), [22, 830]);

    let set = values("<flag>true</flag><text>mine</text><ports>1</ports>");
    assert_eq!((set.text_or_default().as_str(), set.ports_or_default().len()), ("mine", 1));
    assert_ne!(values("<flag>true</flag>"), unset);
}

// RFC 7950 §7.18.2: derivation is transitive and irreflexive.
#[test]
fn identities_know_their_bases_and_stay_open() {
    assert!(CRIMSON.is_derived_from(&RED) && CRIMSON.is_derived_from(&COLOUR));
    assert!(!RED.is_derived_from(&RED) && !RED.is_derived_from(&SHAPE));

    let foreign = values("<colour xmlns:v='urn:vendor'>v:red</colour>");
    let colour = foreign.colour.clone().unwrap();
    assert_eq!((colour.name(), colour.namespace(), colour == RED), ("red", Some("urn:vendor"), false));
    assert!(written(foreign).contains(r#"<colour xmlns:ns="urn:vendor">ns:red</colour>"#));
}

#[test]
fn prefixes_inside_paths_and_expressions_keep_their_meaning() {
    let read = values(
        r#"<where xmlns:x="urn:example:kinds">/x:routes/x:route[x:colour='x:red'][x:prefix="::/0"]</where>
           <query xmlns:x="urn:example:kinds" xmlns:v="urn:v">/x:rule[v:on = 'http://a']</query>"#,
    );
    assert_eq!(
        read.r#where.as_ref().unwrap().to_string(),
        "/kinds:routes/route[prefix='::/0'][colour='kinds:red']"
    );
    let expected = r#"<where xmlns:k="urn:example:kinds">/k:routes/k:route[k:prefix='::/0'][k:colour='k:red']</where><query xmlns:x="urn:example:kinds" xmlns:v="urn:v">/x:rule[v:on = 'http://a']</query>"#;
    assert_eq!(written(read), in_kinds("values", expected));

    let by_module = Values { query: Some(XPath::new("/kinds:rule")), ..Values::default() };
    assert!(written(by_module).contains(r#"<query xmlns:kinds="urn:example:kinds">/kinds:rule</query>"#));
}

#[test]
fn times_are_equal_by_instant_and_convert_to_system_time() {
    let time = |text: &str| text.parse::<DateTime>().unwrap();
    assert_eq!(time("1970-01-01T01:00:01.50+01:00"), time("1970-01-01T00:00:01.5Z"));
    assert_ne!(time("1970-01-01T00:00:01.5000000001Z"), time("1970-01-01T00:00:01.5Z"));
    let instant = SystemTime::UNIX_EPOCH + Duration::from_millis(1500);
    assert_eq!(time("1970-01-01T01:00:01.5+01:00").to_system_time(), Some(instant));
    assert_eq!(DateTime::from(instant).as_str(), "1970-01-01T00:00:01.5Z");
    assert_eq!(time("0000-00-00T00:00:00Z").to_system_time(), None);
    assert!("1970-01-01 00:00:00Z".parse::<DateTime>().is_err());
}
