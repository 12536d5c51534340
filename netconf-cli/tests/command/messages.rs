//! Rpcs, replies and notifications, in files and to a device.

use serde_json::json;

use crate::{Desk, SITE, piped};

const MODULE: &str = "
    rpc ping {
      input { leaf host { type string; mandatory true; } leaf count { type uint8 { range 1..9; } } }
      output { leaf lost { type uint8 { range 0..9; } } }
    }
    notification alarm { leaf level { type uint8 { range 1..9; } } }
    list port {
      key name;
      leaf name { type string; }
      action reset { input { leaf delay { type uint8 { range 1..9; } } } output { leaf lost { type uint8; } } }
      notification flap { leaf times { type uint8 { range 1..9; } } }
    }";
const BASE: &str = "xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.module("m", "urn:m", MODULE);
    desk
}

fn notification(event: &str) -> String {
    let namespace = "urn:ietf:params:xml:ns:netconf:notification:1.0";
    format!(
        "<notification xmlns='{namespace}'><eventTime>2024-01-01T00:00:00Z</eventTime>{event}</notification>"
    )
}

#[test]
fn each_kind_of_message_is_validated_and_converted() {
    let desk = desk();
    let (ping, input) =
        ("<ping xmlns='urn:m'><host>a</host><count>5</count></ping>", json!({"host": "a", "count": 5}));
    let reset = "<port xmlns='urn:m'><name>a</name><reset><delay>5</delay></reset></port>";
    for (text, options, expected) in [
        (ping.into(), "", json!({"m:ping": input})),
        (format!("<rpc {BASE} message-id='1'>{ping}</rpc>"), "", json!({"m:ping": input})),
        (json!({"m:ping": input}).to_string(), "", json!({"m:ping": input})),
        (json!({"m:input": input}).to_string(), "--at /ping", json!({"m:ping": input})),
        ("ping: {host: a, count: 5}".into(), "", json!({"m:ping": input})),
        (
            format!("<rpc-reply {BASE}><lost xmlns='urn:m'>5</lost></rpc-reply>"),
            "",
            json!({"m:ping": {"lost": 5}}),
        ),
        (json!({"m:output": {"lost": 5}}).to_string(), "--reply-to ping", json!({"m:ping": {"lost": 5}})),
        (notification("<alarm xmlns='urn:m'><level>5</level></alarm>"), "", json!({"m:alarm": {"level": 5}})),
        (
            json!({"ietf-restconf:notification": {"eventTime": "", "m:alarm": {"level": 5}}}).to_string(),
            "",
            json!({"m:alarm": {"level": 5}}),
        ),
        (
            format!("<rpc {BASE}><action xmlns='urn:ietf:params:xml:ns:yang:1'>{reset}</action></rpc>"),
            "",
            json!({"m:reset": {"delay": 5}}),
        ),
        (
            notification("<port xmlns='urn:m'><name>a</name><flap><times>5</times></flap></port>"),
            "",
            json!({"m:flap": {"times": 5}}),
        ),
    ] {
        assert_eq!(desk.given(&text, &format!("convert --to json {options}")).exits(0).json(), expected);
        desk.given(&text, &format!("validate {options}")).exits(0);
        desk.given(&text.replace('5', "50"), &format!("validate {options}")).exits(1).says("50 is outside");
    }
    let ran = desk.given("<ping xmlns='urn:m'>\n<count>0</count><x/></ping>", "validate").exits(1);
    ran.says("/ping/x").says("/ping/host: it is mandatory").says("given:2:1");
    desk.given(&format!("<rpc {BASE}><pong xmlns='urn:m'/></rpc>"), "validate").exits(1).says("/pong");
    desk.given(ping, "diff given").exits(2).says("where data is expected");
    desk.given(ping, "plan --command false").says("where data is expected");
}

#[test]
fn rpc_with_a_model_checks_the_input_before_it_connects() {
    let desk = desk();
    let send = |text| desk.given(text, "rpc --command 'touch connected'").exits(2);
    send("<ping xmlns='urn:m'><count>0</count><x/></ping>").says("/ping/x").says("1..9").says("mandatory");
    send("<pong xmlns='urn:m'/>").says("no such node");
    assert!(!desk.path("connected").exists());
    send("<pong xmlns='urn:other'/>").says("sent unchecked");
    assert!(desk.path("connected").exists());
    desk.run("rpc --command false --to json given").exits(2).says("need a model");
}

#[test]
fn rpc_with_a_model_prints_the_output_as_json_or_yaml() {
    let desk = desk();
    let hello = format!(
        "<hello {BASE}><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities><session-id>1</session-id></hello>"
    );
    desk.write("hello", format!("{hello}]]>]]>"));
    // It answers at the line break in the request.
    let device = "--command 'cat hello; sed -n /host/q; cat reply'";
    let ping = |output: &str, format: &str| {
        desk.write("reply", format!("<rpc-reply {BASE} message-id='1'>{output}</rpc-reply>]]>]]>"));
        desk.given("<ping xmlns='urn:m'><host>a\nb</host></ping>", &format!("rpc {device} --to {format}"))
            .exits(0)
    };
    assert_eq!(
        ping("<lost xmlns='urn:m'>2</lost><more/>", "json").says("left out").json(),
        json!({"m:ping": {"lost": 2}})
    );
    ping("<lost xmlns='urn:m'>2</lost>", "yaml").prints("lost: 2");
    assert_eq!(ping("<ok/>", "json").out, "");
    ping("<text>all is well</text>", "json").says("printed as XML").prints("all is well");

    desk.write("get.xml", "<get-config><source><running/></source></get-config>");
    let data =
        desk.run(format!("rpc {} {SITE} --to json get.xml", piped("--config ports.xml"))).exits(0).json();
    assert_eq!(data["site:ports"]["port"][0]["name"], "eth0");
}
