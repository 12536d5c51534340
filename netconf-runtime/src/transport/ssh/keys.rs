//! The user's private keys and certificates, read from their files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use russh::keys::{self, Algorithm, Certificate, PrivateKey, PublicKey};

use super::options::{KeySource, Secret};
use crate::Error;
use crate::transport::file::{bad_file, read_text, tidy};

const ENCRYPTED: &str = "the key is encrypted; set `Ssh::passphrase`";
const ONLY_PUBLIC: &str = "only the public half of the key is here";
const ON_A_TOKEN: &str = "the key is on a security token";

pub(super) struct Keys {
    passphrase: Option<Secret<String>>,
    pub keys: Vec<Key>,
    pub certificates: Vec<Certificate>,
    /// Why files that were not required could not be used.
    pub notes: Vec<String>,
}

pub(super) struct Key {
    pub name: String,
    pub public: PublicKey,
    /// Or why only the agent can sign with it.
    pub private: Result<Arc<PrivateKey>, String>,
}

impl Keys {
    pub fn new(passphrase: Option<Secret<String>>) -> Self {
        Self { passphrase, keys: Vec::new(), certificates: Vec::new(), notes: Vec::new() }
    }

    /// As with ssh, a file that the program did not name may be missing or unusable.
    pub fn try_certificate(&mut self, file: &Path) {
        if file.exists()
            && let Err(error) = self.add_certificate(file)
        {
            self.notes.push(error.to_string());
        }
    }

    /// The same, for a key.
    pub fn try_key(&mut self, file: &Path) {
        if let Err(cause) = self.add_file(file)
            && !self.add_public_half(file, &cause)
            && file.exists()
        {
            self.notes.push(bad_file(file, cause).to_string());
        }
    }

    pub fn add_certificate(&mut self, file: &Path) -> Result<(), Error> {
        let text = read_text(file).map_err(|cause| bad_file(file, cause))?;
        let certificate = Certificate::from_openssh(text.trim())
            .map_err(|cause| bad_file(file, format_args!("cannot read the certificate: {cause}")))?;
        self.certificates.push(certificate);
        Ok(())
    }

    pub fn add(&mut self, source: &KeySource) -> Result<(), Error> {
        match source {
            KeySource::Text(Secret(text)) => {
                let name = Path::new("the key given as text");
                let text = tidy(text.as_bytes()).map_err(|cause| bad_file(name, cause))?;
                self.add_text(name, &text).map_err(|cause| bad_file(name, cause))
            }
            KeySource::File(file) => self.add_file(file).or_else(|cause| {
                // A passphrase that does not fit is a mistake, which the agent should not hide.
                let may_be_held = self.passphrase.is_none() || !file.exists();
                if may_be_held && self.add_public_half(file, &cause) {
                    Ok(())
                } else {
                    Err(bad_file(file, cause))
                }
            }),
        }
    }

    fn add_file(&mut self, file: &Path) -> Result<(), String> {
        self.try_certificate(&with_suffix(file, "-cert.pub"));
        self.add_text(file, &read_text(file).map_err(|cause| cause.to_string())?)
    }

    /// `KEY.pub` tells which key of the agent is meant by a file that is missing or cannot be read.
    fn add_public_half(&mut self, file: &Path, cause: &str) -> bool {
        let half = [file.to_owned(), with_suffix(file, ".pub")].into_iter().find_map(|file| {
            let text = read_text(&file).ok()?;
            let locked = || PrivateKey::from_openssh(text.trim()).map(|key| key.public_key().clone());
            PublicKey::from_openssh(text.trim()).or_else(|_| locked()).ok()
        });
        let Some(public) = half else { return false };
        let private = Err(if file.exists() { cause } else { ONLY_PUBLIC }.into());
        self.keys.push(Key { name: file.display().to_string(), public, private });
        true
    }

    fn add_text(&mut self, name: &Path, text: &str) -> Result<(), String> {
        // As with ssh, a certificate may stand where a key is named.
        if let Ok(certificate) = Certificate::from_openssh(text.trim()) {
            self.certificates.push(certificate);
            return Ok(());
        }
        let (public, private) = self.decode(text.trim())?;
        let private = match public.algorithm() {
            // The file holds only a handle, which the agent passes to the token.
            Algorithm::SkEd25519 | Algorithm::SkEcdsaSha2NistP256 => Err(ON_A_TOKEN),
            _ => private,
        };
        let private = private.map(Arc::new).map_err(str::to_owned);
        self.keys.push(Key { name: name.display().to_string(), public, private });
        Ok(())
    }

    fn decode(&self, text: &str) -> Result<(PublicKey, Result<PrivateKey, &'static str>), String> {
        let with_public = |key: PrivateKey| (key.public_key().clone(), Ok(key));
        let cause = match keys::decode_secret_key(text, None) {
            Ok(key) => return Ok(with_public(key)),
            Err(cause) => cause,
        };
        // As with ssh, a public key names a key that the agent holds.
        if let Ok(public) = PublicKey::from_openssh(text) {
            return Ok((public, Err(ONLY_PUBLIC)));
        }
        if !matches!(cause, keys::Error::KeyIsEncrypted)
            && !text.contains("ENCRYPTED")
            && !text.contains("aes256-cbc")
        {
            return Err(match cause {
                keys::Error::CouldNotReadKey => "found no private key in OpenSSH, PEM or PuTTY form".into(),
                _ => format!("cannot read a private key from it: {cause}"),
            });
        }
        // Of the ciphers of this old form, russh knows only the one that ssh-keygen uses, and only for RSA.
        if text.contains("DEK-Info:")
            && !(text.contains("DEK-Info: AES-128-CBC") && text.contains("BEGIN RSA"))
        {
            return Err(
                "this form of encrypted key is not supported; `ssh-keygen -p -f FILE` converts it".into()
            );
        }
        match &self.passphrase {
            Some(Secret(passphrase)) => keys::decode_secret_key(text, Some(passphrase))
                .map(with_public)
                .map_err(|_| "the passphrase does not unlock the key".into()),
            None => PrivateKey::from_openssh(text)
                .map(|locked| (locked.public_key().clone(), Err(ENCRYPTED)))
                .map_err(|_| ENCRYPTED.into()),
        }
    }
}

fn with_suffix(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
