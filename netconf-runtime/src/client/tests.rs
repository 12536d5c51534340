//! The parts of a session that only this crate can reach.

use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{sleep, timeout};

use super::Session;
use super::reply_stream::ReplyPiece;
use crate::transport::{Stream, memory};
use crate::{Delivery, Error};

const SECOND: Duration = Duration::from_secs(1);

async fn open() -> (Session, Stream) {
    let (near, mut device) = memory();
    let hello = "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability>\
                 </capabilities><session-id>1</session-id></hello>]]>]]>";
    device.write_all(hello.as_bytes()).await.unwrap();
    let session = Session::options().message_limit(100_000).open(near).await.unwrap();
    sent(&mut device).await;
    (session, device)
}

/// All that the client sends before it falls silent.
async fn sent(device: &mut Stream) -> String {
    let mut bytes = Vec::new();
    timeout(SECOND, device.read_to_end(&mut bytes)).await.ok();
    String::from_utf8(bytes).unwrap()
}

#[tokio::test(start_paused = true)]
async fn other_handles_wait_while_one_is_exclusive() {
    let (session, mut device) = open().await;
    let guard = session.exclusive().await.unwrap();
    let (inside, outside) = (guard.with_timeout(SECOND), session.clone());
    let refused = session.with_timeout(SECOND).call_raw("<impatient/>").await.unwrap_err();
    assert!(matches!(refused, Error::Timeout { delivery: Delivery::NotSent, .. }));
    tokio::spawn(async move { outside.call_raw("<outside/>").await });
    assert!(inside.call_raw("<inside/>").await.unwrap_err().outcome_is_unknown());
    let during = sent(&mut device).await;
    assert!(during.contains("<inside/>") && during.matches("<rpc ").count() == 1, "{during}");

    // A clone that outlives the guard neither holds the gate nor passes the next holder's.
    drop(guard);
    assert!(sent(&mut device).await.contains("<outside/>"));
    let _next = session.exclusive().await.unwrap();
    assert!(!inside.call_raw("<stale/>").await.unwrap_err().outcome_is_unknown());
}

#[tokio::test(start_paused = true)]
async fn aborting_fails_waiting_calls_and_hangs_up() {
    let (session, mut device) = open().await;
    let abort = async {
        sent(&mut device).await;
        session.abort();
    };
    let (result, ()) = tokio::join!(session.call_raw("<commit/>"), abort);
    assert!(matches!(result, Err(Error::Closed { delivery: Delivery::Sent })));
    assert_eq!(device.read(&mut [0]).await.unwrap(), 0);
}

#[tokio::test(start_paused = true)]
async fn a_streamed_reply_comes_no_faster_than_it_is_taken() {
    let (session, mut device) = open().await;
    let mut stream = session.call_streaming("<get/>".into()).await.unwrap();
    let first = format!("<rpc-reply set-id='5'><data>{}</data></rpc-reply>", "<a/>".repeat(250_000));
    let framed = format!("banner\n{first}]]>]]>");
    let writing = tokio::spawn(async move {
        sent(&mut device).await;
        device.write_all(framed.as_bytes()).await.unwrap();
        assert!(sent(&mut device).await.contains("<get-next"));
        device.write_all(b"<rpc-reply/>]]>]]>").await.unwrap();
    });
    sleep(10 * SECOND).await;
    assert!(!writing.is_finished());
    let mut pages = vec![Vec::new()];
    while let Some(piece) = stream.next().await.unwrap() {
        match piece {
            ReplyPiece::Bytes(bytes) => pages.last_mut().unwrap().extend(bytes),
            ReplyPiece::NextPage => pages.push(Vec::new()),
        }
    }
    assert!(pages == [first.as_bytes(), b"<rpc-reply/>"]);
}

#[tokio::test(start_paused = true)]
async fn a_stream_that_is_neglected_fails_and_frees_the_session() {
    let (session, mut device) = open().await;
    let mut stream = session.with_timeout(SECOND).call_streaming("<get/>".into()).await.unwrap();
    let replies =
        format!("<rpc-reply>{}</rpc-reply>]]>]]><rpc-reply><ok/></rpc-reply>]]>]]>", "<a/>".repeat(250_000));
    let answer = async {
        sent(&mut device).await;
        device.write_all(replies.as_bytes()).await.unwrap();
    };
    assert!(tokio::join!(session.call_raw("<lock/>"), answer).0.unwrap().is_ok());
    let error = loop {
        match stream.next().await {
            Ok(piece) => assert!(piece.is_some(), "a part passed for the whole"),
            Err(error) => break error,
        }
    };
    assert!(error.to_string().contains("to be consumed"), "{error}");
}
