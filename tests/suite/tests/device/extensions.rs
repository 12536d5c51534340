//! With-defaults, with-system, NMDA, partial locks, monitoring and the YANG library.

use netconf_lab::Lab;
use netconf_runtime::Datastore::{Candidate, Operational, Running, System};
use netconf_runtime::client::{Difference, WithDefaults, WithSystem};
use netconf_runtime::ietf::identity::ietf_origin::{INTENDED, SYSTEM};
use netconf_runtime::{Edit, Error, Filter, xml};
use netconf_suite::{ietf, kinds, lab_device};

use crate::scripted::{assert_has, scripted, sent};
use crate::{connect, interfaces, lab_with};

const NMDA: &str = ":yang-library:1.1?revision=2019-01-04&content-id=1";

#[tokio::test]
async fn defaults_are_shown_and_tagged_on_request() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    assert_eq!(device.capabilities().with_defaults().unwrap().basic, WithDefaults::Explicit);
    device.edit_config(Candidate, &interfaces(1)).await.unwrap();
    let ipv4 = ietf::root().interfaces().interface("Ethernet0/0").ipv4();
    assert_eq!(*device.get_config(Candidate, ipv4.forwarding()).await.unwrap(), None);
    let tagged =
        device.get_config(Candidate, &ipv4).with_defaults(WithDefaults::ReportAllTagged).await.unwrap();
    assert_eq!(tagged.as_ref().unwrap().forwarding, Some(false));
    assert!(tagged.is_default(ipv4.forwarding()) && !tagged.is_default(ipv4.mtu()));
}

#[tokio::test]
async fn system_configuration_is_asked_for_and_told_by_its_origin() {
    let hello = [":with-system:1.0?basic-mode=explicit&also-supported=report-all,report-all-tagged"];
    let answer = "<data><lab xmlns='urn:example:lab' xmlns:or='urn:ietf:params:xml:ns:yang:ietf-origin'>\
        <tag or:origin='or:system'>1</tag><tag>2</tag><rule or:origin='or:system'><name>a</name><note>n</note></rule></lab></data>";
    let (device, mut requests) = scripted(&hello, &[answer]).await;
    let modes = device.capabilities().with_system().unwrap();
    assert_eq!((modes.basic, modes.also_supported.len()), (WithSystem::Explicit, 2));
    let lab = lab_device::root().lab();
    let reply = device.get(&lab).with_system(WithSystem::ReportAllTagged).await.unwrap();
    let parameter =
        "<with-system xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-with-system'>report-all-tagged<";
    assert_has(&sent(&mut requests).await, &[parameter]);
    assert_eq!(reply.origin(lab.tag().value(1)), Some(SYSTEM));
    assert_eq!(reply.origin(lab.tag().value(2)), None);
    assert_eq!(reply.origin(lab.rule("a").note()), Some(SYSTEM));
}

// RFC 8526 §3.1.1.3 and §3.1.2.1.
#[tokio::test]
async fn get_data_and_edit_data_name_their_datastore_and_filters() {
    let answer = "<data xmlns='urn:ietf:params:xml:ns:yang:ietf-netconf-nmda'><lab xmlns='urn:example:lab' \
        xmlns:or='urn:ietf:params:xml:ns:yang:ietf-origin' or:origin='or:intended'><level>3</level></lab></data>";
    let (device, mut requests) = scripted(&[NMDA, ":writable-running:1.0"], &[answer, answer, "<ok/>"]).await;
    let level = lab_device::root().lab().level();
    let read = device.get_data(Operational, &level).config_only().max_depth(3).with_origin();
    let reply = read.only_origins([INTENDED, SYSTEM]).await.unwrap();
    assert_eq!((*reply, reply.origin(&level)), (Some(3), Some(INTENDED)));
    let parts =
        [">ds:operational<", "<subtree-filter><lab ", "<config-filter>true<", ">or:system</origin-filter>"];
    assert_has(&sent(&mut requests).await, &[&parts[..], &["<max-depth>3<", "<with-origin/>"]].concat());

    device.get_data(System, Filter::all()).await.unwrap();
    assert_has(
        &sent(&mut requests).await,
        &["='urn:ietf:params:xml:ns:yang:ietf-system-datastore'>sysds:system<"],
    );
    device.edit_data(Running, Edit::new().merge(&level, 4)).await.unwrap();
    assert_has(
        &sent(&mut requests).await,
        &["<edit-data ", ">ds:running<", "<config><lab xmlns='urn:example:lab'"],
    );
    assert!(device.get_config(System, Filter::all()).await.unwrap_err().to_string().contains("get_data"));
}

#[tokio::test]
async fn netconfd_gives_state_by_get_data() {
    let lab = Lab::builder().netconfd_option("--with-nmda=true").start();
    let device = connect(&lab).await;
    let sessions = netconf_runtime::ietf::root().netconf_state().sessions();
    assert!(device.get_data(Operational, sessions).await.unwrap().session.get(device.id()).is_some());
}

// RFC 5717 §2.4.1.1. netconfd announces partial locks, and fails each with an internal error.
#[tokio::test]
async fn a_partial_lock_selects_each_path_and_gives_the_locked_nodes() {
    const PL: &str = "xmlns='urn:ietf:params:xml:ns:netconf:partial-lock:1.0'";
    let answer = format!(
        "<lock-id {PL}>127</lock-id><locked-node {PL} xmlns:x='urn:example:lab'>\n /x:lab/x:rule[x:name='a']\n</locked-node>"
    );
    let (device, mut requests) = scripted(&[":partial-lock:1.0"], &[&answer, "<ok/>"]).await;
    let lab = lab_device::root().lab();
    assert!(device.partial_lock(Filter::xpath("//a")).await.unwrap_err().to_string().contains(":xpath"));
    let lock = device.partial_lock((lab.rule("a"), lab.debug())).await.unwrap().strict().unwrap();
    let selects = [
        "<select xmlns:lab='urn:example:lab'>/lab:lab/lab:rule[lab:name='a']</select>",
        ">/lab:lab/lab:debug</select>",
    ];
    assert_has(&sent(&mut requests).await, &selects);
    assert_eq!(lock.nodes, [lab.rule("a").to_instance_id()]);
    device.partial_unlock(lock.id).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<lock-id>127<"]);
}

#[tokio::test]
async fn a_device_lists_and_gives_its_modules() {
    let lab = lab_with("lab-device", &["lab"]).start();
    let device = connect(&lab).await;
    let modules = device.modules().await.unwrap();
    let ip = modules.iter().find(|module| module.name == "ietf-ip").unwrap();
    assert_eq!(ip.revision.as_deref(), Some("2014-06-16"));
    assert!(ip.features.iter().any(|feature| feature == "ipv6-privacy-autoconf"));

    let words = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
    let source = device.get_schema("ietf-ip").revision("2014-06-16").await.unwrap();
    let published =
        std::fs::read_to_string(format!("{}/ietf-ip@2014-06-16.yang", netconf_lab::IETF_MODULES)).unwrap();
    assert_eq!(words(&source), words(&published));

    assert_eq!(device.compare_model(lab_device::schema()).await.unwrap(), []);
    let differences = device.compare_model(kinds::schema()).await.unwrap();
    assert!(differences.contains(&Difference::MissingModule { module: "kinds".into() }), "{differences:?}");
}

// RFC 8525 appendix B.
#[tokio::test]
async fn a_model_is_compared_with_the_library_of_an_nmda_device() {
    let library = "<data><yang-library xmlns='urn:ietf:params:xml:ns:yang:ietf-yang-library'><module-set><name>all</name>\
        <module><name>ietf-ip</name><revision>2018-02-22</revision><namespace>urn:ip</namespace>\
        <feature>ipv6-privacy-autoconf</feature><feature>newer</feature><deviation>acme-deviations</deviation></module>\
        <import-only-module><name>ietf-interfaces</name><revision>2014-05-08</revision><namespace>urn:if</namespace>\
        </import-only-module></module-set></yang-library></data>";
    let (device, _requests) = scripted(&[NMDA], &[library]).await;
    let differences = device.compare_model(ietf::schema()).await.unwrap();
    let lines: Vec<_> = differences.iter().map(Difference::to_string).collect();
    let about = |module| lines.iter().filter_map(|line| line.strip_prefix(module)).collect::<Vec<_>>();
    assert_eq!(about("ietf-interfaces: "), ["the device does not implement it"]);
    assert_eq!(
        about("ietf-ip: "),
        [
            "the model has the revision 2014-06-16, and the device 2018-02-22",
            "the device lacks the feature ipv4-non-contiguous-netmasks",
            "the model lacks the feature newer",
            "the model lacks the device's deviations in acme-deviations",
        ]
    );
}

#[tokio::test]
async fn rpcs_and_actions_are_called_without_rust_types() {
    let answers =
        ["<lost xmlns='urn:example:kinds'>2</lost>", "<verdict xmlns='urn:example:kinds'>true</verdict>"];
    let (device, mut requests) = scripted(&[], &answers).await;
    let call = async |xml| device.call_untyped(kinds::schema(), xml).await;
    let typo = call("<ping xmlns='urn:example:kinds'><hots>a</hots></ping>").await.unwrap_err();
    assert!(matches!(&typo, Error::InvalidData(error) if error.message().contains("host")), "{typo}");
    assert!(matches!(call("<pong xmlns='urn:example:kinds'/>").await, Err(Error::InvalidData(_))));

    let output =
        call("<ping xmlns='urn:example:kinds'><host>a</host><via><anywhere/></via></ping>").await.unwrap();
    assert_eq!(xml::to_string(&*output).unwrap(), r#"<lost xmlns="urn:example:kinds">2</lost>"#);
    assert_has(&sent(&mut requests).await, &["message-id='1'", "<host>a<"]);
    let output =
        call("<rule xmlns='urn:example:kinds'><name>r</name><test><packet>p</packet></test></rule>").await;
    assert!(xml::to_string(&*output.unwrap()).unwrap().contains(">true<"));
    assert_has(
        &sent(&mut requests).await,
        &["<action xmlns='urn:ietf:params:xml:ns:yang:1'><rule ", "<name>r<"],
    );
}
