//! Devices that connect to the client (RFC 8071). Only TCP's roles are reversed.

use std::io;
use std::io::ErrorKind::{ConnectionAborted, ConnectionReset};
use std::net::SocketAddr;

use tokio::net::{TcpListener, TcpStream, ToSocketAddrs};

use super::{Stream, Transport, tcp};
use crate::Error;

/// Listens for devices that call home.
///
/// Accepting involves no handshake, so open each session in a task of its own and a slow caller holds up
/// no other.
///
/// TCP keepalives are on in place of the TLS heartbeats of RFC 8071 C4, which rustls lacks.
#[derive(Debug)]
pub struct CallHome(TcpListener);

impl CallHome {
    /// The port assigned to call home over SSH.
    pub const SSH_PORT: u16 = 4334;
    /// The port assigned to call home over TLS.
    pub const TLS_PORT: u16 = 4335;

    /// Starts to listen.
    pub async fn bind(address: impl ToSocketAddrs) -> io::Result<Self> {
        TcpListener::bind(address).await.map(Self)
    }

    /// Where it listens.
    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.0.local_addr()
    }

    /// Waits for the next caller, however long that takes. It is safe to cancel.
    pub async fn accept(&self) -> io::Result<Caller> {
        loop {
            match self.0.accept().await {
                // A caller that gave up while it waited is no fault of the listener.
                Err(gone) if matches!(gone.kind(), ConnectionAborted | ConnectionReset) => {}
                accepted => return accepted.map(|(stream, address)| Caller { stream, address }),
            }
        }
    }
}

/// A connection from something that has not yet proved to be a device.
#[derive(Debug)]
#[must_use]
pub struct Caller {
    stream: TcpStream,
    address: SocketAddr,
}

impl Caller {
    /// Where the connection comes from.
    pub fn peer_addr(&self) -> SocketAddr {
        self.address
    }

    /// Runs SSH on the connection. The destination of `ssh` is not dialled: it names the user, and the
    /// host whose key the caller must have before any credential is sent. Anyone may call, so a
    /// `StrictHostKeyChecking` in ssh_config does not apply.
    #[cfg(feature = "ssh")]
    #[must_use]
    pub fn ssh(self, ssh: super::Ssh) -> impl Transport + Send {
        Answer(async move { ssh.answer_call(self.into_stream()?).await })
    }

    /// Runs TLS on the connection. The destination of `tls` is not dialled: it is the name that the
    /// caller's certificate must have.
    #[cfg(feature = "tls")]
    #[must_use]
    pub fn tls(self, tls: super::Tls) -> impl Transport + Send {
        Answer(async move { tls.open_over(Some(self.into_stream()?)).await })
    }

    fn into_stream(self) -> Result<Stream, Error> {
        tcp::tune(self.stream)
            .map(Stream::new)
            .map_err(|cause| Error::connecting(self.address.to_string(), cause))
    }
}

struct Answer<F>(F);

impl<F: Future<Output = Result<Stream, Error>> + Send> Transport for Answer<F> {
    fn open(self) -> impl Future<Output = Result<Stream, Error>> + Send {
        self.0
    }
}
