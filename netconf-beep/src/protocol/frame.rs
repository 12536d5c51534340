//! The syntax of BEEP's frames (RFC 3080 §2.2.1, RFC 3081 §3.1.3).
//!
//! The tests and the fuzz target include this file, so it uses nothing else of the crate.

/// The largest channel number, message number, size and window.
pub const LARGEST: u32 = i32::MAX as u32;
/// No window of ours is larger, so no payload may be.
pub const LARGEST_WINDOW: usize = 64 << 10;
/// Twice what the largest numbers take, for those who pad them with zeros.
const LONGEST_HEADER: usize = 128;
const TRAILER: &[u8] = b"END\r\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Msg,
    Rpy,
    Err,
    /// With its answer number.
    Ans(u32),
    Nul,
}

/// A frame that carries all or part of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Data<'a> {
    pub kind: Kind,
    pub channel: u32,
    /// Of the request that it is, or that it answers.
    pub number: u32,
    pub has_more: bool,
    pub sequence: u32,
    pub payload: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame<'a> {
    Data(Data<'a>),
    Seq { channel: u32, acknowledged: u32, window: u32 },
}

impl<'a> Frame<'a> {
    /// Takes one frame from the front of `input`. `None` asks for more input, and takes nothing.
    pub fn parse(input: &mut &'a [u8]) -> Result<Option<Self>, String> {
        let bytes: &'a [u8] = input;
        let Some(end) = bytes.iter().take(LONGEST_HEADER).position(|&byte| byte == b'\n') else {
            let fault = || format!("no header ends within {LONGEST_HEADER} bytes");
            return if bytes.len() < LONGEST_HEADER { Ok(None) } else { Err(fault()) };
        };
        let (line, rest) = (&bytes[..end], &bytes[end + 1..]);
        let fault = |cause: &str| format!("\"{}\" {cause}", line.escape_ascii());
        let header = line.strip_suffix(b"\r").ok_or_else(|| fault("does not end with CR LF"))?;
        let fields: Vec<_> = header.split(|&byte| byte == b' ').collect();
        let number = |index: usize, largest: u32| {
            let digits = str::from_utf8(fields[index]).ok().filter(|it| !it.starts_with('+'));
            let number = digits.and_then(|it| it.parse().ok()).filter(|it| *it <= largest);
            number.ok_or_else(|| fault(&format!("needs a number up to {largest} as parameter {index}")))
        };
        let kind = match (fields[0], fields.len() - 1) {
            (b"MSG", 5) => Kind::Msg,
            (b"RPY", 5) => Kind::Rpy,
            (b"ERR", 5) => Kind::Err,
            (b"NUL", 5) => Kind::Nul,
            // The RFC's grammar gives it 31 bits, and its text 32.
            (b"ANS", 6) => Kind::Ans(number(6, u32::MAX)?),
            (b"SEQ", 3) => {
                let (channel, window) = (number(1, LARGEST)?, number(3, LARGEST)?);
                let frame = Self::Seq { channel, acknowledged: number(2, u32::MAX)?, window };
                *input = rest;
                return Ok(Some(frame));
            }
            _ => return Err(fault("is not MSG, RPY, ERR, ANS, NUL or SEQ with its parameters")),
        };
        let has_more = match fields[3] {
            b"." => false,
            b"*" => true,
            _ => return Err(fault("needs . or * as parameter 3")),
        };
        let (channel, sequence, size) = (number(1, LARGEST)?, number(4, u32::MAX)?, number(5, LARGEST)?);
        let number = number(2, LARGEST)?;
        if kind == Kind::Nul && (has_more || size > 0) {
            return Err(fault("must be empty and complete"));
        }
        if size as usize > LARGEST_WINDOW {
            return Err(fault("is larger than the window"));
        }
        let Some((payload, rest)) = rest.split_at_checked(size as usize) else { return Ok(None) };
        match rest.strip_prefix(TRAILER) {
            Some(rest) => *input = rest,
            None if TRAILER.starts_with(rest) => return Ok(None),
            None => return Err(fault("has no END after its payload")),
        }
        Ok(Some(Self::Data(Data { kind, channel, number, has_more, sequence, payload })))
    }

    /// Appends it as it is sent.
    pub fn write(&self, out: &mut Vec<u8>) {
        match *self {
            Self::Seq { channel, acknowledged, window } => {
                out.extend(format!("SEQ {channel} {acknowledged} {window}\r\n").bytes());
            }
            Self::Data(Data { kind, channel, number, has_more, sequence, payload }) => {
                let (keyword, answer) = match kind {
                    Kind::Msg => ("MSG", String::new()),
                    Kind::Rpy => ("RPY", String::new()),
                    Kind::Err => ("ERR", String::new()),
                    Kind::Nul => ("NUL", String::new()),
                    Kind::Ans(answer) => ("ANS", format!(" {answer}")),
                };
                let (more, size) = (if has_more { '*' } else { '.' }, payload.len());
                let header = format!("{keyword} {channel} {number} {more} {sequence} {size}{answer}\r\n");
                [header.as_bytes(), payload, TRAILER].iter().for_each(|part| out.extend_from_slice(part));
            }
        }
    }
}
