//! Framing and messages.

use netconf_runtime::Typed;
use netconf_runtime::protocol::{Deframer, Fault, Framing, Message};

use crate::assert_well_formed;
use crate::kinds::Root;

fn messages(mut deframer: Deframer, input: &[u8], piece: usize) -> (Vec<Vec<u8>>, Option<Fault>) {
    let mut messages = Vec::new();
    for mut piece in input.chunks(piece) {
        loop {
            match deframer.next_message(&mut piece) {
                Ok(Some(message)) => messages.push(message),
                Ok(None) => break,
                Err(fault) => return (messages, Some(fault)),
            }
        }
    }
    (messages, None)
}

pub fn framing(input: &[u8]) {
    for framing in [Framing::EndOfMessage, Framing::Chunked] {
        for strictness in [Deframer::strict, std::convert::identity] {
            let read = |piece| messages(strictness(Deframer::new(framing).message_limit(100)), input, piece);
            let whole = read(usize::MAX);
            assert_eq!(read(1), whole);
            assert_eq!(read(5), whole);
        }
        let mut framed = Vec::new();
        if framing.write(&mut framed, input).is_ok() {
            assert_eq!(messages(Deframer::new(framing).strict(), &framed, 3), (vec![input.to_vec()], None));
        }
    }
}

pub fn message(input: &[u8]) {
    match Message::parse(input.to_vec()) {
        Ok(Some(Message::Hello(hello))) => {
            hello.capabilities.modules().for_each(|module| drop(module.features().collect::<Vec<_>>()));
            hello.to_xml().iter().for_each(|written| assert_well_formed(written));
        }
        Ok(Some(Message::Rpc(rpc))) => {
            rpc.reply("<ok/>").iter().for_each(|written| assert_well_formed(written))
        }
        Ok(Some(Message::Reply(reply))) => {
            for error in reply.errors().iter().chain(reply.warnings()) {
                error.path_in(Root::schema());
                assert!(!error.to_string().contains('\u{1B}'));
                error.to_xml().iter().for_each(|written| assert_well_formed(written));
            }
        }
        Ok(Some(Message::Notification(notification))) => drop(notification.event_time()),
        Ok(_) => {}
        Err(fault) => drop(fault.to_string()),
    }
}
