//! Calls that share a session, and how they end. Time is simulated.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use netconf_runtime::protocol::Fault;
use netconf_runtime::transport::memory;
use netconf_runtime::{Delivery, Error, Session};
use tokio::time::sleep;

use crate::peer::{Peer, call, hello};

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test(start_paused = true)]
async fn calls_are_pipelined_and_each_gets_its_own_reply() {
    let (session, mut peer) = Peer::open().await;
    let (first, second) = (call(&session, "<a/>"), call(&session, "<b/>"));
    let (a, b) = (peer.request().await, peer.request().await);
    peer.reply(&b, "<for-b/>").await;
    peer.reply(&a, "<for-a/>").await;
    assert!(first.await.unwrap().unwrap().as_str().contains("for-a"));
    assert!(second.await.unwrap().unwrap().as_str().contains("for-b"));
}

#[tokio::test(start_paused = true)]
async fn a_late_reply_reaches_nobody_else_even_without_an_id() {
    let (session, mut peer) = Peer::open().await;
    let error = session.with_timeout(SECOND).call_raw("<commit/>").await.unwrap_err();
    assert_eq!(
        error.to_string(),
        "timed out after 1s waiting for the reply to <commit>; the request was sent, so its outcome is unknown"
    );
    let next = call(&session, "<get/>");
    peer.request().await;
    let get = peer.request().await;
    peer.send("<rpc-reply><rpc-error/></rpc-reply>").await;
    peer.send("<rpc-reply message-id='nobody'><rpc-error/></rpc-reply>").await;
    peer.reply(&get, "<ok/>").await;
    assert!(next.await.unwrap().unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_dropped_call_is_written_whole_and_one_that_timed_out_in_the_queue_never_is() {
    let (session, mut peer) = Peer::open().await;
    let large = format!("<edit>{}</edit>", "é".repeat(500_000));
    let dropped = call(&session, &large);
    sleep(SECOND).await;
    dropped.abort();
    let error = session.with_timeout(SECOND).call_raw("<commit/>").await.unwrap_err();
    assert!(matches!(error, Error::Timeout { delivery: Delivery::NotSent, .. }), "{error}");

    let last = call(&session, "<get/>");
    assert!(peer.answer("<dropped/>").await.as_str().contains(&large));
    assert!(peer.answer("<ok/>").await.as_str().contains("<get/>"));
    assert!(last.await.unwrap().unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn xml_that_is_not_one_well_formed_element_is_not_sent() {
    let (session, mut peer) = Peer::open().await;
    for xml in [
        "",
        "get",
        "<a>",
        "<a/><b/>",
        "<a/></rpc><rpc>",
        "<x:a/>",
        "<a x:b='1'/>",
        "<a b='1' b='2'/>",
        "<1a/>",
        "<a>\u{1}</a>",
        "<a>&#1;</a>",
        "<a>&nbsp;</a>",
        "<!DOCTYPE a><a/>",
        "<rpc><get/></rpc>",
    ] {
        assert!(matches!(session.call_raw(xml).await, Err(Error::InvalidRequest(_))), "{xml}");
    }
    drop(session);
    assert_eq!(peer.message().await, None);
}

#[tokio::test(start_paused = true)]
async fn raw_xml_cannot_break_the_framing() {
    let (session, mut peer) = Peer::open_with(Session::options(), &hello("1.0")).await;
    let _call = call(&session, "<?xml version='1.0'?><a b=']]>]]>'><!-- ]]>]]> --> <![CDATA[<]]>]]&gt;</a>");
    assert!(peer.request().await.as_str().ends_with(r#"<a b="]]&gt;]]&gt;"> &lt;]]&gt;</a></rpc>"#));
}

#[tokio::test(start_paused = true)]
async fn closing_ends_every_handle() {
    let (session, mut peer) = Peer::open().await;
    let other = session.clone();
    let (first, second, request) = tokio::join!(session.close(), other.close(), peer.answer("<ok/>"));
    assert!(first.is_ok() && second.is_ok() && request.as_str().contains("<close-session/>"));
    assert!(other.is_closed());
    assert!(matches!(other.call_raw("<get/>").await, Err(Error::Closed { delivery: Delivery::NotSent, .. })));
    assert_eq!(peer.message().await, None);
}

#[tokio::test(start_paused = true)]
async fn a_missing_or_unusable_hello_says_why() {
    let without_id = hello("1.1").replace("<session-id>4</session-id>", "");
    for (sent, expected) in [
        (&*without_id, "no session-id"),
        (&hello("2.0"), "no base version in common"),
        ("<rpc-reply/>]]>]]>", "not a hello"),
        ("", "timed out after 30s waiting for the device's hello"),
    ] {
        let (near, far) = memory();
        let mut peer = Peer::new(far);
        let error = tokio::join!(Session::over(near), peer.greet(sent)).0.unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_message_past_the_limit_ends_the_session() {
    let (session, mut peer) = Peer::open_with(Session::options().message_limit(1000), &hello("1.1")).await;
    let call = call(&session, "<get/>");
    peer.answer(&"<a/>".repeat(300)).await;
    assert!(matches!(call.await.unwrap(), Err(Error::Protocol { fault: Fault::TooLarge { .. }, .. })));
    assert!(session.is_closed());
}

#[tokio::test(start_paused = true)]
async fn a_malformed_reply_fails_only_its_call() {
    let (session, mut peer) = Peer::open().await;
    let (bad, good) = (call(&session, "<a/>"), call(&session, "<b/>"));
    peer.answer("<ok>").await;
    peer.answer("<ok/>").await;
    assert!(bad.await.unwrap().unwrap_err().outcome_is_unknown());
    assert!(good.await.unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_long_reply_reports_progress() {
    let (session, mut peer) = Peer::open_with(Session::options(), &hello("1.0")).await;
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let call = call(&session.with_progress(move |bytes| record.lock().unwrap().push(bytes)), "<get/>");
    peer.request().await;
    for part in ["<rpc-reply>", "<data/>", "</rpc-reply>]]>]]>"] {
        peer.write(part).await;
        sleep(SECOND).await;
    }
    call.await.unwrap().unwrap();
    assert_eq!(*seen.lock().unwrap(), [11, 18, 30]);
}

#[tokio::test(start_paused = true)]
async fn keepalives_find_a_dead_peer() {
    let (session, mut peer) = Peer::open_with(Session::options().keepalive(10 * SECOND), &hello("1.1")).await;
    for _ in 0..10 {
        assert!(peer.answer("<data/>").await.as_str().contains("<filter"));
    }
    let error = session.notifications().next().await.unwrap_err();
    assert_eq!(error.to_string(), "the connection was lost: a keepalive got no answer in 60s");
}

#[tokio::test(start_paused = true)]
async fn a_slow_reader_is_told_what_it_missed_and_blocks_no_reply() {
    let (session, mut peer) =
        Peer::open_with(Session::options().notification_buffer(1000), &hello("1.1")).await;
    let (mut slow, mut quick) = (session.notifications(), session.notifications());
    for number in 0..100 {
        peer.notify(&format!("<n>{number}</n>")).await;
        assert!(quick.next().await.unwrap().is_some());
    }
    assert!(matches!(quick.next_within(SECOND).await, Err(Error::Timeout { .. })));
    tokio::join!(session.close(), peer.answer("<ok/>")).0.unwrap();

    let Err(Error::MissedNotifications { count: count @ 90..100, .. }) = slow.next().await else { panic!() };
    for number in count..100 {
        assert!(slow.next().await.unwrap().unwrap().as_xml().contains(&format!("<n>{number}</n>")));
    }
    assert!(slow.next().await.unwrap().is_none());
}

// RFC 6241 §3.1, §8 and §8.1.
#[tokio::test(start_paused = true)]
async fn the_clients_hello_has_only_uris_and_no_id_and_waits_for_nothing() {
    let (near, far) = memory();
    let mut peer = Peer::new(far);
    let options = Session::options().capability("urn:example:mine?a=1&b=2");
    let hello = tokio::select! {
        opened = options.open(near) => panic!("{opened:?}"),
        hello = peer.message() => hello.unwrap(),
    };
    let uris = ["urn:ietf:params:netconf:base:1.1", "urn:example:mine?a=1&amp;b=2"];
    assert!(uris.iter().all(|uri| hello.contains(&format!("<capability>{uri}</capability>"))), "{hello}");
    assert!(!hello.contains("session-id"));
    for odd in [":interleave", "interleave", "urn:two words", ""] {
        let error = Session::options().capability(odd).open(memory().0).await.unwrap_err();
        assert!(matches!(error, Error::Settings(_)), "{odd}: {error}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_longest_timeout_is_usable() {
    let (session, mut peer) = Peer::open().await;
    let call = call(&session.with_timeout(Duration::MAX), "<get/>");
    peer.answer("<ok/>").await;
    assert!(call.await.unwrap().is_ok());
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl std::io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[tokio::test(start_paused = true)]
async fn the_log_shows_the_exchange_and_no_content() {
    let log = Log::default();
    let writer = log.clone();
    // Global, since tracing caches for all threads whether anyone listens.
    tracing_subscriber::fmt()
        .with_max_level(tracing::Level::TRACE)
        .with_writer(move || writer.clone())
        .init();
    let (session, mut peer) = Peer::open().await;
    let call = call(&session, "<set-password new='hunter2'>hunter2</set-password>");
    peer.answer(
        "<rpc-error><error-tag>too-big</error-tag><error-message>hunter2</error-message></rpc-error>",
    )
    .await;
    call.await.unwrap().unwrap_err();
    let log = String::from_utf8(log.0.lock().unwrap().clone()).unwrap();
    assert!(log.contains(r#"message_id=1 operation="set-password" bytes=50"#), "{log}");
    assert!(
        log.contains(r#"operation="set-password" outcome="too-big""#) && !log.contains("hunter2"),
        "{log}"
    );
}

#[tokio::test(start_paused = true)]
async fn dropping_the_last_handle_ends_even_a_stalled_connection() {
    let (session, mut peer) = Peer::open().await;
    session.call_raw(&format!("<edit>{}</edit>", "x".repeat(500_000))).await.unwrap_err();
    drop(session);
    sleep(SECOND).await;
    assert_eq!(peer.message().await, None);
}
