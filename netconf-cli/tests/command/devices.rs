//! The commands that talk to one device: netconfd, our own server, and a script that misbehaves.

use std::io::{BufRead, BufReader};

use netconf_lab::{IETF_MODULES, Lab};

use crate::{Desk, Ran, SITE, login, piped, signal};

const BASE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";

#[test]
fn netconfd_is_read_and_edited_with_and_without_a_model() {
    let (desk, lab) = (Desk::new(), Lab::start());
    let (device, model) = (login(&lab), format!("-p {IETF_MODULES} -m ietf-interfaces -m iana-if-type"));
    desk.run(format!("hello {device}")).exits(0).prints(":candidate:1.0").prints("ietf-ip@2014-06-16");

    desk.write("eth0.yaml", "interfaces: {interface: [{name: eth0, type: ethernetCsmacd}]}");
    desk.run(format!("edit {device} {model} eth0.yaml")).exits(0);
    let eth0 = |content: &str| {
        format!(
            "<interfaces xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces'><interface><name>eth0</name>{content}</interface></interfaces>"
        )
    };
    desk.write(
        "raw.xml",
        format!("<config xmlns='{BASE}'>{}</config>", eth0("<description>a &amp; b</description>")),
    );
    desk.run(format!("edit {device} raw.xml")).exits(0);
    desk.write("whole.xml", format!("<config operation='replace'>{}</config>", eth0("")));
    desk.run(format!("edit {device} whole.xml")).exits(2).says("<config> takes no operation");
    desk.write("bad.xml", eth0("<enabled>maybe</enabled>"));
    desk.run(format!("edit {device} bad.xml")).exits(1).says("invalid-value");

    desk.write("filter.xml", format!("<filter type='subtree'>{}</filter>", eth0("")));
    desk.run(format!("get-config {device} --subtree filter.xml"))
        .exits(0)
        .prints("\n    <description>a &amp; b</description>\n");
    desk.run(format!("get {device} {model} --xpath /ietf-interfaces:interfaces")).exits(0).prints("eth0");
    let read = format!(
        "get-config {device} {model} --path \"/interfaces/interface[name='eth0']\" --to json --with-defaults report-all"
    );
    assert_eq!(desk.run(read).exits(0).json()["ietf-interfaces:interfaces"]["interface"][0]["enabled"], true);
}

#[test]
fn an_edit_that_is_only_tested_or_not_committed_says_so_and_leaves_running_alone() {
    let (desk, device) = (Desk::new(), piped(""));
    desk.run(format!("edit {device} ports.xml --test-only")).exits(0).says("would take");
    desk.run(format!("edit {device} ports.xml --no-commit")).exits(0).says("not committed");
    assert!(!desk.run(format!("get-config {device}")).exits(0).out.contains("eth0"));
}

#[test]
fn rpc_prints_the_reply_and_exits_with_1_on_an_error() {
    let (desk, lab) = (Desk::new(), Lab::start());
    let device = login(&lab);
    let lock = "<lock><target><candidate/></target></lock>";
    for text in [
        lock.into(),
        format!("\u{FEFF}\n<?xml version='1.0'?>\r\n<rpc message-id='7' xmlns='{BASE}'>{lock}</rpc>]]>]]>"),
    ] {
        desk.write("call.xml", text);
        desk.run(format!("rpc {device} call.xml")).exits(0).prints("<ok/>");
    }
    desk.shell(&format!("echo '<no-such-thing/>' | netconf rpc {device} -")).exits(1).prints("rpc-error>");
    desk.write("cut.xml", "<lock>\n<target></lock>");
    desk.run(format!("rpc {device} cut.xml")).exits(2).says("cut.xml:2:");
    desk.run("rpc --command 'exit 7' call.xml").exits(2);
    desk.run(format!("rpc {} -F none --known-hosts /dev/null call.xml", lab.destination()))
        .exits(2)
        .says("--accept-new");
}

#[test]
fn a_password_comes_from_a_file_or_the_environment() {
    let (desk, lab) = (
        Desk::new(),
        Lab::builder().password("open sesame").sshd_option("PasswordAuthentication yes").start(),
    );
    let hello =
        format!("netconf hello {} -F none --known-hosts {}", lab.destination(), lab.known_hosts().display());
    desk.write("password", "\u{FEFF}open sesame\r\n");
    desk.shell(&format!("{hello} --password-file password")).exits(0);
    desk.shell(&format!("NETCONF_PASSWORD='open sesame' {hello}")).exits(0);
    desk.shell(&hello).exits(2);
    desk.shell(&format!("{hello} --password-file /dev/null")).exits(2).says("no password");
    for command in ["hello".into(), format!("plan {SITE}")] {
        let file = if command == "hello" { "" } else { "ports.xml" };
        let ran = desk.run(format!("{command} me:sesame@127.0.0.1:{} {file} -F none", lab.port()));
        assert!(!ran.exits(2).says("NETCONF_PASSWORD").err.contains("sesame"));
    }
}

#[test]
fn serve_keeps_its_configuration_and_ends_on_a_signal() {
    let desk = Desk::new().with_key();
    desk.write(
        "system.xml",
        "<ports xmlns='urn:example:site'><port><name>lo</name><mtu>777</mtu></port></ports>",
    );
    let start = || {
        let options = "--listen 127.0.0.1:0 --state state --user me=key.pub --admin me --system system.xml --with-system explicit";
        let (mut server, mut line) =
            (desk.spawn(&format!("exec netconf serve {SITE} {options}")), String::new());
        BufReader::new(server.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        desk.write("known_hosts", &line);
        let port = line.split([':', ' ']).nth(1).unwrap_or("0");
        (server, format!("me@127.0.0.1:{port} -F none -i key --known-hosts known_hosts"))
    };
    let stop = |server| {
        signal(&server, "TERM");
        Ran::of(server).exits(0);
    };
    let (server, device) = start();
    let edited = desk.run(format!("edit {device} ports.xml"));
    stop(server);
    edited.exits(0);

    let (server, device) = start();
    let [plain, all] =
        ["", "--with-system report-all"].map(|mode| desk.run(format!("get-config {device} {mode}")));
    stop(server);
    assert!(!plain.prints("<name>eth0<").out.contains("777"));
    all.prints("777");
}

#[test]
fn schemas_brings_all_that_a_module_needs_and_resumes() {
    let desk = Desk::new();
    let schemas = format!("schemas {} -o got -m site", piped("-m site-limits --features site:lasers"));
    desk.run(&schemas).exits(0).says("4 downloaded");
    assert_eq!(desk.read("got/device-modules.txt"), include_str!("../samples/device-modules-1.txt"));
    desk.write("got/site@2025-01-01.yang", "module site { namespace");
    desk.run(&schemas).exits(0).says("1 there already");
    assert_eq!(desk.read("got/site@2025-01-01.yang"), desk.read("yang/site.yang"));
}

/// A NETCONF 1.0 device that gives each call the same answer.
pub fn scripted(desk: &Desk, capabilities: &[&str], answer: &str) -> &'static str {
    let listed: String = capabilities.iter().map(|it| format!("<capability>{it}</capability>")).collect();
    let hello = format!(
        "<hello xmlns='{BASE}'><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability>{listed}</capabilities><session-id>1</session-id></hello>]]>]]>"
    );
    desk.write("hello", hello);
    desk.write("answer", format!("<rpc-reply xmlns='{BASE}'>{answer}</rpc-reply>]]>]]>"));
    desk.write(
        "device.sh",
        "cat hello; while read -r -d '>' tag; do [ \"$tag\" != '</rpc' ] || cat answer; done",
    );
    "--command 'bash device.sh'"
}

#[test]
fn a_name_from_a_device_stays_inside_the_folder() {
    let desk = Desk::new();
    let outside = format!("urn:c?module={}", desk.path("absolute").display());
    let listed = [
        "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring",
        "urn:a?module=../up",
        "urn:b?module=m&amp;revision=/../../up",
        &outside,
        "urn:m?module=m",
    ];
    let device = scripted(
        &desk,
        &listed,
        "<data>module m { namespace urn:m; prefix m; import ../down { prefix d; } }</data>",
    );
    desk.run(format!("schemas {device} -o got/yang"))
        .exits(1)
        .says("../up: that is no name")
        .says("../down: that is no name");
    assert_eq!(
        desk.shell("find . -newer device.sh -type f | sort").out,
        "./got/yang/device-modules.txt\n./got/yang/m.yang\n"
    );
}

#[test]
fn control_characters_from_a_device_are_escaped() {
    let desk = Desk::new();
    let error = "<rpc-error><error-tag>in-use</error-tag><error-message>\x1b[2J\u{9B}\x07</error-message></rpc-error>";
    let device = scripted(&desk, &["urn:odd:\u{9B}2J"], error);
    desk.write("get.xml", "<get/>");
    for (command, code) in [("rpc get.xml", 1), ("get", 1), ("hello", 0), ("hello --json", 0)] {
        let Ran { out, err, .. } = desk.run(format!("{command} {device}")).exits(code);
        let all = out + &err;
        assert!(all.contains("2J") && !all.contains(|c: char| c.is_control() && c != '\n'), "{all:?}");
    }
}

#[test]
fn subscribe_prints_events_and_pushed_data() {
    let (desk, lab) = (Desk::new(), Lab::start());
    let mut listener = desk.spawn(&format!("netconf subscribe {} --count 1 --json", login(&lab)));
    BufReader::new(listener.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    desk.run(format!("hello {}", login(&lab))).exits(0);
    assert_eq!(Ran::of(listener).exits(0).json()["name"], "netconf-session-start");

    let push = format!(
        "subscribe {} {SITE} --push running --every 0.1 --path /ports --count 2",
        piped("--config ports.xml")
    );
    assert_eq!(desk.run(push).exits(0).out.matches("<name>eth0</name>").count(), 2);
}
