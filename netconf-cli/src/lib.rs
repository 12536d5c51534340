//! The `netconf` command, and the parts of it that other commands are built from.
//!
//! Most users want the command alone: `cargo install --locked --path netconf-cli`, and then `netconf --help`. The
//! library is for a program that is to have the inventories, plans, reports and exit codes of `netconf apply`, as
//! `netconf-rollout` has. A program that needs none of those uses `netconf-runtime`.
//!
//! ```toml
//! [dependencies]
//! clap = { version = "4", features = ["derive"] }
//! netconf-cli = { path = "../netconf/netconf-cli" }
//! ```
//!
//! This program takes the options of `netconf apply --inventory`, and prints what each device needs:
//!
//! ```no_run
//! use std::process::ExitCode;
//!
//! use clap::Parser;
//! use netconf_cli::{Failure, Report, Settings, Share, Status, block_on, hang_up};
//!
//! #[derive(Parser)]
//! struct Arguments {
//!     #[command(flatten)]
//!     settings: Settings,
//! }
//!
//! async fn plan(settings: Settings) -> Result<Status, Failure> {
//!     let members = settings.members(&Share::ALL, &mut |_| ())?;
//!     let intents = settings.intents()?.of(&members, &mut |_| ())?;
//!     let mut report = Report::default();
//!     for (member, intent) in members.iter().zip(intents) {
//!         let session = settings.connect(member).await?;
//!         let plan = intent.transaction(&session).dry_run().await?;
//!         hang_up(&session).await;
//!         report.devices.push(settings.report(member.name(), &plan, Some(&intent)));
//!     }
//!     report.show_plans(false)?;
//!     Ok(report.plan_status())
//! }
//!
//! fn main() -> ExitCode {
//!     let status = block_on(plan(Arguments::parse().settings)).unwrap_or_else(Failure::report);
//!     ExitCode::from(status as u8)
//! }
//! ```
//!
//! | item | what it is |
//! |---|---|
//! | [`Settings`] | The options, and the steps that follow from them. |
//! | [`Member`], [`Share`] | One device of an inventory, and a run of devices that can be read without the rest. |
//! | [`Intent`], [`Intents`] | What a file says that a device is to have, and the reader of such files. |
//! | [`Report`], [`DeviceReport`] | Plans and outcomes, as text, JSON and an exit code. |
//! | [`Failure`], [`Status`] | Why a command failed, and the exit codes. |
//! | [`Interrupt`], [`messages`] | Ctrl-C, and printing for the user. |
#![warn(missing_docs)]

mod commands;
mod device;
mod document;
mod failure;
mod interrupt;
mod inventory;
mod leftovers;
pub mod messages;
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

/// From a NETCONF device to typed Rust, and configuration without Rust.
#[derive(Parser)]
#[command(name = "netconf", version, after_long_help = include_str!("help/netconf.txt"), max_term_width = 110)]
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
