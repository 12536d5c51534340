//! The server's side: listening, logging users in, and handing out channels.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::ietf::identity::ietf_netconf_monitoring::NETCONF_BEEP;
use netconf_runtime::transport::{Stream, Tls};
use netconf_server::{Server, ServerTls};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use crate::link::Link;
use crate::protocol::{Connection, Side};
use crate::sasl::{self, Passwords};
use crate::security::{Secured, Security};
use crate::wire::{Wire, within};
use crate::xmlconf::{self, Calls, Service};
use crate::{Error, Fault, netconf};

/// Serves an embedded server over BEEP, with the rights of each user. See [Security](crate#security).
///
/// ```no_run
/// # async fn serve(server: netconf_server::Server) -> Result<(), Box<dyn std::error::Error>> {
/// use netconf_server::{ServerTls, UserName};
/// use std::fs::read;
///
/// let tls = ServerTls::new(read("device.pem")?, read("device.key")?);
/// let agent = netconf_beep::Agent::new(server, tls.clients_of(read("ca.pem")?, UserName::CommonName))?;
/// let listener = agent.listen("192.0.2.1:831".parse()?).await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Agent {
    server: Server,
    security: Security,
    /// Who everyone is without TLS.
    user: Option<String>,
    passwords: Option<Passwords>,
    xmlconf: Option<Service>,
}

/// An agent that listens. Dropping it stops that, and ends its connections.
#[derive(Debug)]
#[must_use]
pub struct Listener {
    address: SocketAddr,
    _task: JoinSet<()>,
}

impl Agent {
    /// Waits for the manager to start TLS. One that shows no certificate needs [`Self::passwords`].
    ///
    /// # Errors
    /// If a certificate or the key cannot be used.
    pub fn new(server: Server, tls: ServerTls) -> Result<Self, Error> {
        Ok(Self::with(server, Security::server(tls)?))
    }

    /// Starts TLS as its client, and needs [`Self::passwords`]. The destination of `tls` is the name that the
    /// manager's certificate must have.
    pub fn as_tls_client(server: Server, tls: Tls) -> Self {
        Self::with(server, Security::TlsClient(tls.into()))
    }

    /// Takes every manager for this user, and so refuses any address but loopback.
    pub fn without_tls(server: Server, user: impl Into<String>) -> Self {
        Self { user: Some(user.into()), ..Self::with(server, Security::Loopback) }
    }

    fn with(server: Server, security: Security) -> Self {
        Self { server, security, user: None, passwords: None, xmlconf: None }
    }

    /// Offers SASL PLAIN inside TLS. `check` is given a name and a password, and may block.
    pub fn passwords(self, check: impl Fn(&str, &str) -> bool + Send + Sync + 'static) -> Self {
        Self { passwords: Some(Arc::new(check)), ..self }
    }

    /// Offers [XMLCONF](xmlconf) too. Through `calls`, handlers tell their progress and learn of aborts.
    pub fn xmlconf(self, calls: Calls) -> Self {
        Self { xmlconf: Some(Service::new(&self.server, calls)), ..self }
    }

    /// Accepts managers. Port 0 takes any that is free.
    ///
    /// # Errors
    /// If the port is taken or not allowed, or the address needs TLS.
    pub async fn listen(&self, address: SocketAddr) -> Result<Listener, Error> {
        self.security.permit(address)?;
        let listener = TcpListener::bind(address).await.map_err(Fault::from)?;
        let address = listener.local_addr().map_err(Fault::from)?;
        let mut task = JoinSet::new();
        task.spawn(self.clone().accept(listener));
        Ok(Listener { address, _task: task })
    }

    /// Calls a manager at `host:port`, and serves it until the session ends.
    ///
    /// # Errors
    /// If it ends in any other way than by agreement.
    pub async fn call(&self, address: impl ToString) -> Result<(), Error> {
        let address = address.to_string();
        let socket = within(self.server.limits().login_timeout, self.security.dial(&address)).await?;
        self.serve(socket, Side::Initiator, None).await
    }

    async fn accept(self, listener: TcpListener) {
        let places = Arc::new(Semaphore::new(self.server.limits().logins.min(Semaphore::MAX_PERMITS)));
        let mut connections = JoinSet::new();
        loop {
            let (place, agent) = (places.clone().acquire_owned().await.ok(), self.clone());
            match listener.accept().await {
                Ok((socket, peer)) => drop(connections.spawn(async move {
                    if let Err(cause) = Box::pin(agent.serve(socket, Side::Listener, place)).await {
                        tracing::info!(%cause, %peer, "a BEEP session ended");
                    }
                })),
                // Most likely the process is out of file descriptors, for now.
                Err(cause) => {
                    tracing::warn!(%cause, "a connection could not be accepted");
                    sleep(Duration::from_millis(100)).await;
                }
            }
            while connections.try_join_next().is_some() {}
        }
    }

    async fn serve(
        &self,
        socket: TcpStream,
        side: Side,
        place: Option<OwnedSemaphorePermit>,
    ) -> Result<(), Error> {
        let (limits, began) = (self.server.limits(), Instant::now());
        let Secured { stream, peer, name } =
            within(limits.login_timeout, self.security.secure(socket, side)).await?;
        let user = name.or_else(|| self.user.clone());
        let mut offered = vec![netconf::PROFILE];
        offered.extend(self.xmlconf.iter().flat_map(|_| [xmlconf::MANAGEMENT, xmlconf::OPERATIONS]));
        offered.extend((user.is_none() && self.passwords.is_some()).then_some(sasl::PROFILE));
        let mut wire = Wire::new(stream, Connection::new(side, offered));
        wire.stall_timeout = Some(limits.stall_timeout);
        let link = wire.link.clone();
        let session = async {
            let time_left = limits.login_timeout.saturating_sub(began.elapsed());
            let user = within(time_left, self.log_in(&link, user)).await?;
            drop(place);
            self.serve_channels(&link, &user, peer.ip().to_canonical()).await
        };
        let outcome = wire.during(session).await;
        wire.close().await;
        match outcome {
            Ok(()) | Err(Fault::Closed) => Ok(()),
            Err(fault) => Err(fault.into()),
        }
    }

    async fn log_in(&self, link: &Link, user: Option<String>) -> Result<String, Fault> {
        // RFC 4744 §2.1.
        if link.greeting().await?.iter().any(|uri| uri == netconf::PROFILE) {
            return Err(Fault::message("the peer offers NETCONF, so it is an agent too"));
        }
        match (user, &self.passwords) {
            (Some(user), _) => Ok(user),
            (None, Some(passwords)) => sasl::authenticate(link, passwords).await,
            (None, None) => {
                let refusal =
                    Fault::refused(530, "the manager showed no certificate, and no password is taken");
                link.next_start().await?;
                link.with(|connection| connection.refuse_start(&refusal));
                Err(refusal)
            }
        }
    }

    async fn serve_channels(&self, link: &Link, user: &str, host: IpAddr) -> Result<(), Fault> {
        let open = || -> Stream { self.server.stream_from(user, host, NETCONF_BEEP) };
        let (mut sessions, mut channels) = (JoinSet::new(), xmlconf::Channels::default());
        let limit = self.server.limits().message_bytes;
        loop {
            let start = link.next_start().await?;
            match (start.profile, &self.xmlconf) {
                (netconf::PROFILE, _) => {
                    sessions.spawn(netconf::serve(link.accept("", limit)?, open(), start.initialization));
                }
                (xmlconf::MANAGEMENT, Some(service)) if channels.needs_management() => {
                    channels = xmlconf::Channels::managed_by(link)?;
                    sessions.spawn(service.clone().serve(channels.clone(), open()));
                }
                (xmlconf::OPERATIONS, _) if channels.needs_operations() => {
                    channels.add_operations(link.accept("", limit)?);
                }
                (sasl::PROFILE, _) => link.refuse_start(550, "a session has one login"),
                _ => {
                    link.refuse_start(550, "XMLCONF has one management channel, and then one for operations")
                }
            }
            while sessions.try_join_next().is_some() {}
        }
    }
}

impl Listener {
    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl fmt::Debug for Agent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agent").field("security", &self.security).finish_non_exhaustive()
    }
}
