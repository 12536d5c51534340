//! Which SSH algorithms are offered, best first, and how ssh_config's lists change that.

use russh::keys::{Algorithm, EcdsaCurve, HashAlg};
use russh::{AlgorithmKind, Preferred, cipher, kex, mac};

use super::config::Config;
use super::known_hosts::KnownHosts;
use super::pattern::{list_matches, matches};
use crate::Error;

/// The algorithms of one kind that are implemented.
struct Supported<T: 'static> {
    current: &'static [T],
    /// Used only on request.
    legacy: &'static [T],
}

const KEX: Supported<kex::Name> = Supported {
    current: &[
        kex::MLKEM768X25519_SHA256,
        kex::CURVE25519,
        kex::CURVE25519_PRE_RFC_8731,
        kex::ECDH_SHA2_NISTP256,
        kex::ECDH_SHA2_NISTP384,
        kex::ECDH_SHA2_NISTP521,
        kex::DH_GEX_SHA256,
        kex::DH_G16_SHA512,
        kex::DH_G18_SHA512,
        kex::DH_G14_SHA256,
    ],
    legacy: &[kex::DH_G14_SHA1, kex::DH_GEX_SHA1, kex::DH_G1_SHA1],
};
const EXTENSIONS: &[kex::Name] =
    &[kex::EXTENSION_SUPPORT_AS_CLIENT, kex::EXTENSION_OPENSSH_STRICT_KEX_AS_CLIENT];

const HOST_KEYS: Supported<Algorithm> = Supported {
    current: &[
        Algorithm::Ed25519,
        Algorithm::Ecdsa { curve: EcdsaCurve::NistP256 },
        Algorithm::Ecdsa { curve: EcdsaCurve::NistP384 },
        Algorithm::Ecdsa { curve: EcdsaCurve::NistP521 },
        Algorithm::Rsa { hash: Some(HashAlg::Sha512) },
        Algorithm::Rsa { hash: Some(HashAlg::Sha256) },
    ],
    legacy: &[Algorithm::Rsa { hash: None }],
};

/// GCM is first because processors have instructions for it.
const CIPHERS: Supported<cipher::Name> = Supported {
    current: &[
        cipher::AES_256_GCM,
        cipher::AES_128_GCM,
        cipher::CHACHA20_POLY1305,
        cipher::AES_256_CTR,
        cipher::AES_192_CTR,
        cipher::AES_128_CTR,
    ],
    legacy: &[cipher::AES_256_CBC, cipher::AES_192_CBC, cipher::AES_128_CBC, cipher::TRIPLE_DES_CBC],
};

const MACS: Supported<mac::Name> = Supported {
    current: &[mac::HMAC_SHA256_ETM, mac::HMAC_SHA512_ETM, mac::HMAC_SHA256, mac::HMAC_SHA512],
    legacy: &[mac::HMAC_SHA1_ETM, mac::HMAC_SHA1],
};

impl<T: Clone + PartialEq + AsRef<str>> Supported<T> {
    fn all(&self) -> Vec<T> {
        [self.current, self.legacy].concat()
    }

    /// Applies a list of ssh_config to the defaults. Names that are not implemented select nothing.
    fn select(&self, list: Option<&str>, defaults: &[T], name: impl Fn(&T) -> String) -> Vec<T> {
        let Some(list) = list else { return defaults.to_vec() };
        let patterns = list.trim_start_matches(['+', '-', '^']).split(',');
        let is_listed = |it: &T| list_matches(patterns.clone(), &name(it));
        let mut listed = self.all();
        listed.retain(is_listed);
        listed.sort_by_key(|it| patterns.clone().position(|pattern| matches(pattern, &name(it))));
        match list.chars().next() {
            Some('-') => defaults.iter().filter(|it| !is_listed(it)).cloned().collect(),
            Some('+') => union(defaults.to_vec(), &listed),
            Some('^') => union(listed, defaults),
            _ => listed,
        }
    }

    fn has_legacy(&self, chosen: &[T]) -> bool {
        self.legacy.iter().any(|it| chosen.contains(it))
    }

    fn has_any(&self, names: &[String]) -> bool {
        self.all().iter().any(|it| names.iter().any(|name| name == it.as_ref()))
    }
}

fn union<T: Clone + PartialEq>(mut first: Vec<T>, more: &[T]) -> Vec<T> {
    for item in more {
        if !first.contains(item) {
            first.push(item.clone());
        }
    }
    first
}

/// ssh connects with a list of algorithms that are not implemented here, so that list cannot apply.
fn or_defaults<T: Clone + AsRef<str>>(chosen: Vec<T>, defaults: &[T]) -> Vec<T> {
    if !chosen.is_empty() {
        return chosen;
    }
    let offered: Vec<_> = defaults.iter().map(T::as_ref).collect();
    tracing::warn!(?offered, "a list in ssh_config leaves no supported algorithm, so the defaults are used");
    defaults.to_vec()
}

fn plain_name(algorithm: &impl AsRef<str>) -> String {
    algorithm.as_ref().to_owned()
}

/// What ssh_config and `Ssh::legacy_algorithms` allow together. The latter adds all that is implemented.
pub(super) struct Algorithms<'a> {
    pub config: &'a Config,
    pub legacy: bool,
}

impl Algorithms<'_> {
    pub fn preferred(&self, known_hosts: &KnownHosts) -> Preferred {
        let kex = or_defaults(self.choose("kexalgorithms", &KEX, plain_name), KEX.current);
        let ciphers = or_defaults(self.choose("ciphers", &CIPHERS, plain_name), CIPHERS.current);
        let mut keys = self.choose("hostkeyalgorithms", &HOST_KEYS, plain_name);
        let mut certificates = self.choose("hostkeyalgorithms", &HOST_KEYS, Algorithm::to_certificate_type);
        if certificates.is_empty() {
            keys = or_defaults(keys, HOST_KEYS.current);
        } else if !known_hosts.has_authority() && !keys.is_empty() {
            certificates.clear();
        }
        // A host with several keys must show the one that we know it by.
        keys.sort_by_key(|algorithm| !known_hosts.has_key_for(algorithm));
        certificates.sort_by_key(|algorithm| !known_hosts.has_key_for(algorithm));

        // ssh has HMAC-SHA-1 by default, so a configuration for an old device does not ask for it.
        let is_old = KEX.has_legacy(&kex) || CIPHERS.has_legacy(&ciphers) || HOST_KEYS.has_legacy(&keys);
        let defaults = if is_old { MACS.all() } else { MACS.current.to_vec() };
        let macs = self.widen(&MACS, MACS.select(self.list("macs"), &defaults, plain_name));
        Preferred {
            kex: union(kex, EXTENSIONS).into(),
            host_key_certificates: certificates.into(),
            key: keys.into(),
            cipher: ciphers.into(),
            mac: or_defaults(macs, &defaults).into(),
            ..Preferred::DEFAULT
        }
    }

    /// What the user's keys and certificates may sign with, by name.
    pub fn user_signatures(&self) -> Vec<String> {
        const USER_KEYS: Supported<Algorithm> =
            Supported { current: &[Algorithm::SkEd25519, Algorithm::SkEcdsaSha2NistP256], legacy: &[] };
        let mut names = Vec::new();
        for supported in [&HOST_KEYS, &USER_KEYS] {
            for name in [plain_name, Algorithm::to_certificate_type] {
                names.extend(self.choose("pubkeyacceptedalgorithms", supported, name).iter().map(name));
            }
        }
        names
    }

    /// Whether an authority may sign a host's certificate with SHA-1. Only ssh_config can allow that.
    pub fn allows_sha1_authority(&self) -> bool {
        let chosen = HOST_KEYS.select(self.list("casignaturealgorithms"), HOST_KEYS.current, plain_name);
        HOST_KEYS.has_legacy(&chosen)
    }

    fn list(&self, keyword: &str) -> Option<&str> {
        self.config.get(keyword).map(|line| line.value())
    }

    fn choose<T: Clone + PartialEq + AsRef<str>>(
        &self,
        keyword: &str,
        supported: &Supported<T>,
        name: impl Fn(&T) -> String,
    ) -> Vec<T> {
        self.widen(supported, supported.select(self.list(keyword), supported.current, name))
    }

    fn widen<T: Clone + PartialEq + AsRef<str>>(&self, supported: &Supported<T>, chosen: Vec<T>) -> Vec<T> {
        if self.legacy { union(chosen, &supported.all()) } else { chosen }
    }
}

pub(super) fn mismatch(address: String, kind: &AlgorithmKind, mut offered: Vec<String>) -> Error {
    offered.retain(|name| !name.starts_with("ext-info-") && !name.starts_with("kex-strict-"));
    let (kind, legacy_would_help) = match kind {
        AlgorithmKind::Kex => ("key exchange", KEX.has_any(&offered)),
        AlgorithmKind::Key => ("host key", HOST_KEYS.has_any(&offered)),
        AlgorithmKind::Cipher => ("cipher", CIPHERS.has_any(&offered)),
        AlgorithmKind::Mac => ("MAC", MACS.has_any(&offered)),
        AlgorithmKind::Compression => ("compression", false),
    };
    Error::NoCommonAlgorithm { address, kind, offered, legacy_would_help }
}
