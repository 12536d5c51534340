use netconf_lab::Lab;
use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::ietf::rpc;
use netconf_runtime::protocol::{ErrorTag, ErrorType};
use netconf_runtime::{AnyData, DateTime, Edit};
use netconf_suite::ietf::{self, interfaces::Interface};

use crate::{connect, interfaces, lab_with};

#[tokio::test]
async fn a_committed_edit_is_read_back_whole() {
    let lab = Lab::start();
    let (device, wanted) = (connect(&lab).await, interfaces(50));
    device.lock(Candidate).await.unwrap();
    device.edit_config(Candidate, &wanted).await.unwrap();
    device.validate(Candidate).await.unwrap();
    assert!(device.get_config(Running, ietf::root().interfaces()).await.unwrap().interface.is_empty());
    device.commit().await.unwrap();
    device.unlock(Candidate).await.unwrap();
    assert_eq!(
        device.get_config(Running, ietf::root().interfaces()).await.unwrap().strict().unwrap(),
        *wanted.interfaces
    );

    device.edit_config(Candidate, Edit::new().delete(ietf::root().interfaces())).await.unwrap();
    device.discard_changes().await.unwrap();
    assert_eq!(device.get_config(Candidate, ietf::root().interfaces()).await.unwrap().interface.len(), 50);
    device.close().await.unwrap();
}

// RFC 6241 §7.5.
#[tokio::test]
async fn a_denied_lock_names_its_holder() {
    let lab = Lab::start();
    let (holder, other) = (connect(&lab).await, connect(&lab).await);
    holder.lock(Candidate).await.unwrap();
    let refusal = other.lock(Candidate).await.unwrap_err();
    let error = &refusal.rpc_errors()[0];
    assert_eq!(
        (&error.tag, &error.error_type, error.info.session_id),
        (&ErrorTag::LockDenied, &ErrorType::Protocol, Some(holder.id()))
    );
}

#[tokio::test]
async fn an_error_path_compares_with_typed_paths() {
    let lab = Lab::start();
    let device = connect(&lab).await;
    device.edit_config(Candidate, &interfaces(1)).await.unwrap();
    let port = ietf::root().interfaces().interface("Ethernet0/0");
    let refusal =
        device.edit_config(Candidate, Edit::new().create(port.description(), "again")).await.unwrap_err();
    assert!(refusal.has_tag(ErrorTag::DataExists));
    assert_eq!(refusal.rpc_errors()[0].path_in(ietf::schema()).unwrap(), port.description());
}

#[tokio::test]
async fn validate_finds_what_an_unchecked_edit_left_out() {
    use rpc::edit_config::{EditContent, Target, TestOption, target::ConfigTarget};
    let lab = Lab::start();
    let device = connect(&lab).await;
    let mut without_type = ietf::Root::default();
    without_type.interfaces.interface.insert(Interface::new("x"));
    let content = EditContent::Config(AnyData::from_data(&without_type).unwrap());
    let mut request = rpc::EditConfig::new(Target::new(ConfigTarget::Candidate), content);
    request.test_option = Some(TestOption::Set);
    device.call(request).await.unwrap();
    assert!(device.validate(Candidate).await.unwrap_err().has_tag(ErrorTag::DataMissing));
}

#[tokio::test]
async fn generated_rpcs_have_typed_replies() {
    let lab = lab_with("lab-device", &["lab"]).netconfd_option("--module=ietf-system").start();
    let device = connect(&lab).await;
    let () =
        device.call(ietf::rpc::SetCurrentDatetime::new(DateTime::now())).await.unwrap().strict().unwrap();

    let source =
        device.call(netconf_suite::monitoring::rpc::GetSchema::new("lab")).await.unwrap().strict().unwrap();
    assert!(source.data.unwrap().as_xml().contains("urn:example:lab"));
}

// RFC 6243 §4.5 augments get-config.
#[tokio::test]
async fn the_base_stubs_have_room_for_augments() {
    use rpc::get_config::{Source, source::ConfigSource};
    let lab = Lab::start();
    let device = connect(&lab).await;
    device.edit_config(Candidate, &interfaces(1)).await.unwrap();

    let mut request = rpc::GetConfig::new(Source::new(ConfigSource::Candidate));
    let mode = r#"<with-defaults xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults">report-all</with-defaults>"#;
    assert!(
        !device.call(request.clone()).await.unwrap().data.as_ref().unwrap().as_xml().contains("<forwarding>")
    );
    request.augments = Some(AnyData::from_xml(mode).unwrap());
    assert!(
        device.call(request).await.unwrap().data.as_ref().unwrap().as_xml().contains("<forwarding>false<")
    );
}
