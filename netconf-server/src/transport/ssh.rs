//! NETCONF over SSH (RFC 6242).

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ring::rand::SystemRandom;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::ssh_key::{HashAlg, LineEnding};
use russh::keys::{PrivateKey, decode_secret_key};
use russh::server::{
    Auth, ChannelOpenHandle, Config, Handler, Msg, PublicKeyOffer, Session, VerifiedPublicKey,
};
use russh::{Channel, ChannelId, MethodKind, MethodSet};
use tokio::sync::{OwnedSemaphorePermit, oneshot};

use super::logins::Logins;
use super::tcp::{self, Arrival};
use crate::datastores::{Storage, replace_file};
use crate::device::Device;
use crate::{Builder, Error, Server, session};

const HOST_KEY: &str = "ssh_host_key";
/// Channels of one connection that have not asked for the subsystem yet.
const MOST_IDLE_CHANNELS: usize = 256;
const GUESS_DELAY: Duration = Duration::from_millis(500);
const KEEPALIVE: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct Credentials {
    logins: Logins,
    host_keys: Vec<PrivateKey>,
}

pub struct Host {
    credentials: Credentials,
    /// Made at first use, since a server in memory needs no key.
    config: OnceLock<Arc<Config>>,
}

impl Builder {
    /// Lets a user log in over SSH with the public keys in this text, one a line.
    pub fn authorized_keys(mut self, user: &str, keys: &str) -> Self {
        let added = self.ssh.logins.add_keys(user, keys);
        self.keep(added.map_err(|cause| Error::invalid(format_args!("the keys of {user}"), cause)));
        self
    }

    /// As [`Self::authorized_keys`], from a file, which is read now.
    pub fn authorized_keys_file(mut self, user: &str, file: impl AsRef<Path>) -> Self {
        let file = file.as_ref();
        let add = |keys: String| {
            self.ssh.logins.add_keys(user, &keys).map_err(|cause| Error::invalid(file.display(), cause))
        };
        let added = read(file).and_then(add);
        self.keep(added);
        self
    }

    /// Lets a user log in over SSH with a password. The hash is SHA-crypt, as from `openssl passwd -6`.
    pub fn password_hash(mut self, user: &str, hash: &str) -> Self {
        let added = self.ssh.logins.add_hash(user, hash.trim());
        self.keep(added.map_err(|cause| Error::invalid(format_args!("the password hash of {user}"), cause)));
        self
    }

    /// Adds an SSH host key from an unencrypted private key file.
    ///
    /// Without one, the server makes an Ed25519 key, and keeps it in the state folder if it has that.
    pub fn host_key_file(mut self, file: impl AsRef<Path>) -> Self {
        let key = self.keep(load_key(file.as_ref()));
        self.ssh.host_keys.extend(key);
        self
    }
}

impl Server {
    /// Accepts SSH on a port of 127.0.0.1, and gives the address. Port 0 takes any that is free.
    pub async fn listen_ssh(&self, port: u16) -> Result<SocketAddr, Error> {
        self.listen_ssh_on((Ipv4Addr::LOCALHOST, port)).await
    }

    /// As [`Self::listen_ssh`], on any address.
    pub async fn listen_ssh_on(&self, address: impl Into<SocketAddr>) -> Result<SocketAddr, Error> {
        tcp::listen(&self.device, address.into(), serve)
    }

    /// Keeps calling a client at `host:port`, and serves SSH on the connection (RFC 8071).
    ///
    /// # Panics
    /// Outside a Tokio runtime.
    pub fn call_home_ssh(&self, client: impl ToString) {
        tcp::call_home(&self.device, client.to_string(), serve);
    }

    /// Its first SSH host key as `known_hosts` has it after the name: `ssh-ed25519 AAAA…`.
    pub fn host_key(&self) -> String {
        public_line(&self.device.ssh.config().keys[0])
    }

    /// The fingerprint of that key, `SHA256:…`, for `Ssh::host_fingerprint`.
    pub fn host_fingerprint(&self) -> String {
        self.device.ssh.config().keys[0].fingerprint(HashAlg::Sha256).to_string()
    }
}

impl Credentials {
    pub fn into_host(mut self, storage: Option<&Storage>) -> Result<Host, Error> {
        if let Some(file) =
            storage.filter(|_| self.host_keys.is_empty()).map(|storage| storage.path(HOST_KEY))
        {
            if !file.try_exists().map_err(Error::of_file(&file))? {
                let key = new_key();
                let private =
                    key.to_openssh(LineEnding::LF).map_err(|cause| Error::invalid(file.display(), cause))?;
                let public = replace_file(&file.with_extension("pub"), &(public_line(&key) + "\n"));
                public.and_then(|()| replace_file(&file, &private)).map_err(Error::of_file(&file))?;
            }
            self.host_keys.push(load_key(&file)?);
        }
        Ok(Host { credentials: self, config: OnceLock::new() })
    }
}

impl Host {
    fn config(&self) -> &Arc<Config> {
        let Credentials { host_keys, .. } = &self.credentials;
        self.config.get_or_init(|| {
            Arc::new(Config {
                methods: self.methods(),
                keys: if host_keys.is_empty() { vec![new_key()] } else { host_keys.clone() },
                // Clients try each of their keys in turn. Only a wrong password is delayed.
                auth_rejection_time: Duration::ZERO,
                inactivity_timeout: None,
                keepalive_interval: Some(KEEPALIVE),
                ..Config::default()
            })
        })
    }

    fn methods(&self) -> MethodSet {
        let all = [MethodKind::PublicKey, MethodKind::Password];
        MethodSet::from(&all[..1 + usize::from(self.credentials.logins.has_passwords())])
    }
}

fn new_key() -> PrivateKey {
    let seed = ring::rand::generate(&SystemRandom::new()).expect("the system has randomness");
    Ed25519Keypair::from_seed(&seed.expose()).into()
}

fn public_line(key: &PrivateKey) -> String {
    russh::keys::PublicKey::from(key.public_key().key_data().clone()).to_string()
}

fn read(file: &Path) -> Result<String, Error> {
    std::fs::read(file).map(|bytes| String::from_utf8_lossy(&bytes).into()).map_err(Error::of_file(file))
}

fn load_key(file: &Path) -> Result<PrivateKey, Error> {
    decode_secret_key(&read(file)?, None).map_err(|cause| {
        Error::invalid(file.display(), format_args!("expected an unencrypted private key: {cause}"))
    })
}

async fn serve(Arrival { device, stream, host, place }: Arrival) {
    let (config, login_time) = (device.ssh.config().clone(), device.settings.limits.login_time);
    let (sender, logged_in) = oneshot::channel();
    let connection =
        Connection { device, host, user: None, idle: HashMap::new(), login: Some((sender, place)) };
    let run = async { russh::server::start_stream(config, stream, connection).await?.1.await };
    let too_late = async {
        if tokio::time::timeout(login_time, logged_in).await.is_ok() {
            std::future::pending().await
        }
    };
    tokio::select! {
        ended = run => ended.unwrap_or_else(|cause| tracing::debug!(%cause, ?host, "an SSH connection failed")),
        () = too_late => tracing::info!(?host, "a client took too long to log in"),
    }
}

struct Connection {
    device: Arc<Device>,
    host: Option<IpAddr>,
    user: Option<String>,
    idle: HashMap<ChannelId, Channel<Msg>>,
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

    fn conclude(&mut self, user: &str, is_proved: bool) -> Result<Auth, russh::Error> {
        tracing::info!(?user, host = ?self.host, is_proved, "a login over SSH");
        self.user = is_proved.then(|| user.into());
        Ok(if is_proved { Auth::Accept } else { self.rejection() })
    }
}

impl Handler for Connection {
    type Error = russh::Error;

    async fn auth_publickey_offered(
        &mut self,
        user: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Self::Error> {
        Ok(if self.logins().has_key(user, offer.public_key) { Auth::Accept } else { self.rejection() })
    }

    async fn auth_publickey(&mut self, user: &str, key: VerifiedPublicKey<'_>) -> Result<Auth, Self::Error> {
        self.conclude(user, self.logins().has_key(user, key.public_key))
    }

    async fn auth_password(&mut self, user: &str, password: &str) -> Result<Auth, Self::Error> {
        let (device, name, password) = (self.device.clone(), user.to_owned(), password.to_owned());
        let check =
            tokio::task::spawn_blocking(move || device.ssh.credentials.logins.has_password(&name, &password));
        let is_proved = check.await.unwrap_or(false);
        if !is_proved {
            tokio::time::sleep(GUESS_DELAY).await;
        }
        self.conclude(user, is_proved)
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
            self.idle.insert(channel.id(), channel);
            reply.accept().await;
        }
        Ok(())
    }

    async fn channel_close(&mut self, channel: ChannelId, _: &mut Session) -> Result<(), Self::Error> {
        self.idle.remove(&channel);
        Ok(())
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
        let (device, login) = (self.device.clone(), self.device.login(user, self.host, Some("netconf-ssh")));
        tokio::spawn(async move {
            let (mut incoming, outgoing) = channel.split();
            let served = {
                let (mut reader, mut writer) =
                    (Box::pin(incoming.make_reader()), Box::pin(outgoing.make_writer()));
                session::serve(&device, login, &mut reader, &mut writer).await
            };
            // Input that nobody takes would stall the connection's other channels.
            drop((incoming, device));
            if let Err(refusal) = &served {
                outgoing.extended_data_bytes(1, format!("{refusal}\n")).await.ok();
            }
            outgoing.exit_status(served.is_err().into()).await.ok();
            outgoing.eof().await.ok();
            outgoing.close().await.ok();
        });
        session.channel_success(id)
    }
}
