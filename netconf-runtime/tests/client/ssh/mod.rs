//! SSH against OpenSSH, with netconfd behind it.

mod channel;
mod config;
mod connection;
mod host_keys;
mod like_openssh;
mod login;
mod security_key;

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use netconf_lab::Lab;
use netconf_runtime::transport::{Ssh, Transport};
use netconf_runtime::{Error, Session};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

const PATIENCE: Duration = Duration::from_secs(30);

fn without_credentials(lab: &Lab) -> Ssh {
    Ssh::new(lab.destination()).isolated().known_hosts(lab.known_hosts())
}

fn with_key(lab: &Lab) -> Ssh {
    without_credentials(lab).key_file(lab.client_key())
}

/// Opens a session, makes a call and closes it.
async fn visit(transport: impl Transport) -> Result<(), Error> {
    let session = Session::over(transport).await?;
    assert!(session.call_raw("<discard-changes/>").await?.is_ok());
    session.close().await
}

/// Sends so many bytes to a peer that returns them, and reads them meanwhile.
async fn echoes(transport: impl Transport, length: usize) {
    let (mut reader, mut writer) = tokio::io::split(transport.open().await.unwrap());
    let (sent, mut received) = (b"0123456789".repeat(length / 10), vec![0; length / 10 * 10]);
    let exchange = async { tokio::try_join!(writer.write_all(&sent), reader.read_exact(&mut received)) };
    tokio::time::timeout(2 * PATIENCE, exchange).await.unwrap().unwrap();
    assert!(sent == received);
}

/// Writes a pair of RSA keys. It is always the same, since they are slow to make.
fn rsa_key(folder: &Path, name: &str) {
    static KEY: LazyLock<String> = LazyLock::new(|| {
        shell(tempfile::tempdir().unwrap().path(), "ssh-keygen -q -t rsa -b 2048 -N '' -f key; cat key")
    });
    shell(folder, &format!("umask 077; echo '{}' >{name}; ssh-keygen -yf {name} >{name}.pub", *KEY));
}

/// Runs a shell script in a folder, and gives its output.
fn shell(folder: &Path, script: &str) -> String {
    let output = Command::new("sh").args(["-ec", script]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().into()
}

/// Starts an empty agent at `agent` in the lab's folder. Dropping the child stops it.
async fn start_agent(lab: &Lab) -> tokio::process::Child {
    let mut agent = tokio::process::Command::new("ssh-agent");
    agent.arg("-Da").arg(lab.dir().join("agent")).stdout(Stdio::piped()).kill_on_drop(true);
    let mut agent = agent.spawn().unwrap();
    agent.stdout.as_mut().unwrap().read_u8().await.unwrap();
    agent
}

fn read(lab: &Lab, file: &str) -> String {
    fs::read_to_string(lab.dir().join(file)).unwrap()
}

/// As PowerShell saves text.
fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}
