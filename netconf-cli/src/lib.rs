//! The `netconf` command: a thin layer over the generator, the runtime and the server.
//!
//! As a library, it gives other commands the inventories, plans, reports and exit codes of `netconf apply`.
//!
//! ```no_run
//! use netconf_cli::{Failure, Report, Settings, Share};
//!
//! # async fn plan(settings: Settings) -> Result<(), Failure> {
//! let members = settings.members(&Share::ALL, &mut |_| ())?;
//! let intents = settings.intents()?.of(&members, &mut |_| ())?;
//! let mut report = Report::default();
//! for (member, intent) in members.iter().zip(intents) {
//!     let plan = intent.transaction(&settings.connect(member).await?).dry_run().await?;
//!     report.devices.push(settings.report(member.name(), &plan, Some(&intent)));
//! }
//! report.show_plans(settings.wants_json())
//! # }
//! ```
#![warn(missing_docs)]

mod commands;
mod device;
mod document;
mod failure;
mod interrupt;
mod inventory;
mod leftovers;
mod model;
mod selection;
#[cfg(test)]
mod surface;
mod terminal;
mod values;

use std::process::ExitCode;

use clap::Parser;

use self::commands::Command;
pub use self::commands::apply::{DeviceReport, Intent, Intents, Report, Settings};
pub use self::commands::block_on;
pub use self::device::hang_up;
pub use self::failure::{Failure, Status};
pub use self::interrupt::Interrupt;
pub use self::inventory::{Member, Share};

/// The command's way of talking to its user, in which no control character is printed.
pub mod messages {
    pub use crate::terminal::{Manners, configure, error, note, print_json, progress, warn};
}

const AFTER_HELP: &str = "\
Environment:
  NETCONF_PASSWORD    the password for SSH
  NETCONF_PASSPHRASE  the passphrase of an SSH key
  NO_COLOR            turns colour off, unless --color is given

Exit codes:
    0  done, valid, or the same
    1  the answer is no: invalid, different, incompatible, out of date, or refused by a device
    2  it could not run: bad arguments, an unreadable file or model, or no session
    3  a device may or may not have the change, or the devices of an all-or-nothing change differ
  130  interrupted";

/// From a NETCONF device to typed Rust, and configuration without Rust.
#[derive(Parser)]
#[command(name = "netconf", version, after_long_help = AFTER_HELP, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    manners: terminal::Manners,
}

/// Runs the `netconf` command, with this process's arguments.
pub fn main() -> ExitCode {
    let Arguments { command, manners } = Arguments::parse();
    terminal::configure(manners);
    ExitCode::from(command.run().unwrap_or_else(Failure::report) as u8)
}
