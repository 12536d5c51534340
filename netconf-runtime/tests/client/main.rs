//! The protocol, the session and the transports, against scripted peers and real ones.

mod captures;
mod devices;
mod framing;
mod hang_up;
mod messages;
mod peer;
#[cfg(feature = "process")]
mod process;
mod results;
mod session;
#[cfg(feature = "ssh")]
mod ssh;
#[cfg(feature = "tls")]
mod tls;
mod trace;
