//! A device that gives canned answers, for what `netconfd` does not do.

use netconf_runtime::protocol::{Deframer, Framing, Message};
use netconf_runtime::transport::{Stream, memory};
use netconf_runtime::{DataErrorKind, Datastore, Error, Session};
use netconf_suite::kinds::{self, rule::Test};
use netconf_suite::yanglint::Yanglint;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

/// In an answer, what follows this is the content of a notification.
pub const THEN: &str = "\n--\n";

/// Opens a session whose calls get these answers in turn. The receiver gives each request.
pub async fn scripted(capabilities: &[&str], answers: &[&str]) -> (Session, UnboundedReceiver<String>) {
    let (near, mut far) = memory();
    let (requests, received) = unbounded_channel();
    let listed: String = capabilities
        .iter()
        .map(|uri| format!("<capability>{}</capability>", expand(uri).replace('&', "&amp;")))
        .collect();
    let hello = format!(
        "<hello xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><capabilities>\
         <capability>urn:ietf:params:netconf:base:1.0</capability>{listed}</capabilities><session-id>1</session-id></hello>]]>]]>"
    );
    let mut answers = answers.iter().map(|answer| answer.to_string()).collect::<Vec<_>>().into_iter();
    tokio::spawn(async move {
        far.write_all(hello.as_bytes()).await.unwrap();
        let (mut deframer, mut buffer) = (Deframer::new(Framing::EndOfMessage), vec![0; 4096]);
        while let Ok(count @ 1..) = far.read(&mut buffer).await {
            let mut input = &buffer[..count];
            while let Some(bytes) = deframer.next_message(&mut input).unwrap() {
                let text = String::from_utf8(bytes.clone()).unwrap();
                if let Some(Message::Rpc(rpc)) = Message::parse(bytes).unwrap() {
                    requests.send(text).unwrap();
                    let answer = answers.next().unwrap();
                    let (reply, events) = answer.split_once(THEN).unwrap_or((&answer, ""));
                    let mut out = rpc.reply(reply).unwrap() + "]]>]]>";
                    for event in events.split(THEN).filter(|event| !event.is_empty()) {
                        out += &format!(
                            "<notification xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'>\
                             <eventTime>2007-07-08T00:01:00Z</eventTime>{event}</notification>]]>]]>"
                        );
                    }
                    far.write_all(out.as_bytes()).await.unwrap();
                }
            }
        }
    });
    (Session::over(near).await.unwrap(), received)
}

/// A device that answers each call with the next of these messages, a few bytes at a time, and then hangs up.
pub async fn trickling(messages: Vec<impl Into<Vec<u8>>>, at_once: usize) -> Session {
    Session::over(trickle(messages, at_once)).await.unwrap()
}

pub fn trickle(messages: Vec<impl Into<Vec<u8>>>, at_once: usize) -> Stream {
    let messages: Vec<Vec<u8>> = messages.into_iter().map(Into::into).collect();
    let (near, mut far) = memory();
    tokio::spawn(async move {
        let hello = "<hello><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability>\
                     </capabilities><session-id>1</session-id></hello>]]>]]>";
        for message in std::iter::once(hello.into()).chain(messages) {
            let mut request = Vec::new();
            while !request.ends_with(b"]]>]]>") {
                request.push(far.read_u8().await.unwrap());
            }
            for piece in message.chunks(at_once) {
                far.write_all(piece).await.ok();
                tokio::task::yield_now().await;
            }
        }
    });
    near
}

pub fn shared(path: &str) -> String {
    format!("{}/{path}", std::env::var("NETCONF_SHARED").expect("NETCONF_SHARED is set"))
}

/// What is inside the outermost element of a captured message.
pub fn capture_inside(name: &str) -> String {
    let message = std::fs::read_to_string(shared(&format!("captures/{name}"))).unwrap();
    message[message.find('>').unwrap() + 1..message.rfind("</").unwrap()].into()
}

fn expand(capability: &str) -> String {
    let standard =
        capability.strip_prefix(':').map(|name| format!("urn:ietf:params:netconf:capability:{name}"));
    standard.unwrap_or_else(|| capability.into())
}

/// The next request, with single quotes so that it reads well in a test.
pub async fn sent(requests: &mut UnboundedReceiver<String>) -> String {
    requests.recv().await.unwrap().replace('"', "'")
}

#[track_caller]
pub fn assert_has(request: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(request.contains(part), "{part} is not in {request}"));
}

// RFC 7950 §7.15.2 and §7.15.3.
#[tokio::test]
async fn an_action_is_sent_inside_its_ancestors() {
    let (device, mut requests) = scripted(&[], &["<verdict xmlns='urn:example:kinds'>true</verdict>"]).await;
    let reply = device.call_on(kinds::root().rule("r"), Test::new("p")).await.unwrap();
    assert_eq!(reply.verdict, Some(true));
    let tree = r#"<rule xmlns="urn:example:kinds"><name>r</name><test xmlns="urn:example:kinds"><packet>p</packet></test></rule>"#;
    assert!(
        requests
            .recv()
            .await
            .unwrap()
            .contains(&format!(r#"<action xmlns="urn:ietf:params:xml:ns:yang:1">{tree}</action>"#))
    );
    assert!(Yanglint::of("kinds").json(tree, "rpc").contains("\"packet\""));
}

#[tokio::test]
async fn a_reply_carries_findings_warnings_and_annotations_beside_its_data() {
    let answer = "<rpc-error><error-type>application</error-type><error-tag>operation-failed</error-tag>\
        <error-severity>warning</error-severity><error-message>slow</error-message></rpc-error>\
        <data><values xmlns='urn:example:kinds' xmlns:wd='urn:ietf:params:xml:ns:netconf:default:1.0'>\
        <u8>300</u8><flag wd:default='true'>true</flag></values></data>";
    let (device, _requests) = scripted(&[], &[answer]).await;
    let values = kinds::root().values();
    let reply = device.get_config(Datastore::Running, &values).await.unwrap();
    assert_eq!((reply.u8, reply.flag), (None, Some(true)));
    assert_eq!(reply.warnings()[0].message.as_deref(), Some("slow"));
    assert_eq!(
        (reply.findings()[0].kind(), reply.findings()[0].path()),
        (DataErrorKind::InvalidValue, &values.u8().into())
    );
    assert_eq!(
        reply.annotations_at(values.flag()).map(|it| (it.name(), it.text())).collect::<Vec<_>>(),
        [("default", "true".into())]
    );
    assert!(matches!(reply.strict(), Err(Error::InvalidReply(_))));
}
