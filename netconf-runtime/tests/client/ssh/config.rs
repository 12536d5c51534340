use std::fs;

use netconf_lab::Lab;
use netconf_runtime::Error;
use netconf_runtime::transport::Ssh;

use super::{read, shell, utf16, visit, with_key};

fn block(alias: &str, lab: &Lab) -> String {
    let (dir, port, user) = (lab.dir().display(), lab.port(), lab.user());
    format!(
        "Host {alias}\n HostName 127.0.0.1\n Port={port} # a comment\n user {user}\n \
         IdentityFile \"{dir}/client_key\"\n UserKnownHostsFile {dir}/known_hosts\n"
    )
}

/// Every host in these tests is on loopback, even one whose block fails to apply.
fn configured(lab: &Lab, alias: &str, config: &str) -> Ssh {
    let file = lab.dir().join("config");
    fs::write(&file, format!("{config}\nHost *\n HostName 127.0.0.1\n Port {}\n", lab.port())).unwrap();
    Ssh::new(alias).isolated().config_file(file)
}

#[tokio::test]
async fn hosts_matches_and_includes_are_followed_and_the_first_value_wins() {
    let lab = Lab::start();
    fs::write(lab.dir().join("lab.conf"), block("edge-* !edge-9", &lab)).unwrap();
    let config = format!(
        "Match originalhost core-* exec false\n User nobody\nHost *\n SendEnv LANG\n Include {}/*.conf\n\
         Match host 127.0.0.1\n User nobody",
        lab.dir().display()
    );
    visit(configured(&lab, "edge-1", &config)).await.unwrap();
    assert!(matches!(visit(configured(&lab, "edge-9", &config)).await, Err(Error::UnknownHostKey(_))));
    let error = visit(configured(&lab, "core-1", &config)).await.unwrap_err().to_string();
    assert!(error.contains("config:1: `Match exec` is not supported"), "{error}");
}

#[tokio::test]
async fn a_new_host_is_hashed_so_that_openssh_finds_it() {
    let lab = Lab::start();
    fs::remove_file(lab.known_hosts()).unwrap();
    let config =
        block("r1", &lab) + "StrictHostKeyChecking accept-new\nHashKnownHosts yes\nHostKeyAlias spine";
    visit(configured(&lab, "r1", &config)).await.unwrap();
    assert!(shell(lab.dir(), "ssh-keygen -F spine -f known_hosts").contains("\n|1|"));
}

#[tokio::test]
async fn jump_hosts_and_proxy_commands_carry_the_connection() {
    let (device, bastion) = (Lab::start(), Lab::start());
    let logins = || read(&bastion, "sshd.log").matches("Accepted publickey").count();
    visit(with_key(&device).jump(with_key(&bastion))).await.unwrap();
    assert_eq!(logins(), 1);

    let hosts = block("bastion", &bastion) + &block("r1", &device);
    visit(configured(&device, "r1", &format!("{hosts}ProxyJump bastion,bastion"))).await.unwrap();
    assert_eq!(logins(), 3);

    let command = format!(
        "ProxyCommand ssh -F {}/config -oIdentityAgent=none -oKexAlgorithms=curve25519-sha256 -W '[%h]:%p' bastion",
        device.dir().display()
    );
    visit(configured(&device, "r1", &(hosts + &command))).await.unwrap();
    assert_eq!(logins(), 4);

    let looped = visit(configured(&device, "r1", "ProxyJump bastion")).await.unwrap_err();
    assert!(looped.to_string().contains("loop"), "{looped}");
}

#[tokio::test]
async fn a_failing_proxy_command_is_quoted() {
    let ssh =
        Ssh::new("admin@r1:99").isolated().proxy_command("sh -c 'echo no way for %r to %h:%p >&2; exit 1'");
    let error = visit(ssh).await.unwrap_err().to_string();
    assert!(error.contains("no way for admin to r1:99"), "{error}");
}

#[tokio::test]
async fn the_default_port_is_830() {
    let ssh = Ssh::new("admin@r1").isolated().proxy_command("sh -c 'echo port %p. >&2; exit 1'");
    assert!(visit(ssh).await.unwrap_err().to_string().contains("port 830."));
}

#[tokio::test]
async fn files_are_read_as_people_save_them() {
    let lab = Lab::start();
    let config = block("127.0.0.1", &lab).replace("user ", "user\u{A0}");
    // The destination is the lab's, even if the file were passed over.
    let ssh = Ssh::new(lab.destination()).isolated().config_file(lab.dir().join("config"));
    for (file, text) in [
        ("config", config),
        ("known_hosts", read(&lab, "known_hosts")),
        ("client_key", read(&lab, "client_key").replace('\n', " \n    ")),
    ] {
        fs::write(lab.dir().join(file), utf16(&text)).unwrap();
    }
    visit(ssh.clone()).await.unwrap();
    fs::write(lab.dir().join("config"), b"# Z\xFCrich\nIdentityFile Z\xFCrich").unwrap();
    assert!(visit(ssh).await.unwrap_err().to_string().contains("config:2: the value is not UTF-8"));
}

#[tokio::test]
async fn hosts_and_users_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let command = format!("touch {}/ran # %r %h", folder.path().display());
    for destination in [
        "a;b@r1", "$(a)@r1", "-a@r1", "a b@r1", "a@r1;b", "a@`b`", "a@-b", "a@r1\nb", "a@*", "a@", "@r1",
        "r1:0", "r1:x", "[::1",
    ] {
        let result = visit(Ssh::new(destination).isolated().proxy_command(&command)).await;
        assert!(matches!(result, Err(Error::Settings(_))), "{destination}: {result:?}");
    }
    assert!(!folder.path().join("ran").exists());
}
