//! Configures an interface of a real device. `scripts/demo --lab` starts one and runs this.

use std::net::Ipv4Addr;

use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::transport::Ssh;
use netconf_runtime::{DateTime, Edit, Session};

use model::identity::iana_if_type::ETHERNET_CSMACD;
use model::interfaces::Interface;
use model::interfaces::interface::ipv4::address::Subnet;

use netconf_suite::ietf as model;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [destination, key, known_hosts] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: configure USER@HOST:PORT KEY_FILE KNOWN_HOSTS_FILE".into());
    };
    let device =
        Session::over(Ssh::new(destination).isolated().key_file(key).known_hosts(known_hosts)).await?;
    println!("Session {} is open to {destination}.", device.id());

    let mut port = Interface::new("eth0");
    port.r#type = Some(ETHERNET_CSMACD);
    port.description = Some("uplink to <core> & spare".into());
    let ipv4 = port.ipv4.get_or_insert_default();
    ipv4.mtu = Some(9000);
    ipv4.address.entry(Ipv4Addr::new(192, 0, 2, 1)).subnet = Some(Subnet::PrefixLength(24));

    let eth0 = model::root().interfaces().interface("eth0");
    let edit = Edit::new().merge(&eth0, &port);
    println!("\nLock, edit, validate, commit, unlock:\n{edit}");
    device.lock(Candidate).await?;
    device.edit_config(Candidate, edit).await?;
    device.validate(Candidate).await?;
    device.commit().await?;
    device.unlock(Candidate).await?;

    let stored: Option<Interface> = device.get_config(Running, &eth0).await?.strict()?;
    assert_eq!(stored.as_ref(), Some(&port));
    println!("Read back: {stored:#?}");
    let mtu: Option<u16> = *device.get_config(Running, eth0.ipv4().mtu()).await?;
    println!("Read back one leaf: mtu = {mtu:?}");

    device.call(model::rpc::SetCurrentDatetime::new(DateTime::now())).await?;
    println!("\nCalled the generated rpc set-current-datetime.");

    let refusal = device.edit_config(Candidate, Edit::new().create(&eth0, &port)).await.err();
    let refusal = refusal.ok_or("the device created eth0 twice")?;
    let error = refusal.rpc_errors().first().ok_or_else(|| refusal.to_string())?;
    assert_eq!(error.tag, ErrorTag::DataExists);
    assert_eq!(error.path_in(model::schema()), Some(eth0.into()));
    println!("\nCreating eth0 again gives ErrorTag::{:?}:\n{refusal}", error.tag);

    Ok(device.close().await?)
}
