//! Calls rpcs that a mock answers with real replies, and then changes an interface.

use std::error::Error;
use std::fmt::Debug;

use netconf_runtime::Datastore::Running;
use netconf_runtime::transport::Process;
use netconf_runtime::{Reply, Rpc, Session};

use self::model::configuration::interfaces::interface::Mtu;
use self::model::rpc;

mod model {
    netconf_runtime::include_yang!();
}

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

pub async fn run() -> Result {
    // For a real device, this is `Session::connect("admin@router")`.
    let devices = Devices { real: mock("real").await?, cleaned: mock("cleaned").await? };
    show_state(&devices).await?;
    change_interface(&devices.real).await?;
    devices.cleaned.close().await?;
    Ok(devices.real.close().await?)
}

async fn mock(spelling: &str) -> Result<Session> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/device.py");
    Ok(Session::over(Process::new("python3", [script, concat!(env!("SHARED"), "/captures/junos"), spelling]))
        .await?)
}

/// One mock sends each reply as Junos did, and the other as the modules describe it.
struct Devices {
    real: Session,
    cleaned: Session,
}

impl Devices {
    /// Calls an rpc, and checks that Junos's spelling makes no difference.
    async fn call<R: Rpc<Output: PartialEq + Debug> + Clone>(&self, request: R) -> Result<Reply<R::Output>> {
        let reply = self.real.call(request.clone()).await?;
        assert_eq!(*reply, *self.cleaned.call(request).await?);
        Ok(reply)
    }
}

async fn show_state(devices: &Devices) -> Result {
    let software = devices.call(rpc::GetSoftwareInformation::default()).await?.strict()?;
    println!("host {}", shown(&software.software_information.host_name));

    // Unlike `strict`, `readable` accepts what build.rs did not select, and what the modules lack.
    let routes = devices.call(rpc::GetRouteSummaryInformation::default()).await?.readable()?;
    for table in &routes.route_summary_information.route_table {
        println!("table {}: {} routes", shown(&table.table_name), shown(&table.total_route_count));
    }

    let ports = devices.call(rpc::GetInterfaceInformation::default()).await?.readable()?;
    for port in &ports.interface_information.physical_interface {
        println!("port {}: {}", shown(&port.name), shown(&port.oper_status));
    }

    let ping = devices.call(rpc::Ping::new("8.8.8.8")).await?.strict()?;
    let times: Vec<_> = ping.ping_results.probe_result.iter().map(|probe| shown(&probe.rtt)).collect();
    println!("ping {}: {} µs", shown(&ping.ping_results.target_ip), times.join(", "));

    let inventory = devices.call(rpc::GetChassisInventory::default()).await?;
    for (engine, result) in inventory.routing_engines() {
        println!("engine {engine:?}: {}", shown(&result.chassis_inventory.chassis.description));
    }

    devices.call(rpc::RequestPackageAdd::default()).await?;
    let reboot = devices.call(rpc::RequestVmhostReboot::default()).await?;
    println!("reboot: {} warnings", reboot.warnings().len());
    Ok(())
}

async fn change_interface(device: &Session) -> Result {
    let uplink = model::root().configuration().interfaces().interface("xe-0/0/0");
    let change = device.transaction().modify(&uplink, |port| {
        port.description = None;
        port.mtu = Some(Mtu::Uint32(9192));
    });
    let plan = change.dry_run().await?;
    print!("{plan}");
    device.transaction().plan(plan).commit().await?;

    let port = device.get_config(Running, &uplink).await?.readable()?.ok_or("the interface is gone")?;
    println!("committed: mtu {}, description {}", shown(&port.mtu), shown(&port.description));
    Ok(())
}

fn shown(value: &Option<impl ToString>) -> String {
    value.as_ref().map_or("none".into(), ToString::to_string)
}
