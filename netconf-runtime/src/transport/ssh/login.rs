//! Logging in (RFC 4252 and 4256): keys first, then a password, then prompts.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use russh::client::{AuthResult, Handle, KeyboardInteractiveAuthResponse as Round};
use russh::keys::agent::AgentIdentity;
use russh::keys::agent::client::{AgentClient, AgentStream};
use russh::keys::{Certificate, HashAlg, PrivateKey, PrivateKeyWithHashAlg, PublicKey};
use russh::{MethodKind, MethodSet};

use super::events::{Events, Facts};
use super::failure::Failure;
use super::keys::Keys;
use super::options::{Answer, Prompt, Secret};
use crate::Error;
use crate::transport::address::Address;
use crate::transport::blocking;

type Agent = AgentClient<Box<dyn AgentStream + Send + Unpin>>;

pub(super) struct Credentials {
    pub user: String,
    pub keys: Keys,
    pub agent: Option<PathBuf>,
    /// Otherwise the agent only signs for keys that were named and cannot be unlocked.
    pub any_agent_key: bool,
    pub password: Option<Secret<String>>,
    pub answer: Option<Secret<Answer>>,
}

struct Candidate {
    name: String,
    public: PublicKey,
    certificate: Option<Certificate>,
    /// `None` if the agent signs.
    private: Option<Arc<PrivateKey>>,
}

pub(super) struct Login<'a> {
    handle: &'a mut Handle<Events>,
    credentials: Credentials,
    legacy: bool,
    agent: Option<Agent>,
    rsa_hash: Option<Option<HashAlg>>,
    tried: Vec<String>,
}

impl<'a> Login<'a> {
    pub fn new(handle: &'a mut Handle<Events>, credentials: Credentials, legacy: bool) -> Self {
        Self { handle, credentials, legacy, agent: None, rsa_hash: None, tried: Vec::new() }
    }

    pub async fn run(mut self, address: &Address, facts: &Facts) -> Result<(), Failure> {
        let mut result = self.handle.authenticate_none(&self.credentials.user).await?;
        let mut candidates = self.candidates().await;
        let mut password = self.credentials.password.clone();
        let mut may_prompt = password.is_some() || self.credentials.answer.is_some();
        let mut offered = MethodSet::empty();
        // After a partial success the device names the methods that are still needed, so this covers those.
        while let AuthResult::Failure { remaining_methods, .. } = &result {
            if self.handle.is_closed() || remaining_methods.is_empty() {
                if offered.is_empty() {
                    // It ended before any credential was asked for.
                    return Err(russh::Error::Disconnect.into());
                }
                let cause = facts.failure.get().map_or("the device ended the login", String::as_str);
                self.credentials.keys.notes.push(cause.into());
                break;
            }
            offered = remaining_methods.clone();
            let attempt = if offered.contains(&MethodKind::PublicKey)
                && let Some(candidate) = candidates.pop_front()
            {
                self.with_key(candidate).await
            } else if offered.contains(&MethodKind::Password)
                && let Some(Secret(password)) = password.take()
            {
                self.tried.push("the password".into());
                self.handle
                    .authenticate_password(&self.credentials.user, password)
                    .await
                    .map(Some)
                    .map_err(Failure::from)
            } else if offered.contains(&MethodKind::KeyboardInteractive) && std::mem::take(&mut may_prompt) {
                match self.with_prompts().await {
                    Ok(None) => break,
                    attempt => attempt,
                }
            } else {
                break;
            };
            match attempt {
                Ok(next) => result = next.unwrap_or(result),
                // Devices hang up on too many attempts.
                Err(_) if self.handle.is_closed() => {}
                Err(failure) => return Err(failure),
            }
        }
        if result.success() { Ok(()) } else { Err(self.refusal(address, &offered).into()) }
    }

    fn refusal(self, address: &Address, offered: &MethodSet) -> Error {
        let mut parts = vec![match self.tried.is_empty() {
            true => "there was no credential to try".into(),
            false => format!("tried {}", self.tried.join(", ")),
        }];
        if !offered.is_empty() {
            parts.push(format!(
                "the device takes {}",
                offered.iter().map(<&str>::from).collect::<Vec<_>>().join(", ")
            ));
        }
        parts.extend(self.credentials.keys.notes);
        let destination = format!("{}@{address}", self.credentials.user.escape_debug());
        Error::LoginRefused { destination, cause: parts.join("; ") }
    }

    /// Named keys come first, each after its certificates, and then the agent's others.
    async fn candidates(&mut self) -> VecDeque<Candidate> {
        let held = self.agent_identities().await;
        let Credentials { keys, any_agent_key, .. } = &mut self.credentials;
        let mut signers = Vec::new();
        for key in keys.keys.drain(..) {
            if key.private.is_some()
                || held.iter().any(|held| held.public_key().key_data() == key.public.key_data())
            {
                signers.push((key.name, key.public, key.private));
            } else {
                keys.notes.push(format!(
                    "{} is encrypted or only public; set `Ssh::passphrase` or add it to the agent",
                    key.name
                ));
            }
        }
        for identity in &held {
            let public = identity.public_key().into_owned();
            if *any_agent_key && signers.iter().all(|(_, known, _)| known.key_data() != public.key_data()) {
                signers.push((
                    format!("the agent's key {}", public.fingerprint(HashAlg::Sha256)),
                    public,
                    None,
                ));
            }
            if let AgentIdentity::Certificate { certificate, .. } = identity
                && !keys.certificates.contains(certificate)
            {
                keys.certificates.push(certificate.clone());
            }
        }
        let mut candidates = VecDeque::new();
        for (name, public, private) in signers {
            let certificates =
                keys.certificates.iter().filter(|found| found.public_key() == public.key_data());
            candidates.extend(certificates.cloned().map(Some).chain([None]).map(|certificate| Candidate {
                name: if certificate.is_some() { format!("the certificate of {name}") } else { name.clone() },
                public: public.clone(),
                certificate,
                private: private.clone(),
            }));
        }
        candidates
    }

    async fn agent_identities(&mut self) -> Vec<AgentIdentity> {
        let Credentials { keys, agent, any_agent_key, .. } = &mut self.credentials;
        let needed = *any_agent_key || keys.keys.iter().any(|key| key.private.is_none());
        let Some(socket) = agent.as_ref().filter(|_| needed) else { return Vec::new() };
        let listed = async { self.agent.insert(connect_agent(socket).await?).request_identities().await };
        listed.await.unwrap_or_else(|cause| {
            keys.notes.push(format!("the agent at {} did not answer: {cause}", socket.display()));
            Vec::new()
        })
    }

    /// `None` if the key could not be offered.
    async fn with_key(&mut self, candidate: Candidate) -> Result<Option<AuthResult>, Failure> {
        let Candidate { name, public, certificate, private } = candidate;
        let is_rsa = public.algorithm().is_rsa();
        let hash = if is_rsa { self.rsa_hash().await? } else { None };
        let Credentials { user, keys, .. } = &mut self.credentials;
        if is_rsa && hash.is_none() && !self.legacy {
            keys.notes.push(format!(
                "{name} would have to sign with SHA-1; allow that with `Ssh::legacy_algorithms(true)`"
            ));
            return Ok(None);
        }
        self.tried.push(name.clone());
        let (handle, user) = (&mut *self.handle, &*user);
        let signed =
            match (private.map(|key| PrivateKeyWithHashAlg::new(key, hash)), certificate, &mut self.agent) {
                (Some(key), None, _) => Ok(handle.authenticate_publickey(user, key).await?),
                (Some(key), Some(certificate), _) => {
                    Ok(handle.authenticate_openssh_cert(user, key, certificate).await?)
                }
                (None, None, Some(agent)) => {
                    handle.authenticate_publickey_with(user, public, hash, agent).await
                }
                (None, Some(certificate), Some(agent)) => {
                    handle.authenticate_certificate_with(user, certificate, hash, agent).await
                }
                (None, _, None) => return Ok(None),
            };
        Ok(signed
            .map_err(|cause| keys.notes.push(format!("the agent did not sign with {name}: {cause}")))
            .ok())
    }

    async fn rsa_hash(&mut self) -> Result<Option<HashAlg>, Failure> {
        if self.rsa_hash.is_none() {
            let announced = self.handle.best_supported_rsa_hash().await?;
            // A device that announces nothing (RFC 8308) is probably old.
            self.rsa_hash = Some(announced.unwrap_or((!self.legacy).then_some(HashAlg::Sha256)));
            if announced.is_none() && !self.legacy {
                self.credentials
                    .keys
                    .notes
                    .push("RSA keys may need `Ssh::legacy_algorithms(true)` here".into());
            }
        }
        Ok(self.rsa_hash.flatten())
    }

    /// `None` if a prompt went unanswered, after which the login cannot go on.
    async fn with_prompts(&mut self) -> Result<Option<AuthResult>, Failure> {
        self.tried.push("keyboard-interactive".into());
        let mut password = self.credentials.password.clone();
        let mut round =
            self.handle.authenticate_keyboard_interactive_start(&self.credentials.user, None).await?;
        loop {
            let (instructions, prompts) = match round {
                Round::Success => return Ok(Some(AuthResult::Success)),
                Round::Failure { remaining_methods, partial_success } => {
                    return Ok(Some(AuthResult::Failure { remaining_methods, partial_success }));
                }
                Round::InfoRequest { instructions, prompts, .. } => (instructions, prompts),
            };
            let mut answers = Vec::new();
            for asked in prompts {
                let prompt = Prompt {
                    text: asked.prompt.clone(),
                    instructions: instructions.clone(),
                    echo: asked.echo,
                };
                // The password is given once: a second prompt asks for a code, or for a new password.
                let answer = match self.credentials.answer.clone() {
                    Some(Secret(answer)) => blocking(move || Ok(answer(&prompt))).await?,
                    None => None,
                };
                let Some(answer) =
                    answer.or_else(|| password.take_if(|_| !asked.echo).map(|secret| secret.0))
                else {
                    self.credentials
                        .keys
                        .notes
                        .push(format!("nothing answered the prompt {:?}", asked.prompt));
                    return Ok(None);
                };
                answers.push(answer);
            }
            round = self.handle.authenticate_keyboard_interactive_respond(answers).await?;
        }
    }
}

async fn connect_agent(socket: &Path) -> Result<Agent, russh::keys::Error> {
    #[cfg(unix)]
    let agent = AgentClient::connect_uds(socket).await?;
    #[cfg(windows)]
    let agent = AgentClient::connect_named_pipe(socket).await?;
    Ok(agent.dynamic())
}
