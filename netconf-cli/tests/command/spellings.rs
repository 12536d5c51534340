//! Values that are the same in either case, beside text and devices that tell cases apart.

use crate::Desk;

const MODULE: &str = r#"module lab {
  namespace urn:lab; prefix l;
  import ietf-inet-types { prefix inet; }
  container lab {
    leaf domain { type inet:domain-name; must ". != 'Old.net'"; }
    leaf copy { type string; must ". = ../domain"; }
    leaf extra { when "../domain = 'Lab.net'"; type string; }
    leaf used { type string; must "../host[name = current()]"; }
    list host { key name; leaf name { type inet:domain-name; } leaf note { type string; } }
  }
}"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("lab/lab.yang", MODULE);
    desk
}

// yanglint gives the same verdicts.
#[test]
fn a_condition_finds_a_value_as_its_author_spelt_it() {
    let desk = desk();
    // Enough entries for an index.
    let hosts: Vec<_> = (0..20).map(|number| format!("{{name: H{number}.net}}")).collect();
    let hosts = hosts.join(", ");
    desk.write(
        "a.yaml",
        format!("lab: {{domain: Lab.net, copy: Lab.net, extra: x, used: H7.net, host: [{hosts}]}}"),
    );
    desk.run("validate -p lab a.yaml").exits(0);
    desk.write("b.yaml", "lab: {domain: Old.net}");
    desk.run("validate -p lab b.yaml").exits(1);
}

#[test]
fn a_plan_does_not_leave_it_to_the_device_to_match_a_key() {
    let desk = desk();
    desk.write("start.xml", "<lab xmlns='urn:lab'><host><name>Z.net</name></host></lab>");
    desk.write("z.yaml", "lab: {host: [{name: z.net, note: n}]}");
    let device = "--command 'netconf serve -p lab --config start.xml --admin me --stdio me'";
    let plan =
        desk.run(format!("plan -p lab {device} z.yaml --only \"/lab/host[name='z.net']\" --trace sent"));
    assert_eq!(plan.exits(0).out, "+ /lab/host[name='Z.net']/note: \"n\"\n");
    assert!(!desk.read("sent").contains("z.net"));
}

#[test]
fn a_document_at_a_path_may_spell_its_key_otherwise() {
    let desk = desk();
    desk.write("host.json", r#"{"name": "Lab.net"}"#);
    desk.run("validate -p lab host.json --at \"/lab/host[name='lab.net']\"").exits(0);
}

#[test]
fn a_configuration_with_one_key_in_two_spellings_is_refused_with_the_remedy() {
    let desk = desk();
    desk.write(
        "two.xml",
        "<lab xmlns='urn:lab'><host><name>Z.net</name></host><host><name>z.net</name></host></lab>",
    );
    desk.run("serve -p lab --config two.xml --stdio me").exits(2).says("z.net").says("remove one");
}
