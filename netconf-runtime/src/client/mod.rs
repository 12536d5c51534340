//! The client's side of a session.

mod call;
mod driver;
mod exclusive;
mod notifications;
mod operations;
mod options;
mod probe;
mod receive;
mod reply;
mod reply_stream;
mod send;
mod session;
mod state;
#[cfg(test)]
mod tests;

pub use notifications::Notifications;
pub use operations::Datastore;
pub use options::SessionOptions;
pub use reply::Reply;
pub use session::Session;
