//! `netconf hello`.

use netconf_runtime::client::Module;
use serde_json::json;

use crate::device::{Device, hang_up};
use crate::failure::{Result, Status};
use crate::terminal;

#[derive(clap::Args)]
pub struct Hello {
    #[command(flatten)]
    device: Device,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Hello {
    pub async fn run(mut self) -> Result {
        let session = self.device.connect().await?;
        let listed = session.modules().await;
        hang_up(&session).await;
        if let Err(error) = &listed {
            terminal::warn(format_args!("cannot read the YANG library, so this is only the hello: {error}"));
        }
        let capabilities =
            session.capabilities().iter().filter(|it| listed.is_err() || it.module().is_none());
        let capabilities: Vec<&str> = capabilities.map(|capability| capability.as_str()).collect();
        let modules = listed.unwrap_or_default();
        let version = session.version().uri().rsplit(':').next().unwrap_or_default();
        let dialect = session.dialect().to_string();
        if self.json {
            let modules: Vec<_> = modules.iter().map(as_json).collect();
            terminal::print_json(
                &json!({ "session": session.id(), "version": version, "dialect": dialect, "capabilities": capabilities, "modules": modules }),
            )?;
        } else {
            let mut text =
                format!("NETCONF {version}, session {}\nDialect: {dialect}\n\nCapabilities:\n", session.id());
            text.extend(capabilities.iter().map(|capability| format!("  {capability}\n")));
            text.push_str("\nModules:\n");
            text.extend(modules.iter().map(as_line));
            terminal::print(text)?;
        }
        Ok(Status::Done)
    }
}

fn as_json(module: &Module) -> serde_json::Value {
    json!({
        "name": module.name,
        "revision": module.revision,
        "namespace": module.namespace,
        "implemented": module.is_implemented,
        "features": module.features,
        "deviations": module.deviations,
    })
}

fn as_line(module: &Module) -> String {
    let mut line = format!("  {}", module.name);
    line.extend(module.revision.iter().map(|revision| format!("@{revision}")));
    if !module.is_implemented {
        line.push_str("  (import only)");
    }
    for (label, names) in [("features", &module.features), ("deviations", &module.deviations)] {
        if !names.is_empty() {
            line.push_str(&format!("  {label}: {}", names.join(", ")));
        }
    }
    line + "\n"
}
