//! Ways in which bytes or messages break the protocol.

use std::fmt;

use super::envelope::Text;
use crate::data::xml::escape::Forbidden;
use crate::data::xml::reader::SyntaxError;

/// A breach of RFC 6241 or 6242, or of a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The framing is broken, so nothing more can be read from the stream.
    Framing(String),
    /// A message is larger than allowed.
    #[non_exhaustive]
    TooLarge {
        /// In bytes.
        limit: usize,
    },
    /// A message is not well-formed XML.
    #[non_exhaustive]
    Xml {
        /// Counted from 1.
        line: usize,
        /// Counted from 1, in characters.
        column: usize,
        /// What is wrong there.
        cause: String,
        /// See [`Fault::reply`].
        #[doc(hidden)]
        reply: Option<Box<Text>>,
    },
    /// A message is not one that NETCONF allows at this point.
    Message(String),
}

impl Fault {
    /// The `<rpc-reply>` as it came, if the fault is that it is not well-formed.
    pub fn reply(&self) -> Option<&str> {
        match self {
            Self::Xml { reply: Some(text), .. } => Some(text.as_str()),
            _ => None,
        }
    }

    pub(super) fn in_reply(mut self, text: Text) -> Self {
        if let Self::Xml { reply, .. } = &mut self {
            *reply = Some(Box::new(text));
        }
        self
    }

    pub(crate) fn syntax(source: &str, error: &SyntaxError) -> Self {
        let before = String::from_utf8_lossy(&source.as_bytes()[..error.offset.min(source.len())]);
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Self::Xml { line: before.matches('\n').count() + 1, column, cause: error.cause.clone(), reply: None }
    }

    pub(crate) fn forbidden(character: Forbidden) -> Self {
        Self::Message(character.to_string())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Framing(cause) => write!(f, "broken framing: {cause} (RFC 6242 §4)"),
            Self::TooLarge { limit } => {
                write!(f, "a message is larger than {limit} bytes; raise `message_limit` to read it")
            }
            Self::Xml { line, column, cause, .. } => {
                write!(f, "bad XML at line {line}, column {column}: {cause}")
            }
            Self::Message(cause) => f.write_str(cause),
        }
    }
}

impl std::error::Error for Fault {}
