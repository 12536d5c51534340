//! `validate`, `convert` and `diff`, and the manners that all commands share.

use crate::{Desk, PORTS, SITE};

#[test]
fn verdicts_are_those_of_yanglint() {
    let desk = Desk::new();
    for (from, to, code) in [
        ("", "", 0),
        ("9000", "20", 1),
        ("9000", "many", 1),
        ("<peer>eth0", "<peer>eth9", 1),
        ("<copper/>", "<copper/><optic>x</optic>", 1),
        ("<copper/>", "<packets>1</packets>", 1),
        ("<copper/>", "<coper/>", 1),
        ("</ports>", "", 1),
    ] {
        desk.write("case.xml", PORTS.replacen(from, to, 1));
        let peer = desk.shell("yanglint -t config -p yang yang/site.yang case.xml");
        assert_eq!(peer.code == 0, code == 0, "{to}: {peer:?}");
        assert_eq!(desk.run(format!("validate {SITE} case.xml")).exits(code).out, "");
    }
}

#[test]
fn what_keeps_it_from_running_exits_with_2() {
    let desk = Desk::new();
    desk.run(format!("validate {SITE} absent.xml")).exits(2).says("cannot read absent.xml");
    desk.run("validate -p yang -m sight ports.xml").exits(2).says("cannot find module");
    desk.run(format!("validate {SITE} yang/site.yang")).exits(2).says("netconf tree");
    desk.run(format!("convert {SITE} ports.xml")).exits(2).says("--to");
    desk.run("validate ports.xml").exits(2).says("-p DIR");
    desk.shell("sed -i s/boolean/bolean/ yang/site.yang").exits(0);
    desk.run(format!("validate {SITE} ports.xml")).exits(2).says("yang/site.yang:20").says("^");
}

#[test]
fn a_violation_shows_its_line_in_every_format() {
    let desk = Desk::new();
    for format in ["xml", "json", "yaml"] {
        let text =
            desk.run(format!("convert {SITE} ports.xml --to {format}")).exits(0).out.replace("1500", "67");
        let (file, line) =
            (format!("bad.{format}"), text.lines().position(|line| line.contains("67")).unwrap() + 1);
        desk.write(&file, &text);
        desk.run(format!("validate {SITE} {file}"))
            .exits(1)
            .says(&format!("{file}:{line}:"))
            .says("^")
            .says("68..9216");
        let report = desk.run(format!("validate {SITE} --json {file}")).exits(1).json();
        assert_eq!(report["faults"][0]["line"], line);
        assert_eq!(report["faults"][0]["path"], "/site:ports/port[name='010']/mtu");
    }
}

#[test]
fn the_line_of_a_secret_is_not_shown() {
    let desk = Desk::new();
    desk.write(
        "u.xml",
        "<users xmlns='urn:example:site'><user><name>a</name><password>xyz</password></user></users>",
    );
    assert!(!desk.run(format!("validate {SITE} u.xml")).exits(1).says("u.xml:1:").err.contains("xyz"));
}

#[test]
fn conversions_come_round_to_the_json_of_yanglint() {
    let desk = Desk::new();
    let expected = desk.shell("yanglint -t config -f json -p yang yang/site.yang ports.xml").json();
    let chain =
        ["yaml", "xml", "json"].map(|format| format!("netconf convert {SITE} - --to {format}")).join(" | ");
    assert_eq!(desk.shell(&format!("cat ports.xml | {chain}")).exits(0).json(), expected);
}

#[test]
fn files_as_people_save_them_read_as_the_clean_one() {
    let desk = Desk::new();
    let convert = |file: &str| desk.run(format!("convert {SITE} {file} --to json"));
    let expected = convert("ports.xml").exits(0).out;
    let latin1 = |text: &str| text.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<_>>();
    let yaml = desk.run(format!("convert {SITE} ports.xml --to yaml")).exits(0).out;
    let mut variants = vec![
        latin1(&format!("<?xml version='1.0' encoding='ISO-8859-1'?>{PORTS}")),
        format!("\n\n<?xml version='1.0'?>\n<!-- saved -->\n{}", PORTS.replace("9000", " 9000 ")).into(),
        format!("<rpc-reply xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'><data>{PORTS}</data></rpc-reply>]]>]]>\n").into(),
        format!("# saved\n---\n{yaml}").into(),
    ];
    for clean in [PORTS, &expected, &yaml] {
        let marked = format!("\u{FEFF}{}", clean.replace('\n', "\r\n"));
        variants.extend([marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into()]);
    }
    for variant in variants {
        desk.write("saved.txt", &variant);
        assert_eq!(convert("saved.txt").exits(0).out, expected, "{}", String::from_utf8_lossy(&variant));
    }
    for clean in [PORTS, &expected, &yaml] {
        desk.write("saved.txt", latin1(clean));
        convert("saved.txt").exits(1).says("encoding");
    }
    desk.write("saved.txt", yaml.replace("mtu: ", "mtu:\u{A0}"));
    convert("saved.txt").exits(1).says("line 5 has a no-break space");
}

#[test]
fn output_is_written_only_on_success() {
    let desk = Desk::new();
    desk.write("bad.xml", PORTS.replace("1500", "67"));
    desk.write("out.json", "precious");
    desk.run(format!("convert {SITE} bad.xml --to json -o out.json")).exits(1);
    assert_eq!(desk.read("out.json"), "precious");
    desk.run(format!("convert {SITE} ports.xml --to json -o out.json")).exits(0);
    desk.run(format!("diff {SITE} ports.xml out.json")).exits(0);
}

#[test]
fn the_name_of_the_output_gives_its_format_unless_one_is_named() {
    let (desk, device) = (Desk::new(), crate::piped("--config ports.xml"));
    for command in [format!("convert {SITE} ports.xml"), format!("get-config {SITE} {device}")] {
        desk.run(format!("{command} -o a.JSON && cat a.JSON")).exits(0).json();
        desk.run(format!("{command} -o a.yml && cat a.yml")).exits(0).prints("- name: eth0");
        desk.run(format!("{command} -o a.json --to xml && cat a.json")).exits(0).prints("<ports");
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let desk = Desk::new();
    let ports: String = (0..5000).map(|number| format!("<port><name>{number}</name></port>")).collect();
    desk.write("big.xml", format!("<ports xmlns='urn:example:site'>{ports}</ports>"));
    assert_eq!(desk.run(format!("convert {SITE} big.xml --to xml | head -1")).err, "");
    desk.run(format!("convert {SITE} big.xml --to xml >/dev/full")).exits(2).says("standard output");
}

#[test]
fn control_characters_are_escaped_without_loss() {
    let desk = Desk::new();
    desk.write("odd.xml", PORTS.replace("back", "&#x9B;2J&#x7F;&#13;"));
    for format in ["xml", "json", "yaml"] {
        let text = desk.run(format!("convert {SITE} odd.xml --to {format}")).exits(0).out;
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
        desk.write("copy", text);
        desk.run(format!("diff {SITE} odd.xml copy")).exits(0);
    }
}

#[test]
fn a_diff_is_readable_or_an_edit() {
    let desk = Desk::new();
    desk.write("new.xml", PORTS.replace("9000", "4000").replace("<vlan>20</vlan>", ""));
    let diff = |options: &str| desk.run(format!("diff {SITE} ports.xml new.xml {options}")).exits(1);
    assert_eq!(
        diff("").out,
        "~ /ports/port[name='eth0']/mtu: 9000 -> 4000\n- /ports/port[name='eth0']/vlan[.='20']\n"
    );
    diff("--color always").prints("\x1b[31m- ");
    desk.write("edit.xml", diff("--edit-config").out);
    let device = crate::piped("--config ports.xml");
    desk.run(format!("edit {device} edit.xml")).exits(0);
    desk.run(format!("get-config {device} {SITE} --path /ports | netconf diff {SITE} - new.xml")).exits(0);
}

#[test]
fn completions_and_man_pages_cover_the_commands() {
    let desk = Desk::new();
    desk.run("completions bash >bash && bash -n bash && cat bash").exits(0).prints("--known-hosts");
    desk.run("man").exits(0).prints(".TH netconf 1").prints("Exit codes");
    desk.run("man -o man && cat man/netconf-apply.1").exits(0).prints("inventory");
}
