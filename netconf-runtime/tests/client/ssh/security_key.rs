//! Security keys. The token is an agent written here after OpenSSH's PROTOCOL.u2f, and sshd judges it.

use std::fs;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use netconf_lab::Lab;
use ring::digest::{SHA256, digest};
use ring::signature::{Ed25519KeyPair, KeyPair};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::UnixListener;

use super::config::{assert_both_connect, host_block};
use super::{read, visit, without_credentials};

const KIND: &str = "sk-ssh-ed25519@openssh.com";
const APPLICATION: &[u8] = b"ssh:";
/// The user was present, and this is the first signature.
const FLAGS_AND_COUNTER: &[u8] = &[1, 0, 0, 0, 1];

fn strings(parts: &[&[u8]]) -> Vec<u8> {
    parts.iter().flat_map(|part| [&(part.len() as u32).to_be_bytes(), *part].concat()).collect()
}

fn token() -> Ed25519KeyPair {
    Ed25519KeyPair::from_seed_unchecked(&[7; 32]).unwrap()
}

fn public_key() -> Vec<u8> {
    strings(&[KIND.as_bytes(), token().public_key().as_ref(), APPLICATION])
}

/// What `ssh-keygen -t ed25519-sk` writes: a handle in place of the private key.
fn handle_file() -> String {
    let mut private = [&[9; 8], &public_key()[..], &[1], &strings(&[&[8; 64], b"", b"token"])].concat();
    private.extend(1..=(private.len().wrapping_neg() % 8) as u8);
    let header = [b"openssh-key-v1\0", &strings(&[b"none", b"none", b""])[..], &[0, 0, 0, 1]].concat();
    let body = BASE64.encode([header, strings(&[&public_key(), &private])].concat());
    let lines: Vec<_> = body.as_bytes().chunks(70).map(|line| str::from_utf8(line).unwrap()).collect();
    let label = "OPENSSH PRIVATE KEY-----\n";
    format!("-----BEGIN {label}{}\n-----END {label}", lines.join("\n"))
}

fn answer(request: &[u8]) -> Vec<u8> {
    match request[0] {
        11 => [&[12, 0, 0, 0, 1], &strings(&[&public_key(), b"token"])[..]].concat(),
        13 => {
            let data = &request[1 + 4 + public_key().len() + 4..request.len() - 4];
            let signed =
                [digest(&SHA256, APPLICATION).as_ref(), FLAGS_AND_COUNTER, digest(&SHA256, data).as_ref()]
                    .concat();
            let signature = strings(&[KIND.as_bytes(), token().sign(&signed).as_ref()]);
            [&[14], &strings(&[&[&signature, FLAGS_AND_COUNTER].concat()])[..]].concat()
        }
        _ => vec![5],
    }
}

async fn serve(listener: UnixListener) {
    while let Ok((mut client, _)) = listener.accept().await {
        while let Ok(length) = client.read_u32().await {
            let mut request = vec![0; length as usize];
            client.read_exact(&mut request).await.unwrap();
            client.write_all(&strings(&[&answer(&request)])).await.unwrap();
        }
    }
}

#[tokio::test]
async fn the_agent_signs_for_a_security_key_and_without_it_the_next_key_is_tried() {
    let lab = Lab::start();
    let authorized = format!("{}{KIND} {}\n", read(&lab, "client_key.pub"), BASE64.encode(public_key()));
    fs::write(lab.dir().join("client_key.pub"), authorized).unwrap();
    fs::copy(lab.client_key(), lab.dir().join("id_sk")).unwrap();
    fs::write(lab.dir().join("id_sk"), handle_file()).unwrap();
    tokio::spawn(serve(UnixListener::bind(lab.dir().join("agent")).unwrap()));

    let config =
        host_block(&lab) + "IdentityFile DIR/id_sk\nIdentitiesOnly yes\nSecurityKeyProvider DIR/none\n";
    assert_both_connect(&lab, &format!("IdentityAgent DIR/agent\n{config}")).await;
    assert_eq!(read(&lab, "sshd.log").matches("ssh2: ED25519-SK").count(), 2);
    assert_both_connect(&lab, &format!("{config}IdentityFile DIR/client_key")).await;

    let error = visit(without_credentials(&lab).key_file(lab.dir().join("id_sk"))).await.unwrap_err();
    assert!(
        error.to_string().contains("id_sk is not in the agent, and the key is on a security token"),
        "{error}"
    );
}
