//! The user's ssh-agent, which signs with keys that we cannot read: locked ones, and those on a token.

use std::path::Path;

use russh::keys::HashAlg;
use russh::keys::agent::AgentIdentity;
use russh::keys::agent::client::{AgentClient, AgentStream};
use russh::{AgentAuthError, Signer};

pub(super) struct Agent {
    client: AgentClient<Box<dyn AgentStream + Send + Unpin>>,
    pub identities: Vec<AgentIdentity>,
}

impl Agent {
    pub async fn connect(socket: &Path) -> Result<Self, russh::keys::Error> {
        #[cfg(unix)]
        let mut client = AgentClient::connect_uds(socket).await?.dynamic();
        #[cfg(windows)]
        let mut client = AgentClient::connect_named_pipe(socket).await?.dynamic();
        Ok(Self { identities: client.request_identities().await?, client })
    }
}

impl Signer for Agent {
    type Error = AgentAuthError;

    /// The agent knows a key only in the form that it was given, with or without a certificate. Either
    /// makes the same signature.
    async fn auth_sign(
        &mut self,
        wanted: &AgentIdentity,
        hash: Option<HashAlg>,
        data: Vec<u8>,
    ) -> Result<Vec<u8>, AgentAuthError> {
        let key = wanted.public_key();
        let held = self.identities.iter().find(|held| held.public_key().key_data() == key.key_data());
        Ok(self.client.sign_request(held.unwrap_or(wanted), hash, data).await?)
    }
}
