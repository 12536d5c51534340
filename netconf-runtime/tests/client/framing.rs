//! RFC 6242 §4.

use netconf_runtime::protocol::{Deframer, Fault, Framing, Piece};

fn messages(mut deframer: Deframer, bytes: &[u8], step: usize) -> Result<Vec<String>, Fault> {
    let mut messages = Vec::new();
    for mut input in bytes.chunks(step) {
        while let Some(message) = deframer.next_message(&mut input)? {
            messages.push(String::from_utf8(message).unwrap());
        }
    }
    Ok(messages)
}

fn assert_however_split(framing: Framing, bytes: &[u8], expected: &[&str]) {
    for step in 1..=bytes.len() {
        assert_eq!(messages(Deframer::new(framing), bytes, step).unwrap(), expected, "reads of {step}");
    }
}

#[test]
fn chunks_may_end_inside_a_character_and_hold_the_end_mark() {
    assert_however_split(
        Framing::Chunked,
        b"\n#2\nZ\xC3\n#5\n\xBCrich\n##\n\n#6\na\n##\nb\n##\n",
        &["Zürich", "a\n##\nb"],
    );
}

#[test]
fn banners_between_chunked_messages_are_passed_over() {
    let bytes = b"\r\n#### hi\n#1 router\n#1\na\n##\n<!-- idle -->\n\n#1\nb\n##\n#1\nc\n##";
    assert_however_split(Framing::Chunked, bytes, &["a", "b", "c"]);
    assert!(messages(Deframer::new(Framing::Chunked).strict(), bytes, 1).is_err());
}

#[test]
fn end_of_message_marks_are_found_as_str_split_finds_them() {
    for pattern in 0..3usize.pow(9) {
        let text: String = (0..9).map(|place| [']', '>', 'a'][pattern / 3usize.pow(place) % 3]).collect();
        let text = text + "x]]>]]>";
        let expected: Vec<_> = text.split_terminator("]]>]]>").collect();
        for step in [1, 2, 5, 16] {
            assert_eq!(
                messages(Deframer::new(Framing::EndOfMessage), text.as_bytes(), step).unwrap(),
                expected
            );
        }
    }
}

#[test]
fn bad_chunk_headers_are_refused() {
    for bytes in ["\n#0\n", "\n#01\na", "\n#4294967296\n", "\n#1\nab\n##\n", "\n#1\na\n#x\n", "\n#1\na\n#\n"]
    {
        let result = messages(Deframer::new(Framing::Chunked), bytes.as_bytes(), 1);
        assert!(matches!(result, Err(Fault::Framing(_))), "{bytes:?}: {result:?}");
    }
}

#[test]
fn only_bytes_that_arrive_count_against_the_limit() {
    let limited = || Deframer::new(Framing::Chunked).message_limit(4);
    assert_eq!(messages(limited(), b"\n#4294967295\nabcd", 64), Ok(vec![]));
    assert!(matches!(
        messages(limited(), b"\n#4294967295\nabcde", 64),
        Err(Fault::TooLarge { limit: 4, .. })
    ));
}

#[test]
fn pieces_come_before_the_message_ends() {
    let mut input: &[u8] = b"\n#100\nabc";
    assert_eq!(Deframer::new(Framing::Chunked).next_piece(&mut input), Ok(Some(Piece::Data(b"abc"))));
}

#[test]
fn writing_refuses_what_would_end_a_message_early() {
    let mut out = Vec::new();
    assert!(Framing::EndOfMessage.write(&mut out, b"<!-- ]]>]]> -->").is_err());
    Framing::EndOfMessage.write(&mut out, b"<a/>").unwrap();
    Framing::Chunked.write(&mut out, b"<b/>").unwrap();
    assert_eq!(out, b"<a/>]]>]]>\n#4\n<b/>\n##\n");
}
