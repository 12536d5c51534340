//! `netconf hello`.

use netconf_runtime::client::{Module, ModuleList};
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
        let listed = session.module_list().await;
        hang_up(&session).await;
        let ModuleList { modules, library_error, schemas_error, .. } = listed.unwrap_or_else(|error| {
            terminal::warn(format_args!("cannot list the modules, so this is only the hello: {error}"));
            ModuleList::default()
        });
        for (list, error) in [("the YANG library", library_error), ("/netconf-state/schemas", schemas_error)]
        {
            if let Some(error) = error {
                terminal::warn(format_args!("cannot read {list}, so modules may be missing: {error}"));
            }
        }
        let capabilities =
            session.capabilities().iter().filter(|it| modules.is_empty() || it.module().is_none());
        let capabilities: Vec<&str> = capabilities.map(|capability| capability.as_str()).collect();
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
