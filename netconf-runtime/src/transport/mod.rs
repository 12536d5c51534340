//! The byte streams that sessions run over.
//!
//! Pass one to [`Session::over`](crate::Session::over).
//!
//! | transport | cargo feature | default port |
//! |---|---|---|
//! | `Ssh`, and `SshConnection` for several sessions | `ssh` (default) | 830 |
//! | `Tls` | `tls` | 6513 |
//! | `CallHome` | `ssh` or `tls` | 4334 for SSH, 4335 for TLS |
//! | `Process` | `process`, which `ssh` includes | |
//! | [`Replay`], [`memory`], any `AsyncRead + AsyncWrite`, your own [`Transport`] | `client` | |

// Each transport opens a `stream`. `ssh`, `tls` and `call_home` reach the network through `tcp` and `address`, and
// read keys with `file`. `replay` plays a `recording`. When a `process` or a replay ends early, `explained` gives
// the reader the cause, which may quote `error_output`.

#[cfg(any(feature = "ssh", feature = "tls"))]
mod address;
#[cfg(any(feature = "ssh", feature = "tls"))]
mod call_home;
#[cfg(feature = "process")]
mod error_output;
mod explained;
#[cfg(any(feature = "ssh", feature = "tls"))]
mod file;
#[cfg(feature = "process")]
mod process;
pub(crate) mod recording;
mod replay;
#[cfg(feature = "ssh")]
mod ssh;
mod stream;
#[cfg(any(feature = "ssh", feature = "tls"))]
mod tcp;
#[cfg(feature = "tls")]
mod tls;

use std::time::Duration;

#[cfg(any(feature = "ssh", feature = "tls"))]
pub use call_home::{CallHome, Caller};
#[cfg(feature = "process")]
pub use process::Process;
pub use replay::Replay;
#[cfg(all(feature = "ssh", fuzzing))]
#[doc(hidden)]
pub use ssh::fuzzing;
#[cfg(feature = "ssh")]
pub use ssh::{HostKeyPolicy, Prompt, Ssh, SshConnection};
pub(crate) use stream::{Reader, Writer};
pub use stream::{Stream, memory};
#[cfg(feature = "tls")]
pub use tls::Tls;
use tokio::io::{AsyncRead, AsyncWrite};

use crate::{Delivery, Error};

/// A way to reach a device. Every `AsyncRead + AsyncWrite` is one, already open.
///
/// The stream must be ordered and reliable. Authentication and privacy are the transport's job. The crate's
/// example `custom_transport` goes through a console server.
pub trait Transport {
    /// Connects. The session bounds how long this may take.
    fn open(self) -> impl Future<Output = Result<Stream, Error>> + Send;
}

impl<S: AsyncRead + AsyncWrite + Send + 'static> Transport for S {
    async fn open(self) -> Result<Stream, Error> {
        Ok(Stream::new(self))
    }
}

/// Bounds a wait during which no request is under way.
pub(crate) async fn within<T>(
    after: Duration,
    waiting_for: &str,
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    // Boxed, since a handshake's state would otherwise enlarge the caller's future for good.
    tokio::time::timeout(after, Box::pin(work)).await.unwrap_or_else(|_| {
        Err(Error::Timeout { waiting_for: waiting_for.into(), after, delivery: Delivery::NotSent })
    })
}

/// Runs work that reads files or derives keys, off the runtime's own threads.
#[cfg(any(feature = "ssh", feature = "tls"))]
async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    match tokio::task::spawn_blocking(work).await.map_err(|error| error.try_into_panic()) {
        Ok(result) => result,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        Err(Err(_cancelled)) => Err(Error::Closed { delivery: Delivery::NotSent }),
    }
}
