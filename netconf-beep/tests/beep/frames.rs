//! The syntax of frames, and what follows from a poorly-formed one.

use fastrand::Rng;
use netconf_beep::Manager;
use netconf_runtime::Session;

use crate::frame::{Data, Frame, Kind};
use crate::raw::Raw;
use crate::setup::{Device, bind};

/// The frames that are read from input that arrives in pieces, written anew, and the fault after them.
fn reread(input: &[u8], mut piece: impl FnMut() -> usize) -> (Vec<u8>, Option<String>) {
    let (mut written, mut taken, mut arrived) = (Vec::new(), 0, 0);
    loop {
        let mut rest = &input[taken..arrived];
        match Frame::parse(&mut rest) {
            Ok(Some(frame)) => frame.write(&mut written),
            Ok(None) if arrived == input.len() => return (written, None),
            Ok(None) => {
                assert_eq!(rest.len(), arrived - taken);
                arrived = input.len().min(arrived + piece());
                continue;
            }
            Err(fault) => return (written, Some(fault)),
        }
        taken = arrived - rest.len();
    }
}

/// A frame, and its bytes by the grammar of RFC 3080 §2.2.1.
fn random_frame<'a>(random: &mut Rng, payload: &'a [u8]) -> (Frame<'a>, Vec<u8>) {
    let mut number = |largest: u32| [0, 1, largest, random.u32(..=largest)][random.usize(..4)];
    let [channel, message, answer] = [(); 3].map(|()| number(2_147_483_647));
    let sequence = number(u32::MAX);
    let kinds = [
        ("MSG", Kind::Msg),
        ("RPY", Kind::Rpy),
        ("ERR", Kind::Err),
        ("NUL", Kind::Nul),
        ("ANS", Kind::Ans(answer)),
    ];
    let Some(&(keyword, kind)) = kinds.get(random.usize(..6)) else {
        let text = format!("SEQ {channel} {sequence} {answer}\r\n");
        return (Frame::Seq { channel, acknowledged: sequence, window: answer }, text.into());
    };
    let (has_more, payload) = if kind == Kind::Nul { (false, &[][..]) } else { (random.bool(), payload) };
    let more = if has_more { '*' } else { '.' };
    let end = if keyword == "ANS" { format!(" {answer}\r\n") } else { "\r\n".into() };
    let header = format!("{keyword} {channel} {message} {more} {sequence} {}{end}", payload.len());
    let frame = Frame::Data(Data { kind, channel, number: message, has_more, sequence, payload });
    (frame, [header.as_bytes(), payload, b"END\r\n"].concat())
}

#[test]
fn frames_are_the_same_however_they_arrive_or_are_damaged() {
    let words: [&[u8]; 8] = [b"END\r\n", b"\r\n", b"MSG 0 1 . 0 0\r\n", b" ", b"9", b"*", b"\xFF", b"<a/>"];
    for seed in 0..2000 {
        let (mut random, mut bytes) = (Rng::with_seed(seed), Vec::new());
        for _ in 0..random.usize(1..4) {
            let payload: Vec<u8> =
                (0..random.usize(..6)).flat_map(|_| words[random.usize(..8)]).copied().collect();
            let (frame, text) = random_frame(&mut random, &payload);
            assert_eq!(Frame::parse(&mut &text[..]).unwrap(), Some(frame), "seed {seed}");
            bytes.extend(text);
        }
        assert_eq!(reread(&bytes, || random.usize(1..20)), (bytes.clone(), None), "seed {seed}");

        let at = random.usize(..bytes.len());
        bytes.splice(at..at + random.usize(..2), words[random.usize(..8)].iter().copied());
        let whole = reread(&bytes, || bytes.len());
        assert_eq!(reread(&bytes, || random.usize(1..20)), whole, "seed {seed}");
        assert_eq!(reread(&whole.0, || 7), (whole.0.clone(), None), "seed {seed}");
    }
}

/// RFC 3080 §2.2.1.1 to §2.2.1.3 and RFC 3081 §3.1, on a channel 1 whose message 0 awaits its reply.
fn poorly_formed() -> Vec<(String, &'static str)> {
    let fixed = [
        ("msg 1 0 . 0 0\r\nEND\r\n", "is not MSG"),
        ("MSG 1 0 . 0\r\nEND\r\n", "is not MSG"),
        ("MSG 1  0 . 0 0\r\nEND\r\n", "is not MSG"),
        ("ANS 1 0 . 0 0\r\nEND\r\n", "is not MSG"),
        ("MSG 1 0 . 0 0\nEND\r\n", "CR LF"),
        ("MSG 1 -1 . 0 0\r\nEND\r\n", "parameter 2"),
        ("MSG 1 +1 . 0 0\r\nEND\r\n", "parameter 2"),
        ("MSG 1 2147483648 . 0 0\r\nEND\r\n", "parameter 2"),
        ("MSG 1 0 ? 0 0\r\nEND\r\n", "parameter 3"),
        ("MSG 1 0 . 4294967296 0\r\nEND\r\n", "parameter 4"),
        ("MSG 5 0 . 0 0\r\nEND\r\n", "channel 5 does not exist"),
        ("MSG 1 0 . 0 0\r\nEND\r\nMSG 1 0 . 0 0\r\nEND\r\n", "not yet answered"),
        ("RPY 1 0 . 0 0\r\nEND\r\nRPY 1 0 . 0 0\r\nEND\r\n", "not the reply that is due"),
        ("RPY 1 1 . 0 0\r\nEND\r\n", "not the reply that is due"),
        ("RPY 1 0 * 0 0\r\nEND\r\nERR 1 0 . 0 0\r\nEND\r\n", "interrupts"),
        ("ANS 1 0 . 0 0 0\r\nEND\r\nRPY 1 0 . 0 0\r\nEND\r\n", "follows ANS"),
        ("RPY 1 0 * 0 0\r\nEND\r\nNUL 1 0 . 0 0\r\nEND\r\n", "interrupts"),
        ("ANS 1 0 * 0 0 0\r\nEND\r\nANS 1 0 . 0 0 1\r\nEND\r\nNUL 1 0 . 0 0\r\nEND\r\n", "not complete"),
        ("MSG 1 0 * 0 0\r\nEND\r\nMSG 1 1 . 0 0\r\nEND\r\n", "interrupts"),
        ("MSG 1 0 . 1 0\r\nEND\r\n", "sequence number 1, where 0"),
        ("NUL 1 0 * 0 0\r\nEND\r\n", "empty and complete"),
        ("NUL 1 0 . 0 1\r\nxEND\r\n", "empty and complete"),
        ("MSG 1 0 . 0 1\r\nxxEND\r\n", "no END"),
        ("MSG 1 0 . 0 2147483647\r\n", "larger than the window"),
        ("SEQ 5 0 4096\r\n", "channel 5 does not exist"),
        ("SEQ 1 1000000 4096\r\n", "never sent"),
        ("SEQ 1 0 2147483648\r\n", "parameter 3"),
    ];
    let unfinished = (0..65).map(|answer| format!("ANS 1 0 * 0 0 {answer}\r\nEND\r\n")).collect();
    let long = [
        (format!("MSG 1 0 . 0 4097\r\n{}END\r\n", "x".repeat(4097)), "larger than the window"),
        ("MSG ".repeat(100), "no header ends"),
        (unfinished, "too many others"),
    ];
    fixed.into_iter().map(|(bytes, cause)| (bytes.into(), cause)).chain(long).collect()
}

#[tokio::test]
async fn the_agent_hangs_up_on_a_poorly_formed_frame_without_a_response() {
    let device = Device::start().await;
    for (bytes, _) in poorly_formed() {
        let mut raw = Raw::manager(device.listener.address()).await;
        raw.write(&bytes).await;
        assert!(raw.next().await.is_none(), "{bytes}");
    }
}

#[tokio::test]
async fn the_manager_tells_what_is_wrong_with_a_frame() {
    let (listener, address) = bind().await;
    for (bytes, cause) in poorly_formed() {
        let agent = async {
            let mut raw = Raw::agent(listener.accept().await.unwrap().0).await;
            raw.write(&bytes).await;
            assert!(raw.next().await.is_none(), "{bytes}");
        };
        let (outcome, ()) = tokio::join!(Session::over(Manager::without_tls().connect(address)), agent);
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(cause), "{bytes}: {error}");
    }
}
