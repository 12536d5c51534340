//! NETCONF over SSH (RFC 6242).
//!
//! `host` has the server's keys and settings. A `connection` checks its client against `logins`, whose hashes are
//! `passwords`, and each `channel` of it becomes the byte stream of one session.

mod channel;
mod connection;
mod host;
mod logins;
mod passwords;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

use russh::keys::ssh_key::HashAlg;

use self::connection::serve;
pub use self::host::{Credentials, Host};
use self::host::{load_key, public_line, read};
use super::tcp;
use crate::{Builder, Error, Server};

impl Builder {
    /// Lets a user log in over SSH with the public keys in this text, one a line.
    ///
    /// An option that the server cannot enforce, such as `from=` or `cert-authority`, is an error.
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

    /// Lets a user log in over SSH with a password. The hash is SHA-crypt, as from `openssl passwd -6`, yescrypt,
    /// as from `mkpasswd`, or bcrypt. MD5-crypt and DES are too quick to guess, and are refused.
    pub fn password_hash(mut self, user: &str, hash: &str) -> Self {
        let added = self.ssh.logins.add_hash(user, hash.trim());
        self.keep(added.map_err(|cause| Error::invalid(format_args!("the password hash of {user}"), cause)));
        self
    }

    /// Adds an SSH host key from an unencrypted private key file: Ed25519, ECDSA or RSA.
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
    ///
    /// It offers the `netconf` subsystem and nothing else, and a connection has ten tries to log in. SHA-1 and CBC are
    /// never used, so an RSA key needs a client that signs with SHA-2. A channel's exit status is 0 after
    /// `close-session` or the end of the client's input, and 1 otherwise.
    ///
    /// A client may send requests without waiting for replies. Once 40 MB of them are waiting, the windows of its
    /// connection narrow until the server has caught up. Keepalives find a client that has vanished within about two
    /// minutes, and free its locks.
    ///
    /// # Errors
    /// If the port is taken, or not allowed.
    pub async fn listen_ssh(&self, port: u16) -> Result<SocketAddr, Error> {
        self.listen_ssh_on((Ipv4Addr::LOCALHOST, port)).await
    }

    /// As [`Self::listen_ssh`], on any address.
    ///
    /// # Errors
    /// If the address is taken, not allowed, or not this machine's.
    pub async fn listen_ssh_on(&self, address: impl Into<SocketAddr>) -> Result<SocketAddr, Error> {
        tcp::listen(&self.device, address.into(), serve)
    }

    /// Keeps calling a client at `host:port`, and serves SSH on the connection (RFC 8071).
    ///
    /// It keeps one connection open, and calls again after a pause that grows from 0.1 to 30 seconds.
    ///
    /// # Errors
    /// If `client` is not of that form. A call that fails is made again.
    ///
    /// # Panics
    /// Outside a Tokio runtime.
    pub fn call_home_ssh(&self, client: impl ToString) -> Result<(), Error> {
        tcp::call_home(&self.device, client.to_string(), serve)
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
