//! An embedded NETCONF server for any YANG model: a faithful device for tests, and a base for agents.
//!
//! ```
//! use netconf_runtime::Datastore::Running;
//! use netconf_server::Server;
//! # use netconf_runtime::ietf as model;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let server = Server::new::<model::Root>();
//! let device = server.connect().await?;
//! device.lock(Running).await?;
//! assert_eq!(server.calls()[0].operation, "lock");
//! # Ok(())
//! # }
//! ```
//!
//! [`Builder`] adds storage, users, limits and your own code. The features `ssh` (on by default) and
//! `tls` add the transports, and `load` reads YANG at run time.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod access;
mod builder;
mod clock;
mod datastores;
mod device;

mod error;
mod events;
mod handlers;
mod hooks;
mod limits;
mod log;
mod memory;

mod model;

mod namespace;
mod operations;
mod peer;
mod read;
mod refusal;
mod server;
mod session;
mod settings;
mod start;
mod state;
mod sync;
mod testing;
#[cfg(any(feature = "ssh", feature = "tls"))]
mod transport;
mod tree;
mod wire;

pub use builder::Builder;
pub use error::Error;
pub use handlers::Wildcards;
pub use hooks::{ConfigChange, Requester};
pub use limits::Limits;
pub use refusal::Refusal;
pub use server::Server;
pub use testing::{Call, Mishap};
#[cfg(feature = "tls")]
pub use transport::tls::{ServerTls, TlsHandshake, UserName};
