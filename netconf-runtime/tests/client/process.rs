//! A child process as the transport.

use std::time::Duration;

use netconf_runtime::transport::Process;
use netconf_runtime::{Error, Session};

#[tokio::test]
async fn openssh_carries_a_session() {
    let lab = netconf_lab::Lab::start();
    let mut ssh = std::process::Command::new("ssh");
    ssh.args(["-F", "none", "-o", "BatchMode=yes", "-o", "IdentityAgent=none", "-i"]).arg(lab.client_key());
    ssh.arg("-oKexAlgorithms=curve25519-sha256");
    ssh.arg(format!("-oUserKnownHostsFile={}", lab.known_hosts().display()));
    ssh.args(["-s", &format!("ssh://{}", lab.destination()), "netconf"]);
    let session = Session::over(Process::from(ssh)).await.unwrap();
    assert!(session.call_raw("<discard-changes/>").await.unwrap().is_ok());
    session.close().await.unwrap();
}

#[tokio::test]
async fn a_failing_program_is_quoted() {
    let error = Session::over(Process::shell("echo no route >&2; exit 7")).await.unwrap_err().to_string();
    assert!(error.contains("7") && error.contains("no route"), "{error}");
    let missing = Session::over(Process::new("/no/such/program", ["x"])).await;
    assert!(matches!(missing, Err(Error::ConnectionFailed { .. })));
}

#[tokio::test]
async fn a_program_that_outlives_its_session_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("pid");
    let script = r#"echo $$ >"$0"; echo "$1"; exec sleep 100"#;
    let program = Process::new("sh", ["-c", script, file.to_str().unwrap(), &crate::peer::hello("1.1")]);
    drop(Session::over(program).await.unwrap());
    let pid = std::fs::read_to_string(file).unwrap();
    // Its second of grace passes at once.
    tokio::time::pause();
    tokio::time::sleep(Duration::from_secs(2)).await;
    tokio::time::resume();
    for _ in 0..1000 {
        if !std::process::Command::new("sh")
            .args(["-c", "kill -0 $0", pid.trim()])
            .output()
            .unwrap()
            .status
            .success()
        {
            return;
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    panic!("process {pid} is still running");
}
