//! Certificates and keys in PEM form, from a file or from text.

use std::fmt;
use std::path::{Path, PathBuf};

use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::Error;
use crate::transport::file::{bad_file, read_text, tidy};

#[derive(Clone)]
pub(super) enum Pem {
    File(PathBuf),
    Text(Vec<u8>),
}

impl Pem {
    pub fn error(&self, cause: impl fmt::Display) -> Error {
        bad_file(self.name(), cause)
    }

    /// Never none.
    pub fn certificates(&self) -> Result<Vec<CertificateDer<'static>>, Error> {
        let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(self.read()?.as_bytes()).collect();
        found
            .ok()
            .filter(|found| !found.is_empty())
            .ok_or_else(|| self.error("found no certificate in PEM form"))
    }

    pub fn private_key(&self) -> Result<PrivateKeyDer<'static>, Error> {
        PrivateKeyDer::from_pem_slice(self.read()?.as_bytes())
            .map_err(|_| self.error("found no unencrypted private key in PEM form"))
    }

    fn name(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Text(_) => Path::new("PEM text"),
        }
    }

    fn read(&self) -> Result<String, Error> {
        let text = match self {
            Self::File(path) => read_text(path),
            Self::Text(text) => tidy(text),
        };
        text.map_err(|cause| self.error(cause))
    }
}

impl fmt::Debug for Pem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}
