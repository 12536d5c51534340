//! Transactions and fleets against `netconfd`, through a proxy that hides capabilities and injects faults.

mod embedded;
mod faults;
mod fleets;
mod intents;
mod one_device;
mod persisted;
mod proxy;
mod unconfirmed;

use std::time::Duration;

use netconf_lab::{Builder, Lab};
use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Edit, Session, xml};
use netconf_suite::lab_device::{self, Root};

fn lab() -> Builder {
    Lab::builder()
        .netconfd_option(format!("--module={}/yang/lab-device/lab.yang", env!("CARGO_MANIFEST_DIR")))
}

fn ssh(lab: &Lab) -> Ssh {
    Ssh::new(lab.destination()).isolated().key_file(lab.client_key()).known_hosts(lab.known_hosts())
}

/// It does not wait for locks.
async fn connect(lab: &Lab) -> Session {
    Session::over(ssh(lab)).await.unwrap().with_lock_wait(Duration::ZERO, |_| ())
}

/// A configuration with this inside `<lab>`.
fn config(content: &str) -> Root {
    xml::from_slice(format!("<lab xmlns='urn:example:lab'>{content}</lab>").as_bytes()).unwrap()
}

/// A change in two places, so that half of it would show.
fn generation(number: i8) -> Edit {
    let lab = lab_device::root().lab();
    Edit::new().merge(lab.level(), number).merge(lab.rule("r").note(), number.to_string())
}

async fn running(device: &Session) -> Root {
    device.get_config(Running, lab_device::root()).await.unwrap().readable().unwrap()
}

/// Which [`generation`] the device has, wholly.
async fn generation_of(device: &Session) -> Option<i8> {
    let lab = running(device).await.lab;
    assert_eq!(
        lab.level.map(|level| level.to_string()),
        lab.rule.get("r").and_then(|rule| rule.note.clone())
    );
    lab.level
}

/// Waits until a session that holds nothing can take every lock. RFC 6241 §7.5 refuses that during a trial,
/// and while the candidate has changes.
async fn assert_free(observer: &Session) {
    for datastore in [Running, Candidate] {
        if datastore == Candidate && !observer.capabilities().has(":candidate") {
            continue;
        }
        let mut attempts = 0..200;
        while let Err(refusal) = observer.lock(datastore).await {
            assert!(attempts.next().is_some(), "{datastore:?} stays locked: {refusal}");
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        observer.unlock(datastore).await.unwrap();
    }
}
