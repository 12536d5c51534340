//! What a peer could reach only after gigabytes.

use super::*;

/// A channel that has carried this many bytes and requests in each direction.
fn aged(bytes: u64, requests: u64) -> Channel {
    let edge = bytes + FIRST_WINDOW as u64;
    Channel {
        received: bytes,
        sent: bytes,
        granted: edge,
        allowed: edge,
        requests_queued: requests,
        requests_begun: requests,
        requests_answered: requests,
        ..Channel::new(1, 1 << 20)
    }
}

/// Carries frames both ways until there are none, and gives the header of each that has data.
fn exchange(near: &mut Channel, far: &mut Channel) -> Vec<(u32, u32, usize)> {
    let (mut headers, mut silent_turns, mut ends) = (Vec::new(), 0, [near, far]);
    while silent_turns < 2 {
        let mut bytes = Vec::new();
        ends[0].grant(1, false, &mut bytes);
        ends[0].transmit(1, &mut bytes);
        silent_turns = if bytes.is_empty() { silent_turns + 1 } else { 0 };
        let mut input = &bytes[..];
        while let Some(frame) = Frame::parse(&mut input).unwrap() {
            match frame {
                Frame::Seq { acknowledged, window, .. } => {
                    ends[1].receive_window(acknowledged, window).unwrap()
                }
                Frame::Data(data) => {
                    headers.push((data.number, data.sequence, data.payload.len()));
                    ends[1].receive(data).unwrap();
                }
            }
        }
        ends.reverse();
    }
    headers
}

#[test]
fn sequence_numbers_wrap_in_both_directions() {
    let (mut near, mut far) = (aged((1 << 32) - 5000, 7), aged((1 << 32) - 5000, 7));
    let text = vec![b'<'; 10_000];
    near.send(text.clone(), Interest::Keep).unwrap();
    let expected = [(7, 4_294_962_296, 4096), (7, 4_294_966_392, 4096), (7, 3192, 1808)];
    assert_eq!(exchange(&mut near, &mut far), expected);
    assert_eq!(far.take_request().unwrap().body.unwrap(), text);
    far.reply(Kind::Rpy, text.clone());
    assert_eq!(exchange(&mut near, &mut far), expected);
    assert_eq!(near.inbox.pop_front().unwrap().body.unwrap(), text);
}

#[test]
fn message_numbers_wrap_at_31_bits() {
    let (mut near, mut far) = (aged(0, 2_147_483_647), aged(0, 0));
    for number in [2_147_483_647, 0] {
        near.send(Vec::new(), Interest::Discard).unwrap();
        assert_eq!(exchange(&mut near, &mut far), [(number, 0, 0)]);
        far.take_request().unwrap();
        far.reply(Kind::Rpy, Vec::new());
        assert_eq!(exchange(&mut near, &mut far), [(number, 0, 0)]);
    }
    assert!(near.is_idle());
}

#[test]
fn the_window_stays_shut_while_requests_wait() {
    let (mut near, mut far) = (aged(0, 0), aged(0, 0));
    (0..1000).for_each(|_| _ = near.send(vec![b'<'; 1000], Interest::Discard).unwrap());
    exchange(&mut near, &mut far);
    assert!(far.received <= (WAITING_BYTES + FIRST_WINDOW) as u64, "{}", far.received);
    while far.take_request().is_some() {
        far.reply(Kind::Rpy, Vec::new());
        exchange(&mut near, &mut far);
    }
    assert_eq!(far.received, 1_000_000);
}

#[test]
fn replies_that_wait_for_a_window_leave_ours_open() {
    let (mut near, mut far) = (aged(0, 0), aged(0, 0));
    // It fills the other's inbox, and so the replies behind the next cannot leave.
    [WAITING_BYTES, 3 * WAITING_BYTES]
        .into_iter()
        .for_each(|size| _ = far.send(vec![b'<'; size], Interest::Discard).unwrap());
    for _ in 0..2 * WAITING_MESSAGES {
        near.send(vec![b'<'; 100], Interest::Discard).unwrap();
        exchange(&mut near, &mut far);
        far.inbox.pop_front().unwrap();
        far.reply(Kind::Rpy, Vec::new());
    }
    assert!(near.is_drained() && !far.is_drained());
}
