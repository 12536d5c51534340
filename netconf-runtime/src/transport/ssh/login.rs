//! Logging in (RFC 4252 and 4256) with keys, a password and prompts.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use russh::client::{AuthResult, Handle, KeyboardInteractiveAuthResponse as Round};
use russh::keys::agent::AgentIdentity;
use russh::keys::{Algorithm, Certificate, HashAlg, PrivateKey, PrivateKeyWithHashAlg, PublicKey};
use russh::{MethodKind, MethodSet};

use super::agent::Agent;
use super::events::{Events, Facts};
use super::failure::Failure;
use super::keys::Keys;
use super::options::{Answer, Prompt, Secret};
use crate::Error;
use crate::transport::address::Address;
use crate::transport::blocking;

pub(super) struct Credentials {
    pub user: String,
    /// In the order of preference.
    pub methods: Vec<MethodKind>,
    /// The algorithms that keys and certificates may sign with.
    pub signatures: Vec<String>,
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
    agent: Option<Agent>,
    /// Once asked for: the best hash for RSA that the device announces (RFC 8308), if it announces any.
    announced_hash: Option<Option<Option<HashAlg>>>,
    tried: Vec<String>,
}

impl<'a> Login<'a> {
    pub fn new(handle: &'a mut Handle<Events>, credentials: Credentials) -> Self {
        Self { handle, credentials, agent: None, announced_hash: None, tried: Vec::new() }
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
            let is_left = |method: &&MethodKind| match method {
                MethodKind::PublicKey => !candidates.is_empty(),
                MethodKind::Password => password.is_some(),
                _ => may_prompt,
            };
            let method =
                self.credentials.methods.iter().filter(is_left).find(|it| offered.contains(it)).copied();
            let attempt = if method == Some(MethodKind::PublicKey)
                && let Some(candidate) = candidates.pop_front()
            {
                self.with_key(candidate).await
            } else if method == Some(MethodKind::Password)
                && let Some(Secret(password)) = password.take()
            {
                self.tried.push("the password".into());
                self.handle
                    .authenticate_password(&self.credentials.user, password)
                    .await
                    .map(Some)
                    .map_err(Failure::from)
            } else if method == Some(MethodKind::KeyboardInteractive) {
                may_prompt = false;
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
            let is_held = held.iter().any(|held| held.public_key().key_data() == key.public.key_data());
            match key.private {
                Err(cause) if !is_held => {
                    keys.notes.push(format!("{} is not in the agent, and {cause}", key.name));
                }
                private => signers.push((key.name, key.public, private.ok())),
            }
        }
        for identity in &held {
            let public = identity.public_key().into_owned();
            let is_certified = keys.certificates.iter().any(|named| named.public_key() == public.key_data());
            if (*any_agent_key || is_certified)
                && signers.iter().all(|(_, known, _)| known.key_data() != public.key_data())
            {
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
        let lacks_key = |certificate: &Certificate| {
            keys.keys.iter().all(|key| key.public.key_data() != certificate.public_key())
        };
        let needed = *any_agent_key
            || keys.keys.iter().any(|key| key.private.is_err())
            || keys.certificates.iter().any(lacks_key);
        let Some(socket) = agent.as_ref().filter(|_| needed) else { return Vec::new() };
        match Agent::connect(socket).await {
            Ok(agent) => self.agent.insert(agent).identities.clone(),
            Err(cause) => {
                keys.notes.push(format!("the agent at {} did not answer: {cause}", socket.display()));
                Vec::new()
            }
        }
    }

    /// `None` if the key could not be offered.
    async fn with_key(&mut self, candidate: Candidate) -> Result<Option<AuthResult>, Failure> {
        let Some(algorithm) = self.signature_algorithm(&candidate).await? else { return Ok(None) };
        let hash = if let Algorithm::Rsa { hash } = algorithm { hash } else { None };
        let Candidate { name, public, certificate, private } = candidate;
        let Credentials { user, keys, .. } = &mut self.credentials;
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

    /// `None`, with a note, if no algorithm is allowed for the key.
    async fn signature_algorithm(&mut self, candidate: &Candidate) -> Result<Option<Algorithm>, Failure> {
        let own = candidate.public.algorithm();
        let choices = if own.clone().is_rsa() { self.rsa_algorithms().await? } else { vec![own] };
        let Credentials { signatures, keys, .. } = &mut self.credentials;
        let is_allowed = |algorithm: &&Algorithm| match candidate.certificate {
            Some(_) => signatures.contains(&algorithm.to_certificate_type()),
            None => signatures.contains(&algorithm.to_string()),
        };
        let chosen = choices.iter().find(is_allowed).cloned();
        if chosen.is_none() {
            let why = match choices[..] {
                [Algorithm::Rsa { hash: None }] => {
                    "would have to sign with SHA-1; allow that with `Ssh::legacy_algorithms(true)`"
                }
                _ => "is of a type that is not supported, or not among the PubkeyAcceptedAlgorithms",
            };
            keys.notes.push(format!("{} {why}", candidate.name));
        }
        Ok(chosen)
    }

    /// What the device is likely to take from an RSA key, best first.
    async fn rsa_algorithms(&mut self) -> Result<Vec<Algorithm>, Failure> {
        use HashAlg::{Sha256, Sha512};
        if self.announced_hash.is_none() {
            let announced = self.handle.best_supported_rsa_hash().await?;
            self.announced_hash = Some(announced);
            if announced.is_none() && !self.credentials.signatures.iter().any(|name| name == "ssh-rsa") {
                let advice = "RSA keys may need `Ssh::legacy_algorithms(true)` here";
                self.credentials.keys.notes.push(advice.into());
            }
        }
        let hashes: &[_] = match self.announced_hash.flatten() {
            // A device that announces nothing is probably old.
            None => &[None, Some(Sha256), Some(Sha512)],
            Some(Some(Sha512)) => &[Some(Sha512), Some(Sha256), None],
            Some(Some(_)) => &[Some(Sha256), None],
            Some(None) => &[None],
        };
        Ok(hashes.iter().map(|&hash| Algorithm::Rsa { hash }).collect())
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
