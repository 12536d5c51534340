//! Starts a device for `yang/example-router` in this process, and configures it over SSH: `scripts/demo`.

use std::error::Error;
use std::net::IpAddr;
use std::time::Duration;

use netconf_runtime::Datastore::{Candidate, Running};
use netconf_runtime::transport::Ssh;
use netconf_runtime::{Edit, IpNet, Session};
use netconf_server::Server;

use model::interfaces::Interface;
use model::rpc::{Ping, ping};

mod model {
    netconf_runtime::include_yang!();
}

/// From `openssl passwd -6 demo`.
const PASSWORD_HASH: &str =
    "$6$demo$xaYAg242RG/EY4k/kcP49.T.9VhXcRON0IgP0S5Gd6sjdtt8oMWkfCFu.PE6zK1w/06gz0EXGQVnxkVH2TZxG0";

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let server = Server::builder::<model::Root>()
        .password_hash("admin", PASSWORD_HASH)
        .admin("admin")
        .provide(model::root().system().uptime(), || Ok(42))
        .on_rpc(|ping: Ping, _| async move { Ok(ping::Output { received: ping.count }) })
        .build()?;
    let address = server.listen_ssh(0).await?;

    let ssh = Ssh::new(format!("admin@{address}")).isolated().password("demo");
    let device = Session::over(ssh.host_fingerprint(server.host_fingerprint())).await?;
    println!("Session {} is open to the embedded device at {address}.", device.id());

    let mut port = Interface::new("eth0");
    port.description = Some("uplink to <core> & spare".into());
    port.mtu = Some(9000);
    let eth0 = model::root().interfaces().interface("eth0");
    let default_route = model::root().routes().route("0.0.0.0/0".parse::<IpNet>()?);
    let edit = Edit::new().merge(&eth0, &port).merge(default_route.interface(), "eth0");
    println!("\nLock, edit, validate, commit, unlock:\n{edit}");
    device.lock(Candidate).await?;
    device.edit_config(Candidate, edit).await?;
    device.validate(Candidate).await?;
    device.commit().await?;
    device.unlock(Candidate).await?;

    let stored: Option<Interface> = device.get_config(Running, &eth0).await?.strict()?;
    assert_eq!(stored.as_ref(), Some(&port));
    println!("Read back: {stored:#?}");
    let uptime: Option<u32> = *device.get(model::root().system().uptime()).await?;
    println!("Read one leaf of state: uptime = {uptime:?}");
    let pong = device.call(Ping::new("192.0.2.2".parse::<IpAddr>()?)).await?;
    println!("Called the generated rpc ping: received = {:?}", pong.received);

    let refusal = device.edit_config(Running, Edit::new().merge(eth0.enabled(), false)).await.err();
    println!("\nDisabling eth0 breaks a rule of the model:\n{}", refusal.ok_or("the device accepted it")?);

    device.edit_config(Candidate, Edit::new().merge(eth0.mtu(), 68)).await?;
    device.commit().confirmed(Duration::from_secs(600)).await?;
    println!("\nOn trial: mtu = {:?}", *device.get_config(Running, eth0.mtu()).await?);
    server.advance_clock(Duration::from_secs(600)).await;
    let mtu = *device.get_config(Running, eth0.mtu()).await?;
    assert_eq!(mtu, port.mtu);
    println!("Ten minutes later on the device's clock, and never confirmed: mtu = {mtu:?}");

    Ok(device.close().await?)
}
