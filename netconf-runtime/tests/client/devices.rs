//! The habits of real devices, each on a scripted peer.

use std::time::Duration;

use netconf_runtime::protocol::{ErrorTag, Version};
use netconf_runtime::{Delivery, Error, Session};

use crate::peer::{BASE, Peer, answered_with, call, hello};

const WARNING: &str = "<rpc-error><error-severity>warning</error-severity></rpc-error>";

#[tokio::test(start_paused = true)]
async fn banners_padding_and_the_namespace_as_base_capability_still_open_a_session() {
    let hello = format!(
        "Mail <noc@example.com> <<< 1 & 2\n<!-- not <hello> yet -->\n<?xml version='1.0'?><hello><capabilities>\
         <capability>\n  {BASE}\n </capability></capabilities><session-id> 9 </session-id></hello>\n]]>]]>\n"
    );
    let (session, mut peer) = Peer::open_with(Session::options(), &hello).await;
    assert_eq!((session.id(), session.version()), (9, Version::V1_0));
    let call = call(&session, "<get/>");
    let request = peer.request().await;
    peer.write(b"<!-- keepalive -->]]>]]>\nreboot at 5 \xFF\n").await;
    peer.reply(&request, "<ok/>").await;
    assert!(call.await.unwrap().unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_terminals_echo_is_ignored() {
    let (near, far) = netconf_runtime::transport::memory();
    let mut peer = Peer::new(far);
    let device = async {
        let ours = peer.message().await.unwrap();
        peer.write(ours + "]]>]]>" + &hello("1.0")).await;
        let request = peer.request().await;
        peer.send(request.as_str()).await;
        peer.reply(&request, "<ok/>").await;
    };
    let client = async { Session::over(near).await?.call_raw("<get/>").await };
    assert!(tokio::join!(client, device).0.unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_reply_may_come_a_byte_at_a_time() {
    let (session, mut peer) = Peer::open().await;
    let call = call(&session, "<get/>");
    peer.request().await;
    let reply = "<rpc-reply a='>' message-id='1'><data>Zürich\n##\n</data></rpc-reply>";
    let chunks = reply.bytes().flat_map(|byte| [b'\n', b'#', b'1', b'\n', byte]);
    for byte in chunks.chain(*b"\n##\n") {
        peer.write([byte]).await;
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    assert_eq!(call.await.unwrap().unwrap().as_str(), reply);
}

#[tokio::test(start_paused = true)]
async fn requests_have_a_declaration_the_default_namespace_and_a_plain_id() {
    let (session, mut peer) = Peer::open().await;
    let _call = call(&session, "<get/>");
    assert_eq!(
        peer.message().await.unwrap(),
        format!(r#"<?xml version="1.0" encoding="UTF-8"?><rpc xmlns="{BASE}" message-id="1"><get/></rpc>"#)
    );
}

#[tokio::test(start_paused = true)]
async fn envelopes_are_read_with_a_prefix_or_without_a_namespace() {
    let prefixed = format!("<nc:rpc-reply xmlns:nc='{BASE}' nc:message-id='1'><nc:ok/></nc:rpc-reply>");
    assert!(answered_with(prefixed).await.unwrap().is_ok());
    assert!(answered_with("<rpc-reply message-id='1'><ok></ok></rpc-reply>").await.unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn an_error_without_an_id_goes_to_the_oldest_call() {
    let (session, mut peer) = Peer::open().await;
    let (oldest, newest) = (call(&session, "<a/>"), call(&session, "<b/>"));
    let (_, request) = (peer.request().await, peer.request().await);
    peer.send("<rpc-reply><rpc-error><error-tag>malformed-message</error-tag></rpc-error></rpc-reply>").await;
    peer.reply(&request, "<ok/>").await;
    assert!(oldest.await.unwrap().unwrap_err().has_tag(ErrorTag::MalformedMessage));
    assert!(newest.await.unwrap().is_ok());
}

#[tokio::test(start_paused = true)]
async fn every_error_and_warning_is_reported_and_warnings_alone_succeed() {
    let error = "<rpc-error><error-message>no</error-message></rpc-error>";
    let nested = format!(
        "<rpc-reply><results xmlns='urn:v'><re>{error}</re></results>{WARNING}{error}<ok/></rpc-reply>"
    );
    let Err(Error::Device(failure)) = answered_with(nested).await else { panic!() };
    assert_eq!((failure.errors().len(), failure.reply().warnings().len()), (2, 1));
    let reply = answered_with(format!("<rpc-reply>{WARNING}<ok/>{WARNING}</rpc-reply>")).await.unwrap();
    assert!(reply.is_ok() && reply.warnings().len() == 2);
}

#[tokio::test(start_paused = true)]
async fn a_commit_is_read_though_routing_engine_is_not_closed() {
    let results = |inner| {
        format!("<commit-results><routing-engine><name>re0</name><routing-engine>{inner}</commit-results>")
    };
    let success = format!("<rpc-reply>{}<ok/></rpc-reply>", results("<commit-success/>"));
    assert!(answered_with(success).await.unwrap().is_ok());
    let failure = format!("<rpc-reply>{}</rpc-reply>", results("<rpc-error/>"));
    assert!(matches!(answered_with(failure).await, Err(Error::Device(_))));
}

#[tokio::test(start_paused = true)]
async fn damaged_text_does_not_spoil_the_reply() {
    let bytes = [b"<rpc-reply><data><d>a\x1B\xFFb</d></data>", WARNING.as_bytes(), b"</rpc-reply>"].concat();
    let reply = answered_with(bytes).await.unwrap();
    assert!(reply.as_str().contains("<d>a\x1B\u{FFFF}b</d>") && reply.warnings().len() == 1);
}

#[tokio::test(start_paused = true)]
async fn a_text_node_of_over_ten_megabytes_is_read_whole() {
    let reply = format!("<rpc-reply><output><![CDATA[{}]]></output></rpc-reply>", "x".repeat(11_000_000));
    assert!(answered_with(&reply).await.unwrap().as_str() == reply);
}

async fn paged(pages: &[&str]) -> Result<String, Error> {
    let (session, mut peer) = Peer::open().await;
    let call = call(&session, "<get/>");
    for (index, page) in pages.iter().enumerate() {
        let request = peer.request().await;
        let get_next = r#"<get-next xmlns="http://www.huawei.com/netconf/capability/base/1.0" set-id="77"/>"#;
        assert_eq!(request.as_str().contains(get_next), index > 0);
        let more = if index + 1 < pages.len() { " set-id='77'" } else { "" };
        peer.send(format!("<rpc-reply message-id='{}'{more}>{page}</rpc-reply>", index + 1)).await;
    }
    let reply = call.await.unwrap()?.into_string();
    Ok(reply[reply.find('>').unwrap() + 1..].trim_end_matches("</rpc-reply>").into())
}

#[tokio::test(start_paused = true)]
async fn pages_are_joined_into_one_reply() {
    let joined = paged(&[
        "<data><ifm xmlns='urn:h'><ifs><if><name>a</name></if></ifs></ifm></data>",
        "<data><ifm xmlns='urn:h'><ifs><if><name>b</name><mtu>1</mtu><ips><ip><a>1</a></ip></ips></if></ifs></ifm></data>",
        "<data><ifm xmlns='urn:h'><ifs><if><name>b</name><ips><ip><a>2</a></ip></ips></if></ifs></ifm></data>",
        "<data><ifm xmlns='urn:h'><ifs><if><name>c</name><ips><ip><a>3</a></ip></ips></if></ifs></ifm></data>",
        "<data><sys xmlns='urn:s'><name>r1</name></sys></data>",
        "<data/>",
    ]);
    assert_eq!(
        joined.await.unwrap(),
        "<data><ifm xmlns='urn:h'><ifs><if><name>a</name></if>\
         <if><name>b</name><mtu>1</mtu><ips><ip><a>1</a></ip><ip><a>2</a></ip></ips></if>\
         <if><name>c</name><ips><ip><a>3</a></ip></ips></if></ifs></ifm>\
         <sys xmlns='urn:s'><name>r1</name></sys></data>"
    );
}

#[tokio::test(start_paused = true)]
async fn a_failed_page_fails_the_whole_call() {
    assert!(matches!(paged(&["<data><a>1</a></data>", "<rpc-error/>"]).await, Err(Error::Device(_))));
    assert!(matches!(paged(&["<data><a>1</a></data>", "<text>2</text>"]).await, Err(Error::Protocol { .. })));
}

#[tokio::test(start_paused = true)]
async fn hanging_up_on_close_session_is_a_clean_close() {
    let (session, mut peer) = Peer::open().await;
    let mut notifications = session.notifications();
    tokio::join!(session.close(), async move { peer.request().await }).0.unwrap();
    assert!(notifications.next().await.unwrap().is_none());
}

#[tokio::test(start_paused = true)]
async fn a_notification_before_the_subscriptions_reply_is_kept() {
    let (session, mut peer) = Peer::open().await;
    let call = call(&session, "<create-subscription/>");
    let request = peer.request().await;
    peer.notify("<early/>").await;
    peer.reply(&request, "<ok/>").await;
    assert!(call.await.unwrap().unwrap().is_ok());
    let notification = session.notifications().next().await.unwrap().unwrap();
    assert!(notification.as_xml().contains("<early/>"));
    assert_eq!(notification.time().unwrap().as_str(), "2007-07-08T00:01:00Z");
}

#[tokio::test(start_paused = true)]
async fn a_stall_or_a_cut_in_a_reply_fails_every_waiting_call() {
    for cut in [false, true] {
        let (session, mut peer) = Peer::open().await;
        let calls = [call(&session, "<a/>"), call(&session, "<b/>")];
        let _requests = (peer.request().await, peer.request().await);
        peer.write("\n#45\n<rpc-reply message-id='1'><data/></rpc-reply>").await;
        let _kept = (!cut).then_some(peer);
        for call in calls {
            match call.await.unwrap().unwrap_err() {
                Error::ConnectionLost { delivery: Delivery::Sent, .. } if cut => {}
                Error::Timeout { delivery: Delivery::Sent, .. } if !cut => {}
                other => panic!("{other}"),
            }
        }
        assert_eq!(session.call_raw("<c/>").await.unwrap_err().outcome_is_unknown(), !cut);
    }
}

#[tokio::test(start_paused = true)]
async fn netconfd_is_woken_when_it_sits_on_the_first_call() {
    let module =
        "<capability>http://netconfcentral.org/ns/yuma-ncx?module=yuma-ncx</capability></capabilities>";
    let (session, mut peer) =
        Peer::open_with(Session::options(), &hello("1.1").replace("</capabilities>", module)).await;
    let call = call(&session.with_timeout(Duration::from_secs(1)), "<lock/>");
    let (first, _more_bytes) = (peer.request().await, peer.request().await);
    peer.reply(&first, "<ok/>").await;
    assert!(call.await.unwrap().unwrap().is_ok());
}
