//! The `netconf` command: a thin layer over the generator, the runtime and the server.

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
use self::failure::Status;
use self::terminal::Color;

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
    /// Print no warnings, notes or progress
    #[arg(short, long, global = true, help_heading = "Messages")]
    quiet: bool,
    /// Print every warning about a model or a reply, not just the first few
    #[arg(short, long, global = true, conflicts_with = "quiet", help_heading = "Messages")]
    verbose: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Messages")]
    color: Color,
}

fn main() -> ExitCode {
    let Arguments { command, quiet, verbose, color } = Arguments::parse();
    terminal::configure(terminal::Manners { quiet, verbose, color });
    let status: Status = command.run().unwrap_or_else(|failure| failure.report());
    ExitCode::from(status as u8)
}
