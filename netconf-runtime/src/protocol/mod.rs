//! NETCONF's messages and framing (RFC 6241 and 6242), for both roles, without I/O or a clock.
//!
//! A [`Deframer`] cuts the stream into messages, and `envelope` tells from its first tag which [`Message`] each
//! is. A [`RawReply`] has its [`RpcError`]s read, also those that vendors hide in `results`; `unescaped` and
//! `paging` make one sound document of what Junos and Huawei send.
//!
//! ```
//! use netconf_runtime::protocol::{Deframer, Framing, Message};
//!
//! let mut input: &[u8] = b"\n#43\n<rpc-reply message-id=\"7\"><ok/></rpc-reply>\n##\n";
//! let bytes = Deframer::new(Framing::Chunked).next_message(&mut input)?.expect("a whole message");
//! let Some(Message::Reply(reply)) = Message::parse(bytes)? else { panic!("not a reply") };
//! assert_eq!(reply.message_id(), Some("7"));
//! assert!(reply.is_ok());
//! # Ok::<(), netconf_runtime::protocol::Fault>(())
//! ```

mod capabilities;
mod envelope;
mod error_path;
mod fault;
mod framing;
mod hello;
mod message;
#[cfg(feature = "client")]
pub(crate) mod paging;
mod reply;
mod results;
mod rpc_error;
mod rpc_error_xml;
mod unescaped;
mod violation;

pub use capabilities::{Capabilities, Capability, Version};
#[cfg(feature = "client")]
pub(crate) use envelope::{Envelope, Kind, RPC_END, rpc_start};
pub use fault::Fault;
pub use framing::{DEFAULT_MESSAGE_LIMIT, Deframer, Framing, Piece};
pub use hello::Hello;
pub use message::{Message, RawNotification, RawRpc};
#[doc(inline)]
pub use netconf_data::{ErrorTag, ErrorType};
pub use reply::RawReply;
#[cfg(feature = "client")]
pub(crate) use reply::{Screen, has_element};
#[cfg(feature = "client")]
pub(crate) use results::DRAFT_SUBSCRIPTIONS;
pub use rpc_error::{ErrorInfo, ErrorPath, RpcError, Severity};

/// Some devices refuse a message that does not start with this.
const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
