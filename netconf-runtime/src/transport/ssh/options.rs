//! What a user says about an SSH connection.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::SshConnection;
use crate::Error;
use crate::transport::{Stream, Transport, within};

/// How to reach a device over SSH.
///
/// What is not set here comes from `~/.ssh/config`, then from `/etc/ssh/ssh_config` (on Windows
/// `%ProgramData%\ssh\ssh_config`), and then from OpenSSH's defaults.
///
/// ```no_run
/// # async fn open(password: String) -> Result<(), netconf_runtime::Error> {
/// use netconf_runtime::{Session, transport::Ssh};
///
/// let device = Session::over(Ssh::new("admin@router1").password(password)).await?;
/// # Ok(()) }
/// ```
///
/// # Logging in
///
/// Keys (Ed25519, ECDSA or RSA) are tried first, then the password, then prompts, unless ssh_config prefers another
/// order. A device may require several. With no credential given, the configured or default keys and the agent are
/// tried. Once you give one, only what you give is tried, so stray keys do not use up the device's attempts.
///
/// DSA keys, GSSAPI and host-based login are not supported, nor is a device whose login banner is not UTF-8. Keys,
/// certificates, known_hosts and ssh_config may have a byte-order mark, UTF-16, any line ends and indentation.
///
/// # Host keys
///
/// The host key is checked before any credential is sent. known_hosts files may hold hashed names, wildcards,
/// negations, `@revoked` and `@cert-authority`. As in OpenSSH, a key that is listed without a port also vouches for
/// the host's other ports. To ask a person about a new host, show the key in [`Error::UnknownHostKey`], call its
/// [`add_to_known_hosts`](crate::HostKey::add_to_known_hosts), and connect again.
///
/// # ssh_config
///
/// | keywords | notes |
/// |---|---|
/// | `Host`, `Tag` | Unlike in `ssh`, patterns ignore case. |
/// | `Match` | `all`, `host`, `originalhost`, `user`, `localuser`, `tagged`, `exec`, `final` and `canonical`. With another criterion, such as `localnetwork`, a block that could change the connection is an error. |
/// | `Include` | Patterns are those of glob(3), so `*` passes over hidden files. |
/// | `CanonicalizeHostname`, `CanonicalDomains`, `CanonicalizeMaxDots`, `CanonicalizeFallbackLocal` | CNAMEs are not followed. |
/// | `AddressFamily`, `BindAddress`, `ConnectionAttempts` | The session's `connect_timeout` bounds all attempts together. |
/// | `HostName`, `User`, `Port` | A `Port` meant for the device's command line applies too. Write `router1:830` to override it. |
/// | `IdentityFile`, `CertificateFile`, `IdentitiesOnly`, `IdentityAgent` | |
/// | `PreferredAuthentications`, `PubkeyAuthentication`, `PasswordAuthentication`, `KbdInteractiveAuthentication` | A credential that you give is tried even if its method is off, but last. |
/// | `KexAlgorithms`, `HostKeyAlgorithms`, `Ciphers`, `MACs`, `PubkeyAcceptedAlgorithms`, `CASignatureAlgorithms` | See [Algorithms](#algorithms). |
/// | `UserKnownHostsFile`, `GlobalKnownHostsFile`, `KnownHostsCommand`, `HostKeyAlias`, `HashKnownHosts`, `NoHostAuthenticationForLocalhost` | |
/// | `RevokedHostKeys` | A list of public keys. A KRL is an error. |
/// | `StrictHostKeyChecking` | `no` means `accept-new`, so a changed key is still refused. |
/// | `ProxyJump`, `ProxyCommand` | A jump host gets neither the device's password nor its keys. `ProxyUseFdpass` is an error. |
/// | `ServerAliveInterval`, `ServerAliveCountMax` | As [`Self::keepalive`]. A device that stops reading gets as long as one that stops answering. |
///
/// Every token of these keywords is expanded: `%%`, `%C`, `%d`, `%h`, `%i`, `%j`, `%k`, `%L`, `%l`, `%n`, `%p`, `%r`
/// and `%u`, and for `KnownHostsCommand` also `%f`, `%H`, `%I`, `%K` and `%t`. `Match exec` and `ProxyCommand` run in
/// your `$SHELL`, or in `cmd` on Windows. A host or user that the shell could take for syntax is refused.
///
/// Other keywords, such as `ControlPath`, `BindInterface` and `PKCS11Provider`, have no effect. For those, run `ssh`
/// itself as a [`Process`](crate::transport::Process).
///
/// The tests compare this with OpenSSH 9.2 on Linux, which lacks `Tag`, `%j` and tokens in `Include`. They do not look
/// names up in `CanonicalDomains`, and their security key is simulated.
///
/// # Algorithms
///
/// | | default | added by [`Self::legacy_algorithms`] |
/// |---|---|---|
/// | Key exchange | ML-KEM with X25519, Curve25519, NIST ECDH, Diffie-Hellman with SHA-2 | Diffie-Hellman with SHA-1, group 1 |
/// | Signatures | Ed25519, ECDSA, RSA with SHA-2 | RSA with SHA-1 |
/// | Ciphers | AES-GCM, ChaCha20-Poly1305, AES-CTR | AES-CBC, 3DES |
/// | MACs | HMAC-SHA-2 | HMAC-SHA-1 |
///
/// A list in ssh_config replaces the default, or with `+`, `-` or `^` adds to it, removes from it or goes before it.
/// It may hold patterns and name any algorithm of the table, and other names are passed over. If it leaves none of
/// the table's, as one with only `sntrup761x25519-sha512` does, the default applies and a warning is logged. `ssh` has
/// HMAC-SHA-1 by default, so a list that allows another legacy algorithm allows that too.
///
/// Keys are changed after 1 GiB or an hour, and whenever the device asks. Nothing is compressed. Channels that the
/// device opens are refused.
#[derive(Clone)]
#[must_use]
pub struct Ssh {
    pub(super) destination: String,
    pub(super) user: Option<String>,
    pub(super) port: Option<u16>,
    pub(super) keys: Vec<KeySource>,
    pub(super) certificates: Vec<PathBuf>,
    pub(super) passphrase: Option<Secret<String>>,
    pub(super) password: Option<Secret<String>>,
    pub(super) answer: Option<Secret<Answer>>,
    pub(super) agent: Option<bool>,
    pub(super) agent_socket: Option<PathBuf>,
    pub(super) known_hosts: Vec<PathBuf>,
    pub(super) fingerprints: Vec<String>,
    pub(super) policy: Option<HostKeyPolicy>,
    pub(super) config_file: Option<PathBuf>,
    pub(super) isolated: bool,
    pub(super) jump: Option<Box<Ssh>>,
    pub(super) proxy_command: Option<String>,
    pub(super) legacy: bool,
    pub(super) keepalive: Option<(Duration, usize)>,
}

pub(super) type Answer = Arc<dyn Fn(&Prompt) -> Option<String> + Send + Sync>;

#[derive(Clone, Debug)]
pub(super) enum KeySource {
    File(PathBuf),
    Text(Secret<String>),
}

#[derive(Clone)]
pub(super) struct Secret<T>(pub T);

impl<T> fmt::Debug for Secret<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}

/// Which host keys are accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HostKeyPolicy {
    /// Only those that known_hosts vouches for.
    #[default]
    Known,
    /// Also the first key of a new host, which is added to the first known_hosts file.
    AcceptNew,
    /// Any key that is not revoked. Whoever can intercept the connection gets the password: labs only.
    AcceptAnyInsecurely,
}

/// One question of a keyboard-interactive login (RFC 4256).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prompt {
    /// The question, such as `Password: `.
    pub text: String,
    /// What the device says before its questions. Often empty.
    pub instructions: String,
    /// Whether the answer may be shown as it is typed.
    pub echo: bool,
}

impl Ssh {
    /// `[user@]host[:port]`, with an IPv6 address in brackets if a port follows. The default port is 830.
    pub fn new(destination: impl Into<String>) -> Self {
        Self {
            destination: destination.into(),
            user: None,
            port: None,
            keys: Vec::new(),
            certificates: Vec::new(),
            passphrase: None,
            password: None,
            answer: None,
            agent: None,
            agent_socket: None,
            known_hosts: Vec::new(),
            fingerprints: Vec::new(),
            policy: None,
            config_file: None,
            isolated: false,
            jump: None,
            proxy_command: None,
            legacy: false,
            keepalive: None,
        }
    }

    /// The user, in place of the destination's and ssh_config's.
    pub fn user(self, user: impl Into<String>) -> Self {
        Self { user: Some(user.into()), ..self }
    }

    /// The port, in place of the destination's and ssh_config's.
    pub fn port(self, port: u16) -> Self {
        Self { port: Some(port), ..self }
    }

    /// Adds a private key in OpenSSH, PEM or PuTTY form. A certificate in `FILE-cert.pub` is used too.
    /// The agent signs for a security key, and for one of which only `FILE.pub` can be read.
    pub fn key_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.keys.push(KeySource::File(path.into()));
        self
    }

    /// Adds a private key from the text of its file.
    pub fn key_text(mut self, text: impl Into<String>) -> Self {
        self.keys.push(KeySource::Text(Secret(text.into())));
        self
    }

    /// The passphrase of the keys that are encrypted.
    pub fn passphrase(self, passphrase: impl Into<String>) -> Self {
        Self { passphrase: Some(Secret(passphrase.into())), ..self }
    }

    /// Adds an OpenSSH certificate for one of the keys.
    pub fn certificate_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.certificates.push(path.into());
        self
    }

    /// A password. It also answers the first hidden prompt of a keyboard-interactive login.
    pub fn password(self, password: impl Into<String>) -> Self {
        Self { password: Some(Secret(password.into())), ..self }
    }

    /// Answers the prompts of a keyboard-interactive login. It may block. `None` leaves a prompt to the
    /// password, or else gives up.
    pub fn keyboard_interactive(
        self,
        answer: impl Fn(&Prompt) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        Self { answer: Some(Secret(Arc::new(answer))), ..self }
    }

    /// Whether to try the keys of the agent at `SSH_AUTH_SOCK`.
    pub fn agent(self, enabled: bool) -> Self {
        Self { agent: Some(enabled), ..self }
    }

    /// Tries the keys of the agent at this socket or named pipe.
    pub fn agent_socket(self, path: impl Into<PathBuf>) -> Self {
        Self { agent: Some(true), agent_socket: Some(path.into()), ..self }
    }

    /// Adds a known_hosts file. Once one is given, the user's and the system's are not read.
    pub fn known_hosts(mut self, path: impl Into<PathBuf>) -> Self {
        self.known_hosts.push(path.into());
        self
    }

    /// Adds a fingerprint as `ssh-keygen -l` prints it, `SHA256:…`. Once one is given, the host's key must
    /// have one of them, whatever the policy.
    pub fn host_fingerprint(mut self, fingerprint: impl Into<String>) -> Self {
        self.fingerprints.push(fingerprint.into());
        self
    }

    /// Which host keys are accepted.
    pub fn host_key_policy(self, policy: HostKeyPolicy) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Reads this file instead of `~/.ssh/config` and the system's `ssh_config`.
    pub fn config_file(self, path: impl Into<PathBuf>) -> Self {
        Self { config_file: Some(path.into()), ..self }
    }

    /// Uses no file and no agent that is not named, so the result does not depend on the account.
    pub fn isolated(self) -> Self {
        Self { isolated: true, ..self }
    }

    /// Goes through a jump host, which may have one of its own. Its default port is 22.
    pub fn jump(self, host: Ssh) -> Self {
        Self { jump: Some(Box::new(host)), proxy_command: None, ..self }
    }

    /// Goes through a shell command's standard streams, with `%h`, `%p` and `%r` as in `ProxyCommand`.
    pub fn proxy_command(self, command: impl Into<String>) -> Self {
        Self { proxy_command: Some(command.into()), jump: None, ..self }
    }

    /// Also allows SHA-1, CBC, 3DES and 1024-bit Diffie-Hellman, when the device has nothing better.
    /// That holds whatever the lists of algorithms in ssh_config say.
    pub fn legacy_algorithms(self, allowed: bool) -> Self {
        Self { legacy: allowed, ..self }
    }

    /// Probes a silent connection at this interval, and ends it after so many probes go unanswered. The
    /// default is 30 seconds and 3. An interval of zero sends none, and a count of zero never ends it.
    pub fn keepalive(self, interval: Duration, unanswered: usize) -> Self {
        Self { keepalive: Some((interval, unanswered)), ..self }
    }

    /// Connects and logs in within the timeout, for several sessions to share the connection.
    pub async fn connect(self, timeout: Duration) -> Result<SshConnection, Error> {
        within(timeout, "the SSH login", SshConnection::establish(self, None)).await
    }

    pub(in crate::transport) async fn answer_call(mut self, stream: Stream) -> Result<Stream, Error> {
        // RFC 8071 C5 and C7: what ssh_config allows for hosts that we dial would give any caller the password.
        self.policy.get_or_insert(HostKeyPolicy::Known);
        SshConnection::establish(self, Some(stream)).await?.open().await
    }
}

impl Transport for Ssh {
    async fn open(self) -> Result<Stream, Error> {
        SshConnection::establish(self, None).await?.open().await
    }
}

impl fmt::Debug for Ssh {
    /// Leaves out the proxy command too, since one may hold a password.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ssh")
            .field("destination", &self.destination)
            .field("keys", &self.keys)
            .field("password", &self.password)
            .field("known_hosts", &self.known_hosts)
            .field("policy", &self.policy)
            .field("jump", &self.jump)
            .finish_non_exhaustive()
    }
}
