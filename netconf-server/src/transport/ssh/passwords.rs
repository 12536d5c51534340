//! Hashes of passwords, in the forms of `crypt(5)`.

use sha_crypt::{PasswordHashRef, PasswordVerifier, ShaCrypt};
use yescrypt::Yescrypt;

pub struct PasswordHash {
    method: Method,
    text: String,
}

enum Method {
    Sha,
    Yescrypt,
    Bcrypt,
}

impl PasswordHash {
    /// The error never repeats the text, which may be a password.
    pub fn new(text: &str) -> Result<Self, String> {
        let fields: Vec<_> = text.split('$').collect();
        // A hash that is cut short would let nobody in, or too many.
        let (method, is_whole) = match fields[..] {
            ["", "5", _, .., hash] => (Method::Sha, hash.len() == 43),
            ["", "6", _, .., hash] => (Method::Sha, hash.len() == 86),
            ["", "y", parameters, _, hash] => {
                (Method::Yescrypt, hash.len() == 43 && parameters.parse::<yescrypt::Params>().is_ok())
            }
            ["", "2a" | "2b" | "2y", ..] => (Method::Bcrypt, text.parse::<bcrypt::HashParts>().is_ok()),
            ["", "1" | "apr1", ..] => {
                return Err("MD5-crypt is too quick to guess; make the hash with `openssl passwd -6`".into());
            }
            _ => {
                return Err("expected SHA-crypt, as `openssl passwd -6` prints it, yescrypt or bcrypt".into());
            }
        };
        match is_whole && PasswordHashRef::new(text).is_ok() {
            true => Ok(Self { method, text: text.into() }),
            false => Err("the hash is damaged or cut short".into()),
        }
    }

    pub fn fits(&self, password: &str) -> bool {
        let Ok(hash) = PasswordHashRef::new(&self.text) else { return false };
        match self.method {
            Method::Sha => ShaCrypt::default().verify_password(password.as_bytes(), hash).is_ok(),
            Method::Yescrypt => Yescrypt::default().verify_password(password.as_bytes(), hash).is_ok(),
            Method::Bcrypt => bcrypt::verify(password, &self.text).unwrap_or(false),
        }
    }
}
