use std::time::Duration;

use netconf_lab::Lab;
use netconf_runtime::Datastore::{Candidate, Running, Startup};
use netconf_runtime::client::{DefaultOperation, ErrorOption, TestOption, Url};
use netconf_runtime::ietf::rpc;
use netconf_runtime::protocol::{ErrorTag, ErrorType};
use netconf_runtime::{AnyData, DateTime, Edit, Error, Filter, Session};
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
    let lab = Lab::start();
    let device = connect(&lab).await;
    let mut without_type = ietf::Root::default();
    without_type.interfaces.interface.insert(Interface::new("x"));
    device.edit_config(Candidate, &without_type).test_option(TestOption::Set).await.unwrap();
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

async fn count(device: &Session, datastore: netconf_runtime::Datastore) -> usize {
    device.get_config(datastore, ietf::root().interfaces()).await.unwrap().interface.len()
}

#[tokio::test]
async fn whole_configurations_are_copied() {
    let lab = Lab::builder().netconfd_option("--with-startup=true").start();
    let device = connect(&lab).await;
    device.validate(&interfaces(2)).await.unwrap();
    device.copy_config(&interfaces(2), Candidate).await.unwrap();
    assert_eq!(count(&device, Candidate).await, 2);
    device.discard_changes().await.unwrap();
    device.edit_config(Candidate, &interfaces(3)).await.unwrap();
    device.commit().await.unwrap();
    device.copy_config(Running, Startup).await.unwrap();
    assert_eq!(count(&device, Startup).await, 3);

    // netconfd can only read a file.
    let (backup, file) = (Url::new("file:///backup.xml"), lab.dir().join("backup.xml"));
    std::fs::write(&file, Edit::from(&interfaces(5)).to_xml().unwrap()).unwrap();
    device.edit_config(Candidate, backup).await.unwrap();
    assert_eq!(count(&device, Candidate).await, 5);
    assert!(matches!(device.delete_config(Running).await, Err(Error::InvalidData(_))));
}

#[tokio::test]
async fn an_edit_takes_its_three_options() {
    let lab = Lab::builder().netconfd_option("--target=running").start();
    let device = connect(&lab).await;
    device.edit_config(Running, &interfaces(2)).test_option(TestOption::TestOnly).await.unwrap();
    assert_eq!(count(&device, Running).await, 0);
    let refusal = device.edit_config(Running, &interfaces(2)).default_operation(DefaultOperation::None).await;
    assert!(refusal.is_err() || count(&device, Running).await == 0);
    device.edit_config(Running, &interfaces(2)).await.unwrap();

    let absent = ietf::root().interfaces().interface("absent");
    let half_good = Edit::from(&interfaces(4)).delete(absent);
    let refusal = device.edit_config(Running, half_good).error_option(ErrorOption::RollbackOnError).await;
    assert!(refusal.unwrap_err().has_tag(ErrorTag::DataMissing));
    assert_eq!(count(&device, Running).await, 2);

    let diff = netconf_runtime::diff(&interfaces(2), &interfaces(3));
    let refusal = device.edit_config(Running, diff).default_operation(DefaultOperation::Replace).await;
    assert!(refusal.unwrap_err().to_string().contains("would erase"));
}

// RFC 6241 §8.4.
#[tokio::test]
async fn a_confirmed_commit_is_cancelled_or_confirmed_from_another_session() {
    let lab = Lab::start();
    let (first, second, minute) = (connect(&lab).await, connect(&lab).await, Duration::from_secs(60));
    first.edit_config(Candidate, &interfaces(1)).await.unwrap();
    first.commit().confirmed(minute).await.unwrap();
    assert_eq!(count(&second, Running).await, 1);
    first.cancel_commit().await.unwrap();
    assert_eq!(count(&second, Running).await, 0);

    first.edit_config(Candidate, &interfaces(2)).await.unwrap();
    first.commit().confirmed(minute).persist("IQ,d4668").await.unwrap();
    first.close().await.unwrap();
    assert_eq!(count(&second, Running).await, 2);
    assert!(second.cancel_commit().persist_id("wrong").await.is_err());
    second.commit().persist_id("IQ,d4668").await.unwrap();
    assert!(second.cancel_commit().persist_id("IQ,d4668").await.is_err());
    assert_eq!(count(&second, Running).await, 2);
}

#[tokio::test]
async fn killing_a_session_frees_its_lock() {
    let lab = Lab::start();
    let (holder, other) = (connect(&lab).await, connect(&lab).await);
    holder.lock(Candidate).await.unwrap();
    other.kill_session(holder.id()).await.unwrap();
    assert!(holder.get(Filter::all()).await.is_err());
    other.lock(Candidate).await.unwrap();
}
