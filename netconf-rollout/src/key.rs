//! The secret that the command and the workers share, and that Temporal never sees.
//!
//! With a plain digest of a file, whoever reads the history could try every short password in it.

use std::io::{ErrorKind, Write};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::{fs, io};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use flate2::Compression;
use flate2::write::{DeflateDecoder, DeflateEncoder};
use netconf_cli::Failure;
use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use ring::hmac;
use ring::rand::{SecureRandom, SystemRandom};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Result;

/// Users keep the file, so every later version must read this format.
const FORMAT: &str = "netconf-rollout key 1 ";
const SECRET_BYTES: usize = 32;

/// Where to find one rollout's key.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct KeySource {
    file: PathBuf,
    salt: String,
}

/// One rollout's key.
#[derive(Clone)]
pub struct Key(hmac::Key);

/// A value that is compressed, encrypted and authenticated.
#[derive(Deserialize, Serialize)]
#[serde(transparent, bound = "")]
pub struct Sealed<T>(String, #[serde(skip)] PhantomData<fn() -> T>);

/// Of some files.
#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub struct Digest(String);

impl KeySource {
    /// For a new rollout. It makes the file if there is none.
    pub fn create(file: &Path) -> Result<Self> {
        let file = std::path::absolute(file).map_err(Failure::io("find", file))?;
        let make = || {
            // A temporary file is its owner's alone.
            let mut draft = tempfile::NamedTempFile::new_in(file.parent().unwrap_or(&file))?;
            writeln!(draft, "{FORMAT}{}", BASE64.encode(random::<SECRET_BYTES>()))?;
            draft.persist_noclobber(&file).map(drop).map_err(io::Error::from)
        };
        if !file.exists()
            && let Err(cause) = make()
            && cause.kind() != ErrorKind::AlreadyExists
        {
            let advice = "--key-file names another place that the workers can read";
            return Err(Failure::cannot_run(format_args!(
                "cannot make {}: {cause}; {advice}",
                file.display()
            )));
        }
        Ok(Self { file, salt: BASE64.encode(random::<16>()) })
    }

    pub fn read(&self) -> Result<Key> {
        let text = fs::read(&self.file).map_err(Failure::io("read the key", &self.file))?;
        let secret = text.trim_ascii().strip_prefix(FORMAT.as_bytes()).and_then(|it| BASE64.decode(it).ok());
        let Some(secret) = secret.filter(|secret| secret.len() == SECRET_BYTES) else {
            return Err(Failure::cannot_run(format_args!(
                "{} is no key of netconf-rollout",
                self.file.display()
            )));
        };
        Ok(Key::of(&secret).derived(&self.salt))
    }
}

impl Key {
    fn of(secret: &[u8]) -> Self {
        Self(hmac::Key::new(hmac::HMAC_SHA256, secret))
    }

    fn secret_for(&self, purpose: &str) -> hmac::Tag {
        hmac::sign(&self.0, purpose.as_bytes())
    }

    fn derived(&self, purpose: &str) -> Self {
        Self::of(self.secret_for(purpose).as_ref())
    }

    fn cipher(&self) -> LessSafeKey {
        let key = UnboundKey::new(&CHACHA20_POLY1305, self.secret_for("seal").as_ref());
        LessSafeKey::new(key.expect("SHA-256 gives 32 bytes"))
    }

    /// The token of the rollout's trials, in letters that any device takes.
    pub fn token(&self) -> String {
        self.secret_for("token").as_ref()[..12].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// Of all the bytes that `read` shows to its argument.
    pub fn digest<T>(&self, read: impl FnOnce(&mut dyn FnMut(&[u8])) -> Result<T>) -> Result<(T, Digest)> {
        let mut context = hmac::Context::with_key(&self.derived("digest").0);
        let value = read(&mut |bytes| {
            context.update(&(bytes.len() as u64).to_le_bytes());
            context.update(bytes);
        })?;
        Ok((value, Digest(BASE64.encode(context.sign()))))
    }

    pub fn seal<T: Serialize>(&self, value: &T) -> Result<Sealed<T>> {
        let compress = || {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
            encoder.write_all(&serde_json::to_vec(value)?)?;
            encoder.finish()
        };
        let (mut bytes, nonce) = (compress().map_err(Failure::cannot_run)?, random::<NONCE_LEN>());
        self.cipher()
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(nonce), Aad::empty(), &mut bytes)
            .map_err(|_| Failure::cannot_run("there is too much to encrypt"))?;
        bytes.extend(nonce);
        Ok(Sealed(BASE64.encode(bytes), PhantomData))
    }

    pub fn open<T: DeserializeOwned>(&self, sealed: &Sealed<T>) -> Result<T> {
        let open = || {
            let mut bytes = BASE64.decode(&sealed.0).ok()?;
            let (encrypted, nonce) = bytes.split_last_chunk_mut()?;
            let nonce = Nonce::assume_unique_for_key(*nonce);
            let mut decoder = DeflateDecoder::new(Vec::new());
            decoder.write_all(self.cipher().open_in_place(nonce, Aad::empty(), encrypted).ok()?).ok()?;
            serde_json::from_slice(&decoder.finish().ok()?).ok()
        };
        open().ok_or_else(|| Failure::cannot_run("the key file is not the one that the rollout began with"))
    }
}

impl<T> Sealed<T> {
    pub fn size(&self) -> usize {
        self.0.len()
    }
}

impl<T> Clone for Sealed<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    SystemRandom::new().fill(&mut bytes).expect("the system gives random bytes");
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digest(key: &Key, files: &[&str]) -> Digest {
        let read = |seen: &mut dyn FnMut(&[u8])| {
            files.iter().for_each(|file| seen(file.as_bytes()));
            Ok(())
        };
        key.digest(read).unwrap().1
    }

    #[test]
    fn nothing_can_be_opened_or_guessed_without_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let source = KeySource::create(&folder.path().join("key")).unwrap();
        let key = source.read().unwrap();
        let sealed = key.seal(&String::from("1234")).unwrap();
        assert_eq!(source.read().unwrap().open(&sealed).unwrap(), "1234");
        assert!(digest(&source.read().unwrap(), &["12", "34"]) == digest(&key, &["12", "34"]));
        assert!(digest(&key, &["12", "34"]) != digest(&key, &["123", "4"]));

        // All that the history has, and another file.
        let other = KeySource::create(&folder.path().join("other")).unwrap();
        let guess = KeySource { salt: source.salt, ..other }.read().unwrap();
        assert!(guess.open(&sealed).is_err());
        assert!(digest(&guess, &["1234"]) != digest(&key, &["1234"]));
    }

    #[test]
    fn saved_key_gives_the_token_that_python_hmac_does() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        write!(file, "netconf-rollout key 1 {}\r\n", "A".repeat(43)).unwrap();
        let source = KeySource { file: file.path().into(), salt: "salt".into() };
        assert_eq!(source.read().unwrap().token(), "3587688e3cbada76d623a2a3");
        fs::write(&file, "netconf-rollout key 1 AAAA").unwrap();
        assert!(source.read().is_err());
    }
}
