//! Replies whose outcome is in their output, and replies that are not well-formed.

use netconf_runtime::Error;
use netconf_runtime::protocol::RawReply;

use crate::peer::{Peer, answered_with, call};

const WARNING: &str = "<rpc-error><error-severity>warning</error-severity></rpc-error>";
const COMMIT: &str = "<commit-configuration/>";

async fn answer(operation: &str, content: &str) -> Result<RawReply, Error> {
    let (session, mut peer) = Peer::open().await;
    let call = call(&session, operation);
    peer.answer(content).await;
    call.await.unwrap()
}

fn results(engines: &[(&str, &str)]) -> String {
    let engine =
        |(name, rest): &(_, _)| format!("<routing-engine><name>{name}</name>{rest}</routing-engine>");
    format!("<commit-results>{}</commit-results>", engines.iter().map(engine).collect::<String>())
}

#[tokio::test(start_paused = true)]
async fn a_load_error_count_above_zero_is_an_error() {
    let counted = |count| format!("<load-error-count>\n{count}\n</load-error-count>");
    let nested =
        |count| format!("<load-configuration-results>{}</load-configuration-results>", counted(count));
    let long = format!("<output>{}</output>{}", "x".repeat(100_000), counted(1));
    for content in [nested(2), nested(1) + "<ok/>", format!("{WARNING}{}", counted(1)), long] {
        let error = answer("<load-configuration/>", &content).await.unwrap_err();
        assert!(error.to_string().contains("load-error-count is") && !error.outcome_is_unknown(), "{error}");
    }
    for content in
        [nested(0), format!("<data>{}</data>", counted(1)), format!("<a xmlns='urn:a'>{}</a>", counted(1))]
    {
        answer("<get/>", &content).await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_commit_without_success_has_an_unknown_outcome() {
    let (done, checked) = ("<commit-success/>", "<commit-check-success/>");
    for (operation, content) in [
        ("<commit/>", results(&[])),
        ("<commit/>", results(&[("re0", WARNING)])),
        ("<commit/>", results(&[("re0", done), ("re1", "")])),
        (COMMIT, results(&[("re0", checked)])),
        (COMMIT, WARNING.into()),
        (COMMIT, String::new()),
    ] {
        let error = answer(operation, &content).await.unwrap_err();
        assert!(matches!(error, Error::Device(_)) && error.outcome_is_unknown(), "{content}: {error}");
    }
    for (operation, content) in [
        (COMMIT, "<ok/>".into()),
        (COMMIT, results(&[("re0", checked), ("re1", done), ("re0", done)])),
        (COMMIT, format!("<commit-results>{WARNING}</commit-results><ok/>")),
        (
            "<commit-configuration><check/></commit-configuration>",
            results(&[("fpc0", ""), ("fpc0", checked)]),
        ),
    ] {
        answer(operation, &content).await.unwrap();
    }
    let reply = answer(COMMIT, &(results(&[("re0", done), ("re1", "")]) + "<ok/>")).await.unwrap();
    assert!(reply.warnings()[0].to_string().ends_with("no success for re1"));
    let refusal = answer(COMMIT, &results(&[("re0", "<rpc-error/>")])).await.unwrap_err();
    assert!(refusal.rpc_errors().len() == 1 && !refusal.outcome_is_unknown());
}

#[tokio::test(start_paused = true)]
async fn configuration_text_is_read_whether_or_not_it_is_escaped() {
    let reply =
        |text| format!("<rpc-reply><configuration-output>\n{text}</configuration-output></rpc-reply>");
    for (sent, mended) in [
        ("R&D; <*>", Some("R&amp;D; &lt;*&gt;")),
        ("a &lt; b && <b>c</b> &#38; &é", Some("a &lt; b &amp;&amp; &lt;b&gt;c&lt;/b&gt; &#38; &amp;é")),
        ("to <core/>", Some("to &lt;core/&gt;")),
        ("R&amp;D <!-- keepalive --> &lt;*>", None),
        ("<![CDATA[R&D <*>]]>", None),
    ] {
        let read = answered_with(reply(sent)).await.unwrap();
        assert_eq!(read.as_str(), reply(mended.unwrap_or(sent)));
        assert_eq!(read.before_mending(), mended.map(|_| reply(sent)).as_deref());
    }
    assert!(matches!(answered_with(reply("[edit] <rpc-error/>")).await, Err(Error::Device(_))));
    let then_error = reply("R&D").replace("</rpc-reply>", "<rpc-error/></rpc-reply>");
    assert!(matches!(answered_with(then_error).await, Err(Error::Device(_))));
}

#[tokio::test(start_paused = true)]
async fn a_malformed_reply_is_kept_in_its_error_and_out_of_logs() {
    let reply = "<rpc-reply><output>s3cret <*></output></rpc-reply>";
    let error = answered_with(reply).await.unwrap_err();
    assert_eq!(error.malformed_reply(), Some(reply));
    let Error::Protocol { fault, .. } = &error else { panic!("{error}") };
    assert!(error.outcome_is_unknown() && !format!("{error} {fault:?}").contains("s3cret"));
}

#[tokio::test(start_paused = true)]
#[ignore = "needs ../shared/captures"]
async fn a_call_fails_on_each_error_of_junos_and_keeps_each_warning() {
    let folder = format!("{}/captures/junos", std::env::var("NETCONF_SHARED").unwrap());
    let mut tried = 0;
    for file in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        if name.starts_with("error-") || name.starts_with("warning-") {
            let text = std::fs::read_to_string(file.path()).unwrap().replacen("message-id=", "was=", 1);
            match answered_with(text).await {
                Ok(reply) => assert!(name.starts_with("warning-") && !reply.warnings().is_empty(), "{name}"),
                Err(error) => assert!(name.starts_with("error-") && !error.rpc_errors().is_empty(), "{name}"),
            }
            tried += 1;
        }
    }
    assert!(tried >= 11);
}
