//! The state folder.

use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use netconf_runtime::Session;
use netconf_runtime::protocol::ErrorTag::*;
use netconf_server::{Builder, Error};
use netconf_server_models::acme as model;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, Command};

use crate::client::*;
use crate::ssh::{Key, ssh_to};

/// In a child process, this names the state folder to serve.
const SERVE: &str = "NETCONF_TEST_STATE_DIR";

async fn after_restart(builder: Builder) -> String {
    let (server, device) = start(builder).await;
    (device.config("running").await, server.shutdown().await).0
}

#[tokio::test]
async fn running_is_saved_and_a_second_server_is_refused() {
    let dir = tempfile::tempdir().unwrap();
    let saving = || builder().state_dir(dir.path().join("new"));
    let (server, device) = start(saving()).await;
    let config = "<system><hostname> a&amp;b&#13;\n</hostname><search>z</search><search>a</search></system>";
    device.edit("running", config).await;
    device.edit("candidate", &hostname("uncommitted")).await;
    assert!(matches!(saving().build(), Err(Error::InUse { .. })));
    server.shutdown().await;
    assert_eq!(after_restart(saving()).await, config);
    assert_eq!(saving().build().unwrap().host_key(), server.host_key());
}

#[tokio::test]
async fn with_startup_running_is_lost() {
    let dir = tempfile::tempdir().unwrap();
    let saving = || builder().startup(true).state_dir(dir.path());
    let (server, device) = start(saving()).await;
    let save = "<copy-config><target><startup/></target><source><running/></source></copy-config>";
    device.edit("running", &hostname("saved")).await;
    device.ok(save).await;
    device.edit("running", &hostname("lost")).await;
    crate::commits::try_out(&device, "trial", "").await;
    device.refused(save, InUse).await;
    server.shutdown().await;
    assert_eq!(after_restart(saving()).await, hostname("saved"));
}

#[tokio::test]
async fn a_file_that_is_damaged_or_does_not_fit_stops_the_start_and_stays() {
    let whole = |content| {
        format!("<config xmlns=\"urn:ietf:params:xml:ns:netconf:base:1.0\">{}</config>", acme(content))
    };
    for (name, text, cause) in [
        ("config.xml", String::new(), "not a <config> document"),
        ("config.xml", whole("<system/>").replace("</config>", ""), "ends inside <config>"),
        ("config.xml", whole("<system><colour/></system>"), "/system/colour"),
        ("config.xml", whole("<ports><port><name>p</name><mtu>5</mtu></port></ports>"), "68..9216"),
        (
            "config.xml",
            whole("<ports><port><name>p</name></port><port><name>p</name></port></ports>"),
            "exists already",
        ),
        ("config.xml", whole("<ports><port><name>p</name><vlan>7</vlan></port></ports>"), "vlan"),
        (
            "config.xml",
            whole("<ports><port><name>p</name><wavelength>7</wavelength></port></ports>"),
            "wavelength",
        ),
        ("format", "2\n".into(), "format \"2\""),
        ("ssh_host_key", "torn".into(), "private key"),
    ] {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join(name), &text).unwrap();
        let error = builder().state_dir(dir.path()).build().unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
        assert_eq!(fs::read_to_string(dir.path().join(name)).unwrap(), text);
    }
}

/// Never change that folder: add another when the format does.
#[tokio::test]
async fn a_folder_of_the_first_release_opens() {
    let dir = tempfile::tempdir().unwrap();
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/server/state-format-1"))
        .unwrap()
        .flatten()
    {
        fs::copy(file.path(), dir.path().join(file.file_name())).unwrap();
    }
    let (server, _) = start(builder().state_dir(dir.path())).await;
    let config: model::Root = server.running().unwrap();
    assert_eq!(config.ports.port.get("p").unwrap().medium, Some(model::identity::acme::FIBRE));
    let bob = Client::of_user(&server, "bob").await;
    bob.edit("running", "<ports><port><name>q</name></port></ports>").await;
    bob.edit_refused("running", &hostname("b"), AccessDenied).await;
}

/// Runs this test binary again as a server, after a shell command that may set limits.
async fn spawn(test: &str, dir: &Path, key: &Key, prelude: &str) -> (Child, Client) {
    let mut child = Command::new("sh")
        .args(["-c", &format!("{prelude}\nexec \"$0\" --exact --nocapture storage::{test}")])
        .arg(std::env::current_exe().unwrap())
        .env(SERVE, dir)
        .env("NETCONF_TEST_KEY", key.public())
        .stdout(Stdio::piped())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    loop {
        let line = lines.next_line().await.unwrap().expect("the server starts");
        if let Some((address, fingerprint)) =
            line.split_once("listening ").and_then(|(_, rest)| rest.split_once(' '))
        {
            let ssh = ssh_to("root", address.parse().unwrap(), fingerprint).key_file(key.file());
            return (child, Client(Session::over(ssh).await.unwrap()));
        }
    }
}

/// In a process from [`spawn`], serves until it is killed.
async fn serve_if_child() {
    let Some(dir) = std::env::var_os(SERVE) else { return };
    let key = std::env::var("NETCONF_TEST_KEY").unwrap();
    let server = builder().state_dir(dir).authorized_keys("root", &key).admin("root").build().unwrap();
    println!("listening {} {}", server.listen_ssh(0).await.unwrap(), server.host_fingerprint());
    tokio::time::sleep(4 * PATIENCE).await;
    std::process::exit(1);
}

#[tokio::test]
async fn a_kill_during_commits_loses_no_acknowledged_change() {
    serve_if_child().await;
    let (dir, key) = (tempfile::tempdir().unwrap(), Key::new());
    let stamp = |number: u32| {
        format!(
            "{}<vlans><vlan><id>1</id><name>{number}</name></vlan></vlans>",
            hostname(&number.to_string())
        )
    };
    let mut acknowledged = None;
    for round in 0..25 {
        let (mut child, device) =
            spawn("a_kill_during_commits_loses_no_acknowledged_change", dir.path(), &key, "").await;
        let found = device.config("running").await;
        let mut number =
            acknowledged.map_or(0, |number| if found == stamp(number) { number } else { number + 1 });
        assert_eq!(found, acknowledged.map_or(String::new(), |_| stamp(number)), "round {round}");
        let mut commit = async || {
            device.0.call_raw(&edit_xml("candidate", "", &stamp(number + 1))).await?;
            device.0.call_raw("<commit/>").await?;
            number += 1;
            acknowledged = Some(number);
            Ok::<_, netconf_runtime::Error>(())
        };
        commit().await.unwrap();
        tokio::join!(async { while commit().await.is_ok() {} }, async {
            tokio::time::sleep(Duration::from_micros(1700 * round)).await;
            child.kill().await.unwrap();
        });
    }
}

#[tokio::test]
async fn an_unconfirmed_commit_is_undone_by_a_restart() {
    serve_if_child().await;
    let (dir, key) = (tempfile::tempdir().unwrap(), Key::new());
    for (confirmation, expected) in
        [("<discard-changes/>", "old"), ("<commit><persist-id>t</persist-id></commit>", "trial")]
    {
        let (mut child, device) =
            spawn("an_unconfirmed_commit_is_undone_by_a_restart", dir.path(), &key, "").await;
        device.edit("running", &hostname("old")).await;
        device.edit("candidate", &hostname("trial")).await;
        device.ok("<commit><confirmed/><persist>t</persist></commit>").await;
        device.ok(confirmation).await;
        assert!(matches!(builder().state_dir(dir.path()).build(), Err(Error::InUse { .. })));
        child.kill().await.unwrap();
        assert_eq!(after_restart(builder().state_dir(dir.path())).await, hostname(expected));
    }
}

/// A limit on the size of files stands in for the end of the disk: a write stops in its middle.
#[tokio::test]
async fn a_full_disk_fails_the_operation_and_changes_nothing() {
    serve_if_child().await;
    let (dir, key) = (tempfile::tempdir().unwrap(), Key::new());
    let (mut child, device) = spawn(
        "a_full_disk_fails_the_operation_and_changes_nothing",
        dir.path(),
        &key,
        "trap '' XFSZ; ulimit -f 8",
    )
    .await;
    device.edit("running", &hostname("old")).await;
    let large = format!("<system><secret>{}</secret></system>", "x".repeat(20_000));
    device.edit_refused("running", &large, ResourceDenied).await;
    device.edit("candidate", &large).await;
    device.refused("<commit/>", ResourceDenied).await;
    assert_eq!(device.config("running").await, hostname("old"));
    assert!(device.config("candidate").await.contains("xxx") && !dir.path().join(".config.xml.new").exists());
    child.kill().await.unwrap();
    assert_eq!(after_restart(builder().state_dir(dir.path())).await, hostname("old"));
}
