//! NETCONF over TLS, where a client's certificate decides its name (RFC 7589).
//!
//! This file listens and calls. `names` judges a certificate, and `handshake` lends TLS to other transports.

mod handshake;
mod names;

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::ietf::identity::ietf_netconf_monitoring::NETCONF_TLS;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::NoServerSessionStorage;

pub use self::handshake::TlsHandshake;
pub use self::names::UserName;
use self::names::{ClientCertificate, Names, Trust};
use super::tcp::{self, Arrival};
use crate::log::quoted;
use crate::peer::Login;
use crate::{Error, Server, session};

/// How long a client has to take the last bytes and close its side.
const LINGER: Duration = Duration::from_secs(2);

/// A server's certificate, and the clients that it lets in. All is in PEM form.
///
/// A client gets the name of the first entry that fits its certificate and yields one (RFC 7589 §7).
///
/// It speaks TLS 1.2 and 1.3. Sessions are not resumed, so there is no early data. The crypto provider is the one
/// that the program has installed in rustls, or else ring.
///
/// ```no_run
/// use std::fs::read;
///
/// use netconf_server::{ServerTls, UserName};
///
/// # async fn listen(server: netconf_server::Server) -> Result<(), Box<dyn std::error::Error>> {
/// let tls = ServerTls::new(read("device.pem")?, read("device.key")?)
///     .client(read("backup-robot.pem")?, UserName::Specified("backup".into()))
///     .clients_of(read("authority.pem")?, UserName::SanRfc822Name);
/// server.listen_tls(6513, tls).await?;
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
#[must_use]
pub struct ServerTls {
    certificates: Vec<u8>,
    key: Vec<u8>,
    /// Each with whether it is an authority's.
    clients: Vec<(Vec<u8>, bool, UserName)>,
}

impl ServerTls {
    /// The server's chain, its own certificate first, and its unencrypted private key.
    pub fn new(certificates: impl Into<Vec<u8>>, key: impl Into<Vec<u8>>) -> Self {
        Self { certificates: certificates.into(), key: key.into(), clients: Vec::new() }
    }

    /// Lets in the client that has this very certificate, whoever signed it, while it is valid.
    pub fn client(mut self, certificate: impl Into<Vec<u8>>, name: UserName) -> Self {
        self.clients.push((certificate.into(), false, name));
        self
    }

    /// Lets in each client whose certificate leads to this authority.
    pub fn clients_of(mut self, authority: impl Into<Vec<u8>>, name: UserName) -> Self {
        self.clients.push((authority.into(), true, name));
        self
    }

    fn into_server(self) -> Result<impl Fn(Arrival) -> Serving + Send + 'static, Error> {
        if self.clients.is_empty() {
            return Err(Error::invalid("TLS", "no client could log in; give `client` or `clients_of`"));
        }
        let TlsHandshake { acceptor, names } = self.configure(ClientCertificate::Required)?;
        Ok(move |arrival| Box::pin(serve(arrival, acceptor.clone(), names.clone())) as Serving)
    }

    fn configure(self, certificate: ClientCertificate) -> Result<TlsHandshake, Error> {
        #[allow(deprecated, reason = "ring builds quickly; a program that wants more installs a provider")]
        let provider =
            CryptoProvider::get_default().cloned().unwrap_or_else(|| crypto::ring::default_provider().into());
        let entry = |(pem, is_authority, name): (Vec<u8>, bool, UserName)| {
            let what = if is_authority { "a client's authority" } else { "a client's certificate" };
            let trust = Trust::new(certificates(&pem, what)?, is_authority, &provider);
            match &name {
                UserName::Specified(name) if !names::is_allowed(name) => Err(Error::invalid(
                    format_args!("the user {name:?}"),
                    "a name must be text that XML can carry",
                )),
                _ => Ok((trust.map_err(|cause| Error::caused(what, cause))?, name)),
            }
        };
        let entries: Vec<_> = self.clients.into_iter().map(entry).collect::<Result<_, Error>>()?;
        let names = Arc::new(Names { entries, certificate, provider: provider.clone() });
        let chain = certificates(&self.certificates, "the server's certificate")?;
        let key = PrivateKeyDer::from_pem_slice(&self.key).map_err(|_| {
            Error::invalid("the server's key", "found no unencrypted private key in PEM form")
        })?;
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .and_then(|config| config.with_client_cert_verifier(names.clone()).with_single_cert(chain, key))
            .map_err(|cause| Error::caused("the server's certificate and key", cause))?;
        // Every session proves its certificate anew. Without resumption there is no early data either.
        (config.session_storage, config.send_tls13_tickets) = (Arc::new(NoServerSessionStorage {}), 0);
        Ok(TlsHandshake { acceptor: TlsAcceptor::from(Arc::new(config)), names })
    }
}

type Serving = std::pin::Pin<Box<dyn Future<Output = ()> + Send>>;

impl Server {
    /// Accepts TLS on a port of 127.0.0.1, and gives the address. Port 0 takes any that is free.
    ///
    /// # Errors
    /// If the port is taken or not allowed, a certificate or the key cannot be used, or no client could log in.
    pub async fn listen_tls(&self, port: u16, tls: ServerTls) -> Result<SocketAddr, Error> {
        self.listen_tls_on((Ipv4Addr::LOCALHOST, port), tls).await
    }

    /// As [`Self::listen_tls`], on any address.
    ///
    /// # Errors
    /// As for [`Self::listen_tls`].
    pub async fn listen_tls_on(
        &self,
        address: impl Into<SocketAddr>,
        tls: ServerTls,
    ) -> Result<SocketAddr, Error> {
        tcp::listen(&self.device, address.into(), tls.into_server()?)
    }

    /// Keeps calling a client at `host:port`, and serves TLS on the connection (RFC 8071).
    ///
    /// # Errors
    /// If `client` is not of that form, or `tls` is at fault as for [`Self::listen_tls`].
    ///
    /// # Panics
    /// Outside a Tokio runtime.
    pub fn call_home_tls(&self, client: impl ToString, tls: ServerTls) -> Result<(), Error> {
        tcp::call_home(&self.device, client.to_string(), tls.into_server()?)
    }
}

async fn serve(arrival: Arrival, acceptor: TlsAcceptor, names: Arc<Names>) {
    let Arrival { device, stream, host, place, connection } = arrival;
    let handshake = timeout(device.settings.limits.login_timeout, acceptor.accept(stream).into_fallible());
    let stream = match handshake.await {
        Ok(Ok(stream)) => stream,
        Ok(Err((cause, stream))) => {
            tracing::warn!(host = host.map(display), cause = ?quoted(cause), "a login over TLS failed");
            return close(stream).await;
        }
        Err(_) => return tracing::info!(host = host.map(display), "a client took too long to log in"),
    };
    drop(place);
    let Some(user) = names.of_client(stream.get_ref().1) else { return };
    tracing::info!(user = ?quoted(&user), host = host.map(display), "a login over TLS");
    let login = Login { connection, ..device.login(&user, host, Some(NETCONF_TLS)) };
    // In a task of its own, since a session must run to its end.
    let session = tokio::spawn(async move {
        let (mut reader, mut writer) = tokio::io::split(stream);
        session::serve(&device, login, &mut reader, &mut writer).await.ok();
        drop(device);
        close(reader.unsplit(writer)).await;
    });
    session.await.ok();
}

/// Sends `close_notify` (RFC 7589 §4), and waits for the client's side to end. A socket that is closed
/// with input unread is reset, which can take the last reply or an alert from the client.
async fn close(mut stream: impl AsyncRead + AsyncWrite + Unpin) {
    let both_sides = async {
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    timeout(LINGER, Box::pin(both_sides)).await.ok();
}

fn certificates(pem: &[u8], what: &str) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().ok();
    found
        .filter(|found| !found.is_empty())
        .ok_or_else(|| Error::invalid(what, "found no certificate in PEM form"))
}

impl std::fmt::Debug for ServerTls {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ServerTls").field("clients", &self.clients.len()).finish_non_exhaustive()
    }
}
