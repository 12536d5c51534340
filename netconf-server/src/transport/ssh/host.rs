//! The server's host keys, and how it has russh speak.

use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ring::rand::SystemRandom;
use russh::keys::ssh_key::LineEnding;
use russh::keys::ssh_key::private::Ed25519Keypair;
use russh::keys::{Algorithm, PrivateKey, decode_secret_key};
use russh::server::Config;
use russh::{MethodKind, MethodSet, Preferred, cipher, kex};
use tokio::sync::Semaphore;

use super::channel::WINDOW;
use super::logins::Logins;
use crate::datastores::{Storage, replace_file};
use crate::{Error, Limits};

/// RSA with SHA-1, which russh would take from clients and sign with.
pub const BROKEN: Algorithm = Algorithm::Rsa { hash: None };
const HOST_KEY: &str = "ssh_host_key";
const KEEPALIVE: Duration = Duration::from_secs(30);
/// russh adds its timeouts to the time of day, which must not overflow.
const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

#[derive(Default)]
pub struct Credentials {
    pub(super) logins: Logins,
    pub(super) host_keys: Vec<PrivateKey>,
}

pub struct Host {
    pub(super) credentials: Credentials,
    /// A check may take a tenth of a second and many megabytes, for anyone who connects.
    pub(super) password_checks: Arc<Semaphore>,
    stall_timeout: Duration,
    /// Made at first use, since a server in memory needs no key.
    config: OnceLock<Arc<Config>>,
}

impl Credentials {
    pub fn into_host(mut self, storage: Option<&Storage>, limits: &Limits) -> Result<Host, Error> {
        if let Some(file) =
            storage.filter(|_| self.host_keys.is_empty()).map(|storage| storage.path(HOST_KEY))
        {
            if !file.try_exists().map_err(Error::of_file(&file))? {
                let key = new_key();
                let private =
                    key.to_openssh(LineEnding::LF).map_err(|cause| Error::caused(file.display(), cause))?;
                let public = replace_file(&file.with_extension("pub"), public_line(&key) + "\n");
                public.and_then(|()| replace_file(&file, &private)).map_err(Error::of_file(&file))?;
            }
            self.host_keys.push(load_key(&file)?);
        }
        let password_checks = Semaphore::new(4).into();
        Ok(Host {
            credentials: self,
            password_checks,
            stall_timeout: limits.stall_timeout,
            config: OnceLock::new(),
        })
    }
}

impl Host {
    pub(super) fn config(&self) -> &Arc<Config> {
        let Credentials { host_keys, .. } = &self.credentials;
        self.config.get_or_init(|| {
            Arc::new(Config {
                methods: self.methods(),
                keys: if host_keys.is_empty() { vec![new_key()] } else { host_keys.clone() },
                // Clients try each of their keys in turn. Only a wrong password is delayed.
                auth_rejection_time: Duration::ZERO,
                keepalive_interval: Some(KEEPALIVE),
                keepalive_max: 3,
                // Answered keepalives are activity. Only this ends a write to a socket that nobody reads.
                inactivity_timeout: Some(self.stall_timeout.min(YEAR) + 4 * KEEPALIVE),
                preferred: algorithms(),
                window_size: WINDOW,
                ..Config::default()
            })
        })
    }

    pub(super) fn methods(&self) -> MethodSet {
        let all = [MethodKind::PublicKey, MethodKind::Password];
        MethodSet::from(&all[..1 + usize::from(self.credentials.logins.has_passwords())])
    }
}

/// russh's, without SHA-1, and with those that clients limited to NIST's algorithms need.
fn algorithms() -> Preferred {
    let mut all = Preferred::DEFAULT;
    all.key.to_mut().retain(|algorithm| *algorithm != BROKEN);
    all.kex.to_mut().extend([kex::ECDH_SHA2_NISTP256, kex::ECDH_SHA2_NISTP384, kex::ECDH_SHA2_NISTP521]);
    all.cipher.to_mut().push(cipher::AES_128_GCM);
    all
}

fn new_key() -> PrivateKey {
    let seed = ring::rand::generate(&SystemRandom::new()).expect("the system has randomness");
    Ed25519Keypair::from_seed(&seed.expose()).into()
}

pub(super) fn public_line(key: &PrivateKey) -> String {
    russh::keys::PublicKey::from(key.public_key().key_data().clone()).to_string()
}

pub(super) fn read(file: &Path) -> Result<String, Error> {
    std::fs::read(file).map(|bytes| String::from_utf8_lossy(&bytes).into()).map_err(Error::of_file(file))
}

pub(super) fn load_key(file: &Path) -> Result<PrivateKey, Error> {
    let key = decode_secret_key(&read(file)?, None).map_err(|cause| {
        Error::invalid(file.display(), format_args!("expected an unencrypted private key: {cause}"))
    })?;
    match key.algorithm() {
        Algorithm::Ed25519 | Algorithm::Ecdsa { .. } | Algorithm::Rsa { .. } => Ok(key),
        other => Err(Error::invalid(
            file.display(),
            format_args!("a key of the type {other} cannot be a host key"),
        )),
    }
}
