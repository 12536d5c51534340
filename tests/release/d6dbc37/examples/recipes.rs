//! The model that the recipes share, and a piece of automation to test.

use netconf_runtime::{Error, Session};

pub mod model {
    netconf_runtime::include_yang!();
}

/// Takes a port out of service, and says why in its description.
pub async fn drain(device: &Session, name: &str, reason: &str) -> Result<(), Error> {
    let change = device.transaction().modify(model::root().interfaces().interface(name), |port| {
        port.enabled = Some(false);
        port.description = Some(format!("drained: {reason}"));
    });
    change.commit().await?;
    Ok(())
}
