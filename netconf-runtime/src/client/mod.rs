//! The client's side of a session.

mod call;
mod driver;
mod exclusive;
mod notifications;
mod options;
mod probe;
mod receive;
mod reply_stream;
mod send;
mod session;
mod state;
#[cfg(test)]
mod tests;

pub use notifications::Notifications;
pub use options::SessionOptions;
pub use session::Session;
