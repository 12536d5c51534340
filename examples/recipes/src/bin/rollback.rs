//! Puts two changes on trial. A check of the network passes one and has the other rolled back.
//!
//! Run it with `cargo run --bin rollback`.

use std::net::Ipv4Addr;
use std::time::Duration;

use netconf_runtime::Datastore::Running;
use netconf_runtime::Session;
use netconf_server::Server;
use recipes::model::{self, rpc::Ping, rpc::ping};

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let server = router()?;
    let device = server.connect().await?;
    let eth0 = model::root().interfaces().interface("eth0");

    for mtu in [9000, 576] {
        let change = device.transaction().confirmed(Duration::from_secs(60));
        let on_trial = change.create_or_modify(&eth0, |port| port.mtu = Some(mtu)).await?;
        print!("{}", on_trial.edit());
        if reaches_gateway(on_trial.session()).await? {
            on_trial.confirm().await?;
            println!("confirmed");
        } else {
            on_trial.roll_back().await?;
            println!("rolled back");
        }
    }
    println!("mtu is {:?}", *device.get_config(Running, eth0.mtu()).await?);
    Ok(())
}

async fn reaches_gateway(device: &Session) -> Result<bool, netconf_runtime::Error> {
    Ok(device.call(Ping::new(Ipv4Addr::new(192, 0, 2, 1))).await?.received > Some(0))
}

/// Its pings get through only while the MTU is at least 1280.
fn router() -> Result<Server, netconf_server::Error> {
    let (set_working, is_working) = tokio::sync::watch::channel(true);
    Server::builder::<model::Root>()
        .on_commit(move |commit| {
            let after = commit.after::<model::Root>()?;
            set_working
                .send_replace(after.interfaces.interface.iter().all(|port| port.mtu_or_default() >= 1280));
            Ok(())
        })
        .on_rpc(move |ping: Ping, _| {
            let received = if *is_working.borrow() { ping.count } else { Some(0) };
            async move { Ok(ping::Output { received }) }
        })
        .build()
}
