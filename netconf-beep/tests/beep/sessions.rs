//! Channels, windows and limits, as a manager of another make meets them.

use std::time::Duration;

use netconf_beep::Manager;
use netconf_runtime::Datastore::Running;
use netconf_runtime::Session;
use netconf_server::Limits;
use tokio::net::TcpStream;

use crate::frame::Kind;
use crate::raw::{HELLO, NETCONF, Raw, rpc, start};
use crate::setup::{Device, bind, many_interfaces};

const GET_CONFIG: &str = "<get-config><source><running/></source></get-config>";
const LOCK: &str = "<lock><target><running/></target></lock>";

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

#[tokio::test]
async fn bad_requests_on_channel_0_get_their_codes_and_the_session_goes_on() {
    let device = Device::start().await;
    let mut raw = Raw::in_session(device.listener.address()).await;
    let requests = [
        ("<start".into(), 500),
        ("<ok/>".into(), 501),
        ("<start number='3'/>".into(), 501),
        (start(0, NETCONF), 501),
        (start(2, NETCONF), 501),
        (start(1, NETCONF), 550),
        (start(3, "urn:example:other"), 550),
        (start(3, "http://iana.org/beep/SASL/PLAIN"), 550),
        ("<close number='3' code='200'/>".into(), 550),
    ];
    for (request, code) in requests {
        let reply = raw.ask(0, 2, &request).await;
        assert!(
            reply.kind == Kind::Err && reply.body.contains(&format!("code='{code}'")),
            "{request}: {reply:?}"
        );
    }
    assert!(raw.ask(1, 1, &rpc(LOCK)).await.body.contains("<ok/>"));
}

#[tokio::test]
async fn mime_headers_may_be_absent_folded_or_encode_the_body() {
    let device = Device::start().await;
    let mut raw = Raw::in_session(device.listener.address()).await;
    let request = rpc(GET_CONFIG);
    // From `printf '<rpc message-id="1"><discard-changes/></rpc>' | base64 -w 40`.
    let encoded = "PHJwYyBtZXNzYWdlLWlkPSIxIj48ZGlzY2FyZC1j\r\naGFuZ2VzLz48L3JwYz4=";
    for (payload, kind) in [
        (request.clone(), Kind::Rpy),
        (format!("CONTENT-TYPE: Text/XML;\r\n\tcharset=\"UTF-8\"\r\nX-Other: 1\r\n\r\n{request}"), Kind::Rpy),
        (format!("Content-Transfer-Encoding:\r\n Base64\r\n\r\n{encoded}"), Kind::Rpy),
        (format!("Content-Transfer-Encoding: x-gzip\r\n\r\n{request}"), Kind::Err),
        (format!("Content-Type: text/xml; charset=koi8-r\r\n\r\n{request}<!-- ю -->"), Kind::Err),
        (String::new(), Kind::Err),
    ] {
        raw.send_payload("MSG", 1, 1, &payload).await;
        let reply = raw.next().await.unwrap();
        assert!(reply.kind == kind && !reply.body.contains("rpc-error"), "{payload}: {reply:?}");
    }
}

#[tokio::test]
async fn a_message_may_be_cut_anywhere_and_a_hello_be_answered_by_ans_and_nul() {
    let device = Device::start().await;
    let mut raw = Raw::manager(device.listener.address()).await;
    raw.write("ANS 1 0 . 0 0 4294967295\r\nEND\r\nNUL 1 0 . 0 0\r\nEND\r\n").await;
    assert_eq!(raw.ask(1, 7, &rpc(LOCK)).await.kind, Kind::Err);
    for letter in format!("Content-Type: text/xml\r\n\r\n{HELLO}").chars() {
        let frame = raw.frame("MSG", 1, 7, '*', &letter.to_string());
        raw.write(frame).await;
    }
    raw.send_payload("MSG", 1, 7, "").await;
    assert_eq!(raw.next().await.unwrap().kind, Kind::Rpy);
    assert!(raw.ask(1, 2_147_483_647, &rpc(LOCK)).await.body.contains("<ok/>"));
}

#[tokio::test]
async fn a_shut_window_holds_up_its_own_channel_and_the_close_of_that() {
    let device = Device::with(|server| server.config(&many_interfaces())).await;
    let mut raw = Raw::in_session(device.listener.address()).await;
    raw.grants_windows = false;
    raw.send("MSG", 1, 1, &rpc(GET_CONFIG)).await;
    assert_eq!(raw.next_frame().await, Some((Kind::Rpy, 1, 1, true)));
    assert_eq!(raw.ask(0, 2, "<close number='9' code='200'/>").await.kind, Kind::Err);
    assert_eq!(raw.part(1), 4096);

    raw.send("MSG", 0, 3, "<close number='1' code='200'/>").await;
    raw.write("SEQ 1 0 2147483647\r\n").await;
    assert!(raw.next().await.unwrap().body.contains("eth299"));
    assert_eq!(raw.next().await.unwrap().body, "<ok />");
    // It was on its way when the channel closed.
    raw.write("SEQ 1 0 4096\r\n").await;
    assert_eq!(raw.ask(0, 4, "<close code='200'/>").await.body, "<ok />");
    assert!(raw.next().await.is_none());
}

#[tokio::test]
async fn there_are_257_channels_each_with_a_session() {
    let device = Device::start().await;
    let mut raw = Raw::connect(device.listener.address()).await;
    for index in 0..258 {
        let expected = if index < 257 { Kind::Rpy } else { Kind::Err };
        assert_eq!(raw.ask(0, 1, &start(2 * index + 1, NETCONF)).await.kind, expected);
    }
    for (channel, expected) in [(1, "<ok/>"), (3, "lock-denied")] {
        raw.send("RPY", channel, 0, "").await;
        raw.ask(channel, 0, HELLO).await;
        assert!(raw.ask(channel, 1, &rpc(LOCK)).await.body.contains(expected));
    }
    raw.ask(1, 2, &rpc("<close-session/>")).await;
    assert_eq!(raw.next().await.unwrap().body, "<close number='1' code='200' />");
}

#[tokio::test]
async fn requests_after_close_session_are_refused_and_then_channel_0_is_closed() {
    let device = Device::start().await;
    let mut raw = Raw::in_session(device.listener.address()).await;
    let frames =
        [(1, "<close-session/>"), (2, LOCK)].map(|(number, it)| raw.frame("MSG", 1, number, '.', &rpc(it)));
    raw.write(frames.concat()).await;
    assert_eq!([raw.next().await.unwrap().kind, raw.next().await.unwrap().kind], [Kind::Rpy, Kind::Err]);
    let close = raw.next().await.unwrap();
    assert_eq!(close.body, "<close number='0' code='200' />");
    raw.send("RPY", 0, close.number, "<ok/>").await;
    assert!(raw.next().await.is_none());
}

#[tokio::test]
async fn the_agent_hangs_up_on_another_agent() {
    let device = Device::start().await;
    let mut raw = Raw::new(TcpStream::connect(device.listener.address()).await.unwrap());
    raw.send("RPY", 0, 0, &format!("<greeting><profile uri='{NETCONF}'/></greeting>")).await;
    assert!(raw.next().await.unwrap().body.contains(NETCONF));
    assert!(raw.next().await.is_none());
}

#[tokio::test]
async fn a_peer_that_is_silent_or_takes_nothing_is_dropped() {
    let brief = Duration::from_millis(100);
    let device = Device::with(|server| server.limits(limits(|it| it.login_timeout = brief))).await;
    let mut raw = Raw::new(TcpStream::connect(device.listener.address()).await.unwrap());
    assert!(raw.next().await.is_some() && raw.next().await.is_none());

    let stalls = limits(|it| it.stall_timeout = Duration::from_secs(1));
    let device = Device::with(|server| server.config(&many_interfaces()).limits(stalls)).await;
    let mut raw = Raw::in_session(device.listener.address()).await;
    raw.grants_windows = false;
    raw.send("MSG", 1, 1, &rpc(GET_CONFIG)).await;
    assert!(raw.next().await.is_none());
}

#[tokio::test]
async fn a_message_that_is_too_large_and_a_flood_of_empty_ones_end_the_session() {
    let device = Device::with(|server| server.limits(limits(|it| it.message_bytes = 1000))).await;
    let mut raw = Raw::in_session(device.listener.address()).await;
    let frame = raw.frame("MSG", 1, 1, '*', &"x".repeat(1001));
    raw.write(frame).await;
    assert!(raw.next().await.is_none());

    let mut raw = Raw::in_session(device.listener.address()).await;
    raw.grants_windows = false;
    let flood: String = (1..9000).map(|number| raw.frame("MSG", 1, number, '.', "")).collect();
    raw.write(flood).await;
    let mut replies = 0;
    while raw.next().await.is_some() {
        replies += 1;
    }
    assert!(replies < 100);
}

#[tokio::test]
async fn a_request_that_is_refused_early_ends_with_an_empty_frame() {
    let (listener, address) = bind().await;
    let agent = async {
        let mut raw = Raw::agent(listener.accept().await.unwrap().0).await;
        raw.send("RPY", 1, 0, "").await;
        raw.ask(1, 0, &HELLO.replace("</hello>", "<session-id>1</session-id></hello>")).await;
        raw.grants_windows = false;
        assert_eq!(raw.next_frame().await, Some((Kind::Msg, 1, 1, true)));
        raw.send("ERR", 1, 1, "<error code='554'>too long</error>").await;
        assert_eq!(raw.next_frame().await, Some((Kind::Msg, 1, 1, false)));
        assert_eq!(raw.part(1), 4096);
        raw
    };
    let manager = async {
        let device = Session::over(Manager::without_tls().connect(address)).await.unwrap();
        (
            device.without_capability_checks().edit_config(Running, &many_interfaces()).await.unwrap_err(),
            device,
        )
    };
    let ((error, _device), _raw) = tokio::join!(manager, agent);
    assert!(error.to_string().contains("554: too long") && !error.outcome_is_unknown(), "{error}");
}

#[tokio::test]
async fn the_managers_hello_may_come_as_a_reply_or_with_the_start_and_then_again() {
    let device = Device::start().await;
    let mut as_reply = Raw::manager(device.listener.address()).await;
    as_reply.send("RPY", 1, 0, HELLO).await;

    let mut with_start = Raw::connect(device.listener.address()).await;
    let start = format!("<start number='1'><profile uri='{NETCONF}'><![CDATA[{HELLO}]]></profile></start>");
    with_start.ask(0, 1, &start).await;

    for mut raw in [as_reply, with_start] {
        assert!(raw.ask(1, 0, &rpc(GET_CONFIG)).await.body.contains("<data"));
        assert_eq!(raw.ask(1, 1, HELLO).await.body, "");
        assert!(raw.ask(1, 2, &rpc(GET_CONFIG)).await.body.contains("<data"));
    }
}

/// RFC 4744 §2.5 has `rpc-reply` as the content of every reply.
#[tokio::test]
async fn the_answer_to_a_hello_is_not_taken_for_that_of_a_call() {
    let (listener, address) = bind().await;
    let ok = "<rpc-reply xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><ok/></rpc-reply>";
    for (keyword, answer, expected) in
        [("RPY", ok, "537: not you"), ("ERR", "<error code='550'>no</error>", "refused the hello")]
    {
        let agent = async {
            let mut raw = Raw::agent(listener.accept().await.unwrap().0).await;
            raw.ask(1, 0, &HELLO.replace("</hello>", "<session-id>1</session-id></hello>")).await;
            assert!(raw.next().await.unwrap().body.contains("<lock"));
            raw.send(keyword, 1, 0, answer).await;
            raw.send("ERR", 1, 1, "<error code='537'>not you</error>").await;
            raw
        };
        let manager = async {
            let device = Session::over(Manager::without_tls().connect(address)).await.unwrap();
            device.lock(Running).await.unwrap_err().to_string()
        };
        let (error, _raw) = tokio::join!(manager, agent);
        assert!(error.contains(expected), "{error}");
    }
}
