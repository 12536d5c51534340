//! An embedded NETCONF server for any YANG model: a faithful device for tests, and a base for agents.
//!
//! # A device for a test
//!
//! Add the crates to `Cargo.toml`, here from a checkout beside your crate:
//!
//! ```toml
//! [dependencies]
//! netconf-runtime = { path = "../netconf/netconf-runtime" }
//! netconf-server = { path = "../netconf/netconf-server" }
//! tokio = { version = "1", features = ["macros", "rt-multi-thread"] }
//!
//! [build-dependencies]
//! netconf-codegen = { path = "../netconf/codegen" }
//! ```
//!
//! Put the device's modules in `yang/`, and generate their types in `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), netconf_codegen::Error> {
//!     netconf_codegen::configure().all_modules_in("yang").generate()
//! }
//! ```
//!
//! The examples of this crate have a model with these nodes:
//!
//! ```text
//! +--rw system
//! |  +--rw hostname?   string
//! |  +--ro uptime?     uint32
//! +--rw ports
//! |  +--rw port* [name]
//! |     +--rw mtu?        uint16 (68..9216)
//! |     +--ro counters
//! |     |  +--ro packets?   uint64
//! |     +---x reset
//! +---x ping
//! +---n alarm
//! ```
//!
//! [`Server::new`] is then a device with that model, and [`Server::connect`] opens an ordinary session to it, in
//! memory:
//!
//! ```
//! use netconf_runtime::{Datastore::Running, Edit};
//! use netconf_server::Server;
//!
//! # #[cfg(any())]
//! mod model {
//!     netconf_runtime::include_yang!();
//! }
//! # use netconf_server_models::acme as model;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let server = Server::new::<model::Root>();
//! let device = server.connect().await?;
//! device.edit_config(Running, Edit::new().merge(model::root().system().hostname(), "edge")).await?;
//!
//! let running: model::Root = server.running()?;
//! assert_eq!(running.system.hostname.as_deref(), Some("edge"));
//! # Ok(())
//! # }
//! ```
//!
//! # Where to go on
//!
//! | to | see |
//! |---|---|
//! | make calls fail, or move the clock | [`Server::inject`], [`Server::advance_clock`] |
//! | keep the configuration, add users, or listen on a port | [`Builder`] |
//! | run your own code | [`Builder::on_rpc`], [`Builder::on_action`], [`Builder::provide`], [`Builder::on_commit`] |
//! | learn how it answers where the RFCs leave a choice | [`Server`] |
//!
//! | cargo feature | adds |
//! |---|---|
//! | `ssh` (default) | `Server::listen_ssh`, `Server::call_home_ssh`, keys and passwords |
//! | `tls` | `Server::listen_tls`, `Server::call_home_tls` |
//! | `load` | `Builder::load`, which reads YANG at run time |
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
