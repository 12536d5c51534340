//! What a diff hides, and what `--show-denied` shows.

use crate::{Desk, SITE, piped};

const NACM: &str = r#"module ietf-netconf-acm {
  namespace "urn:ietf:params:xml:ns:yang:ietf-netconf-acm"; prefix nacm;
  import ietf-yang-types { prefix yang; }
  extension default-deny-all;
  typedef node-instance-identifier { type yang:xpath1.0; }
  container nacm {
    nacm:default-deny-all;
    list rule { key name; leaf name { type string; } leaf path { type node-instance-identifier; } }
  }
}"#;
const EXTENSIONS: &str = "module srl_nokia-extensions { namespace urn:e; prefix e; extension generated-class-name { argument name; } }";
const VAULT: &str = r#"module vault {
  namespace urn:vault; prefix v;
  import ietf-netconf-acm { prefix nacm; }
  import srl_nokia-extensions { prefix e; }
  typedef cak { type string; e:generated-class-name SecretKey; }
  container tls {
    leaf key { type string { e:generated-class-name SecretKey; } }
    leaf digest { type string { e:generated-class-name PasswordHash; } }
    list community { key name; leaf name { type cak { length 1..99; } } }
    leaf used { type leafref { path ../community/name; } }
    leaf port { type string { e:generated-class-name InterfaceName; } }
  }
  list user {
    nacm:default-deny-all;
    key name;
    leaf name { type string; }
    leaf password { type string; }
    leaf token { type cak; }
  }
}"#;

fn desk() -> Desk {
    let desk = Desk::new();
    for (name, text) in [("ietf-netconf-acm", NACM), ("srl_nokia-extensions", EXTENSIONS), ("vault", VAULT)] {
        desk.write(&format!("vault/{name}.yang"), text);
    }
    desk.write("old.json", "{}");
    desk
}

#[test]
fn passwords_and_what_sr_linux_marks_are_never_shown() {
    let desk = desk();
    desk.write(
        "new.yaml",
        "tls: {key: hush, digest: hush, community: [{name: hush}], used: hush, port: eth0}\n\
         user: [{name: ann, password: hush, token: hush}]\n",
    );
    for option in ["", "--show-denied", "--show-denied --json"] {
        let ran = desk.run(format!("diff -p vault old.json new.yaml {option}")).exits(1).prints("eth0");
        assert!(!ran.out.contains("hush"), "{ran:?}");
        assert_eq!(ran.out.contains("/user[name='ann']/token: <secret>"), !option.is_empty(), "{ran:?}");
    }
}

#[test]
fn a_plan_for_nacm_can_be_reviewed() {
    let desk = Desk::new();
    let device = piped("");
    desk.write(
        "nacm/ietf-netconf-acm.yang",
        include_str!("../../../netconf-server/yang/ietf-netconf-acm.yang"),
    );
    desk.write(
        "rule.yaml",
        "nacm: {rule-list: [{name: staff, rule: [{name: r, path: '/site:ports/port', action: deny}]}]}",
    );
    let job = format!("{device} {SITE} -p nacm -m ietf-netconf-acm rule.yaml");
    let hidden = desk.run(format!("plan {job}")).exits(0).prints("<secret>");
    assert!(!hidden.out.contains("staff"), "{hidden:?}");
    let line = "+ /nacm/rule-list[name='staff']/rule[name='r']/path: /site:ports/port";
    for command in ["plan", "plan --json", "apply --yes"] {
        desk.run(format!("{command} {job} --show-denied")).exits(0).prints(line);
    }
    desk.run(format!("plan {job} --check")).exits(0);
}

#[test]
fn a_path_into_a_module_that_is_not_loaded_is_valid() {
    let desk = desk();
    desk.write(
        "rule.xml",
        "<nacm xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-acm'>\
         <rule><name>r</name><path xmlns:b='urn:absent'>/b:gadget</path></rule></nacm>",
    );
    desk.run("validate -p vault rule.xml").exits(0);
    desk.run("convert -p vault rule.xml --to json").exits(1).says("none with the namespace \"urn:absent\"");
    desk.write("rule.yaml", "nacm: {rule: [{name: r, path: '/absent:gadget'}]}");
    desk.run("validate -p vault rule.yaml").exits(0);
    desk.run("convert -p vault rule.yaml --to xml").exits(1).says("no module \"absent\"");
}

#[test]
fn a_password_that_looks_like_a_yaml_tag_is_not_shown() {
    let desk = desk();
    desk.write("new.yaml", "user:\n- name: ann\n  password: !hunter2\n");
    assert!(!desk.run("validate -p vault new.yaml").exits(1).says("new.yaml:3:").err.contains("hunter2"));
}
