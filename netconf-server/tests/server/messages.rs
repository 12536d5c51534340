//! Hellos, envelopes, framing and limits, byte by byte.

use std::time::Duration;

use netconf_runtime::protocol::{Deframer, ErrorTag::*, Framing, Message};
use netconf_runtime::transport::Stream;
use netconf_server::{Limits, Server};
use netconf_server_models::acme as model;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::client::*;

const BASE: &str = r#"xmlns="urn:ietf:params:xml:ns:netconf:base:1.0""#;

pub struct Wire(pub Stream, Framing);

impl Wire {
    async fn open(server: &Server, version: &str, more: &str) -> Self {
        Self::over(server.stream("raw"), version, more).await
    }

    pub async fn over(stream: Stream, version: &str, more: &str) -> Self {
        let mut wire = Self(stream, Framing::EndOfMessage);
        wire.send(&format!("<hello {BASE}><capabilities><capability>urn:ietf:params:netconf:base:{version}</capability></capabilities>{more}</hello>")).await;
        assert!(wire.receive().await.unwrap().contains("<session-id>"));
        Self(wire.0, if version.starts_with("1.1") { Framing::Chunked } else { Framing::EndOfMessage })
    }

    pub async fn send(&mut self, message: &str) {
        let mut framed = Vec::new();
        self.1.write(&mut framed, message.as_bytes()).unwrap();
        self.0.write_all(&framed).await.unwrap();
    }

    pub async fn receive(&mut self) -> Option<String> {
        let mut deframer = Deframer::new(self.1).strict();
        loop {
            let byte = self.0.read_u8().await.ok()?;
            if let Some(message) = deframer.next_message(&mut &[byte][..]).unwrap() {
                return Some(String::from_utf8(message).unwrap());
            }
        }
    }

    pub async fn ask(&mut self, message: &str) -> String {
        self.send(message).await;
        let reply = self.receive().await.expect("a reply");
        let Ok(Some(Message::Reply(read))) = Message::parse(reply.clone().into()) else { panic!("{reply}") };
        read.errors().iter().for_each(assert_follows_appendix_a);
        reply
    }
}

pub fn rpc(content: &str) -> String {
    format!(r#"<rpc message-id="1" {BASE}>{content}</rpc>"#)
}

pub fn limited(change: impl FnOnce(&mut Limits)) -> Server {
    let mut limits = Limits::default();
    change(&mut limits);
    builder().admin("raw").limits(limits).build().unwrap()
}

#[tokio::test]
async fn attributes_of_the_rpc_are_echoed() {
    let mut wire = Wire::open(&limited(|_| ()), "1.0", "").await;
    let reply = wire.ask(r#"<n:rpc message-id="a&amp;b" xmlns:n="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:ex="urn:ex" ex:user-id="fred"><n:commit/></n:rpc>"#).await;
    assert!(
        reply.ends_with(r#"xmlns:ex="urn:ex" message-id="a&amp;b" ex:user-id="fred"><ok/></rpc-reply>"#),
        "{reply}"
    );
    for default in ["urn:ex", ""] {
        let attributes =
            format!(r#"xmlns:n="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns="{default}" message-id="1""#);
        let reply = wire.ask(&format!("<n:rpc {attributes}><n:commit/></n:rpc>")).await;
        assert!(reply.ends_with(&format!("<n:rpc-reply {attributes}><ok {BASE}/></n:rpc-reply>")), "{reply}");
    }
}

#[tokio::test]
async fn the_newest_common_version_is_used_and_other_capabilities_are_ignored() {
    let base = "</capability><capability>urn:ietf:params:netconf:base:";
    for versions in ["1.0".into(), "1.1?colour=red".into(), format!("1.1{base}1.0{base}9.9")] {
        let mut wire = Wire::open(&limited(|_| ()), &versions, "").await;
        let request = format!("<?xml version='1.0'?>\n<!-- first -->{}", rpc("<commit/>"));
        assert!(wire.ask(&request).await.contains("<ok/>"), "{versions}");
    }
}

#[tokio::test]
async fn nothing_is_carried_out_after_close_session() {
    let server = limited(|_| ());
    let mut wire = Wire::open(&server, "1.1", "").await;
    wire.send(&rpc("<close-session/>")).await;
    wire.send(&rpc(&edit_xml("running", "", &hostname("late")))).await;
    assert!(wire.receive().await.unwrap().contains("<ok/>"));
    assert_eq!(wire.receive().await, None);
    assert_eq!(Client::of(&server).await.config("running").await, "");
}

#[tokio::test]
async fn stored_data_cannot_end_a_message_of_base_1_0() {
    let server = limited(|_| ());
    let notes = r#"<system><notes><a b="]]>]]>"><!-- ]]>]]> -->]]&gt;]]&gt;</a></notes></system>"#;
    let stored = Wire::open(&server, "1.1", "").await.ask(&rpc(&edit_xml("running", "", notes))).await;
    assert!(stored.contains("<ok/>"), "{stored}");
    let request = rpc("<get-config><source><running/></source></get-config>");
    assert!(Wire::open(&server, "1.0", "").await.ask(&request).await.contains("</notes>"));
}

#[tokio::test]
async fn a_name_that_xml_cannot_carry_gets_no_session() {
    let error = limited(|_| ()).connect_as("bob\u{1}").await.unwrap_err().to_string();
    assert!(error.contains("U+0001"), "{error}");
}

#[tokio::test]
async fn a_bad_request_gets_an_error_and_the_session_goes_on() {
    let mut wire = Wire::open(&limited(|_| ()), "1.1", "").await;
    for (message, tag) in [
        (format!("<rpc {BASE}><get/></rpc>"), "missing-attribute"),
        (r#"<rpc message-id="1" xmlns="urn:other"><get/></rpc>"#.into(), "unknown-namespace"),
        (rpc(""), "missing-element"),
        (rpc("<get/><get/>"), "unknown-element"),
        (rpc("<get><colour/></get>"), "unknown-element"),
        (rpc("<get-config/>"), "missing-element"),
        (rpc("<get>"), "malformed-message"),
        (rpc("<get>\u{1}</get>"), "malformed-message"),
        (rpc("<get/>") + "<more/>", "malformed-message"),
        (format!(r#"<rpc message-id="1" {BASE} x:y="z"><get/></rpc>"#), "malformed-message"),
        (format!("<!DOCTYPE rpc [<!ENTITY a \"b\">]>{}", rpc("<get/>")), "malformed-message"),
        (rpc("<get><!DOCTYPE get></get>"), "malformed-message"),
        ("text".into(), "malformed-message"),
        (format!("text{}", rpc("<commit/>")), "malformed-message"),
        (format!("<other/>{}", rpc("<commit/>")), "malformed-message"),
        (format!("<![CDATA[{}", rpc("<commit/>")), "malformed-message"),
        (
            rpc(&edit_xml("candidate", "", "").replace("<config ", r#"<config nc:operation="replace" "#)),
            "unknown-attribute",
        ),
        (rpc(&edit_xml("candidate", "", &hostname("&#1;"))), "invalid-value"),
        (rpc(&edit_xml("candidate", "", "<system><notes><a>&#1;</a></notes></system>")), "invalid-value"),
    ] {
        let reply = wire.ask(&message).await;
        assert_eq!(inside(&reply, "error-tag"), tag, "{message}");
        assert!(!reply.contains(" x:y"), "{reply}");
    }
    let latin =
        rpc("<get>?</get>").bytes().map(|byte| if byte == b'?' { 0xE9 } else { byte }).collect::<Vec<_>>();
    wire.0
        .write_all(&[format!("\n#{}\n", latin.len()).as_bytes(), &latin, b"\n##\n"].concat())
        .await
        .unwrap();
    assert_eq!(inside(&wire.receive().await.unwrap(), "error-tag"), "malformed-message");
    assert!(wire.ask(&rpc("<close-session/>")).await.contains("<ok/>"));
    assert_eq!(wire.receive().await, None);
    let mut old = Wire::open(&limited(|_| ()), "1.0", "").await;
    assert_eq!(inside(&old.ask(&rpc("<get>")).await, "error-tag"), "operation-failed");
}

#[tokio::test]
async fn a_bad_hello_or_bad_framing_ends_the_session() {
    let server = limited(|_| ());
    for (version, more) in [("9.9", ""), ("1.1", "<session-id>4</session-id>")] {
        assert_eq!(Wire::open(&server, version, more).await.receive().await, None);
    }
    for bytes in ["\n#0x\n", "\n#01\n", "\n#4294967296\n", "\n##\n", "\n#1\n<rpc/>", "<rpc/>]]>]]>"] {
        let mut wire = Wire::open(&server, "1.1", "").await;
        wire.0.write_all(bytes.as_bytes()).await.unwrap();
        assert_eq!(inside(&wire.receive().await.unwrap(), "error-tag"), "malformed-message", "{bytes}");
        assert_eq!(wire.receive().await, None);
    }
    assert_eq!(inside(&Client::of(&server).await.xpath("//statistics").await, "in-bad-hellos"), "2");
}

#[tokio::test]
async fn requests_before_the_end_of_the_input_are_answered_in_order() {
    let mut wire = Wire::open(&limited(|_| ()), "1.1", "").await;
    for id in 0..2000 {
        wire.send(&format!(r#"<rpc message-id="{id}" {BASE}><commit/></rpc>"#)).await;
    }
    wire.0.shutdown().await.unwrap();
    for id in 0..2000 {
        assert!(wire.receive().await.unwrap().contains(&format!(r#"message-id="{id}""#)));
    }
}

#[tokio::test]
async fn going_past_a_limit_gets_a_clear_error() {
    let server = limited(|limits| {
        (limits.message_bytes, limits.nesting, limits.elements, limits.filter_work, limits.sessions) =
            (20_000, 20, 100, 500, 2);
    });
    let device = Client::of(&server).await;
    let ports: String = (0..100).map(|at| format!("<port><name>{at}</name></port>")).collect();
    device.edit("running", &format!("<ports>{ports}</ports>")).await;
    let nested = "<a>".repeat(20) + &"</a>".repeat(20);
    for (request, tag, limit) in [
        (edit_xml("running", "", &format!("<system><notes>{nested}</notes></system>")), TooBig, "20"),
        (format!("<get><filter>{}</filter></get>", "<a/>".repeat(100)), TooBig, "100"),
        (
            r#"<get><filter type="xpath" select="//*[count(//*[. = current()]) > 1]"/></get>"#.into(),
            ResourceDenied,
            "500",
        ),
        (
            format!("<get><filter><ports>{}</ports></filter></get>", "<port><mtu/></port>".repeat(9)),
            ResourceDenied,
            "500",
        ),
    ] {
        assert!(device.refused(&request, tag).await.message.unwrap().contains(limit));
    }

    let mut wire = Wire::open(&server, "1.1", "").await;
    let error = server.connect().await.unwrap_err().to_string();
    assert!(error.contains("limit of 2 sessions"), "{error}");
    let reply = wire.ask(&rpc(&" ".repeat(20_000))).await;
    assert!(inside(&reply, "error-tag") == "too-big" && reply.contains(r#"message-id="1""#), "{reply}");
    assert_eq!(wire.receive().await, None);
    server.connect().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_silent_or_stalled_client_holds_up_nobody_and_loses_its_session() {
    let server = limited(|limits| {
        (limits.login_timeout, limits.stall_timeout) = (Duration::from_secs(5), Duration::from_secs(9))
    });
    let (device, mut silent) =
        (Client::of(&server).await, Wire(server.stream("silent"), Framing::EndOfMessage));
    let mut stalled = Wire::open(&server, "1.1", "").await;
    stalled.ask(&rpc("<lock><target><candidate/></target></lock>")).await;
    for _ in 0..20 {
        stalled.send(&rpc("<get/>")).await;
    }
    device.edit("running", &hostname("h")).await;
    device.refused("<commit/>", InUse).await;
    tokio::time::sleep(Duration::from_secs(10)).await;
    device.ok("<commit/>").await;
    assert_eq!((silent.receive().await.is_some(), silent.receive().await), (true, None));
}

#[tokio::test(start_paused = true)]
async fn a_slow_client_that_keeps_reading_keeps_its_session() {
    let (server, (near, far)) = (limited(|_| ()), tokio::io::duplex(64));
    tokio::spawn(async move { server.serve("raw", far).await });
    let mut wire = Wire::over(Stream::new(near), "1.0", "").await;
    wire.send(&rpc("<get/>")).await;
    for _ in 0..10 {
        tokio::time::sleep(Duration::from_secs(100)).await;
        wire.0.read_exact(&mut [0; 64]).await.unwrap();
    }
    assert!(wire.receive().await.unwrap().ends_with("</rpc-reply>"));
}

#[tokio::test]
async fn a_subscriber_that_does_not_read_loses_its_session() {
    let server = limited(|limits| (limits.notification_backlog, limits.replay_events) = (10, 10));
    let mut wire = Wire::open(&server, "1.1", "").await;
    wire.ask(&rpc(r#"<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"/>"#)).await;
    (0..100).for_each(|_| server.notify(&model::notification::Alarm::default()).unwrap());
    assert_eq!(wire.receive().await, None);
}
