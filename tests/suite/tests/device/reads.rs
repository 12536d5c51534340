use std::net::Ipv4Addr;

use netconf_lab::Lab;
use netconf_runtime::Datastore::Candidate;
use netconf_runtime::{DataErrorKind, Edit, Filter, Query, xml};
use netconf_suite::{ietf, lab_device, monitoring};

use crate::{connect, interfaces, lab_with};

#[tokio::test]
async fn a_path_decides_the_type_of_its_reply() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    let data = interfaces(9);
    device.edit_config(Candidate, &data).await.unwrap();
    let (all, third) =
        (ietf::root().interfaces().interface(..), ietf::root().interfaces().interface("Ethernet0/2"));

    assert_eq!(*device.get_config(Candidate, third.ipv4().mtu()).await.unwrap(), Some(1502));
    assert_eq!(
        device.get_config(Candidate, &third).await.unwrap().as_ref(),
        data.interfaces.interface.get("Ethernet0/2")
    );
    assert_eq!(
        *device.get_config(Candidate, ietf::root().interfaces().interface("none").name()).await.unwrap(),
        None
    );

    let mtus: Vec<(String, u16)> =
        device.get_config(Candidate, all.ipv4().mtu()).await.unwrap().strict().unwrap();
    assert_eq!(mtus, (0..9).map(|n| (format!("Ethernet0/{n}"), 1500 + n)).collect::<Vec<_>>());
    let addresses = device.get_config(Candidate, all.ipv4().address(..).prefix_length()).await.unwrap();
    assert_eq!(addresses[1], (("Ethernet0/1".to_owned(), Ipv4Addr::new(10, 0, 0, 1)), 17));

    let disabled = all.matching(|port| port.enabled(), false).name();
    let names: Vec<String> =
        device.get_config(Candidate, disabled).await.unwrap().into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["Ethernet0/0", "Ethernet0/7"]);
    let deep = device
        .get_config(Candidate, all.matching(|port| port.ipv4().mtu(), 1504).description())
        .await
        .unwrap();
    assert_eq!(*deep, [("Ethernet0/4".to_owned(), "uplink 4 to rack 4 & spare".to_owned())]);

    let (port, mtu, enabled) = device
        .get_config(Candidate, (&third, third.ipv4().mtu(), all.enabled()))
        .await
        .unwrap()
        .strict()
        .unwrap();
    assert_eq!(
        (port.as_ref(), mtu, enabled.len()),
        (data.interfaces.interface.get("Ethernet0/2"), Some(1502), 9)
    );
}

#[tokio::test]
async fn keys_with_any_characters_are_found_by_subtree_and_by_xpath() {
    let lab = lab_with("lab-device", &["lab"]).start();
    let device = connect(&lab).await;
    let names = ["it's", "a \"b\"", "x/y]&<z>"];
    let rule = |name: &str| lab_device::root().lab().rule(name);
    device
        .edit_config(
            Candidate,
            names.iter().fold(Edit::new(), |edit, name| edit.merge(rule(name).note(), *name)),
        )
        .await
        .unwrap();
    for name in names {
        assert_eq!(device.get_config(Candidate, rule(name).note()).await.unwrap().as_deref(), Some(name));
        let xpath = Filter::xpath(rule(name).to_filter().to_xpath().unwrap().unwrap());
        let found = device.get_config(Candidate, xpath.typed::<lab_device::Root>()).await.unwrap();
        assert!(found.lab.rule.iter().map(|rule| &*rule.name).eq([name]), "{found:?}");
    }
}

#[tokio::test]
async fn what_the_model_lacks_is_listed_and_the_rest_is_read() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    let reply = device.get(monitoring::root()).await.unwrap();
    assert!(reply.netconf_state.sessions.session.contains(device.id()));
    let unknown = |name: &str| {
        reply
            .findings()
            .iter()
            .any(|it| it.kind() == DataErrorKind::UnknownNode && format!("{:#}", it.path()) == name)
    };
    assert!(unknown("/modules-state"), "{:?}", reply.findings());
    assert!(reply.strict().is_err());
}

#[tokio::test]
async fn a_raw_filter_gives_xml_a_root_or_an_untyped_tree() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    let data = interfaces(2);
    device.edit_config(Candidate, &data).await.unwrap();
    let filter =
        Filter::subtree("<interfaces xmlns='urn:ietf:params:xml:ns:yang:ietf-interfaces'/>").unwrap();
    assert_eq!(
        device.get_config(Candidate, filter.clone()).await.unwrap().to_data::<ietf::Root>().unwrap(),
        data
    );
    assert_eq!(*device.get_config(Candidate, filter.clone().typed::<ietf::Root>()).await.unwrap(), data);
    let tree = device.get_config(Candidate, filter.untyped(ietf::schema())).await.unwrap();
    assert_eq!(xml::to_string(&*tree).unwrap(), xml::to_string(&data).unwrap());
}
