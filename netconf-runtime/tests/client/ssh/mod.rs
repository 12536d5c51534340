//! SSH against OpenSSH, with netconfd behind it.

mod config;
mod connection;
mod host_keys;
mod login;

use std::fs;
use std::path::Path;
use std::process::Command;

use netconf_lab::Lab;
use netconf_runtime::transport::{Ssh, Transport};
use netconf_runtime::{Error, Session};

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

/// Runs a shell script in a folder, and gives its output.
fn shell(folder: &Path, script: &str) -> String {
    let output = Command::new("sh").args(["-ec", script]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().into()
}

fn read(lab: &Lab, file: &str) -> String {
    fs::read_to_string(lab.dir().join(file)).unwrap()
}
