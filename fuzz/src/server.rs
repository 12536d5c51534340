//! The server, over a stream in memory. It has no folder for `url`, and so touches no file.

use std::sync::LazyLock;

use netconf_runtime::protocol::{Deframer, Framing};
use netconf_server::{Limits, Server};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::runtime::Runtime;

use crate::assert_well_formed;
use crate::kinds::Root;

const HELLO: &str = r#"<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities>
    <capability>urn:ietf:params:netconf:base:1.1</capability></capabilities></hello>]]>]]>"#;
const RPC: &[u8] = br#"<rpc message-id="1" xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"
    xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:yang="urn:ietf:params:xml:ns:yang:1"
    xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores" xmlns:k="urn:example:kinds">"#;

/// Each line of the input is the content of one `<rpc>`. A user without rights sends them all, and must
/// change nothing. Then an administrator does.
pub fn dispatch(input: &[u8]) {
    static RUNTIME: LazyLock<Runtime> =
        LazyLock::new(|| tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap());
    static CONFIG: LazyLock<Root> = LazyLock::new(crate::data::sample);
    let mut requests = HELLO.as_bytes().to_vec();
    for line in input.split(|byte| *byte == b'\n') {
        Framing::Chunked.write(&mut requests, &[RPC, line, b"</rpc>"].concat()).unwrap();
    }
    let mut limits = Limits::default();
    (limits.filter_work, limits.memory) = (20_000, 4 << 20);

    RUNTIME.block_on(async {
        let server =
            Server::builder::<Root>().config(&*CONFIG).admin("admin").limits(limits).build().unwrap();
        let before = server.running_tree();
        talk(&server, "guest", &requests).await;
        assert!(server.running_tree() == before, "a user without rights changed running");
        talk(&server, "admin", &requests).await;
        server.running::<Root>().unwrap();
        server.shutdown().await;
    });
}

async fn talk(server: &Server, user: &str, requests: &[u8]) {
    let (mut stream, mut replies) = (server.stream(user), Vec::new());
    stream.write_all(requests).await.and(stream.shutdown().await).ok();
    stream.read_to_end(&mut replies).await.ok();

    let (mut deframer, mut rest) = (Deframer::new(Framing::EndOfMessage).strict(), &replies[..]);
    deframer.next_message(&mut rest).unwrap().expect("a hello");
    deframer.set_framing(Framing::Chunked);
    while let Some(message) = deframer.next_message(&mut rest).unwrap() {
        assert_well_formed(str::from_utf8(&message).unwrap());
    }
}
