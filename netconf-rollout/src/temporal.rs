//! The connection to Temporal, and the names that a rollout has there.

use std::error::Error;

use netconf_cli::Failure;
use temporalio_client::envconfig::LoadClientConfigProfileOptions;
use temporalio_client::{Client, ClientOptions, ConnectionOptions};
use temporalio_common::envconfig::load_client_config_profile;

use crate::{Change, Result};

/// A connection to a Temporal server.
#[derive(Clone)]
pub struct Temporal(pub(crate) Client);

impl Temporal {
    /// Connects as Temporal's own tools do: by its `TEMPORAL_*` variables and its `temporal.toml`, which
    /// give the namespace, TLS and the API key. `address`, as `HOST:PORT`, goes before theirs.
    pub async fn connect(address: Option<&str>) -> Result<Self> {
        let unreadable = |cause| failure("cannot use Temporal's settings", &cause);
        let mut profile = load_client_config_profile(LoadClientConfigProfileOptions::default(), None)
            .map_err(unreadable)?;
        profile.address = address.map(String::from).or(profile.address);
        // The SDK would go without, although the user has asked for it.
        if profile.address.as_ref().is_some_and(|address| address.starts_with("https://")) {
            profile.tls.get_or_insert_default();
        }
        let options = ClientOptions::new(profile.namespace.as_deref().unwrap_or("default")).build();
        let connection = ConnectionOptions::try_from(profile).map_err(unreadable)?;
        let doing = format!("cannot connect to Temporal at {}", connection.target.authority());
        Client::connect(connection, options).await.map(Self).map_err(|cause| failure(&doing, &cause))
    }
}

/// For a client with options of your own.
impl From<Client> for Temporal {
    fn from(client: Client) -> Self {
        Self(client)
    }
}

/// The innermost cause is the one that a user can act on.
pub fn failure(doing: &str, error: &(dyn Error + 'static)) -> Failure {
    let cause = std::iter::successors(Some(error), |error| (*error).source()).last().unwrap_or(error);
    match cause.downcast_ref::<temporalio_client::tonic::Status>() {
        Some(status) => Failure::cannot_run(format_args!("{doing}: {}", status.message())),
        None => Failure::cannot_run(format_args!("{doing}: {cause}")),
    }
}

pub fn queue(change: Option<&Change>) -> String {
    change.map_or("netconf-rollout".into(), |change| format!("netconf-rollout/{}", change.name))
}

/// Extensions have workers' slots of their own, so that they never wait behind other work.
pub fn extension_queue(queue: &str) -> String {
    format!("extensions/{queue}")
}

pub fn share_id(rollout: &str, share: usize) -> String {
    format!("{rollout}/{}", share + 1)
}

pub fn plans_id(share_id: &str) -> String {
    format!("{share_id}/plans")
}

pub fn outcomes_id(share_id: &str) -> String {
    format!("{share_id}/outcomes")
}
