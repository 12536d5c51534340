//! What scripts read from release d6dbc37, and what users wrote for it. Its options are in `samples/options.txt`,
//! its state folders in `serve`, and its record of a device in `models`.

use serde_json::Value;

use crate::{Desk, SITE};

/// Whether `new` has all that `old` has. The text `…` stands for any text.
fn has_all(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| has_all(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            old.iter().all(|old| new.iter().any(|new| has_all(new, old)))
        }
        _ => new == old || new.is_string() && old == "…",
    }
}

/// Each line of the sample has a shell command, and what that release answered. Never change it.
#[test]
fn json_and_exit_codes_keep_all_that_they_had() {
    let desk = Desk::new();
    for sample in include_str!("../samples/json-d6dbc37.jsonl").lines() {
        let old: Value = serde_json::from_str(sample).unwrap();
        let ran = desk.shell(old["line"].as_str().unwrap());
        assert!(old["code"] == ran.code && has_all(&ran.json(), &old["json"]), "{sample}\n{ran:?}");
    }
}

/// Unknown keys are refused, so a plan shows that each is known.
#[test]
fn an_inventory_may_have_every_key_that_it_had() {
    let desk = Desk::new();
    let inventory = format!(
        "format: 1
defaults: {{user: me, identity: key, password-file: password, known-hosts: hosts, legacy-algorithms: true}}
devices:
  - name: piped
    command: netconf serve {SITE} --stdio me
    config: ports.xml
    host-fingerprint: SHA256:unused
    tls-ca: ca.pem
    tls-pinned-cert: device.pem
    tls-server-name: device
    tls-cert: me.pem
    tls-key: me.key
"
    );
    desk.write("inventory.yaml", inventory);
    desk.run(format!("plan {SITE} --inventory inventory.yaml")).exits(0).prints("+ /ports/port[name='eth0']");
}
