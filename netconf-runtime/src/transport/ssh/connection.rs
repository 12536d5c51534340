//! A connection that is logged in, and the channels on it.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use russh::client::{self, GexParams, Handle};

use super::channel::{GOODBYE, Incoming};
use super::config::Demand;
use super::events::{Events, Facts};
use super::failure::{Failure, describe};
use super::login::Login;
use super::plan::{Plan, Route};
use super::{Ssh, socket};
use crate::Error;
use crate::transport::address::Address;
use crate::transport::{Stream, Transport, blocking};

/// How much the device may send before it must wait for us. It is a promise and not a buffer, so it can
/// be large enough for a long, fast link.
pub(super) const WINDOW: u32 = 16 << 20;
/// Packets of 32 kB that wait for a session to read them.
const PACKETS_QUEUED: usize = 8;
const LONGEST_KEEPALIVE: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// An SSH connection from [`Ssh::connect`]. Each session opened over it is a channel of its own.
///
/// Clones share it, and it ends when they and all its sessions are gone. A session whose reply is streamed
/// to a slow reader holds up the others. So a loop over streamed entries that calls the same device needs a
/// second connection.
#[derive(Clone)]
pub struct SshConnection(Arc<Inner>);

struct Inner {
    address: Address,
    facts: Arc<Facts>,
    /// Only `Drop` takes it.
    link: Option<(Handle<Events>, socket::Owner)>,
}

impl SshConnection {
    /// The fingerprint of the host's key, `SHA256:…`.
    pub fn host_fingerprint(&self) -> &str {
        self.0.facts.fingerprint.get().map_or("", String::as_str)
    }

    pub(super) fn failure(&self) -> Option<&str> {
        self.0.facts.failure.get().map(String::as_str)
    }

    /// Dials, unless there is a stream already.
    pub(super) async fn establish(ssh: Ssh, stream: Option<Stream>) -> Result<Self, Error> {
        let demand = Demand::new(());
        let _waiting = demand.subscribe();
        Self::follow(blocking(move || Plan::new(&ssh, 0, &demand)).await?, stream).await
    }

    fn follow(
        plan: Plan,
        stream: Option<Stream>,
    ) -> Pin<Box<dyn Future<Output = Result<Self, Error>> + Send>> {
        Box::pin(async move {
            let Plan { address, route, known_hosts, credentials, algorithms, keepalive } = plan;
            let stream = match (stream, route) {
                (Some(stream), _) => stream,
                (None, Route::Direct(dialler)) => Stream::new(dialler.connect(&address).await?),
                (None, Route::Jump(plan)) => Self::follow(*plan, None).await?.forward(&address).await?,
                (None, Route::Command(process)) => process.open().await?,
            };
            let interval = Some(keepalive.0.min(LONGEST_KEEPALIVE)).filter(|interval| !interval.is_zero());
            let probes = u32::try_from(keepalive.1).ok().filter(|probes| *probes > 0);
            let patience = interval.zip(probes).map(|(interval, probes)| interval * probes + interval);
            let config = client::Config {
                window_size: WINDOW,
                channel_buffer_size: PACKETS_QUEUED,
                preferred: algorithms,
                keepalive_interval: interval,
                keepalive_max: keepalive.1,
                // OpenSSH's range. russh's starts above the only size that many routers have.
                gex: GexParams::new(2048, 3072, 8192).unwrap_or_default(),
                ..client::Config::default()
            };
            let facts = Arc::<Facts>::default();
            let events = Events { known_hosts: Some(known_hosts), facts: facts.clone() };
            let (owner, lent) = socket::lend(stream, patience);
            let user = credentials.user.clone();
            let login = async {
                let mut handle = client::connect_stream(Arc::new(config), lent, events).await?;
                Login::new(&mut handle, credentials).run(&address, &facts).await.map(|()| handle)
            };
            let handle = login.await.map_err(|failure| failure.into_error(&address, &facts))?;
            tracing::debug!(%address, user, host_key = facts.fingerprint.get(), "logged in over SSH");
            Ok(Self(Arc::new(Inner { address, facts, link: Some((handle, owner)) })))
        })
    }

    async fn forward(self, to: &Address) -> Result<Stream, Error> {
        let opened = async {
            let channel =
                self.handle()?.channel_open_direct_tcpip(&to.host, to.port.into(), "127.0.0.1", 0).await?;
            Incoming::open(channel, self.clone(), None).await?.ok_or(russh::Error::RequestDenied)
        };
        let route = format!("{to} through {}", self.0.address);
        opened.await.map_err(|cause| Error::connecting(route, io::Error::other(describe(&cause))))
    }

    fn handle(&self) -> Result<&Handle<Events>, russh::Error> {
        self.0.link.as_ref().map(|(handle, _)| handle).ok_or(russh::Error::Disconnect)
    }
}

impl Transport for SshConnection {
    async fn open(self) -> Result<Stream, Error> {
        let opened = async {
            Incoming::open(self.handle()?.channel_open_session().await?, self.clone(), Some("netconf")).await
        };
        let Inner { address, facts, .. } = &*self.0;
        opened.await.map_err(|cause| Failure::Ssh(cause).into_error(address, facts))?.ok_or_else(|| {
            let cause =
                "the login worked, but the netconf subsystem was refused; is NETCONF enabled on this port?";
            Error::connecting(address.to_string(), io::Error::other(cause))
        })
    }
}

impl Transport for &SshConnection {
    async fn open(self) -> Result<Stream, Error> {
        self.clone().open().await
    }
}

impl fmt::Debug for SshConnection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SshConnection").field("address", &self.0.address.to_string()).finish_non_exhaustive()
    }
}

impl Drop for Inner {
    fn drop(&mut self) {
        if let (Some((handle, owner)), Ok(runtime)) =
            (self.link.take(), tokio::runtime::Handle::try_current())
        {
            runtime.spawn(tokio::time::timeout(GOODBYE, async move {
                let _cut_when_done = owner;
                handle.disconnect(russh::Disconnect::ByApplication, "", "").await.ok();
                handle.await.ok();
            }));
        }
    }
}
