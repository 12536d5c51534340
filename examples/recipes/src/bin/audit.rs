//! Finds the ports of 200 devices that are in service without jumbo frames: `cargo run --bin audit`.

use netconf_runtime::Datastore::Running;
use netconf_runtime::{Error, Session, YangData};
use netconf_server::Server;
use recipes::model;
use tokio::task::JoinSet;

/// Only these fields cross the wire.
#[derive(YangData)]
#[yang(at = model::path::interfaces::Interface)]
struct Port {
    name: String,
    enabled: Option<bool>,
    mtu: Option<u16>,
}

async fn audit(device: Session) -> Result<Vec<String>, Error> {
    let ports = device.get_all::<Port>(Running).await?.strict()?;
    let is_wrong = |port: &Port| port.enabled != Some(false) && port.mtu != Some(9000);
    Ok(ports.into_iter().filter(is_wrong).map(|port| port.name).collect())
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut audits = JoinSet::new();
    for number in 0..200 {
        let server = router(number)?;
        audits.spawn(async move { (number, async { audit(server.connect().await?).await }.await) });
    }
    let mut results = audits.join_all().await;
    results.sort_by_key(|(number, _)| *number);
    for (number, result) in results {
        match result {
            Ok(ports) => ports.iter().for_each(|port| println!("router{number}: {port} has no jumbo frames")),
            Err(error) => println!("router{number}: {error}"),
        }
    }
    Ok(())
}

/// One router in 80 has a port that was forgotten.
fn router(number: u32) -> Result<Server, netconf_server::Error> {
    let mut config = model::Root::default();
    config.interfaces.interface.entry("eth0").mtu = Some(9000);
    config.interfaces.interface.entry("eth1").enabled = Some(number % 80 == 7);
    Server::builder::<model::Root>().config(&config).build()
}
