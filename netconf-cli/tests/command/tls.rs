//! The options for TLS, against the embedded server.

use netconf_server::{ServerTls, UserName};

use crate::SITE;
use crate::site::Site;

pub const CERTIFICATES: &str = r#"set -e
new() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 \
  -subj "/CN=$name" -keyout "$name.key" -out "$name.pem" "$@"; }
leaf() { new "$@" -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE; }
new ca; leaf admin; leaf server -addext subjectAltName=DNS:router1"#;
const LOGIN: &str = "--tls-cert admin.pem --tls-key admin.key";

/// One device, and where it listens for TLS.
fn device() -> (Site, String) {
    let site = Site::new(1, |_, builder| builder);
    site.desk.shell(CERTIFICATES).exits(0);
    let pem = |name| site.desk.read(name);
    let tls =
        ServerTls::new(pem("server.pem"), pem("server.key")).client(pem("admin.pem"), UserName::CommonName);
    let address = site.runtime.block_on(site.servers[0].listen_tls(0, tls)).unwrap();
    (site, address.to_string())
}

#[test]
fn a_device_is_trusted_by_its_authority_and_name_or_by_a_pin() {
    let (site, address) = device();
    let hello = |options: &str| site.desk.run(format!("hello {address} {options}"));
    for trust in ["--tls-ca ca.pem --tls-server-name router1", "--tls-pinned-cert server.pem"] {
        hello(&format!("{LOGIN} {trust}")).exits(0).prints("site@2025-01-01");
    }
    for (options, cause) in [
        (format!("{LOGIN} --tls-ca ca.pem"), "not valid for name"),
        (format!("{LOGIN} --tls-pinned-cert admin.pem"), "not trusted"),
        (LOGIN.into(), "set --tls-ca or --tls-pinned-cert"),
        ("--tls-ca ca.pem --tls-cert admin.pem".into(), "--tls-key"),
        ("--tls-pinned-cert server.pem --tls-cert server.pem --tls-key server.key".into(), "was refused"),
        (format!("{LOGIN} --tls-ca ca.pem --host-fingerprint x"), "cannot be used with"),
    ] {
        hello(&options).exits(2).says(cause);
    }
    site.desk.run(format!("hello me@{address} {LOGIN} --tls-ca ca.pem")).exits(2).says("names the user");
    site.desk.run("hello --command false --tls-ca ca.pem").exits(2).says("cannot be used with");
}

#[test]
fn an_inventory_may_mix_ssh_and_tls() {
    let (site, address) = device();
    let keys = "tls-ca: ca.pem, tls-server-name: router1, tls-cert: admin.pem, tls-key: admin.key";
    site.desk.write(
        "inventory.yaml",
        site.desk.read("inventory.yaml") + &format!("  - {{host: '{address}', {keys}}}\n"),
    );
    site.run("plan").exits(0).says("2 to change");
    site.desk
        .run(format!("apply -y {SITE} {address} ports.xml {LOGIN} --tls-pinned-cert server.pem"))
        .exits(0);
    assert_eq!(site.changed(), [0]);
}
