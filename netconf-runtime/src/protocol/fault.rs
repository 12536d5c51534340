//! Ways in which bytes or messages break the protocol.

use std::fmt;

use super::envelope::Text;
use crate::DataError;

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
        /// For [`Error::malformed_reply`](crate::Error::malformed_reply).
        #[doc(hidden)]
        reply: Option<Box<Text>>,
    },
    /// A message is not one that NETCONF allows at this point.
    Message(String),
}

impl Fault {
    /// The `<rpc-reply>` as it came, if the fault is that it is not well-formed.
    pub(crate) fn reply(&self) -> Option<&str> {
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

    /// For an error of reading XML.
    pub(crate) fn syntax(error: DataError) -> Self {
        let (line, column) = error.position().map_or((1, 1), |position| (position.line, position.column));
        Self::Xml { line, column, cause: error.message().into(), reply: None }
    }

    /// For an error of writing or decoding it.
    pub(crate) fn message(error: DataError) -> Self {
        Self::Message(error.message().into())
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
