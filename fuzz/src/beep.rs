//! The frames of BEEP.

#[path = "../../netconf-beep/src/protocol/frame.rs"]
mod frame;

use frame::Frame;

/// The frames in input that arrives in pieces of one size, and the fault after them.
fn read(input: &[u8], piece: usize) -> (Vec<Frame<'_>>, Option<String>) {
    let (mut frames, mut taken, mut arrived) = (Vec::new(), 0, 0);
    loop {
        let mut rest = &input[taken..arrived];
        match Frame::parse(&mut rest) {
            Ok(Some(frame)) => {
                frames.push(frame);
                taken = arrived - rest.len();
            }
            Ok(None) if arrived == input.len() => return (frames, None),
            Ok(None) => arrived = input.len().min(arrived.saturating_add(piece)),
            Err(fault) => return (frames, Some(fault)),
        }
    }
}

pub fn frames(input: &[u8]) {
    let whole = read(input, usize::MAX);
    assert_eq!(read(input, 1), whole);
    assert_eq!(read(input, 7), whole);
    assert!(whole.1.iter().all(|fault| !fault.contains(char::is_control)));

    let mut written = Vec::new();
    whole.0.iter().for_each(|frame| frame.write(&mut written));
    assert_eq!(read(&written, usize::MAX), (whole.0, None));
}
