//! The exchanges that the specifications print, which are read from `../shared`.

use netconf_beep::xmlconf::{self, Calls};
use netconf_beep::{Agent, Manager};
use netconf_runtime::xml::{self, Element};
use netconf_runtime::{Filter, Session, YangData};
use netconf_server::Server;

use crate::frame::{Frame, Kind};
use crate::raw::{NETCONF, Raw, start};
use crate::setup::{Certificates, Device, bind, listen};

const MANAGEMENT: &str = "http://ietf.org/xmlconf/1.0/management";
const OPERATIONS: &str = "http://ietf.org/xmlconf/1.0/operations";

const DRAFT: &str = "003_f27717a3e59b43c7.txt";

fn specification(file: &str) -> String {
    let shared = std::env::var("NETCONF_SHARED").expect("NETCONF_SHARED is set");
    let text = std::fs::read_to_string(format!("{shared}/specs/{file}")).unwrap();
    let is_content = |line: &&str| {
        !line.contains("[Page ") && !line.contains('\u{C}') && !line.starts_with("Internet-Draft")
    };
    text.lines().filter(is_content).collect::<Vec<_>>().join("\n")
}

/// The header and the payload of each frame.
fn frames(file: &str) -> Vec<(String, String)> {
    let (text, mut frames, mut lines) = (specification(file), Vec::new(), Vec::new());
    let spoken = text
        .lines()
        .filter_map(|line| line.trim_start().strip_prefix(['C', 'S', 'I', 'L', 'M', 'A'])?.strip_prefix(':'));
    for line in spoken.map(|line| line.strip_prefix(' ').unwrap_or(line)) {
        match line {
            "END" => frames.push((lines.remove(0), lines.drain(..).map(|line| line + "\r\n").collect())),
            _ if lines.is_empty() && line.starts_with('<') => {}
            _ => lines.push(line.to_owned()),
        }
    }
    frames
}

/// The names, attributes and elements inside, without white space or words for people.
fn gist(xml: &str) -> String {
    fn of(element: &Element) -> String {
        let text = element.text().trim();
        let text = match element.name() {
            "error" => String::new(),
            _ if text.starts_with('<') => gist(text),
            _ => text.into(),
        };
        let (attributes, inside): (Vec<_>, String) =
            (element.attributes().collect(), element.children().iter().map(of).collect());
        format!("{}{attributes:?}({text}{inside})", element.name())
    }
    of(&Element::parse(xml).unwrap())
}

fn body(payload: &str) -> &str {
    payload.split_once("\r\n\r\n").unwrap().1
}

#[test]
#[ignore = "needs ../shared/specs"]
fn the_frames_of_rfc_3080_are_read_as_printed() {
    // The others have dots for a payload, or a line that was broken for print.
    let whole = frames("rfc3080.txt")
        .into_iter()
        .filter(|(_, it)| !it.contains("...") && it.contains("<![CDATA[") == it.contains("]]>"));
    let whole: Vec<_> = whole.map(|(header, payload)| format!("{header}\r\n{payload}END\r\n")).collect();
    assert_eq!(whole.len(), 54);
    for text in whole {
        let mut written = Vec::new();
        Frame::parse(&mut text.as_bytes()).unwrap().expect(&text).write(&mut written);
        assert_eq!(written, text.as_bytes());
    }
}

#[tokio::test]
#[ignore = "needs ../shared/specs"]
async fn the_requests_of_rfc_3080_get_the_printed_replies() {
    let (all, device, mut count) = (Certificates::new(), Device::start().await, 0);
    let with_tls = listen(Agent::new(device.server.clone(), all.server("device")).unwrap()).await;
    // NETCONF stands in for the profile that the RFC's peer has. We have no OTP or CRAM-MD5, and decline no close.
    let ours = |payload: &str| payload.replace("http://iana.org/beep/SASL/OTP", NETCONF);
    for pair in frames("rfc3080.txt").windows(2) {
        let [(request_header, request), (reply_header, reply)] = pair else { unreachable!() };
        let is_exchange = request_header.starts_with("MSG 0")
            && !reply_header.starts_with("MSG")
            && reply_header[4..7] == request_header[4..7];
        if !is_exchange
            || [request, reply]
                .iter()
                .any(|it| ["...", "<blob", "still working"].iter().any(|word| it.contains(word)))
        {
            continue;
        }
        let mut raw = match request {
            _ if request.contains("/TLS") => Raw::connect(with_tls.address()).await,
            _ if request.contains("<close") => Raw::in_session(device.listener.address()).await,
            _ => Raw::connect(device.listener.address()).await,
        };
        raw.send_payload("MSG", 0, 2, &ours(request)).await;
        let answer = raw.next().await.unwrap();
        assert_eq!(answer.kind == Kind::Rpy, reply_header.starts_with("RPY"), "{request}");
        assert_eq!(gist(&answer.body), gist(body(&ours(reply))), "{request}");
        count += 1;
    }
    assert_eq!(count, 11);
}

#[tokio::test]
#[ignore = "needs ../shared/specs"]
async fn the_manager_reads_the_refusals_of_rfc_3080() {
    let ((listener, address), mut codes) = (bind().await, Vec::new());
    for (header, payload) in frames("rfc3080.txt").iter().filter(|(header, _)| header.starts_with("ERR 0")) {
        let agent = async {
            let mut raw = Raw::new(listener.accept().await.unwrap().0);
            raw.next().await;
            let number = u32::from(!header.starts_with("ERR 0 0"));
            if number == 1 {
                raw.send("RPY", 0, 0, &format!("<greeting><profile uri='{NETCONF}'/></greeting>")).await;
                raw.next().await;
            }
            raw.send_payload("ERR", 0, number, payload).await;
            raw
        };
        let (outcome, _raw) = tokio::join!(Session::over(Manager::without_tls().connect(address)), agent);
        codes.push(outcome.unwrap_err().to_string().split_once("code ").unwrap().1[..3].to_owned());
    }
    assert_eq!(codes, ["501", "550", "550", "421", "550"]);
}

#[tokio::test]
#[ignore = "needs ../shared/specs"]
async fn both_roles_play_their_part_in_rfc_4744() {
    let printed = frames("rfc4744.txt");
    let [(start_header, start), (_, profile), (_, hello), (_, nothing)] = &printed[..] else {
        panic!("{printed:?}")
    };
    // It has one number too many.
    assert!(Frame::parse(&mut format!("{start_header}\r\n").as_bytes()).is_err());

    let device = Device::start().await;
    let mut raw = Raw::connect(device.listener.address()).await;
    raw.send_payload("MSG", 0, 1, start).await;
    assert_eq!(gist(&raw.next().await.unwrap().body), gist(body(profile)));
    let ours = raw.next().await.unwrap();
    assert_eq!((ours.kind, ours.channel, ours.number), (Kind::Msg, 1, 0));

    let (listener, address) = bind().await;
    let agent = async {
        let mut raw = Raw::agent(listener.accept().await.unwrap().0).await;
        raw.send_payload("MSG", 1, 0, hello).await;
        let reply = raw.next().await.unwrap();
        assert_eq!((reply.kind, reply.number, &reply.body), (Kind::Rpy, 0, nothing));
        raw
    };
    let (session, _raw) = tokio::join!(Session::over(Manager::without_tls().connect(address)), agent);
    let session = session.unwrap();
    assert!(session.id() == 4 && session.capabilities().has(":startup"));
}

#[derive(YangData)]
#[yang(module = "users", namespace = "http://example.com/schema/1.2/config")]
struct Config {
    users: Users,
}

#[derive(YangData)]
struct Users {
    user: Vec<User>,
}

#[derive(YangData)]
struct User {
    #[yang(key)]
    name: String,
    r#type: Option<String>,
}

/// The draft's elements of one name that have attributes, in order.
fn examples(name: &str) -> Vec<String> {
    let (text, end) = (specification(DRAFT), format!("</{name}>"));
    let whole = |rest: &str| Some(format!("<{name} {}{end}", rest.split_once(&end)?.0));
    text.split(&format!("<{name} ")).skip(1).filter_map(whole).collect()
}

/// What the draft's device has.
async fn users_device(files: &std::path::Path) -> Device {
    let reply = examples("rpc-reply").into_iter().find(|it| it.contains("barney")).unwrap();
    let users = reply[reply.find("<users>").unwrap()..reply.find("</config>").unwrap()].to_owned();
    let users = users.replace("<users>", "<users xmlns='http://example.com/schema/1.2/config'>");
    let config: Config = xml::from_slice(users.as_bytes()).unwrap();
    let server = Server::builder::<Config>()
        .config(&config)
        .startup(true)
        .url_dir(files)
        .admin("ann")
        .build()
        .unwrap();
    Device {
        listener: listen(Agent::without_tls(server.clone(), "ann").xmlconf(Calls::default())).await,
        server,
    }
}

#[tokio::test]
#[ignore = "needs ../shared/specs"]
async fn each_request_of_the_draft_is_answered() {
    let files = tempfile::tempdir().unwrap();
    let device = users_device(files.path()).await;
    let mut others = Vec::new();
    for _ in 1..=4 {
        others.push(device.server.connect().await.unwrap());
    }
    let mut raw = Raw::connect(device.listener.address()).await;
    raw.ask(0, 1, &start(1, MANAGEMENT)).await;
    raw.ask(0, 2, &start(3, OPERATIONS)).await;
    let text = specification(DRAFT);
    let hello = &text[text.find("<hello>\n").unwrap()..text.find("</hello>").unwrap() + "</hello>".len()];
    assert_eq!(raw.ask(1, 0, hello).await.kind, Kind::Rpy);
    let abort = raw.ask(1, 1, &examples("rpc-abort")[0]).await;
    assert_eq!(gist(&abort.body), gist(&examples("rpc-abort-reply")[0]));

    let (requests, replies) = (examples("rpc"), examples("rpc-reply"));
    assert_eq!(requests.len(), 36);
    for (index, request) in requests.iter().enumerate() {
        let reply = raw.ask(3, 0, request).await.body;
        let expected = match index {
            0..=3 | 11 => "<tag>operation-not-supported</tag>",
            4 | 5 => {
                let printed = replies.iter().filter(|it| it.contains("<users>")).nth(index - 4).unwrap();
                assert_eq!(gist(&reply), gist(printed));
                continue;
            }
            // The device has no interfaces and no FTP.
            6 => "<tag>unknown-element</tag>",
            7 => "<tag>Bad Value</tag>",
            9 => r#"<state xmlns="http://example.com/schema/1.2/int-stats"></state>"#,
            // Its end tag is not that of its start.
            13 => "<error code='500'>",
            17 => "barney",
            // The printed hello does not ask for them.
            22 => "#notifications",
            _ => "<ok></ok>",
        };
        assert!(reply.contains(expected), "{index}: {request}\n{reply}");
        if matches!(index, 15 | 16) {
            raw.ask(3, 0, &requests[35]).await;
        }
    }
}

#[tokio::test]
#[ignore = "needs ../shared/specs"]
async fn the_manager_reads_the_progress_and_the_replies_of_the_draft() {
    let ((listener, address), replies) = (bind().await, examples("rpc-reply"));
    let agent = async {
        let mut raw = Raw::new(listener.accept().await.unwrap().0);
        raw.send("RPY", 0, 0, &format!("<greeting><profile uri='{MANAGEMENT}'/></greeting>")).await;
        let mut profiles = [MANAGEMENT, OPERATIONS].into_iter();
        while let Some(request) = raw.next().await {
            match (request.kind, request.channel, request.number) {
                (Kind::Msg, 0, number) => {
                    raw.send("RPY", 0, number, &format!("<profile uri='{}'/>", profiles.next().unwrap()))
                        .await
                }
                (Kind::Msg, 1, _) => raw.send("MSG", 1, 0, "<hello/>").await,
                (Kind::Msg, _, 0) => {
                    for (number, progress) in (1..).zip(examples("rpc-progress")) {
                        raw.ask(1, number, &progress.replace("103", "1")).await;
                    }
                    raw.send(
                        "RPY",
                        3,
                        0,
                        &replies.iter().find(|it| it.contains("barney")).unwrap().replace("101", "1"),
                    )
                    .await;
                }
                (Kind::Msg, ..) => {
                    raw.send(
                        "RPY",
                        3,
                        1,
                        &replies.iter().find(|it| it.contains("inPkts")).unwrap().replace("\"105", "\"2"),
                    )
                    .await
                }
                _ => {}
            }
        }
    };
    let manager = async {
        let (device, mut reports) =
            (xmlconf::Session::over(Manager::without_tls().connect(address)).await.unwrap(), Vec::new());
        let read = device.get_config(netconf_runtime::Datastore::Running, Filter::all().typed::<Config>());
        assert_eq!(read.on_progress(|it| reports.push(it)).await.unwrap().data.users.user[2].name, "barney");
        assert_eq!(
            (reports.len(), reports[0].percent_done, reports[3].message.as_deref()),
            (4, Some(45), Some("Connected."))
        );
        assert!(device.get_state(Filter::all()).await.unwrap().data.as_xml().contains("<inPkts>9456823<"));
    };
    tokio::join!(agent, manager);
}
