//! Rolls out a typed change with a check: each device of `yang/example-router` is named as in the inventory.
//!
//! ```text
//! cargo run --example typed -- worker
//! cargo run --example typed -- INVENTORY
//! ```

use std::process::ExitCode;

use netconf_rollout::{Change, Failure, Rollout, Settings, Temporal, Worker};
use netconf_runtime::Datastore::Running;
use netconf_runtime::{Filter, Session, YangData};

#[derive(Clone, YangData)]
#[yang(module = "example-router", namespace = "urn:example:router")]
struct Router {
    system: System,
}

#[derive(Clone, Default, YangData)]
struct System {
    hostname: Option<String>,
}

fn hostname(name: &str) -> Option<String> {
    Some(format!("{name}.example"))
}

async fn has_its_name(
    name: String,
    session: Session,
) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let router = session.get_config(Running, Filter::all().typed::<Router>()).await?;
    if router.system.hostname == hostname(&name) { Ok(()) } else { Err("it has another name".into()) }
}

#[tokio::main]
async fn main() -> Result<ExitCode, Failure> {
    let change = Change::new("hostnames-1", |name, session| {
        session.transaction().intend(&Router { system: System { hostname: hostname(name) } })
    });
    let change = change.check(has_its_name);
    let argument =
        std::env::args().nth(1).ok_or_else(|| Failure::cannot_run("give `worker`, or an inventory"))?;
    let temporal = Temporal::connect(None).await?;
    if argument == "worker" {
        Worker::new().change(&change).run(&temporal, std::future::pending()).await?;
        return Ok(ExitCode::SUCCESS);
    }
    let rollout = Rollout::new(Settings::of_inventory(argument)).change(&change).approved();
    let summary = rollout.start(&temporal).await?.summary().await?;
    Ok(ExitCode::from(summary.show() as u8))
}
