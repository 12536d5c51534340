//! One SSH connection: its login, and the requests on its channels.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use netconf_runtime::ietf::identity::ietf_netconf_monitoring::NETCONF_SSH;
use russh::server::{Auth, ChannelOpenHandle, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey};
use russh::{Channel, ChannelId, ChannelWriteHalf};
use tokio::sync::{OwnedSemaphorePermit, oneshot};
use tracing::field::display;

use super::channel::{self, Inlet};
use super::host::BROKEN;
use super::logins::Logins;
use crate::device::Device;
use crate::log::quoted;
use crate::peer::{self, Login};
use crate::transport::tcp::Arrival;

/// Channels of one connection that have not asked for the subsystem yet.
const MOST_IDLE_CHANNELS: usize = 256;
const GUESS_DELAY: Duration = Duration::from_millis(500);

pub async fn serve(Arrival { device, stream, host, place, connection: shared }: Arrival) {
    let (config, login_timeout) = (device.ssh.config().clone(), device.settings.limits.login_timeout);
    let (sender, logged_in) = oneshot::channel();
    let (user, offered_for, idle, serving) = Default::default();
    let connection =
        Connection { device, shared, host, user, offered_for, idle, serving, login: Some((sender, place)) };
    let run = async { russh::server::start_stream(config, stream, connection).await?.1.await };
    let too_late = async {
        if tokio::time::timeout(login_timeout, logged_in).await.is_ok() {
            std::future::pending().await
        }
    };
    tokio::select! {
        ended = run => ended.unwrap_or_else(|cause| tracing::debug!(cause = ?quoted(cause), host = host.map(display), "an SSH connection failed")),
        () = too_late => tracing::info!(host = host.map(display), "a client took too long to log in"),
    }
}

struct Connection {
    device: Arc<Device>,
    shared: Arc<peer::Connection>,
    host: Option<IpAddr>,
    user: Option<String>,
    /// The user for whom a key was last offered. Clients offer each of theirs, so only leaving is a failure.
    offered_for: Option<String>,
    idle: HashMap<ChannelId, ChannelWriteHalf<Msg>>,
    serving: HashMap<ChannelId, Inlet>,
    /// Dropped when the client has logged in.
    login: Option<(oneshot::Sender<()>, Option<OwnedSemaphorePermit>)>,
}

impl Connection {
    fn logins(&self) -> &Logins {
        &self.device.ssh.credentials.logins
    }

    fn rejection(&self) -> Auth {
        Auth::Reject { proceed_with_methods: Some(self.device.ssh.methods()), partial_success: false }
    }

    fn conclude(&mut self, user: &str, method: &str, is_proved: bool) -> Result<Auth, russh::Error> {
        self.log(user, method, is_proved);
        self.offered_for = None;
        self.user = is_proved.then(|| user.into());
        Ok(if is_proved { Auth::Accept } else { self.rejection() })
    }

    fn log(&self, user: &str, method: &str, is_proved: bool) {
        let (user, host) = (quoted(user), self.host.map(display));
        match is_proved {
            true => tracing::info!(?user, host, method, "a login over SSH"),
            false => tracing::warn!(?user, host, method, "a login over SSH failed"),
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.offered_for.iter().for_each(|user| self.log(user, "publickey", false));
    }
}

impl Handler for Connection {
    type Error = russh::Error;

    async fn auth_publickey_offered(
        &mut self,
        user: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Self::Error> {
        let would_do = *offer.algorithm != BROKEN && self.logins().has_key(user, offer.public_key);
        self.offered_for = Some(user.into());
        Ok(if would_do { Auth::Accept } else { self.rejection() })
    }

    async fn auth_publickey(&mut self, user: &str, key: VerifiedPublicKey<'_>) -> Result<Auth, Self::Error> {
        self.conclude(
            user,
            "publickey",
            *key.algorithm != BROKEN && self.logins().has_key(user, key.public_key),
        )
    }

    async fn auth_password(&mut self, user: &str, password: &str) -> Result<Auth, Self::Error> {
        let (device, name, password) = (self.device.clone(), user.to_owned(), password.to_owned());
        let place = self.device.ssh.password_checks.clone().acquire_owned().await;
        let check = tokio::task::spawn_blocking(move || {
            let _place = place;
            device.ssh.credentials.logins.has_password(&name, &password)
        });
        let is_proved = check.await.unwrap_or(false);
        if !is_proved {
            tokio::time::sleep(GUESS_DELAY).await;
        }
        self.conclude(user, "password", is_proved)
    }

    async fn auth_succeeded(&mut self, _: &mut Session) -> Result<(), Self::Error> {
        self.login = None;
        Ok(())
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Self::Error> {
        if self.idle.len() < MOST_IDLE_CHANNELS {
            // russh stops the whole connection while a read half is full, so input goes by `data`.
            self.idle.insert(channel.id(), channel.split().1);
            reply.accept().await;
        }
        Ok(())
    }

    async fn channel_close(&mut self, channel: ChannelId, _: &mut Session) -> Result<(), Self::Error> {
        self.idle.remove(&channel);
        self.serving.remove(&channel);
        Ok(())
    }

    async fn channel_eof(&mut self, channel: ChannelId, _: &mut Session) -> Result<(), Self::Error> {
        self.serving.get(&channel).into_iter().for_each(Inlet::end);
        Ok(())
    }

    async fn data(&mut self, channel: ChannelId, data: &[u8], _: &mut Session) -> Result<(), Self::Error> {
        self.serving.get(&channel).into_iter().for_each(|inlet| inlet.push(data));
        Ok(())
    }

    fn adjust_window(&mut self, _: ChannelId, _: u32) -> u32 {
        channel::window(self.serving.values())
    }

    // By default russh leaves each of the following unanswered, and a client may wait for that.
    async fn env_request(
        &mut self,
        channel: ChannelId,
        _: &str,
        _: &str,
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_failure(channel)
    }

    async fn x11_request(
        &mut self,
        channel: ChannelId,
        _: bool,
        _: &str,
        _: &str,
        _: u32,
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_failure(channel)
    }

    async fn shell_request(&mut self, channel: ChannelId, session: &mut Session) -> Result<(), Self::Error> {
        session.channel_failure(channel)
    }

    async fn exec_request(
        &mut self,
        channel: ChannelId,
        _: &[u8],
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_failure(channel)
    }

    async fn pty_request(
        &mut self,
        channel: ChannelId,
        _: &str,
        _: u32,
        _: u32,
        _: u32,
        _: u32,
        _: &[(russh::Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        session.channel_failure(channel)
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        name: &str,
        session: &mut Session,
    ) -> Result<(), Self::Error> {
        let channel = (name == "netconf").then(|| self.idle.remove(&id)).flatten();
        let Some((channel, user)) = channel.zip(self.user.as_deref()) else {
            return session.channel_failure(id);
        };
        let login = Login {
            connection: self.shared.clone(),
            ..self.device.login(user, self.host, Some(NETCONF_SSH))
        };
        // russh does not tell of a channel that the server closed first.
        self.serving.retain(|_, inlet| inlet.is_in_use());
        self.serving.insert(id, channel::serve(self.device.clone(), login, channel));
        session.channel_success(id)
    }
}
