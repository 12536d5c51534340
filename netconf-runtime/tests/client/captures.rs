//! Messages that real devices sent.

use std::fs;
use std::path::PathBuf;

use netconf_runtime::protocol::{Deframer, Framing, Message};

fn kind(message: &Message) -> &'static str {
    match message {
        Message::Hello(_) => "hello",
        Message::Rpc(_) => "rpc",
        Message::Notification(_) => "notification",
        Message::Reply(reply) if !reply.errors().is_empty() => "reply-error",
        Message::Reply(reply) if !reply.warnings().is_empty() => "reply-warning",
        Message::Reply(reply) if reply.is_ok() => "reply-ok",
        _ => "reply-data",
    }
}

fn read_stream(bytes: &[u8], step: usize) -> Vec<Message> {
    let (mut deframer, mut messages) = (Deframer::new(Framing::EndOfMessage), Vec::new());
    for mut input in bytes.chunks(step) {
        while let Some(bytes) = deframer.next_message(&mut input).unwrap() {
            let message = Message::parse(bytes).unwrap().unwrap();
            if matches!(&message, Message::Hello(hello) if hello.capabilities.has(":base:1.1")) {
                deframer.set_framing(Framing::Chunked);
            }
            messages.push(message);
        }
    }
    messages
}

#[test]
#[ignore = "needs ../shared/captures"]
fn every_capture_is_read_as_its_kind() {
    let folder =
        PathBuf::from(std::env::var_os("NETCONF_SHARED").expect("NETCONF_SHARED is set")).join("captures");
    let sources = fs::read_to_string(folder.join("SOURCES.tsv")).unwrap();
    assert!(sources.lines().count() > 40);
    for row in sources.lines().skip(1) {
        let columns: Vec<_> = row.split('\t').collect();
        let (file, expected) = (columns[0], columns[5].replace("saved-configuration", "reply-data"));
        let bytes = fs::read(folder.join(file)).unwrap();
        if expected != "framed-stream" {
            let message = Message::parse(bytes).unwrap_or_else(|fault| panic!("{file}: {fault}"));
            assert_eq!(kind(&message.unwrap()), expected, "{file}");
            continue;
        }
        let text = String::from_utf8_lossy(&bytes);
        for step in [1, 7, bytes.len()] {
            let kinds: Vec<_> = read_stream(&bytes, step).iter().map(kind).collect();
            let count = |prefix| kinds.iter().filter(|kind| kind.starts_with(prefix)).count();
            assert_eq!(kinds[0], "hello", "{file}");
            assert_eq!(count("reply"), text.matches("rpc-reply>").count(), "{file}");
            assert_eq!(count("reply-error") > 0, text.contains("rpc-error>"), "{file}");
            assert_eq!(count("notification"), text.matches("</notification>").count(), "{file}");
        }
    }
}
