//! The server's side of TLS, for a transport that is not the server's own.

use std::sync::Arc;
use std::{fmt, io};

use netconf_runtime::transport::Stream;
use tokio_rustls::TlsAcceptor;

use super::ServerTls;
use super::names::{ClientCertificate, Names};
use crate::Error;

/// Runs TLS as its server on streams that are open. [`ServerTls::into_handshake`] makes one.
#[derive(Clone)]
pub struct TlsHandshake {
    pub(super) acceptor: TlsAcceptor,
    pub(super) names: Arc<Names>,
}

impl ServerTls {
    /// Prepares handshakes for a transport of your own that turns to TLS midway.
    ///
    /// # Errors
    /// If a certificate or the key cannot be used.
    pub fn into_handshake(self) -> Result<TlsHandshake, Error> {
        self.configure(ClientCertificate::Optional)
    }
}

impl TlsHandshake {
    /// Gives the private stream, and the name that the client's certificate maps to.
    ///
    /// A client that shows no certificate has no name. It is not authenticated, so ask it for a password or
    /// turn it away. The caller bounds how long this may take.
    ///
    /// # Errors
    /// If the handshake fails, as it does for a certificate that is not let in.
    pub async fn accept(&self, stream: Stream) -> io::Result<(Stream, Option<String>)> {
        let stream = self.acceptor.accept(stream).await?;
        let name = self.names.of_client(stream.get_ref().1);
        Ok((Stream::new(stream), name))
    }
}

impl fmt::Debug for TlsHandshake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TlsHandshake").finish_non_exhaustive()
    }
}
