//! Typed calls and a transaction on Junos: `cargo run -p junos`.
//!
//! It needs Juniper's modules and the captured replies in `../shared`, or in the folder that `NETCONF_SHARED` names.

#[cfg(has_modules)]
mod tour;

#[cfg(has_modules)]
#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    tour::run().await
}

#[cfg(not(has_modules))]
fn main() -> Result<(), String> {
    Err(format!("Juniper's modules are not in {}/models/junos; set NETCONF_SHARED", env!("SHARED")))
}
