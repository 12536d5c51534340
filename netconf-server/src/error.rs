//! Why a server cannot be set up as asked.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A fault on the program's side. What a client gets wrong is a [`Refusal`](crate::Refusal).
#[non_exhaustive]
pub enum Error {
    /// A file or an address cannot be used.
    #[non_exhaustive]
    Io {
        /// The file or address.
        what: String,
        /// What the system said.
        cause: io::Error,
    },
    /// Another server has the state folder.
    #[non_exhaustive]
    InUse {
        /// The folder.
        dir: PathBuf,
    },
    /// A file, key, certificate or piece of data is damaged, or does not fit the model.
    #[non_exhaustive]
    Invalid {
        /// The file, or what was given.
        what: String,
        /// What is wrong with it, and where.
        cause: String,
        /// The error behind that, if there is one, such as a `DataError` or `Violations`.
        source: Option<Box<dyn std::error::Error + Send + Sync>>,
    },
}

impl Error {
    pub(crate) fn of_file(path: &Path) -> impl FnOnce(io::Error) -> Self + use<> {
        let what = path.display().to_string();
        |cause| Self::Io { what, cause }
    }

    pub(crate) fn invalid(what: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self::Invalid { what: what.to_string(), cause: cause.to_string(), source: None }
    }

    pub(crate) fn caused(
        what: impl fmt::Display,
        source: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        let source = source.into();
        Self::Invalid { what: what.to_string(), cause: source.to_string(), source: Some(source) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { what, cause } => write!(f, "{what}: {cause}"),
            Self::InUse { dir } => write!(f, "{}: another server is using this state folder", dir.display()),
            Self::Invalid { what, cause, .. } => write!(f, "{what}: {cause}"),
        }
    }
}

// A program that returns this from `main`, or unwraps it, shows it with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io { cause, .. } => Some(cause),
            Self::Invalid { source: Some(source), .. } => Some(&**source),
            _ => None,
        }
    }
}
