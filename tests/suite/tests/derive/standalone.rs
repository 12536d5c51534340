//! Types that need no YANG file. `yang/derived` says the same to the peers that judge them.

use std::net::IpAddr;

use netconf_runtime::{
    Bits, CustomLeaf, DataErrorKind, Decimal64, Edit, IpNet, YangData, diff, json, validate, xml,
};
use netconf_suite::yanglint::Yanglint;
use netconf_suite::{derived, random::Random};

#[derive(YangData, Clone, Debug, PartialEq)]
#[yang(module = "acme-router", namespace = "urn:example:acme-router")]
pub struct Acme {
    pub router: Router,
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub struct Router {
    #[yang(length = "1..20", pattern = "[a-z0-9-]+")]
    pub host_name: String,
    pub r#type: Option<Role>,
    #[yang(ordered)]
    pub dns: Vec<String>,
    pub clock: Clock,
    pub ntp: Option<Ntp>,
    #[yang(name = "port")]
    pub ports: Vec<Port>,
    #[yang(secret)]
    pub password: Option<String>,
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub enum Role {
    Core,
    ProviderEdge,
    #[yang(name = "10G")]
    Fast,
}

#[derive(YangData, Clone, Debug, Default, PartialEq)]
pub struct Clock {
    #[yang(range = "-12..14")]
    offset: Option<Decimal64<2>>,
    #[yang(state)]
    uptime: Option<u64>,
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub struct Ntp {
    server: String,
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub struct Port {
    #[yang(range = "1..4094")]
    pub vlan: Option<Vlan>,
    #[yang(key)]
    slot: u8,
    #[yang(key)]
    name: String,
    flags: Option<Bits<Flag>>,
    pub speed: Speed,
}

#[derive(YangData, Clone, Copy, Debug, PartialEq)]
#[yang(bits)]
enum Flag {
    Up,
    Lossy,
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub enum Speed {
    Auto,
    Mbps(u32),
    Lanes(Vec<u8>),
    Profile(Label),
    #[yang(case)]
    Shaped(Shaper),
    #[yang(case)]
    Named(Label),
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub struct Label {
    label: String,
}

#[derive(YangData, Clone, Debug, PartialEq)]
pub struct Shaper {
    rate: u32,
    burst: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vlan(pub u16);

impl CustomLeaf for Vlan {
    type Wire = u16;
    type Error = std::convert::Infallible;

    fn from_wire(id: u16) -> Result<Self, Self::Error> {
        Ok(Self(id))
    }

    fn to_wire(&self) -> u16 {
        self.0
    }
}

#[derive(YangData, Debug, PartialEq)]
#[yang(notification, module = "acme-router", namespace = "urn:example:acme-router")]
struct LinkDown {
    port: String,
}

pub fn sample() -> Acme {
    let label = Label { label: "x".into() };
    let speeds = [
        Speed::Auto,
        Speed::Mbps(100),
        Speed::Lanes(vec![1, 2]),
        Speed::Profile(label.clone()),
        Speed::Shaped(Shaper { rate: 1, burst: 2 }),
        Speed::Named(label),
    ];
    let port = |(slot, speed)| Port {
        vlan: Some(Vlan(7)),
        slot,
        name: "a".into(),
        flags: Some([Flag::Lossy].into()),
        speed,
    };
    let router = Router {
        host_name: "r1".into(),
        r#type: Some(Role::Fast),
        dns: vec!["b".into(), "a".into()],
        clock: Clock { offset: Some("5.75".parse().unwrap()), uptime: None },
        ntp: Some(Ntp { server: "time.example".into() }),
        ports: (0..).zip(speeds).map(port).collect(),
        password: None,
    };
    Acme { router }
}

fn in_router(content: &str) -> String {
    format!(r#"<router xmlns="urn:example:acme-router">{content}</router>"#)
}

#[test]
fn yanglint_reads_it_by_the_module_that_says_the_same() {
    let (acme, yanglint) = (sample(), Yanglint::of("derived"));
    let as_json = yanglint.json(xml::to_string(&acme).unwrap(), "config");
    assert_eq!(
        json::to_string_pretty(&acme).unwrap().split_whitespace().collect::<String>(),
        as_json.split_whitespace().collect::<String>()
    );
    assert_eq!(json::from_slice::<Acme>(as_json.as_bytes()).unwrap(), acme);
    let as_xml = yanglint.convert(as_json, "config", "xml").unwrap();
    assert_eq!(xml::from_slice::<Acme>(as_xml.as_bytes()).unwrap(), acme);

    let event = LinkDown { port: "a".into() };
    let as_json = yanglint.json(xml::to_string(&event).unwrap(), "notif");
    assert_eq!(json::from_slice::<LinkDown>(as_json.as_bytes()).unwrap(), event);
}

#[test]
fn it_behaves_as_the_generated_types_do() {
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let mut generated: [derived::Root; 2] = [random.tree(), random.tree()];
        generated.iter_mut().for_each(|root| _ = root.router.host_name.get_or_insert("a".into()));
        let texts = generated.each_ref().map(|root| xml::to_string(root).unwrap());
        let [old, new] = texts.each_ref().map(|text| xml::from_slice::<Acme>(text.as_bytes()).expect(text));
        assert_eq!(xml::to_string(&old).unwrap(), texts[0]);

        let edit = diff(&old, &new);
        assert_eq!(edit.to_xml().unwrap(), diff(&generated[0], &generated[1]).to_xml().unwrap());
        let mut changed = old;
        edit.apply(&mut changed).unwrap();
        assert!(diff(&changed, &new).is_empty(), "seed {seed}");
    }
}

#[test]
fn field_that_cannot_be_absent_is_never_a_placeholder() {
    let host = "<host-name>a</host-name>";
    for (text, expected) in [
        (String::new(), r#"it lacks the mandatory node "router""#),
        (in_router(""), r#"/router: it lacks the mandatory node "host-name""#),
        (in_router(&format!("{host}<ntp/>")), r#"/router/ntp: it lacks the mandatory node "server""#),
        (
            in_router(&format!("{host}<port><slot>1</slot><name>a</name></port>")),
            r#"/router/port[slot='1'][name='a']: it lacks a case of the choice "speed""#,
        ),
        (
            in_router(&format!("{host}<port><slot>1</slot><name>a</name><rate>1</rate></port>")),
            r#"/router/port[slot='1'][name='a']: it lacks the mandatory node "burst""#,
        ),
    ] {
        let error = xml::from_slice::<Acme>(text.as_bytes()).unwrap_err();
        assert_eq!(error.kind(), DataErrorKind::Missing);
        assert!(error.to_string().starts_with(expected), "{error}");
        // A forgiving read may leave out the entry instead.
        let read = xml::read::<Acme>(text.as_bytes());
        assert!(
            read.is_err() || read.is_ok_and(|it| it.data.router.ports.is_empty() && it.findings.len() == 1)
        );
    }
    assert!(xml::read::<Acme>((in_router(host) + &in_router("<ntp/>")).as_bytes()).is_err());
    for text in ["{}", r#"{"acme-router:router":{}}"#, r#"{"acme-router:router":{"host-name":null}}"#] {
        assert!(json::read::<Acme>(text.as_bytes()).is_err(), "{text}");
    }
}

#[test]
fn edit_cannot_create_a_struct_without_such_a_field() {
    let (old, mut new) = (sample(), sample());
    new.router.ports[4].speed = Speed::Shaped(Shaper { rate: 9, burst: 2 });
    let (mut without_entry, mut other_case) = (sample(), sample());
    without_entry.router.ports.clear();
    other_case.router.ports[4].speed = Speed::Auto;
    for mut target in [without_entry, other_case] {
        assert_eq!(diff(&old, &new).apply(&mut target).unwrap_err().kind(), DataErrorKind::Missing);
    }
}

#[test]
fn duplicate_key_is_an_error_in_a_plain_vec() {
    let port = |slot: u8| format!("<port><slot>{slot}</slot><name>a</name><auto/></port>");
    let text = in_router(&format!("<host-name>a</host-name>{}", [1, 2, 3, 4, 5, 6, 7, 2].map(port).concat()));
    assert_eq!(xml::from_slice::<Acme>(text.as_bytes()).unwrap_err().kind(), DataErrorKind::Duplicate);
}

#[test]
fn state_is_not_written_and_secrets_are_not_shown() {
    let mut acme = sample();
    acme.router.clock.uptime = Some(1);
    acme.router.password = Some("hunter2".into());
    let edit = Edit::from(&acme);
    assert!(!edit.to_xml().unwrap().contains("uptime") && edit.to_xml().unwrap().contains("hunter2"));
    assert!(!edit.to_string().contains("hunter2"));
}

#[test]
fn all_below_a_secret_field_is_secret() {
    #[derive(YangData, Debug)]
    #[yang(module = "a", namespace = "urn:a")]
    struct Vault {
        #[yang(secret)]
        login: Login,
    }

    #[derive(YangData, Debug)]
    struct Login {
        proof: Proof,
    }

    #[derive(YangData, Debug)]
    enum Proof {
        Pin(u16),
    }

    let edit = Edit::from(&Vault { login: Login { proof: Proof::Pin(4711) } });
    assert!(edit.to_xml().unwrap().contains("4711") && !edit.to_string().contains("4711"), "{edit}");
    let error = xml::from_slice::<Vault>(b"<login xmlns='urn:a'><pin>hunter2</pin></login>").unwrap_err();
    assert!(!error.to_string().contains("hunter2"), "{error}");
}

#[test]
fn field_may_come_from_another_module() {
    #[derive(YangData, Debug, PartialEq)]
    #[yang(module = "a", namespace = "urn:a")]
    struct Base {
        address: IpAddr,
        #[yang(name = "address", module = "b", namespace = "urn:b?x=\"#\\")]
        prefix: Option<IpNet>,
    }

    let base = Base { address: "::1".parse().unwrap(), prefix: "10.0.0.0/8".parse().ok() };
    assert_eq!(json::to_string(&base).unwrap(), r#"{"a:address":"::1","b:address":"10.0.0.0/8"}"#);
    let text =
        r#"<address xmlns="urn:a">::1</address><address xmlns="urn:b?x=&quot;#\">10.0.0.0/8</address>"#;
    assert_eq!(xml::from_slice::<Base>(text.as_bytes()).unwrap(), base);
}

#[test]
fn validation_agrees_with_yanglint() {
    let yanglint = Yanglint::of("derived");
    validate(&sample()).unwrap();
    let breakages: [fn(&mut Router); 7] = [
        |router| router.host_name = "Upper".into(),
        |router| router.host_name = "a".repeat(21),
        |router| router.clock.offset = "14.01".parse().ok(),
        |router| router.clock.uptime = Some(1),
        |router| router.ports[0].vlan = Some(Vlan(4095)),
        |router| router.ports.push(router.ports[0].clone()),
        |router| router.dns.push("a".into()),
    ];
    for (number, breakage) in breakages.into_iter().enumerate() {
        let mut acme = sample();
        breakage(&mut acme.router);
        assert!(yanglint.convert(xml::to_string(&acme).unwrap(), "config", "json").is_err(), "{number}");
        assert!(validate(&acme).is_err(), "{number}");
    }
}

#[test]
fn a_case_that_was_left_needs_its_fields_again() {
    let mentions = ["<auto/>", "<rate>1</rate><burst>2</burst>", "<auto/>", "<rate>3</rate>"]
        .map(|speed| in_router(&format!("<port><slot>1</slot><name>a</name>{speed}</port>")));
    let mut acme: Acme = xml::from_slice(in_router("<host-name>h</host-name>").as_bytes()).unwrap();
    let edit = Edit::from_xml(<Acme as netconf_runtime::Typed>::schema(), mentions.concat().as_bytes());
    assert!(edit.unwrap().apply(&mut acme).unwrap_err().message().contains(r#"without "burst""#));
}
