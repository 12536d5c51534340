//! Where messages begin and end in a byte stream (RFC 6242 §4).

use memchr::memmem;

use super::Fault;

/// The largest message that is read unless another limit is set: 2 GiB.
pub const DEFAULT_MESSAGE_LIMIT: usize = 1 << 31;

const MARK: &[u8] = b"]]>]]>";
/// For each length of a partial mark, the length of its longest proper suffix that starts a mark.
const MARK_OVERLAP: [usize; 6] = [0, 0, 1, 0, 1, 2];
const MAX_CHUNK: usize = u32::MAX as usize;
const MAX_BANNER: usize = 1 << 20;

/// How messages are delimited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// Each ends with `]]>]]>`: every hello, and all of base 1.0.
    EndOfMessage,
    /// Each is a series of chunks with their sizes: base 1.1.
    Chunked,
}

impl Framing {
    /// Appends one framed message. Fails if this framing cannot carry it.
    pub fn write(self, out: &mut Vec<u8>, message: &[u8]) -> Result<(), Fault> {
        self.check(message)?;
        for chunk in message.chunks(MAX_CHUNK) {
            self.start_chunk(out, chunk.len());
            out.extend_from_slice(chunk);
        }
        out.extend_from_slice(self.end());
        Ok(())
    }

    /// Fails if this framing cannot carry the message.
    pub fn check(self, message: &[u8]) -> Result<(), Fault> {
        if message.is_empty() {
            return Err(Fault::Framing("a message cannot be empty".into()));
        }
        if self == Self::EndOfMessage && (memmem::find(message, MARK).is_some() || message.ends_with(b"]]>"))
        {
            return Err(Fault::Framing("a message in base 1.0 cannot hold ]]>]]>".into()));
        }
        Ok(())
    }

    /// Appends what goes before `size` bytes of a message, from 1 to `u32::MAX`.
    pub fn start_chunk(self, out: &mut Vec<u8>, size: usize) {
        if self == Self::Chunked {
            out.extend_from_slice(b"\n#");
            out.extend_from_slice(itoa::Buffer::new().format(size).as_bytes());
            out.push(b'\n');
        }
    }

    /// What goes after the last byte of a message.
    pub fn end(self) -> &'static [u8] {
        match self {
            Self::EndOfMessage => MARK,
            Self::Chunked => b"\n##\n",
        }
    }
}

/// The next part of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    /// Some of its bytes, which may end inside a character. Never empty.
    Data(&'a [u8]),
    /// It is complete.
    End,
}

#[derive(Clone, Copy, Debug)]
enum State {
    /// End-of-message framing, with this much of a possible mark held back.
    Mark(usize),
    /// Inside a line of text between chunked messages.
    Banner,
    LineFeed,
    Hash,
    Size(u32),
    Chunk(usize),
    LastLineFeed,
}

/// Finds messages in bytes, however those are split. It never allocates for bytes that are only promised.
#[derive(Debug)]
pub struct Deframer {
    state: State,
    in_message: bool,
    strict: bool,
    banner: usize,
    limit: usize,
    message: Vec<u8>,
}

impl Deframer {
    /// Passes over the banners and comments that devices print between chunked messages.
    pub fn new(framing: Framing) -> Self {
        let mut deframer = Self {
            state: State::Hash,
            in_message: false,
            strict: false,
            banner: 0,
            limit: DEFAULT_MESSAGE_LIMIT,
            message: Vec::new(),
        };
        deframer.set_framing(framing);
        deframer
    }

    /// Allows only line feeds between chunked messages, as a server should.
    #[must_use]
    pub fn strict(mut self) -> Self {
        self.strict = true;
        self
    }

    /// Sets the size in bytes of the largest message that [`Self::next_message`] collects.
    #[must_use]
    pub fn message_limit(mut self, bytes: usize) -> Self {
        self.limit = bytes;
        self
    }

    /// Changes the framing. Call it between messages, after the hello.
    pub fn set_framing(&mut self, framing: Framing) {
        self.state = match framing {
            Framing::EndOfMessage => State::Mark(0),
            Framing::Chunked => State::Hash,
        };
    }

    /// Takes bytes from the front of `input`, up to the end of a message. `None` asks for more input.
    pub fn next_message(&mut self, input: &mut &[u8]) -> Result<Option<Vec<u8>>, Fault> {
        while let Some(piece) = self.next_piece(input)? {
            match piece {
                Piece::Data(data) => self.collect(data)?,
                Piece::End => return Ok(Some(self.take_collected())),
            }
        }
        Ok(None)
    }

    /// Like [`Self::next_message`], but hands bytes out as they arrive, uncopied and without a limit.
    pub fn next_piece<'a>(&mut self, input: &mut &'a [u8]) -> Result<Option<Piece<'a>>, Fault> {
        while let Some(&byte) = input.first() {
            let piece = match self.state {
                State::Mark(0) => self.read_to_mark(input),
                State::Mark(held) if byte == MARK[held] => {
                    *input = &input[1..];
                    self.state = State::Mark((held + 1) % MARK.len());
                    (held + 1 == MARK.len()).then_some(Piece::End)
                }
                State::Mark(held) => {
                    self.state = State::Mark(MARK_OVERLAP[held]);
                    Some(Piece::Data(&MARK[..held - MARK_OVERLAP[held]]))
                }
                State::Chunk(left) => {
                    let data = take(input, left.min(input.len()));
                    self.state =
                        if data.len() == left { State::LineFeed } else { State::Chunk(left - data.len()) };
                    Some(Piece::Data(data))
                }
                _ => {
                    *input = &input[1..];
                    self.read_header(byte)?
                }
            };
            if piece.is_some() {
                return Ok(piece);
            }
        }
        Ok(None)
    }

    pub(crate) fn collect(&mut self, data: &[u8]) -> Result<(), Fault> {
        if self.message.len().saturating_add(data.len()) > self.limit {
            return Err(Fault::TooLarge { limit: self.limit });
        }
        self.message.extend_from_slice(data);
        Ok(())
    }

    #[cfg(feature = "client")]
    pub(crate) fn collected(&self) -> &[u8] {
        &self.message
    }

    /// The last bytes of the input, if they could have been the start of a mark.
    #[cfg(feature = "client")]
    pub(crate) fn held_back(&self) -> &'static [u8] {
        if let State::Mark(held) = self.state { &MARK[..held] } else { &[] }
    }

    pub(crate) fn take_collected(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.message)
    }

    fn read_to_mark<'a>(&mut self, input: &mut &'a [u8]) -> Option<Piece<'a>> {
        let partial = || (1..MARK.len()).rev().find(|&length| input.ends_with(&MARK[..length])).unwrap_or(0);
        match memmem::find(input, MARK).unwrap_or_else(|| input.len() - partial()) {
            0 => {
                *input = &input[1..];
                self.state = State::Mark(1);
                None
            }
            length => Some(Piece::Data(take(input, length))),
        }
    }

    fn read_header(&mut self, byte: u8) -> Result<Option<Piece<'static>>, Fault> {
        if !self.in_message {
            self.banner += 1;
            if self.banner > MAX_BANNER {
                return Err(Fault::Framing(format!("no chunk header in {MAX_BANNER} bytes")));
            }
        }
        self.state = match (self.state, byte) {
            (State::LineFeed, b'\n') => State::Hash,
            (State::Hash, b'\n') if !self.in_message => State::Hash,
            (State::Hash, b'#') => State::Size(0),
            (State::Size(0), b'0') => return Err(Fault::Framing("a chunk size starts with 0".into())),
            (State::Size(size), b'0'..=b'9') => State::Size(
                size.checked_mul(10)
                    .and_then(|size| size.checked_add(u32::from(byte - b'0')))
                    .ok_or_else(|| Fault::Framing(format!("a chunk size is above {MAX_CHUNK}")))?,
            ),
            (State::Size(size @ 1..), b'\n') => {
                (self.in_message, self.banner) = (true, 0);
                State::Chunk(size as usize)
            }
            (State::Size(0), b'#') if self.in_message && self.strict => State::LastLineFeed,
            // Some devices leave out the last line feed, or share it with the next header.
            (State::Size(0), b'#') | (State::LastLineFeed, b'\n') if self.in_message => {
                (self.state, self.in_message) = (State::Hash, false);
                return Ok(Some(Piece::End));
            }
            _ if self.in_message || self.strict => {
                return Err(Fault::Framing(format!("found '{}' in a chunk header", byte.escape_ascii())));
            }
            (_, b'\n') => State::Hash,
            _ => State::Banner,
        };
        Ok(None)
    }
}

fn take<'a>(input: &mut &'a [u8], length: usize) -> &'a [u8] {
    let (front, rest) = input.split_at(length);
    *input = rest;
    front
}
