//! BEEP (RFC 3080) on TCP (RFC 3081), without I/O or a clock.
//!
//! A [`Connection`] cuts its input into a `frame` at a time, and gives each to its [`Channel`], which keeps the
//! windows and joins frames into messages. `payload` reads and writes what is in those. Channel 0 is the
//! connection's own, and `management` answers it.

mod channel;
mod connection;
pub mod frame;
mod management;
pub mod payload;

pub use channel::{Channel, Interest, Message};
pub use connection::{ChannelId, Connection, Side};
pub use management::Start;

/// The limit of a message that manages a session.
pub const SMALL_MESSAGE: usize = 64 << 10;
