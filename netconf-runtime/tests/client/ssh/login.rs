use netconf_lab::Lab;
use netconf_runtime::Error;
use netconf_runtime::transport::Ssh;

use super::{read, rsa_key, shell, start_agent, visit, with_key, without_credentials};

async fn refusal(ssh: Ssh) -> String {
    match visit(ssh).await {
        Err(Error::LoginRefused { cause, .. }) => cause,
        other => panic!("not a refused login: {other:?}"),
    }
}

#[tokio::test]
async fn keys_of_each_type_and_form_log_in() {
    let lab = Lab::start();
    rsa_key(lab.dir(), "rsa");
    rsa_key(lab.dir(), "pem");
    for (name, options) in [
        ("ed25519", "-t ed25519 -a 1 -N secret"),
        ("ecdsa", "-t ecdsa -b 384 -N ''"),
        ("rsa", "-p -N ''"),
        ("pem", "-p -m PEM -N secret"),
        ("pkcs8", "-t ecdsa -m PKCS8 -N secret"),
    ] {
        shell(lab.dir(), &format!("ssh-keygen -q {options} -f {name}; cat {name}.pub >>client_key.pub"));
        let ssh = without_credentials(&lab).key_file(lab.dir().join(name)).passphrase("secret");
        visit(ssh).await.unwrap_or_else(|error| panic!("{name}: {error}"));
    }
    visit(without_credentials(&lab).key_text(read(&lab, "client_key"))).await.unwrap();

    let old =
        shell(lab.dir(), "openssl rsa -in pem -passin pass:secret -traditional -des3 -passout pass:secret");
    let error = visit(without_credentials(&lab).key_text(old).passphrase("secret")).await.unwrap_err();
    assert!(error.to_string().contains("ssh-keygen -p"), "{error}");
}

#[tokio::test]
async fn an_unusable_or_unwelcome_key_is_named() {
    let lab = Lab::start();
    shell(lab.dir(), "ssh-keygen -q -t ed25519 -a 1 -N secret -f other");
    let other = || without_credentials(&lab).key_file(lab.dir().join("other"));
    assert!(refusal(other().passphrase("secret")).await.ends_with("/other; the device takes publickey"));
    assert!(refusal(other()).await.contains("Ssh::passphrase"));
    assert!(visit(other().passphrase("wrong")).await.unwrap_err().to_string().contains("does not unlock"));
    for file in ["missing", "sshd_config"] {
        let result = visit(without_credentials(&lab).key_file(lab.dir().join(file))).await;
        assert!(matches!(result, Err(Error::Settings(cause)) if cause.contains(file)));
    }
}

#[tokio::test]
async fn a_password_logs_in_by_either_method() {
    for method in ["PasswordAuthentication yes", "KbdInteractiveAuthentication yes"] {
        let lab = Lab::builder()
            .password("sésame")
            .sshd_option(method)
            .sshd_option("PubkeyAuthentication no")
            .start();
        visit(without_credentials(&lab).password("sésame"))
            .await
            .unwrap_or_else(|error| panic!("{method}: {error}"));
        assert!(!refusal(without_credentials(&lab).password("wrong")).await.contains("wrong"));
    }
}

#[tokio::test]
async fn a_key_and_then_a_prompt_may_both_be_required() {
    let lab = Lab::builder().password("123456").sshd_option("KbdInteractiveAuthentication yes");
    let lab = lab.sshd_option("AuthenticationMethods publickey,keyboard-interactive").start();
    let ssh = with_key(&lab)
        .keyboard_interactive(|prompt| prompt.text.contains("assword").then(|| "123456".into()));
    visit(ssh).await.unwrap();
    assert!(
        refusal(with_key(&lab).keyboard_interactive(|_| None)).await.contains("nothing answered the prompt")
    );
}

#[tokio::test]
async fn certificates_and_the_agent_log_in() {
    let lab = Lab::builder();
    let trust = format!("TrustedUserCAKeys {}/ca.pub", lab.dir().display());
    let lab = lab.sshd_option(trust).start();
    rsa_key(lab.dir(), "signed");
    shell(
        lab.dir(),
        "ssh-keygen -q -t ed25519 -N '' -f ca
         ssh-keygen -q -s ca -I test -n $(id -un) signed.pub; cp signed bare",
    );
    let with = |key| without_credentials(&lab).key_file(lab.dir().join(key));
    visit(with("signed")).await.unwrap();
    refusal(with("bare")).await;
    visit(with("bare").certificate_file(lab.dir().join("signed-cert.pub"))).await.unwrap();

    let socket = lab.dir().join("agent");
    let mut agent = start_agent(&lab).await;
    let by_agent = || without_credentials(&lab).agent_socket(&socket);
    assert!(refusal(by_agent()).await.contains("no credential"));
    for key in ["signed", "client_key"] {
        shell(lab.dir(), &format!("export SSH_AUTH_SOCK=agent; ssh-add -D; ssh-add {key}"));
        visit(by_agent()).await.unwrap_or_else(|error| panic!("{key}: {error}"));
    }
    agent.kill().await.unwrap();
}

#[tokio::test]
async fn a_device_that_ends_the_login_is_quoted() {
    let lab = Lab::builder();
    let options = format!("MaxAuthTries 1\nBanner {}/banner", lab.dir().display());
    let lab = lab.sshd_option(options).start();
    shell(lab.dir(), "echo Accès réservé >banner");
    let cause = refusal(without_credentials(&lab).key_file(lab.dir().join("host_key"))).await;
    assert!(cause.contains("Too many authentication failures"), "{cause}");

    std::fs::write(lab.dir().join("banner"), b"Acc\xE8s").unwrap();
    let error = visit(with_key(&lab)).await.unwrap_err();
    assert!(
        matches!(error, Error::ConnectionFailed { .. }) && error.to_string().contains("banner"),
        "{error}"
    );
}

#[test]
fn debug_output_hides_secrets() {
    let ssh = Ssh::new("admin@router1").password("hunter2").passphrase("hunter2").key_text("hunter2");
    let shown = format!("{:?}", ssh.clone().proxy_command("proxy -p hunter2"))
        + &format!("{:?}", ssh.clone().jump(ssh));
    assert!(shown.contains("router1") && !shown.contains("hunter2"), "{shown}");
}
