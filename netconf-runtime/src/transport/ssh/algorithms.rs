//! Which SSH algorithms are offered, best first.

use russh::keys::{Algorithm, EcdsaCurve, HashAlg};
use russh::{AlgorithmKind, Preferred, cipher, kex, mac};

use super::known_hosts::KnownHosts;
use crate::Error;

const KEX: &[kex::Name] = &[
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
];
const LEGACY_KEX: &[kex::Name] = &[kex::DH_G14_SHA1, kex::DH_GEX_SHA1, kex::DH_G1_SHA1];
const EXTENSIONS: &[kex::Name] =
    &[kex::EXTENSION_SUPPORT_AS_CLIENT, kex::EXTENSION_OPENSSH_STRICT_KEX_AS_CLIENT];

const HOST_KEYS: &[Algorithm] = &[
    Algorithm::Ed25519,
    Algorithm::Ecdsa { curve: EcdsaCurve::NistP256 },
    Algorithm::Ecdsa { curve: EcdsaCurve::NistP384 },
    Algorithm::Ecdsa { curve: EcdsaCurve::NistP521 },
    Algorithm::Rsa { hash: Some(HashAlg::Sha512) },
    Algorithm::Rsa { hash: Some(HashAlg::Sha256) },
];
const LEGACY_HOST_KEYS: &[Algorithm] = &[Algorithm::Rsa { hash: None }];

/// GCM is first because processors have instructions for it.
const CIPHERS: &[cipher::Name] = &[
    cipher::AES_256_GCM,
    cipher::AES_128_GCM,
    cipher::CHACHA20_POLY1305,
    cipher::AES_256_CTR,
    cipher::AES_192_CTR,
    cipher::AES_128_CTR,
];
const LEGACY_CIPHERS: &[cipher::Name] =
    &[cipher::AES_256_CBC, cipher::AES_192_CBC, cipher::AES_128_CBC, cipher::TRIPLE_DES_CBC];

const MACS: &[mac::Name] = &[mac::HMAC_SHA256_ETM, mac::HMAC_SHA512_ETM, mac::HMAC_SHA256, mac::HMAC_SHA512];
const LEGACY_MACS: &[mac::Name] = &[mac::HMAC_SHA1_ETM, mac::HMAC_SHA1];

pub(super) fn preferred(legacy: bool, known_hosts: &KnownHosts) -> Preferred {
    fn offer<T: Clone>(current: &[T], old: &[T], legacy: bool) -> Vec<T> {
        [current, if legacy { old } else { &[] }].concat()
    }
    let mut keys = offer(HOST_KEYS, LEGACY_HOST_KEYS, legacy);
    // A host with several keys must show the one that we know it by.
    keys.sort_by_key(|algorithm| !known_hosts.has_key_for(algorithm));
    Preferred {
        kex: [&offer(KEX, LEGACY_KEX, legacy), EXTENSIONS].concat().into(),
        host_key_certificates: if known_hosts.has_authority() { keys.clone() } else { Vec::new() }.into(),
        key: keys.into(),
        cipher: offer(CIPHERS, LEGACY_CIPHERS, legacy).into(),
        mac: offer(MACS, LEGACY_MACS, legacy).into(),
        ..Preferred::DEFAULT
    }
}

pub(super) fn mismatch(address: String, kind: &AlgorithmKind, mut offered: Vec<String>) -> Error {
    fn any_of<T: AsRef<str>>(legacy: &[T], offered: &[String]) -> bool {
        legacy.iter().any(|name| offered.iter().any(|offer| offer == name.as_ref()))
    }
    offered.retain(|name| !name.starts_with("ext-info-") && !name.starts_with("kex-strict-"));
    let (kind, legacy_would_help) = match kind {
        AlgorithmKind::Kex => ("key exchange", any_of(LEGACY_KEX, &offered)),
        AlgorithmKind::Key => ("host key", any_of(LEGACY_HOST_KEYS, &offered)),
        AlgorithmKind::Cipher => ("cipher", any_of(LEGACY_CIPHERS, &offered)),
        AlgorithmKind::Mac => ("MAC", any_of(LEGACY_MACS, &offered)),
        AlgorithmKind::Compression => ("compression", false),
    };
    Error::NoCommonAlgorithm { address, kind, offered, legacy_would_help }
}
