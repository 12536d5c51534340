//! Derived types against netconfd.

use std::net::Ipv4Addr;

use netconf_lab::Lab;
use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Edit, Filter, Query, Session, View, YangData, diff, xml};
use netconf_suite::ietf::{self, path};

use crate::standalone::{Acme, Speed, sample};

#[derive(YangData, Clone, Debug, PartialEq)]
#[yang(at = path::interfaces::Interface)]
struct Port {
    name: String,
    #[yang(path = "ipv4/mtu")]
    mtu: Option<u16>,
    #[yang(path = "ipv4/address")]
    addresses: Vec<Address>,
}

#[derive(YangData, Clone, Debug, PartialEq)]
#[yang(at = path::interfaces::interface::ipv4::Address)]
struct Address {
    ip: Ipv4Addr,
    prefix_length: Option<u8>,
}

async fn connect(lab: &Lab) -> Session {
    let ssh = Ssh::new(lab.destination()).isolated().key_file(lab.client_key());
    Session::over(ssh.known_hosts(lab.known_hosts())).await.unwrap()
}

async fn commit(device: &Session, edit: impl Into<netconf_runtime::client::Content>) {
    device.edit_config(Candidate, edit).await.unwrap();
    device.commit().await.unwrap();
}

/// Two interfaces, each with much that a [`Port`] does not pick.
fn interfaces() -> ietf::Root {
    let interface = |number: u8| {
        format!(
            r#"<interface><name>eth{number}</name><description>uplink</description><enabled>false</enabled>
              <type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:ethernetCsmacd</type>
              <ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip"><forwarding>true</forwarding><mtu>1500</mtu>
                <address><ip>192.0.2.{number}</ip><prefix-length>24</prefix-length></address></ipv4></interface>"#
        )
    };
    let text = format!(
        r#"<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">{}{}</interfaces>"#,
        interface(0),
        interface(1)
    );
    xml::from_slice(text.as_bytes()).unwrap()
}

fn port(number: u8) -> Port {
    let address = Address { ip: Ipv4Addr::new(192, 0, 2, number), prefix_length: Some(24) };
    Port { name: format!("eth{number}"), mtu: Some(1500), addresses: vec![address] }
}

#[tokio::test]
async fn only_the_picked_fields_cross_the_wire() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    commit(&device, &interfaces()).await;

    assert_eq!(device.get_all::<Port>(Running).await.unwrap().strict().unwrap(), [port(0), port(1)]);
    assert_eq!(*device.get(Port::all()).await.unwrap(), [port(0), port(1)]);
    let eth1 = ietf::root().interfaces().interface("eth1");
    assert_eq!(*device.get_config(Running, eth1.view::<Port>()).await.unwrap(), Some(port(1)));

    let sent = device.get_config(Running, Port::all().to_filter()).await.unwrap().to_string();
    let tags =
        sent.split('<').filter_map(|tag| tag.split([' ', '>', '/']).next()).filter(|name| !name.is_empty());
    let names: std::collections::BTreeSet<&str> = tags.collect();
    assert_eq!(
        names,
        ["address", "interface", "interfaces", "ip", "ipv4", "mtu", "name", "prefix-length"].into()
    );
}

#[tokio::test]
async fn only_the_picked_fields_are_touched() {
    let lab = Lab::start();
    let (device, mut expected) = (connect(&lab).await, interfaces());
    commit(&device, &expected).await;
    let (all, eth0) = (ietf::root().interfaces(), ietf::root().interfaces().interface("eth0"));

    let jumbo = Port { mtu: Some(9000), ..port(0) };
    commit(&device, Edit::new().merge_view(&eth0, &jumbo)).await;
    expected.interfaces.interface.entry("eth0").ipv4.as_mut().unwrap().mtu = Some(9000);
    assert_eq!(*device.get_config(Running, &all).await.unwrap(), *expected.interfaces);

    let bare = Port { mtu: None, addresses: Vec::new(), ..port(0) };
    commit(&device, Edit::new().diff_view(&eth0, &jumbo, &bare)).await;
    let ipv4 = expected.interfaces.interface.entry("eth0").ipv4.as_mut().unwrap();
    ipv4.mtu = None;
    ipv4.address.clear();
    assert_eq!(*device.get_config(Running, &all).await.unwrap(), *expected.interfaces);
    assert_eq!(*device.get_config(Running, eth0.view::<Port>()).await.unwrap(), Some(bare));
}

#[tokio::test]
async fn module_without_yang_is_written_read_and_diffed() {
    let module = concat!("--module=", env!("CARGO_MANIFEST_DIR"), "/yang/derived/acme-router.yang");
    let lab = Lab::builder().netconfd_option(module).start();
    let (device, old, mut new) = (connect(&lab).await, sample(), sample());
    commit(&device, &old).await;
    assert_eq!(device.get_config(Running, Filter::of::<Acme>()).await.unwrap().strict().unwrap(), old);

    new.router.ntp = None;
    new.router.ports.remove(2);
    new.router.ports[0].speed = Speed::Mbps(10);
    commit(&device, diff(&old, &new)).await;
    assert_eq!(*device.get_config(Running, Filter::of::<Acme>()).await.unwrap(), new);
}

#[tokio::test]
async fn rpc_without_yang_gets_its_typed_reply() {
    /// RFC 6022 §3.1.
    #[derive(YangData)]
    #[yang(rpc, output = Source, module = "ietf-netconf-monitoring")]
    #[yang(namespace = "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring")]
    struct GetSchema {
        identifier: String,
    }

    #[derive(YangData)]
    struct Source {
        data: String,
    }

    #[derive(YangData)]
    #[yang(rpc, module = "ietf-netconf", namespace = "urn:ietf:params:xml:ns:netconf:base:1.0")]
    struct DiscardChanges;

    /// Its `<ok/>` cannot fill the field.
    #[derive(YangData)]
    #[yang(rpc, name = "discard-changes", output = Source)]
    #[yang(module = "ietf-netconf", namespace = "urn:ietf:params:xml:ns:netconf:base:1.0")]
    struct Mistaken;

    let lab = Lab::start();
    let device = connect(&lab).await;
    let source = device.call(GetSchema { identifier: "ietf-ip".into() }).await.unwrap();
    assert!(source.data.contains("module ietf-ip {"));
    device.call(DiscardChanges).await.unwrap();
    let error = device.call(Mistaken).await.err().unwrap();
    assert!(
        matches!(&error, netconf_runtime::Error::InvalidReply(cause) if cause.message().contains("lacks")),
        "{error}"
    );
}
