//! The subcommands, one a file.

pub mod apply;
mod compat;
mod convert;
mod diff;
mod discard;
mod edit;
mod generate;
mod get;
mod hello;
mod manual;
mod new;
mod replay;
mod rpc;
mod schemas;
mod serve;
mod subscribe;
mod tree;
mod validate;

use crate::failure::{Failure, Result};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show what a device supports
    Hello(hello::Hello),
    /// Download a device's YANG modules, and record its features and deviations
    Schemas(schemas::Schemas),
    /// Draw a model as a tree (RFC 8340), or search it by name
    Tree(tree::Tree),
    /// Write the Rust for a model, to check in
    Generate(generate::Generate),
    /// Make a crate that is ready to run, from a folder of modules or from a device
    New(new::New),
    /// Check a configuration file against a model
    Validate(validate::Validate),
    /// Convert data among XML, JSON and YAML
    Convert(convert::Convert),
    /// Compare two configuration files
    Diff(diff::Diff),
    /// Say whether a new revision of a model breaks users of the old
    Compat(compat::Compat),
    /// Read configuration and state from a device
    Get(get::Get),
    /// Read configuration from a device
    GetConfig(get::GetConfig),
    /// Send an edit-config, and commit it
    Edit(edit::Edit),
    /// Drop the changes in the candidate that are not committed, whoever made them
    Discard(discard::Discard),
    /// Send the operations in files, in one session, and print the replies
    Rpc(rpc::Rpc),
    /// Print a device's notifications, or its data as it changes
    Subscribe(subscribe::Subscribe),
    /// Show what would make devices match a file of intended configuration
    Plan(apply::Plan),
    /// Make devices match a file of intended configuration
    Apply(apply::Apply),
    /// Run a NETCONF server for a folder of modules
    Serve(serve::Serve),
    /// Play a file of --trace back as a device, on the standard streams
    Replay(replay::Replay),
    /// Print the completions for a shell
    Completions(manual::Completions),
    /// Print the man page, or write one for each command
    Man(manual::Man),
}

impl Command {
    pub fn run(self) -> Result {
        match self {
            Self::Hello(command) => block_on(command.run()),
            Self::Schemas(command) => block_on(command.run()),
            Self::Tree(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::New(command) => block_on(command.run()),
            Self::Validate(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Diff(command) => command.run(),
            Self::Compat(command) => command.run(),
            Self::Get(command) => block_on(command.run()),
            Self::GetConfig(command) => block_on(command.run()),
            Self::Edit(command) => block_on(command.run()),
            Self::Discard(command) => block_on(command.run()),
            Self::Rpc(command) => block_on(command.run()),
            Self::Subscribe(command) => block_on(command.run()),
            Self::Plan(command) => block_on(command.run()),
            Self::Apply(command) => block_on(command.run()),
            Self::Serve(command) => block_on(command.run()),
            Self::Replay(command) => block_on(command.run()),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}

/// Runs a command on a runtime of its own.
pub fn block_on(work: impl Future<Output = Result>) -> Result {
    let runtime = tokio::runtime::Runtime::new().map_err(Failure::cannot_run)?;
    let result = runtime.block_on(work);
    // A thread may still wait for a line of input.
    runtime.shutdown_timeout(std::time::Duration::from_millis(100));
    result
}
