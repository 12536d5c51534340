use std::fs;

use netconf_lab::Lab;
use netconf_runtime::Error;
use netconf_runtime::transport::Ssh;

use super::{read, rsa_key, shell, start_agent, utf16, visit, with_key};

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

/// The end of a configuration for the host `r1`, which names no key.
pub(super) fn host_block(lab: &Lab) -> String {
    format!(
        "HostName 127.0.0.1\nPort {}\nUser {}\nUserKnownHostsFile DIR/known_hosts\nGlobalKnownHostsFile none\n\
         IdentityAgent none\nBatchMode yes\nKexAlgorithms -sntrup*\n",
        lab.port(),
        lab.user()
    )
}

/// `DIR` stands for the lab's folder.
pub(super) async fn assert_both_connect(lab: &Lab, config: &str) {
    let ssh = configured(lab, "r1", &config.replace("DIR", lab.dir().to_str().unwrap()));
    let mut openssh = tokio::process::Command::new("ssh");
    let theirs =
        openssh.args(["-n", "-F", "config", "r1", "true"]).current_dir(lab.dir()).output().await.unwrap();
    assert!(
        theirs.status.success(),
        "ssh itself fails with {config}: {}",
        String::from_utf8_lossy(&theirs.stderr)
    );
    visit(ssh).await.unwrap_or_else(|error| panic!("{config}\nssh connects, but: {error}"));
}

#[tokio::test]
async fn the_lines_that_let_ssh_reach_an_old_router_are_enough() {
    let old = "KexAlgorithms diffie-hellman-group14-sha1\nCiphers aes128-cbc\nMACs hmac-sha1\n\
               HostKeyAlgorithms ssh-rsa\nPubkeyAcceptedAlgorithms ssh-rsa";
    let lab = Lab::builder().sshd_option(old);
    rsa_key(lab.dir(), "host_key");
    let lab = lab.start();
    rsa_key(lab.dir(), "client_key");
    let added = "KexAlgorithms +diffie-hellman-group14-sha1\nCiphers +aes128-cbc\nHostKeyAlgorithms +ssh-rsa\n\
                 PubkeyAcceptedKeyTypes ssh-rsa\nIdentityFile DIR/client_key\n";
    assert_both_connect(&lab, &format!("{added}{}", host_block(&lab))).await;
}

#[tokio::test]
async fn the_agent_signs_for_a_key_of_which_only_the_public_half_can_be_read() {
    let lab = Lab::builder();
    let trust = format!("TrustedUserCAKeys {}/ca.pub", lab.dir().display());
    let lab = lab.sshd_option(trust).start();
    let _agent = start_agent(&lab).await;
    shell(
        lab.dir(),
        "for key in ca signed; do ssh-keygen -q -t ed25519 -N '' -f $key; done
         ssh-keygen -q -t ecdsa -m PEM -N '' -f pem; cat pem.pub >>client_key.pub
         SSH_AUTH_SOCK=agent ssh-add -q client_key pem signed
         ssh-keygen -q -p -m PEM -N secret -f pem; ssh-keygen -q -s ca -I test -n $(id -un) signed.pub
         head -1 client_key.pub >half.pub; rm signed",
    );
    for key in ["half", "half.pub", "pem", "signed"] {
        let config = format!("IdentityAgent DIR/agent\nIdentitiesOnly yes\nIdentityFile DIR/{key}\n");
        assert_both_connect(&lab, &(config + &host_block(&lab))).await;
    }
}

#[tokio::test]
async fn host_keys_and_the_connection_follow_the_other_keywords() {
    let lab = Lab::start();
    shell(lab.dir(), "ssh-keygen -q -t ed25519 -N '' -f other");
    let rest = host_block(&lab) + "IdentityFile DIR/client_key\n";
    for config in [
        "UserKnownHostsFile DIR/empty\nKnownHostsCommand /bin/cat DIR/known_hosts",
        "UserKnownHostsFile DIR/empty\nKnownHostsCommand /bin/sh -c 'test %I = ORDER || echo $0 %t %K' %H",
        "UserKnownHostsFile DIR/empty\nNoHostAuthenticationForLocalhost yes",
        "RevokedHostKeys DIR/other.pub",
        "MACs umac-128-etm@openssh.com\nKexAlgorithms sntrup761x25519-sha512@openssh.com",
        "AddressFamily inet\nConnectionAttempts 2\nBindAddress 127.0.0.1",
    ] {
        assert_both_connect(&lab, &format!("{config}\n{rest}")).await;
    }
    shell(lab.dir(), "ssh-keygen -q -k -f list.krl other.pub");
    for (config, expected) in [
        ("RevokedHostKeys DIR/host_key.pub", "is revoked at"),
        ("RevokedHostKeys DIR/missing", "missing: No such file"),
        ("RevokedHostKeys DIR/known_hosts", "line 1 is not a public key"),
        ("RevokedHostKeys DIR/list.krl", "a KRL is not supported"),
        ("KnownHostsCommand /bin/sh -c 'exit 3'", "config:1: the command ended with"),
        ("PubkeyAuthentication no", "there was no credential"),
        ("AddressFamily inet6", "no address that may be used"),
        ("BindAddress ::1", "cannot call from ::1"),
    ] {
        let config = format!("{config}\n{rest}").replace("DIR", lab.dir().to_str().unwrap());
        let error = visit(configured(&lab, "r1", &config)).await.unwrap_err().to_string();
        assert!(error.contains(expected), "{config}: {error}");
    }
}

#[tokio::test]
async fn the_preferred_method_is_tried_first() {
    let options = "KbdInteractiveAuthentication yes\nPasswordAuthentication yes";
    let lab = Lab::builder().password("secret").sshd_option(options).start();
    for config in ["PreferredAuthentications keyboard-interactive,password\n", "PasswordAuthentication no\n"]
    {
        let config = format!("{config}{}", block("r1", &lab));
        visit(configured(&lab, "r1", &config).password("secret")).await.unwrap();
    }
    assert_eq!(read(&lab, "sshd.log").matches("Accepted keyboard-interactive").count(), 2);
}

#[tokio::test]
async fn hosts_matches_and_includes_are_followed_and_the_first_value_wins() {
    let lab = Lab::start();
    fs::write(lab.dir().join("lab.conf"), block("edge-* !edge-9", &lab)).unwrap();
    let config = format!(
        "Match originalhost core-* localnetwork 192.0.2.0/24\n User nobody\nHost *\n SendEnv LANG\n Include {}/*.conf\n\
         Match host 127.0.0.1\n User nobody",
        lab.dir().display()
    );
    visit(configured(&lab, "edge-1", &config)).await.unwrap();
    assert!(matches!(visit(configured(&lab, "edge-9", &config)).await, Err(Error::UnknownHostKey(_))));
    let error = visit(configured(&lab, "core-1", &config)).await.unwrap_err().to_string();
    assert!(error.contains("config:1: `Match localnetwork` is not supported"), "{error}");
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
