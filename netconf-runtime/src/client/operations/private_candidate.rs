//! A candidate that no other session shares.

use crate::Error;
use crate::client::Session;
use crate::client::dialect::{Dialect, PrivateCandidate, Rules};
use crate::protocol::Capabilities;

/// What our hello needs to ask any device for one. It goes out before the device is known.
pub(in crate::client) fn requests(dialect: Option<Dialect>) -> Vec<&'static str> {
    let dialects = Dialect::ALL.iter().filter(|it| dialect.is_none_or(|known| known == **it));
    let uris = dialects.filter_map(|dialect| match dialect.rules().private_candidate {
        PrivateCandidate::Announced(uri) | PrivateCandidate::Requested(uri) => Some(uri),
        PrivateCandidate::Opened(_) => None,
    });
    let mut uris: Vec<_> = uris.collect();
    uris.sort_unstable();
    uris.dedup();
    uris
}

pub(in crate::client) fn is_offered(rules: &Rules, hello: &Capabilities) -> bool {
    hello.has(":candidate")
        && match rules.private_candidate {
            PrivateCandidate::Announced(uri) => hello.has(uri),
            PrivateCandidate::Requested(_) | PrivateCandidate::Opened(_) => true,
        }
}

impl Session {
    /// Whether the candidate is this session's alone, and so ends with it: because of
    /// [`SessionOptions::private_candidate`](crate::client::SessionOptions::private_candidate), or because
    /// its dialect has no other kind.
    pub fn has_private_candidate(&self) -> bool {
        self.state.is_private || self.state.rules.has_candidate_per_session
    }

    pub(in crate::client) async fn open_private_candidate(&self) -> Result<(), Error> {
        match self.state.rules.private_candidate {
            PrivateCandidate::Announced(_) => Ok(()),
            PrivateCandidate::Opened(operation) => self.call_xml(operation.into()).await.map(drop),
            // A release that has none gives the shared one, and we would commit what others left there.
            PrivateCandidate::Requested(_) if self.is_dirty().await? => Err(Error::NotCarriedOut {
                cause: "the candidate has changes already, so it is not a private one".into(),
            }),
            PrivateCandidate::Requested(_) => Ok(()),
        }
    }
}
