//! Judging a host key by known_hosts files, as sshd(8) describes them.
//!
//! russh's own check has no wildcards, `@revoked` or `@cert-authority`.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{SystemTime, UNIX_EPOCH};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use ring::hmac;
use russh::keys::{Algorithm, Certificate, HashAlg, PublicKey};

use super::options::HostKeyPolicy;
use super::pattern;
use crate::transport::file::{bad_file, read_text};
use crate::{Error, HostKey};

/// What the files say of one host.
#[derive(Clone)]
pub(super) struct KnownHosts {
    host: String,
    /// The host with its port, unless that is 22.
    name: String,
    entries: Vec<Entry>,
    pub policy: HostKeyPolicy,
    pub fingerprints: Vec<String>,
    /// Where new keys go.
    pub own_file: Option<PathBuf>,
    pub hash_new_names: bool,
    pub allows_sha1_authority: bool,
    command: Option<Source>,
}

/// Gives more lines of known_hosts, as `KnownHostsCommand` does.
type Source = Arc<dyn Fn(&Lookup) -> Result<String, Error> + Send + Sync>;

/// What such a source is asked about: a host, and once that has shown its key, the key.
pub(super) struct Lookup {
    name: String,
    key: Option<PublicKey>,
}

impl Lookup {
    /// The tokens that ssh_config(5) has for this.
    pub fn tokens(&self) -> [(char, String); 5] {
        let of_key = |describe: fn(&PublicKey) -> String| self.key.as_ref().map_or("NONE".into(), describe);
        [
            ('H', self.name.clone()),
            ('I', if self.key.is_some() { "HOSTNAME" } else { "ORDER" }.into()),
            ('f', of_key(|key| key.fingerprint(HashAlg::Sha256).to_string())),
            ('K', of_key(encoded)),
            ('t', of_key(|key| key.algorithm().to_string())),
        ]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Marker {
    None,
    Authority,
    Revoked,
}

#[derive(Clone)]
struct Entry {
    marker: Marker,
    /// Listed without the port. As in OpenSSH, that can vouch for a key and cannot contradict one.
    is_fallback: bool,
    algorithm: String,
    /// In wire format, so that a key of a type that we cannot parse still counts as the host's.
    key: Vec<u8>,
    file: PathBuf,
    line: usize,
}

impl KnownHosts {
    pub fn new(host: &str, port: Option<u16>) -> Self {
        Self {
            host: host.into(),
            name: port.filter(|&port| port != 22).map_or(host.into(), |port| format!("[{host}]:{port}")),
            entries: Vec::new(),
            policy: HostKeyPolicy::Known,
            fingerprints: Vec::new(),
            own_file: None,
            hash_new_names: false,
            allows_sha1_authority: false,
            command: None,
        }
    }

    /// As in OpenSSH, a missing file is empty and a damaged line is passed over.
    pub fn read(&mut self, file: &Path) -> Result<(), Error> {
        let text = match read_text(file) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
            read => read.map_err(|cause| bad_file(file, cause))?,
        };
        self.add_lines(&text, file);
        Ok(())
    }

    /// Reads a file of `RevokedHostKeys`. It must be understood whole, or a revoked key could pass.
    pub fn read_revoked(&mut self, file: &Path) -> Result<(), Error> {
        let text = read_text(file).map_err(|cause| bad_file(file, cause))?;
        if text.starts_with("SSHKRL") {
            return Err(bad_file(file, "a KRL is not supported; list the revoked public keys as text"));
        }
        for (text, line) in text.lines().zip(1..).filter(|(it, _)| !it.is_empty() && !it.starts_with('#')) {
            let entry = self.parse(&format!("@revoked * {text}"), file, line);
            let is_key = |entry: &Entry| {
                entry.key.get(4..).is_some_and(|it| it.starts_with(entry.algorithm.as_bytes()))
            };
            let entry = entry.filter(|entry| is_key(entry) && !entry.algorithm.contains("-cert-"));
            let fault = || bad_file(file, format_args!("line {line} is not a public key"));
            self.entries.push(entry.ok_or_else(fault)?);
        }
        Ok(())
    }

    /// Asks now, to learn which types of key the host has, and again when it has shown one.
    pub fn also_ask(&mut self, command: Source) -> Result<(), Error> {
        self.ask(&command, None)?;
        self.command = Some(command);
        Ok(())
    }

    fn ask(&mut self, command: &Source, key: Option<&PublicKey>) -> Result<(), Error> {
        let mut names = vec![self.name.clone(), self.host.clone()];
        names.dedup();
        for name in names {
            self.add_lines(&command(&Lookup { name, key: key.cloned() })?, Path::new("KnownHostsCommand"));
            if self.entries.iter().any(|entry| entry.marker != Marker::Revoked) {
                break;
            }
        }
        Ok(())
    }

    fn add_lines(&mut self, text: &str, file: &Path) {
        for (index, text) in text.lines().enumerate() {
            self.entries.extend(self.parse(text, file, index + 1));
        }
    }

    fn parse(&self, text: &str, file: &Path, line: usize) -> Option<Entry> {
        let mut fields = text.split_ascii_whitespace();
        let (marker, hosts) = match fields.next()? {
            "@cert-authority" => (Marker::Authority, fields.next()?),
            "@revoked" => (Marker::Revoked, fields.next()?),
            other if other.starts_with(['#', '@']) => return None,
            hosts => (Marker::None, hosts),
        };
        let is_fallback = !lists(hosts, &self.name);
        if is_fallback && !lists(hosts, &self.host) {
            return None;
        }
        let (algorithm, key) = (fields.next()?.to_owned(), BASE64.decode(fields.next()?).ok()?);
        Some(Entry { marker, is_fallback, algorithm, key, file: file.into(), line })
    }

    /// Whether the host is known by a key of this type, which should then be asked for first.
    pub fn has_key_for(&self, algorithm: &Algorithm) -> bool {
        let name = if matches!(algorithm, Algorithm::Rsa { .. }) { "ssh-rsa" } else { algorithm.as_str() };
        self.marked(Marker::None).any(|entry| entry.algorithm == name)
    }

    pub fn has_authority(&self) -> bool {
        self.marked(Marker::Authority).next().is_some()
    }

    /// May run a command, and write to a file.
    pub fn check(mut self, key: &PublicKey, certificate: Option<&Certificate>) -> Result<(), Error> {
        if let Some(command) = self.command.take() {
            self.ask(&command, Some(key))?;
        }
        let signer = certificate.map(|certificate| PublicKey::from(certificate.signature_key().clone()));
        let fault = certificate
            .zip(signer.as_ref())
            .map(|(certificate, signer)| self.certificate_fault(certificate, signer));
        let report = |entry: Option<&Entry>| {
            Box::new(HostKey {
                host: self.name.clone(),
                key: openssh_text(key),
                fingerprint: key.fingerprint(HashAlg::Sha256).to_string(),
                file: entry.map(|entry| &entry.file).or(self.own_file.as_ref()).cloned().unwrap_or_default(),
                line: entry.map(|entry| entry.line),
                certificate_fault: fault.flatten().map(str::to_owned),
                hash_name: self.hash_new_names,
            })
        };

        if let Some(entry) =
            [Some(key), signer.as_ref()].into_iter().flatten().find_map(|key| self.find(Marker::Revoked, key))
        {
            return Err(Error::RevokedHostKey(report(Some(entry))));
        }
        if !self.fingerprints.is_empty() {
            let found = HostKey { file: PathBuf::new(), ..*report(None) };
            let pinned =
                self.fingerprints.iter().any(|pin| pin.trim().trim_end_matches('=') == found.fingerprint);
            return if pinned { Ok(()) } else { Err(Error::ChangedHostKey(Box::new(found))) };
        }
        if self.policy == HostKeyPolicy::AcceptAnyInsecurely || fault == Some(None) {
            return Ok(());
        }
        let mut own_keys = self.marked(Marker::None).filter(|entry| !entry.is_fallback);
        match (self.find(Marker::None, key), own_keys.next()) {
            (Some(entry), _) if !entry.is_fallback => Ok(()),
            (_, Some(other)) => Err(Error::ChangedHostKey(report(Some(other)))),
            (Some(_), None) => Ok(()),
            (None, None) if self.policy == HostKeyPolicy::AcceptNew && fault.is_none() => self.learn(key),
            (None, None) => Err(Error::UnknownHostKey(report(None))),
        }
    }

    fn marked(&self, marker: Marker) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.marker == marker)
    }

    fn find(&self, marker: Marker, key: &PublicKey) -> Option<&Entry> {
        let key = key.to_bytes().ok()?;
        self.marked(marker).filter(|entry| entry.key == key).min_by_key(|entry| entry.is_fallback)
    }

    fn certificate_fault(&self, certificate: &Certificate, signer: &PublicKey) -> Option<&'static str> {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
        let principals = certificate.valid_principals();
        Some(if self.find(Marker::Authority, signer).is_none() {
            "is signed by an unknown authority"
        } else if !certificate.cert_type().is_host() {
            "is not a host's"
        } else if !(certificate.valid_after()..certificate.valid_before()).contains(&now) {
            "has expired or is not yet valid"
        } else if !principals.is_empty() && !principals.iter().any(|name| pattern::matches(name, &self.host))
        {
            "is for another host"
        } else if !certificate.critical_options().is_empty() {
            "has a critical option"
        } else if certificate.signature().algorithm() == (Algorithm::Rsa { hash: None })
            && !self.allows_sha1_authority
        {
            "is signed with SHA-1"
        } else if certificate.validate_at(now, [&signer.fingerprint(HashAlg::Sha256)]).is_err() {
            "has a bad signature"
        } else {
            return None;
        })
    }

    fn learn(&self, key: &PublicKey) -> Result<(), Error> {
        static WRITING: Mutex<()> = Mutex::new(());
        let Some(file) = &self.own_file else {
            return Err(Error::Settings(
                "accepting a new host key needs a file; set `Ssh::known_hosts`".into(),
            ));
        };
        let _alone = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
        // Another connection to the same host may have got here first.
        let mut latest = Self { policy: HostKeyPolicy::Known, ..self.clone() };
        latest.read(file)?;
        match latest.check(key, None) {
            Err(Error::UnknownHostKey(new)) => {
                tracing::info!(host = new.host, fingerprint = new.fingerprint, "accepting a new host key");
                new.add_to_known_hosts()
            }
            known => known,
        }
    }
}

impl HostKey {
    /// Trusts the key of an [`Error::UnknownHostKey`] from now on, as after a person has compared its
    /// fingerprint with the device's. A key that was refused as changed or revoked is not added.
    pub fn add_to_known_hosts(&self) -> Result<(), Error> {
        if self.line.is_some() || self.file.as_os_str().is_empty() {
            return Err(Error::Settings(format!("{self} is not a new key with a known_hosts file to go to")));
        }
        self.append().map_err(|cause| bad_file(&self.file, format_args!("cannot add {self}: {cause}")))
    }

    fn append(&self) -> io::Result<()> {
        let (file, key, mut name) = (&self.file, &self.key, self.host.clone());
        if self.hash_name {
            let salt = ring::rand::generate(&ring::rand::SystemRandom::new());
            let salt: [u8; 20] = salt.map_err(|_| io::Error::other("no random numbers"))?.expose();
            name = format!("|1|{}|{}", BASE64.encode(salt), hash_name(&salt, &name));
        }
        let mut folder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(file.parent().unwrap_or(Path::new("")))?;
        let old = fs::read(file).unwrap_or_default();
        if old.iter().take(4).any(|byte| matches!(byte, 0 | 0xFE | 0xFF)) {
            return Err(io::Error::other("the file is UTF-16; save it as UTF-8"));
        }
        let unfinished = old.last().is_some_and(|&last| last != b'\n');
        let line = format!("{}{name} {key}\n", if unfinished { "\n" } else { "" });
        OpenOptions::new().create(true).append(true).open(file)?.write_all(line.as_bytes())
    }
}

fn openssh_text(key: &PublicKey) -> String {
    format!("{} {}", key.algorithm(), encoded(key))
}

fn encoded(key: &PublicKey) -> String {
    BASE64.encode(key.to_bytes().unwrap_or_default())
}

fn lists(hosts: &str, name: &str) -> bool {
    match hosts.strip_prefix("|1|").and_then(|hashed| hashed.split_once('|')) {
        Some((salt, hash)) => BASE64.decode(salt).is_ok_and(|salt| hash_name(&salt, name) == hash),
        None => pattern::list_matches(hosts.split(','), name),
    }
}

fn hash_name(salt: &[u8], name: &str) -> String {
    BASE64.encode(hmac::sign(&hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, salt), name.as_bytes()))
}
