//! The client's side, up to its login.

use std::{fmt, io};

use netconf_runtime::transport::{Stream, Tls, Transport};
use netconf_server::ServerTls;
use tokio::net::TcpStream;

use crate::protocol::{Connection, Side};
use crate::security::{Secured, Security};
use crate::wire::Wire;
use crate::{Error, Fault, netconf, sasl};

/// How a client secures BEEP and logs in. See [Security](crate#security).
///
/// ```no_run
/// # async fn open(password: &str) -> Result<(), netconf_runtime::Error> {
/// use netconf_runtime::{Session, transport::Tls};
///
/// let manager = netconf_beep::Manager::new(Tls::new("router1").ca_file("ca.pem")).password("ann", password);
/// let device = Session::over(manager.connect("router1:831")).await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Manager {
    security: Security,
    agent_name: Option<String>,
    login: Option<(String, String)>,
    message_limit: usize,
}

/// A way to one agent. Pass it to [`Session::over`](netconf_runtime::Session::over), or to
/// [`xmlconf::Session::over`](crate::xmlconf::Session::over).
#[derive(Debug)]
#[must_use]
pub struct Beep {
    manager: Manager,
    address: String,
    socket: Option<TcpStream>,
}

impl Manager {
    /// Starts TLS as its client. The destination of `tls` is the name that the agent's certificate must have.
    pub fn new(tls: Tls) -> Self {
        Self { security: Security::TlsClient(tls.into()), ..Self::without_tls() }
    }

    /// Waits for the agent to start TLS, with a certificate that `tls` maps to this name.
    ///
    /// # Errors
    /// If a certificate or the key cannot be used.
    pub fn as_tls_server(tls: ServerTls, agent_name: impl Into<String>) -> Result<Self, Error> {
        Ok(Self {
            security: Security::server(tls)?,
            agent_name: Some(agent_name.into()),
            ..Self::without_tls()
        })
    }

    /// Has neither privacy nor a login, and so refuses any address but loopback.
    pub fn without_tls() -> Self {
        Self { security: Security::Loopback, agent_name: None, login: None, message_limit: 256 << 20 }
    }

    /// Logs in with SASL PLAIN, which needs TLS.
    pub fn password(self, user: impl Into<String>, password: impl Into<String>) -> Self {
        Self { login: Some((user.into(), password.into())), ..self }
    }

    /// The size in bytes of the largest message. A larger one ends the session. The default is 256 MiB.
    pub fn message_limit(self, bytes: usize) -> Self {
        Self { message_limit: bytes, ..self }
    }

    /// Calls the agent at `host:port`.
    pub fn connect(self, address: impl ToString) -> Beep {
        Beep { manager: self, address: address.to_string(), socket: None }
    }

    /// Answers an agent whose connection your listener has accepted.
    pub fn answer(self, socket: TcpStream) -> Beep {
        let address = socket.peer_addr().map_or("a caller".into(), |address| address.to_string());
        Beep { socket: Some(socket), ..self.connect(address) }
    }
}

impl Beep {
    /// Gives a session whose agent has a profile, and the limit of its messages.
    pub(crate) async fn log_in(
        self,
        profile: &str,
        offered: Vec<&'static str>,
    ) -> Result<(Wire, usize), Error> {
        let Manager { security, agent_name, login, message_limit } = self.manager;
        if login.is_some() && matches!(security, Security::Loopback) {
            return Err(Error::settings("a password is sent only inside TLS (RFC 4744 §2.1)"));
        }
        if login.as_ref().is_some_and(|(user, password)| user.contains('\0') || password.contains('\0')) {
            return Err(Error::settings("a name or a password cannot hold NUL (RFC 4616 §2)"));
        }
        let (socket, side) = match self.socket {
            Some(socket) => (socket, Side::Listener),
            None => (security.dial(&self.address).await?, Side::Initiator),
        };
        let Secured { stream, name, .. } = security.secure(socket, side).await?;
        if name != agent_name {
            let cause = format!("the agent's certificate must map to {agent_name:?}, and maps to {name:?}");
            return Err(Fault::refused(535, cause).into());
        }
        let mut wire = Wire::new(stream, Connection::new(side, offered));
        let link = wire.link.clone();
        wire.during(link.require(profile)).await?;
        if let Some((user, password)) = login {
            wire.during(sasl::log_in(&link, &user, &password)).await?;
        }
        Ok((wire, message_limit))
    }
}

impl Transport for Beep {
    async fn open(self) -> Result<Stream, netconf_runtime::Error> {
        let address = self.address.clone();
        let opened = async {
            let (mut wire, limit) = self.log_in(netconf::PROFILE, Vec::new()).await?;
            let link = wire.link.clone();
            let (channel, start) = wire.during(link.start(netconf::PROFILE, "", limit)).await?;
            Ok(netconf::manage(wire, channel, start))
        };
        opened.await.map_err(|error| match error {
            Error::Runtime(error) => error,
            Error::Beep(refusal @ Fault::Refused { code: 454 | 530..=538, .. }) => {
                netconf_runtime::Error::login_refused(address, refusal.to_string())
            }
            Error::Beep(Fault::Io(cause)) => match cause.get_ref().and_then(|inner| inner.downcast_ref()) {
                // In TLS 1.3 the agent's verdict on our certificate comes after the handshake.
                Some(netconf_runtime::Error::LoginRefused { cause, .. }) => {
                    netconf_runtime::Error::login_refused(address, cause)
                }
                _ => netconf_runtime::Error::connecting(address, io::Error::new(cause.kind(), cause)),
            },
            error => netconf_runtime::Error::connecting(address, io::Error::other(error)),
        })
    }
}

/// Shows no password.
impl fmt::Debug for Manager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Manager").field("security", &self.security).finish_non_exhaustive()
    }
}
