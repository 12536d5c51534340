use std::fs;

use netconf_lab::Lab;
use netconf_runtime::Error;
use netconf_runtime::transport::HostKeyPolicy;

use super::{read, shell, utf16, visit, with_key};

/// Our verdict on a known_hosts file, which must agree with OpenSSH's.
async fn verdict(lab: &Lab, known_hosts: &str) -> &'static str {
    let mut text = known_hosts.replace("NAME", &format!("[127.0.0.1]:{}", lab.port()));
    for (word, file) in [("KEY", "host_key.pub"), ("OTHER", "client_key.pub")] {
        text = text.replace(&format!(" {word}"), &format!(" {}", read(lab, file).trim()));
    }
    fs::write(lab.known_hosts(), text).unwrap();
    let ours = match visit(with_key(lab)).await {
        Ok(()) => "accepted",
        Err(Error::UnknownHostKey(_)) => "unknown",
        Err(Error::ChangedHostKey(_)) => "changed",
        Err(Error::RevokedHostKey(_)) => "revoked",
        Err(other) => panic!("{other}"),
    };
    let options = "-F none -oBatchMode=yes -oIdentityAgent=none -oUpdateHostKeys=no -oGlobalKnownHostsFile=none \
         -oKexAlgorithms=curve25519-sha256";
    let ssh =
        format!("ssh {options} -oUserKnownHostsFile=known_hosts -i client_key ssh://{}", lab.destination());
    let theirs = shell(lab.dir(), &format!("{ssh} echo accepted || true"));
    assert_eq!(ours == "accepted", theirs.ends_with("accepted"), "OpenSSH disagrees on {known_hosts:?}");
    ours
}

#[tokio::test]
async fn known_hosts_is_read_as_openssh_reads_it() {
    let lab = Lab::start();
    let hashed = shell(lab.dir(), "ssh-keygen -Hf known_hosts >/dev/null; cat known_hosts");
    for (known_hosts, expected) in [
        (&*hashed, "accepted"),
        ("# comment\n\ndamaged line\n  router1,NAME KEY\r\n", "accepted"),
        ("[127.0.?.*]:* KEY", "accepted"),
        ("127.0.0.1 KEY", "accepted"),
        ("NAME OTHER\nNAME KEY", "accepted"),
        ("", "unknown"),
        ("[127.0.0.1]:1 KEY", "unknown"),
        ("127.0.0.1 OTHER", "unknown"),
        ("[*,!NAME KEY", "unknown"),
        ("@cert-authority NAME KEY", "unknown"),
        ("NAME OTHER", "changed"),
        ("NAME OTHER\n127.0.0.1 KEY", "changed"),
        ("NAME KEY\n@revoked * KEY", "revoked"),
    ] {
        assert_eq!(verdict(&lab, known_hosts).await, expected, "{known_hosts}");
    }
}

#[tokio::test]
async fn a_host_certificate_must_be_trusted_current_and_for_this_host() {
    let lab = Lab::builder();
    // The client's key doubles as the authority.
    let sign = |options: &str| format!("ssh-keygen -q -s client_key -I test {options} host_key.pub");
    shell(lab.dir(), "for key in host_key client_key; do ssh-keygen -q -t ed25519 -N '' -f $key; done");
    shell(lab.dir(), &sign("-h -n 127.0.0.1"));
    let certificate = format!("HostCertificate {}/host_key-cert.pub", lab.dir().display());
    let lab = lab.sshd_option(certificate).start();
    let trusted = "@cert-authority * OTHER";
    assert_eq!(verdict(&lab, trusted).await, "accepted");
    assert_eq!(verdict(&lab, "@cert-authority * KEY").await, "unknown");
    assert_eq!(verdict(&lab, "@cert-authority * OTHER\n@revoked * OTHER").await, "revoked");
    // sshd reads its certificate anew for each connection.
    for options in ["-h -n router9", "-h -n 127.0.0.1 -V 20200101:20200102"] {
        shell(lab.dir(), &sign(options));
        assert_eq!(verdict(&lab, trusted).await, "unknown", "{options}");
    }
    assert!(visit(with_key(&lab)).await.unwrap_err().to_string().contains("whose certificate has expired"));
    shell(lab.dir(), &sign("-n 127.0.0.1"));
    assert!(visit(with_key(&lab)).await.unwrap_err().to_string().contains("not a host's"));
}

#[tokio::test]
async fn a_refusal_gives_the_fingerprint_and_the_place() {
    let lab = Lab::start();
    let fingerprint = shell(lab.dir(), "ssh-keygen -lf host_key.pub | cut -d' ' -f2");
    visit(with_key(&lab).host_fingerprint(&fingerprint)).await.unwrap();
    assert!(matches!(
        visit(with_key(&lab).host_fingerprint("SHA256:x")).await,
        Err(Error::ChangedHostKey(_))
    ));

    fs::write(lab.known_hosts(), format!("\n* {}", read(&lab, "client_key.pub"))).unwrap();
    let error =
        visit(with_key(&lab).host_key_policy(HostKeyPolicy::AcceptNew)).await.unwrap_err().to_string();
    assert!(error.contains(&fingerprint) && error.contains("known_hosts:2"), "{error}");
    visit(with_key(&lab).host_key_policy(HostKeyPolicy::AcceptAnyInsecurely)).await.unwrap();
}

#[tokio::test]
async fn a_new_host_is_added_once() {
    let lab = Lab::start();
    let line = read(&lab, "known_hosts");
    fs::write(lab.known_hosts(), "# no line feed").unwrap();
    let accepting = || visit(with_key(&lab).host_key_policy(HostKeyPolicy::AcceptNew));
    tokio::try_join!(accepting(), accepting(), accepting()).unwrap();
    assert_eq!(read(&lab, "known_hosts"), format!("# no line feed\n{line}"));
}

#[tokio::test]
async fn a_key_that_a_person_has_checked_is_added_unless_it_is_a_changed_one() {
    let lab = Lab::start();
    let line = read(&lab, "known_hosts");
    fs::write(lab.known_hosts(), "").unwrap();
    let Err(Error::UnknownHostKey(key)) = visit(with_key(&lab)).await else { panic!("it is unknown") };
    key.add_to_known_hosts().unwrap();
    assert_eq!(read(&lab, "known_hosts"), line);

    fs::write(lab.known_hosts(), utf16("# none\n")).unwrap();
    assert!(key.add_to_known_hosts().unwrap_err().to_string().contains("UTF-16"));

    fs::write(lab.known_hosts(), utf16(&format!("* {}", read(&lab, "client_key.pub")))).unwrap();
    let Err(Error::ChangedHostKey(key)) = visit(with_key(&lab)).await else { panic!("it has changed") };
    assert!(key.add_to_known_hosts().unwrap_err().to_string().contains("not a new key"));
}

#[tokio::test]
async fn a_host_with_several_keys_shows_the_known_one() {
    let lab = Lab::builder();
    shell(lab.dir(), "ssh-keygen -q -t ecdsa -N '' -f second");
    let second = format!("HostKey {}/second", lab.dir().display());
    let lab = lab.sshd_option(second).start();
    assert_eq!(verdict(&lab, &format!("NAME {}", read(&lab, "second.pub"))).await, "accepted");
}
