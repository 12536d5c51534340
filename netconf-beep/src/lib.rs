//! NETCONF over BEEP (RFC 4744), and its ancestor [XMLCONF](xmlconf), as a [`Manager`] and as an [`Agent`] in
//! front of the embedded server. Either may listen, and the assigned port is 831.
//!
//! Few devices speak either. Use this crate only for one that offers neither SSH nor TLS.
//!
//! ```toml
//! [dependencies]
//! netconf-beep = { git = "…" }
//! netconf-runtime = { git = "…" }
//! netconf-server = { git = "…" } # Only for an agent.
//! tokio = { version = "1", features = ["macros", "rt-multi-thread"] }
//! ```
//!
//! A *manager* is BEEP's word for the client, and an *agent* for the device. This program is both, on loopback. Once
//! open, the [`Session`](netconf_runtime::Session) is like any other, with typed reads and transactions.
//!
//! ```
//! use netconf_beep::{Agent, Manager};
//! use netconf_runtime::{Session, ietf as model};
//! use netconf_server::Server;
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let agent = Agent::without_tls(Server::new::<model::Root>(), "operator");
//!     let listener = agent.listen("127.0.0.1:0".parse()?).await?;
//!
//!     let device = Session::over(Manager::without_tls().connect(listener.address())).await?;
//!     let user = model::root().netconf_state().sessions().session(device.id()).username();
//!     assert_eq!(device.get(user).await?.as_deref(), Some("operator"));
//!     Ok(device.close().await?)
//! }
//! ```
//!
//! Beyond loopback, TLS is required: [`Manager`] and [`Agent`] each have an example of that. The crate's example
//! `agent` is a whole device: `cargo run -p netconf-beep --example agent -- --without-tls 127.0.0.1:8310`.
//!
//! No other implementation of either protocol was at hand. The crate has been tried against the examples of
//! the specifications, and against a peer in Python that we wrote from them.
//!
//! # Security
//!
//! Certificates are judged by [`Tls`](netconf_runtime::transport::Tls) and
//! [`ServerTls`](netconf_server::ServerTls), as for NETCONF over TLS. The side that starts BEEP's TLS profile is
//! TLS's client. RFC 3080's examples have the initiator start it and RFC 4744 the listener, so you choose:
//!
//! | who starts TLS | manager | agent | the user is |
//! |---|---|---|---|
//! | The manager | [`Manager::new`] | [`Agent::new`] | The name of the manager's certificate, or else that of SASL PLAIN |
//! | The agent | [`Manager::as_tls_server`] | [`Agent::as_tls_client`] | That of SASL PLAIN |
//! | Nobody, on loopback only | [`Manager::without_tls`] | [`Agent::without_tls`] | The one that the agent was given |
//!
//! Neither side goes on without TLS if it was given it. SASL PLAIN runs only inside TLS, and it is always the
//! manager that logs in, whoever listens. Names and passwords are compared without SASLprep, and nobody may act as
//! another user. There is no DIGEST-MD5, which RFC 4744 requires only without TLS.
//!
//! # Where RFC 4744 is silent
//!
//! - Both base versions work. Messages are never framed as in RFC 6242.
//! - Each side sends its hello as a `MSG`. It also takes the other's from the reply to that, or from the start of
//!   the channel, and passes over a second one.
//! - The agent sends every `rpc-reply` as `RPY`, with or without errors. The manager takes `ERR` too.
//! - A notification is a `MSG` from the agent, which the manager answers with an empty `RPY`.
//! - Each NETCONF channel is a session of its own. When one ends, the agent closes channel 0, or only that
//!   channel if others are in use. If one ends with a call unanswered, the agent hangs up.
//! - Any `Content-Type` is read as XML, and MIME headers may be left out. Base64 is decoded. Quoted-printable is
//!   refused, and so is text beyond ASCII under a `charset` other than UTF-8.
//!
//! # Limits
//!
//! A poorly-formed frame (RFC 3080 §2.2.1.1), or one beyond its window, ends the session without a response. The
//! manager's calls fail with the cause, and a listening agent logs it through `tracing`.
//!
//! | what | limit | beyond it |
//! |---|---|---|
//! | A message, which each channel holds whole | [`Manager::message_limit`], or the server's `message_bytes` | The session ends. |
//! | A message that manages the session or logs in | 64 KiB | The session ends. |
//! | Channels, besides channel 0 | 257 | The start is refused. |
//! | A window | 4,096 bytes, growing to 64 KiB within a long message | The session ends. |
//! | Waiting messages of a channel | 64 KiB, or 1,024 | Its window stays shut. At 4,096 the session ends. |
//! | Replies of a channel that wait for the peer's window | 65,536 | The session ends. |
//! | Unfinished answers to one message | 64 | The session ends. |
//! | Attempts to log in | 3 | The session ends. |
//!
//! The agent also keeps the server's `logins`, `login_timeout` and `stall_timeout`.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

// `protocol` is BEEP without I/O. `wire` runs it on a socket, and a `link` is a task's handle to that. `manager` and
// `agent` open a connection, secure it by `tuning`, `security` and `sasl`, and hand its channels
// to `netconf` or `xmlconf`.
mod agent;
mod error;
mod link;
mod manager;
mod netconf;
mod protocol;
mod sasl;
mod security;
mod tuning;
mod wire;
pub mod xmlconf;

pub use agent::{Agent, Listener};
pub use error::{Error, Fault};
pub use manager::{Beep, Manager};

/// No code here panics between two changes under one lock, so poison means nothing.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
