//! The user's private keys and certificates, read from their files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use russh::keys::{self, Certificate, PrivateKey, PublicKey};

use super::options::{KeySource, Secret};
use crate::Error;
use crate::transport::file::{bad_file, read_text, tidy};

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
    /// `None` if only the agent can sign with it.
    pub private: Option<Arc<PrivateKey>>,
}

impl Keys {
    pub fn new(passphrase: Option<Secret<String>>) -> Self {
        Self { passphrase, keys: Vec::new(), certificates: Vec::new(), notes: Vec::new() }
    }

    pub fn add_optional(&mut self, add: impl FnOnce(&mut Self) -> Result<(), Error>) {
        if let Err(error) = add(self) {
            self.notes.push(error.to_string());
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
        let (name, text) = match source {
            KeySource::Text(Secret(text)) => (Path::new("the key given as text"), tidy(text.as_bytes())),
            KeySource::File(file) => {
                let mut certificate = file.clone().into_os_string();
                certificate.push("-cert.pub");
                let certificate = PathBuf::from(certificate);
                if certificate.exists() {
                    self.add_optional(|keys| keys.add_certificate(&certificate));
                }
                (&**file, read_text(file))
            }
        };
        let text = text.map_err(|cause| bad_file(name, cause))?;
        let (public, private) = self.decode(text.trim()).map_err(|cause| bad_file(name, cause))?;
        self.keys.push(Key { name: name.display().to_string(), public, private: private.map(Arc::new) });
        Ok(())
    }

    fn decode(&self, text: &str) -> Result<(PublicKey, Option<PrivateKey>), String> {
        let with_public = |key: PrivateKey| (key.public_key().clone(), Some(key));
        let cause = match keys::decode_secret_key(text, None) {
            Ok(key) => return Ok(with_public(key)),
            Err(cause) => cause,
        };
        // As with ssh, a public key names a key that the agent holds.
        if let Ok(public) = PublicKey::from_openssh(text) {
            return Ok((public, None));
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
                .map(|locked| (locked.public_key().clone(), None))
                .map_err(|_| "the key is encrypted; set `Ssh::passphrase`".into()),
        }
    }
}
