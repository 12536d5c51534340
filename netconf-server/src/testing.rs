//! What a test can see of a server's calls, and do to them.

use std::time::Duration;

use crate::Refusal;

/// A request that the server received. See [`Server::calls`](crate::Server::calls).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The name of the operation's element, such as `edit-config`.
    pub operation: String,
    /// Who sent it.
    pub user: String,
    /// On which session.
    pub session_id: u32,
    /// The whole `<rpc>` element.
    pub xml: String,
}

/// Something that goes wrong with a call. See [`Server::inject`](crate::Server::inject).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mishap {
    /// It is not carried out, and gets these errors.
    Refuse(Refusal),
    /// It is carried out after this long on the server's clock.
    Delay(Duration),
    /// It is not carried out, and the connection drops.
    Disconnect,
    /// It is carried out, and the connection drops before the reply.
    LoseReply,
    /// Nothing goes wrong, which lets a later injection meet a later call.
    Pass,
}

#[derive(Default)]
pub(crate) struct Script {
    /// `None` if they are not recorded.
    pub calls: Option<Vec<Call>>,
    /// By operation, and whether each lasts.
    pub mishaps: Vec<(String, Mishap, bool)>,
}

impl Script {
    pub fn mishap_for(&mut self, operation: &str) -> Option<Mishap> {
        let at = self.mishaps.iter().position(|(name, ..)| name == operation || name == "*")?;
        Some(if self.mishaps[at].2 { self.mishaps[at].1.clone() } else { self.mishaps.remove(at).1 })
    }
}
