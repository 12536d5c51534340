//! What is refused before it is sent.

use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Operational, Running, Startup};
use netconf_runtime::client::{ErrorOption, TestOption, Url, WithDefaults, WithSystem};
use netconf_runtime::{Edit, Error, Filter, diff};
use netconf_suite::{ietf, kinds};

use crate::interfaces;
use crate::scripted::{assert_has, scripted, sent};

#[track_caller]
fn assert_needs<T>(result: Result<T, Error>, wanted: &str) {
    let error = result.map(drop).unwrap_err();
    assert!(
        matches!(&error, Error::Unsupported { capability, .. } if capability.as_deref() == Some(wanted)),
        "{error}"
    );
    assert!(error.to_string().contains(wanted) && !error.outcome_is_unknown());
}

#[tokio::test]
async fn what_the_hello_rules_out_is_refused_by_the_capabilitys_name() {
    let (device, mut requests) = scripted(&[], &["<ok/>"]).await;
    let all = Filter::all;
    assert_needs(device.lock(Candidate).await, ":candidate");
    assert_needs(device.commit().await, ":candidate");
    assert_needs(device.discard_changes().await, ":candidate");
    assert_needs(device.get_config(Startup, all()).await, ":startup");
    assert_needs(device.delete_config(Startup).await, ":startup");
    assert_needs(device.edit_config(Running, Edit::new()).await, ":writable-running");
    assert_needs(device.copy_config(&interfaces(1), Running).await, ":writable-running");
    assert_needs(device.validate(Running).await, ":validate");
    assert_needs(device.get(Filter::xpath("/a")).await, ":xpath");
    assert_needs(device.get_data(Operational, all()).await, ":yang-library:1.1");
    assert_needs(device.edit_data(Running, Edit::new()).await, ":yang-library:1.1");
    assert_needs(device.partial_lock(ietf::root().interfaces()).await, ":partial-lock");
    assert_needs(device.create_subscription().await, ":notification");
    assert_needs(device.push(Operational, all()).await, ":yang-library");
    assert_needs(device.get_schema("a").await, "urn:ietf:params:xml:ns:yang:ietf-netconf-monitoring");
    assert_needs(device.get(all()).with_system(WithSystem::Trim).await, ":with-system?also-supported=trim");

    device.without_capability_checks().commit().await.unwrap();
    assert_has(&sent(&mut requests).await, &["message-id='1'", "<commit "]);
}

// RFC 4741, as Junos speaks it.
#[tokio::test]
async fn a_device_of_base_1_0_gets_nothing_of_1_1() {
    let old = |name| format!("urn:ietf:params:xml:ns:netconf:capability:{name}");
    let hello =
        ["candidate:1.0", "confirmed-commit:1.0", "validate:1.0", "url:1.0?protocol=http,ftp,file"].map(old);
    let (device, mut requests) = scripted(&hello.each_ref().map(String::as_str), &["<ok/>"; 4]).await;
    let edit = || device.edit_config(Candidate, Edit::new());
    assert_needs(device.edit_config(Candidate, Edit::new().remove(ietf::root().system())).await, ":base:1.1");
    assert_needs(device.cancel_commit().await, ":confirmed-commit:1.1");
    assert_needs(device.commit().persist("x").await, ":confirmed-commit:1.1");
    assert_needs(edit().test_option(TestOption::TestOnly).await, ":validate:1.1");
    assert_needs(edit().error_option(ErrorOption::RollbackOnError).await, ":rollback-on-error");
    assert_needs(device.validate(Url::new("sftp://me:secret@host/a")).await, ":url?scheme=sftp");
    assert_eq!(format!("{:?}", Url::new("sftp://me:secret@host/a")), "Url(sftp:…)");

    device.edit_config(Candidate, diff(&interfaces(2), &interfaces(1))).await.unwrap();
    assert_has(&sent(&mut requests).await, &["operation='delete'"]);
    device.commit().confirmed(Duration::from_millis(1500)).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<confirmed/><confirm-timeout>2<"]);
    device.copy_config(Running, Url::new("file://checkpoint.conf")).await.unwrap();
    assert_has(
        &sent(&mut requests).await,
        &["<target><url>file://checkpoint.conf</url></target><source><running/>"],
    );
    device.delete_config(Url::new("file://checkpoint.conf")).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<delete-config ", "<url>file://checkpoint.conf<"]);
}

// RFC 6243 §4.3.
#[tokio::test]
async fn a_mode_must_be_the_basic_one_or_also_supported() {
    let hello = [":with-defaults:1.0?basic-mode=explicit&also-supported=report-all,report-all-tagged"];
    let (device, _requests) = scripted(&hello, &["<data/>"; 2]).await;
    let read = |mode| device.get(Filter::all()).with_defaults(mode);
    read(WithDefaults::Explicit).await.unwrap();
    read(WithDefaults::ReportAllTagged).await.unwrap();
    assert_needs(read(WithDefaults::Trim).await, ":with-defaults?also-supported=trim");
}

#[tokio::test]
async fn values_are_checked_before_they_are_sent_unless_that_is_turned_off() {
    let (device, mut requests) = scripted(&[":candidate:1.0"], &["<ok/>"; 3]).await;
    let mtu = ietf::root().interfaces().interface("eth0").ipv4().mtu();
    let edit = Edit::new().merge(&mtu, 20);
    let Err(Error::InvalidValues(violations)) = device.edit_config(Candidate, &edit).await else { panic!() };
    assert_eq!(*violations[0].path(), mtu);

    let ping = "<ping xmlns='urn:example:kinds'><host>a</host><count>11</count><via><anywhere/></via></ping>";
    let typed: kinds::rpc::Ping = netconf_runtime::xml::from_slice(ping.as_bytes()).unwrap();
    assert!(matches!(device.call(typed.clone()).await, Err(Error::InvalidValues(_))));
    assert!(matches!(device.call_untyped(kinds::schema(), ping).await, Err(Error::InvalidValues(_))));

    device.without_value_checks().edit_config(Candidate, &edit).await.unwrap();
    assert_has(&sent(&mut requests).await, &["message-id='1'", "<mtu>20<"]);
    device.without_value_checks().call(typed).await.unwrap();
    assert_has(&sent(&mut requests).await, &["<count>11<"]);
}
