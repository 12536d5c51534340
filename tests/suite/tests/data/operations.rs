use netconf_runtime::{DataErrorKind, Rpc, xml};
use netconf_suite::kinds::rpc::ping::{Output, Probe, Via, via::Way};
use netconf_suite::kinds::rpc::{Ping, Reboot};
use netconf_suite::kinds::typedef::{ietf_inet_types::Host, kinds::Level};
use netconf_suite::kinds::{self, notification::Alarm, structure::Postcard};

use crate::in_kinds;

const PING: &str = "<host>a.example</host><via><anywhere/></via><probe><id>1</id><size>64</size></probe>";

// RFC 7950 §7.14.4.
#[test]
fn an_rpc_is_its_input_inside_its_own_element() {
    let mut ping = Ping::new(Host::DomainName("a.example".into()), Via::new(Way::Anywhere));
    ping.probe.insert(Probe::new(1, 64));
    assert_eq!(xml::to_string(&ping).unwrap(), in_kinds("ping", PING));
    assert_eq!(
        xml::from_slice::<Ping>(format!("<rpc>{}</rpc>", in_kinds("ping", PING)).as_bytes()).unwrap(),
        ping
    );
    assert_eq!(ping.count_or_default(), 3);
    assert_eq!(xml::to_string(&Reboot::default()).unwrap(), r#"<reboot xmlns="urn:example:kinds"/>"#);
}

#[test]
fn a_missing_mandatory_input_is_an_error_even_when_forgiving() {
    for (part, name) in
        [("<host>a.example</host>", "host"), ("<via><anywhere/></via>", "via"), ("<anywhere/>", "way")]
    {
        let error = xml::read::<Ping>(in_kinds("ping", &PING.replace(part, "")).as_bytes()).unwrap_err();
        assert!(error.kind() == DataErrorKind::Missing && error.message().contains(name), "{error}");
    }
    let error = xml::from_slice::<Ping>(in_kinds("ping", &PING.replace("<size>64</size>", "")).as_bytes())
        .unwrap_err();
    assert!(
        error.to_string().starts_with(r#"/ping/probe[id='1']: it lacks the mandatory input "size""#),
        "{error}"
    );
}

#[test]
fn an_output_is_bound_to_its_rpc_and_may_repeat_values() {
    let reply = format!("<rpc-reply>{}{1}{1}</rpc-reply>", in_kinds("lost", "0"), in_kinds("millis", "4"));
    let output: <Ping as Rpc>::Output = xml::from_slice(reply.as_bytes()).unwrap();
    assert_eq!(output, Output { lost: Some(0), millis: vec![4, 4] });
}

#[test]
fn notifications_and_structures_are_documents_of_their_own() {
    let event = format!(
        "<notification xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'><eventTime>2026-01-01T00:00:00Z</eventTime>{}</notification>",
        in_kinds("alarm", "<level>low</level>")
    );
    assert_eq!(
        xml::from_slice::<Alarm>(event.as_bytes()).unwrap(),
        Alarm { level: Some(Level::Low), text: None }
    );
    assert_eq!(
        xml::to_string(&kinds::rule::Hit { count: Some(1) }).unwrap(),
        in_kinds("hit", "<count>1</count>")
    );
    assert_eq!(
        xml::to_string(&Postcard { greeting: Some("hi".into()) }).unwrap(),
        in_kinds("postcard", "<greeting>hi</greeting>")
    );
    assert!(xml::from_slice::<Postcard>(event.as_bytes()).is_err());
}
