//! One suite of scenarios, against this server and against `netconfd`.

use netconf_lab::Lab;
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Session, xml};
use netconf_server::Server;
use netconf_server_models::ietf::Root;

use crate::client::{edit_xml, inside};

const INTERFACES: &str = r#"<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces" xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">"#;
const TYPE: &str = "<type>t:ethernetCsmacd</type>";
const IPV4: &str = r#"<ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip">"#;
const OK: &str = "ok";

/// A request on one of two sessions, and its outcome: `ok`, the first error's tag, or data.
struct Step {
    session: usize,
    request: String,
    expected: String,
    /// What netconfd does instead, and the section that decides.
    netconfd: Option<(String, &'static str)>,
}

fn step(request: impl Into<String>, expected: impl Into<String>) -> Step {
    Step { session: 0, request: request.into(), expected: expected.into(), netconfd: None }
}

impl Step {
    fn on_other(self) -> Self {
        Self { session: 1, ..self }
    }

    fn but(self, outcome: impl Into<String>, section: &'static str) -> Self {
        Self { netconfd: Some((outcome.into(), section)), ..self }
    }
}

fn entry(attributes: &str, name: &str, content: &str) -> String {
    format!("<interface {attributes}><name>{name}</name>{content}</interface>")
}

fn edit(options: &str, entries: &str) -> String {
    edit_xml("candidate", options, &format!("{INTERFACES}{entries}</interfaces>"))
}

fn read(store: &str, filter: &str, more: &str) -> String {
    format!(
        "<get-config><source><{store}/></source><filter>{INTERFACES}{filter}</interfaces></filter>{more}</get-config>"
    )
}

fn canonical(xml: &str) -> String {
    xml::to_string(&xml::read::<Root>(xml.as_bytes()).unwrap().data).unwrap()
}

fn data(entries: &str) -> String {
    canonical(&format!("{INTERFACES}{entries}</interfaces>"))
}

fn edits() -> Vec<Step> {
    let operation = |name| format!(r#"nc:operation="{name}""#);
    let [a, described] =
        ["", "<description>d</description>"].map(|more| entry("", "a", &format!("{more}{TYPE}")));
    let address =
        |subnet: &str| entry("", "a", &format!("{IPV4}<address><ip>192.0.2.1</ip>{subnet}</address></ipv4>"));
    let [length, mask] = ["<prefix-length>24</prefix-length>", "<netmask>255.0.0.0</netmask>"];
    vec![
        step(edit("", &entry(&operation("create"), "a", TYPE)), OK),
        step(edit("", &entry(&operation("create"), "a", TYPE)), "data-exists"),
        step(edit("", &entry(&operation("delete"), "b", "")), "data-missing"),
        step(edit("", &entry(&operation("remove"), "b", "")), OK),
        step(edit("", &entry("", "a", "<description>d</description>")), OK),
        step(read("candidate", "", ""), data(&described)),
        step(read("running", "", ""), ""),
        step(edit("", &entry(&operation("replace"), "a", TYPE)), OK),
        step(read("candidate", "", ""), data(&a)),
        step(edit("<default-operation>none</default-operation>", &entry("", "b", TYPE)), "data-missing")
            .but(OK, "RFC 6241 §7.2: with `none`, a level that does not exist is data-missing"),
        step(edit("<test-option>test-only</test-option>", &entry("", "b", TYPE)), OK),
        step(edit("", &entry("", "a", &format!("{IPV4}<mtu>5</mtu></ipv4>"))), "invalid-value"),
        step(edit("", &entry("", "a", "<colour/>")), "unknown-element"),
        step(edit("", &format!("<interface>{TYPE}</interface>")), "missing-element"),
        step(edit("", &entry(&operation("frob"), "a", "")), "bad-attribute"),
        step(edit("", &address(&[length, mask].concat())), "bad-element")
            .but("unknown-element", "RFC 7950 §8.3.1: data for two cases is bad-element"),
        step(read("candidate", "", ""), data(&a)),
        step(edit("", &address(length)), OK),
        step(edit("", &address(mask)), OK),
        step(
            read(
                "candidate",
                "<interface><ipv4 xmlns=\"urn:ietf:params:xml:ns:yang:ietf-ip\"/></interface>",
                "",
            ),
            data(&address(mask)),
        ),
        step("<discard-changes/>", OK),
        step(edit("", &entry("", "untyped", "")), OK)
            .but("data-missing", "RFC 7950 §8.3.3: the candidate's constraints wait for commit or validate"),
        step("<discard-changes/>", OK),
        step(edit("<test-option>set</test-option>", &entry("", "untyped", "")), OK),
        step("<commit/>", "data-missing"),
        step("<discard-changes/>", OK),
    ]
}

fn reads() -> Vec<Step> {
    let [a, b] = [entry("", "a", &format!("<description>d</description>{TYPE}")), entry("", "b", TYPE)];
    let defaults = |mode| {
        format!(
            r#"<with-defaults xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults">{mode}</with-defaults>"#
        )
    };
    let xpath = r#"<filter type="xpath" xmlns:i="urn:ietf:params:xml:ns:yang:ietf-interfaces" select="/i:interfaces/i:interface[i:name='b']"/>"#;
    vec![
        step(edit("", &[&*a, &b].concat()), OK),
        step("<commit/>", OK),
        step(read("running", &entry("", "b", ""), ""), data(&b)),
        step(read("running", &entry("", "c", ""), ""), ""),
        step(read("running", "<interface><description>d</description></interface>", ""), data(&a)),
        step(
            read("running", "<interface><name/></interface>", ""),
            data(&[entry("", "a", ""), entry("", "b", "")].concat()),
        ),
        step(
            read("running", &entry("", "b", "<enabled/>"), &defaults("report-all")),
            data(&entry("", "b", "<enabled>true</enabled>")),
        ),
        step(read("running", "", &defaults("some")), "invalid-value"),
        step(format!("<get-config><source><running/></source>{xpath}</get-config>"), data(&b)).but("operation-failed", "RFC 6241 §8.9.1: prefixes are those declared at the filter, not a module's own"),
step(format!("<get-config><source><running/></source>{}</get-config>", xpath.replace("i:", "if:").replace(":i=", ":if=")), data(&b)),
        step("<get-config><source><running/></source><filter/></get-config>", ""),
        step("<get-config/>", "missing-element").but("data-missing", "RFC 6241 appendix A: an expected element is missing"),
        step("<frobnicate/>", "operation-not-supported").but("unknown-element", "RFC 6241 appendix A has both tags, and ours is the one for an operation"),
        step(
            r#"<get-schema xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring"><identifier>none</identifier></get-schema>"#, "invalid-value").but("operation-failed", "RFC 6022 §3.1: a schema that does not exist is invalid-value"),
    ]
}

fn locks_and_commits() -> Vec<Step> {
    let [lock, unlock] =
        ["lock", "unlock"].map(|name| format!("<{name}><target><candidate/></target></{name}>"));
    let (trial, read_trial) = (entry("", "trial", TYPE), read("running", &entry("", "trial", ""), ""));
    vec![
        step(&lock, OK),
        step(&lock, "lock-denied").on_other(),
        step(edit("", &trial), "in-use").on_other(),
        step("<commit/>", "in-use").on_other(),
        step(edit("", &trial), OK),
        step(&unlock, OK),
        step(read("candidate", &entry("", "trial", ""), ""), ""),
        step(&unlock, "operation-failed"),
        step(edit("", &trial), OK),
        step(&lock, "lock-denied").on_other().but(
            "resource-denied",
            "RFC 6241 §7.5 refuses a changed candidate, and names no tag but lock-denied",
        ),
        step("<commit><confirmed/></commit>", OK),
        step(&read_trial, data(&trial)),
        step("<lock><target><running/></target></lock>", "lock-denied").on_other().but(
            "in-use",
            "RFC 6241 §7.5 refuses it during a confirmed commit, and names no tag but lock-denied",
        ),
        step("<cancel-commit/>", OK),
        step(&read_trial, ""),
        step("<cancel-commit/>", "operation-failed"),
        step("<discard-changes/>", OK),
        step(edit("", &trial), OK),
        step("<commit><confirmed/><persist>t</persist></commit>", OK),
        step("<commit><persist-id>guess</persist-id></commit>", "invalid-value").on_other(),
        step("<commit><persist-id>t</persist-id></commit>", OK).on_other(),
        step(&read_trial, data(&trial)),
        step("<kill-session><session-id>999</session-id></kill-session>", "invalid-value"),
        step(
            "<copy-config><target><candidate/></target><source><candidate/></source></copy-config>",
            "invalid-value",
        )
        .but("operation-not-supported", "RFC 6241 §7.3: the same source and target is invalid-value"),
    ]
}

async fn run(sessions: [Session; 2], is_netconfd: bool) {
    let mut surprises = Vec::new();
    for step in [edits(), reads(), locks_and_commits()].into_iter().flatten() {
        let reply = sessions[step.session].call_raw(&step.request).await;
        let outcome = match &reply {
            Ok(reply) if reply.is_ok() => OK.into(),
            Ok(reply) => canonical(inside(reply.as_str(), "rpc-reply")),
            Err(error) => error.rpc_errors().first().map_or(error.to_string(), |error| error.tag.to_string()),
        };
        let (expected, why) = step.netconfd.filter(|_| is_netconfd).unwrap_or((step.expected, ""));
        if outcome != expected {
            surprises.push(format!(
                "{}\n  gave {outcome} {:?}\n  not {expected} {why}",
                step.request,
                reply.err()
            ));
        }
    }
    assert!(surprises.is_empty(), "{}", surprises.join("\n"));
}

#[tokio::test]
async fn the_scenarios_on_this_server() {
    let server = Server::new::<Root>();
    run([server.connect().await.unwrap(), server.connect().await.unwrap()], false).await;
}

#[tokio::test]
async fn the_scenarios_on_netconfd() {
    let lab = Lab::start();
    let open = || {
        Session::over(
            Ssh::new(lab.destination()).isolated().key_file(lab.client_key()).known_hosts(lab.known_hosts()),
        )
    };
    run([open().await.unwrap(), open().await.unwrap()], true).await;
}
