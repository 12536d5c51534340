//! Several operations in one session, and how a subscription ends.

use crate::devices::scripted;
use crate::{Desk, PORTS, piped};

const LOCK: &str = "<lock><target><candidate/></target></lock>";
const UNLOCK: &str = "<unlock><target><candidate/></target></unlock>";

fn edit() -> String {
    let ports = &PORTS[PORTS.find("<ports").unwrap()..];
    format!("<edit-config><target><candidate/></target><config>{ports}</config></edit-config>")
}

#[test]
fn rpc_sends_the_operations_of_several_files_in_one_session() {
    let desk = Desk::new();
    desk.write("lock.xml", LOCK);
    desk.write(
        "change.xml",
        format!("<rpc>{}</rpc>]]>]]>\n<?xml version='1.0'?><rpc><commit/></rpc>]]>]]>", edit()),
    );
    desk.write("end.xml", format!("{UNLOCK}\n<close-session/>"));
    let ran = desk.run(format!("rpc {} lock.xml change.xml end.xml", piped("-q"))).exits(0);
    assert_eq!((ran.out.matches("<ok/>").count(), &*ran.err), (5, ""));
    desk.run(format!("get-config {}", piped(""))).exits(0).prints("eth0");
}

#[test]
fn rpc_stops_at_the_first_error_and_says_what_was_not_sent() {
    let desk = Desk::new();
    desk.write("edit.xml", format!("{LOCK}{}", edit()));
    desk.write("end.xml", format!("<no-such-thing/>\n<commit/>\n{UNLOCK}"));
    desk.run(format!("rpc {} edit.xml end.xml", piped("")))
        .exits(1)
        .says("operation 3 of 5, <no-such-thing> at end.xml:1, failed")
        .says("not sent: <commit> at end.xml:2")
        .says("not sent: <unlock> at end.xml:3")
        .says("<lock> at edit.xml:1: the lock on candidate ends with this session")
        .says("<edit-config> at edit.xml:1: the change is not committed");
    assert!(!desk.run(format!("get-config {}", piped(""))).exits(0).out.contains("eth0"));
}

#[test]
fn rpc_checks_every_file_before_it_connects() {
    let desk = Desk::new();
    desk.write("good.xml", "<commit/>");
    for (text, cause) in [
        ("<get>", "bad.xml:1"),
        ("<get a:b='c'/>", "bad.xml:1"),
        ("<rpc><commit/>\n<confirmed/></rpc>", "bad.xml:2"),
        ("<hello/><get/>", "no operation"),
        ("<close-session/><get/>", "cannot follow"),
    ] {
        desk.write("bad.xml", text);
        desk.run("rpc --command 'touch connected' good.xml bad.xml").exits(2).says(cause);
    }
    desk.run("rpc --command 'touch connected' good.xml absent.xml").exits(2).says("absent.xml");
    assert!(!desk.path("connected").exists());
}

// RFC 6241 §8.4.1.
#[test]
fn rpc_warns_of_a_commit_that_the_end_of_the_session_undoes() {
    let desk = Desk::new();
    let device = scripted(&desk, &[], "<ok/>");
    for (operations, is_undone) in [
        ("<commit><confirmed/></commit>", true),
        ("<commit-configuration><confirmed/></commit-configuration>", true),
        ("<commit><confirmed/></commit><commit/>", false),
        ("<commit><confirmed/></commit><cancel-commit/>", false),
        ("<commit><confirmed/><persist>p</persist></commit>", false),
    ] {
        desk.write("calls.xml", operations);
        let ran = desk.run(format!("rpc {device} calls.xml")).exits(0);
        assert_eq!(ran.err.contains("not confirmed"), is_undone, "{operations}");
    }
}

#[test]
fn rpc_prints_a_reply_that_is_malformed_or_inconclusive() {
    let desk = Desk::new();
    desk.write("calls.xml", "<first/><second/>");
    for answer in ["<output>R&D <*></output>", "<commit-results/>"] {
        let device = scripted(&desk, &[], answer);
        let ran = desk.run(format!("rpc {device} calls.xml")).exits(3).prints(answer);
        ran.says("may or may not have run").says("not sent: <second>");
    }
    let answer = "<configuration-output>R&D <*></configuration-output>";
    let device = scripted(&desk, &[], answer);
    desk.run(format!("rpc {device} calls.xml")).exits(0).prints(answer).says("not well-formed");
}

/// A device that follows each answer with an event.
fn notifying(desk: &Desk, answer: &str, time: &str, event: &str) -> &'static str {
    let capabilities =
        ["notification:1.0", "yang-library:1.1"].map(|it| format!("urn:ietf:params:netconf:capability:{it}"));
    let device = scripted(desk, &capabilities.each_ref().map(String::as_str), answer);
    let notification = format!(
        "<notification xmlns='urn:ietf:params:xml:ns:netconf:notification:1.0'>\
         <eventTime>{time}</eventTime>{event}</notification>]]>]]>"
    );
    desk.write("answer", desk.read("answer") + &notification);
    device
}

#[test]
fn a_termination_is_a_failure_only_before_the_stop_time() {
    const SN: &str = "xmlns='urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications'";
    let desk = Desk::new();
    let event = format!(
        "<subscription-terminated {SN}><id>1</id><reason>no-such-subscription</reason></subscription-terminated>"
    );
    for (time, code) in [("2100-01-01T00:00:00.0007+00:00", 0), ("2099-12-31T23:59:00Z", 1)] {
        let device = notifying(&desk, &format!("<id {SN}>1</id>"), time, &event);
        desk.run(format!("subscribe {device} --until 2100-01-01T00:00:00Z")).exits(code).prints("terminated");
    }
}

#[test]
fn subscribe_says_where_a_nested_notification_is_from() {
    let desk = Desk::new();
    desk.write(
        "box/box.yang",
        "module box { yang-version 1.1; namespace urn:box; prefix b; list rule { key name;
           leaf name { type string; } notification matched { leaf packet { type string; } } } }",
    );
    let event = "<rule xmlns='urn:box'><name>r7</name><matched><packet>p</packet></matched></rule>";
    let device = notifying(&desk, "<ok/>", "2025-01-01T00:00:00Z", event);
    let line = desk.run(format!("subscribe {device} -p box --json --count 1")).exits(0).json();
    assert_eq!(line["parent"], "/box:rule[name='r7']");
    assert_eq!(line["data"]["box:matched"]["packet"], "p");
}
