//! What russh calls back.

use std::sync::{Arc, OnceLock};

use russh::Channel;
use russh::client::{self, ChannelOpenHandle, DisconnectReason, Msg};
use russh::keys::{HashAlg, PublicKeyOrCertificate};

use super::failure::{Failure, describe};
use super::known_hosts::KnownHosts;
use crate::transport::blocking;

/// What the callbacks have learned.
#[derive(Default)]
pub(super) struct Facts {
    pub fingerprint: OnceLock<String>,
    /// Why the connection ended.
    pub failure: OnceLock<String>,
}

pub(super) struct Events {
    pub known_hosts: Option<KnownHosts>,
    pub facts: Arc<Facts>,
}

/// russh accepts the channels that a server opens, and we ask for none (RFC 4254 §6.1, §6.3.2 and §7.2).
/// Dropping the handle refuses one.
macro_rules! refuse {
    ($($callback:ident($($detail:ty),*);)*) => {$(
        async fn $callback(
            &mut self,
            _: Channel<Msg>,
            $(_: $detail,)*
            _: ChannelOpenHandle,
            _: &mut client::Session,
        ) -> Result<(), Failure> {
            Ok(())
        }
    )*};
}

impl client::Handler for Events {
    type Error = Failure;

    async fn check_server_key(&mut self, offered: &PublicKeyOrCertificate) -> Result<bool, Failure> {
        let fingerprint = offered.public_key().fingerprint(HashAlg::Sha256).to_string();
        if let Some(known_hosts) = self.known_hosts.take() {
            let (key, certificate) = (offered.public_key(), offered.certificate().cloned());
            blocking(move || known_hosts.check(&key, certificate.as_ref())).await?;
        }
        // russh asks only in the first key exchange, which protects the later ones. Should it ask
        // again, the key must be the same.
        Ok(*self.facts.fingerprint.get_or_init(|| fingerprint.clone()) == fingerprint)
    }

    async fn disconnected(&mut self, reason: DisconnectReason<Failure>) -> Result<(), Failure> {
        self.facts.failure.get_or_init(|| match reason {
            DisconnectReason::ReceivedDisconnect(info) => {
                format!("the device disconnected, saying {:?}", info.message)
            }
            DisconnectReason::Error(Failure::Ssh(error)) => describe(&error),
            DisconnectReason::Error(Failure::Ours(error)) => error.to_string(),
        });
        Ok(())
    }

    refuse! {
        server_channel_open_agent_forward();
        server_channel_open_direct_streamlocal(&str);
        server_channel_open_direct_tcpip(&str, u32, &str, u32);
        server_channel_open_forwarded_streamlocal(&str);
        server_channel_open_forwarded_tcpip(&str, u32, &str, u32);
        server_channel_open_session();
        server_channel_open_x11(&str, u32);
    }
}
