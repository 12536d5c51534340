//! The subcommands, one a file. What `--help` says after the options of each is in `../help`.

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
    #[command(after_long_help = include_str!("../help/hello.txt"))]
    Hello(hello::Hello),
    /// Download a device's YANG modules, and record its features and deviations
    #[command(after_long_help = include_str!("../help/schemas.txt"))]
    Schemas(schemas::Schemas),
    /// Draw a model as a tree (RFC 8340), or search it by name
    #[command(after_long_help = include_str!("../help/tree.txt"))]
    Tree(tree::Tree),
    /// Write the Rust for a model, to check in
    #[command(after_long_help = include_str!("../help/generate.txt"))]
    Generate(generate::Generate),
    /// Make a crate that is ready to run, from a folder of modules or from a device
    #[command(after_long_help = include_str!("../help/new.txt"))]
    New(new::New),
    /// Check a file of configuration, or an rpc, reply or notification, against a model
    #[command(after_long_help = include_str!("../help/validate.txt"))]
    Validate(validate::Validate),
    /// Convert data among XML, JSON and YAML
    #[command(after_long_help = include_str!("../help/convert.txt"))]
    Convert(convert::Convert),
    /// Compare two configuration files
    #[command(after_long_help = include_str!("../help/diff.txt"))]
    Diff(diff::Diff),
    /// Say whether a new revision of a model breaks users of the old
    #[command(after_long_help = include_str!("../help/compat.txt"))]
    Compat(compat::Compat),
    /// Read configuration and state from a device
    #[command(after_long_help = include_str!("../help/get.txt"))]
    Get(get::Get),
    /// Read configuration from a device
    #[command(after_long_help = include_str!("../help/get-config.txt"))]
    GetConfig(get::GetConfig),
    /// Send an edit-config, and commit it
    #[command(after_long_help = include_str!("../help/edit.txt"))]
    Edit(edit::Edit),
    /// Drop the changes in the candidate that are not committed, whoever made them
    #[command(after_long_help = include_str!("../help/discard.txt"))]
    Discard(discard::Discard),
    /// Send the operations in files, in one session, and print the replies
    #[command(after_long_help = include_str!("../help/rpc.txt"))]
    Rpc(rpc::Rpc),
    /// Print a device's notifications, or its data as it changes
    #[command(after_long_help = include_str!("../help/subscribe.txt"))]
    Subscribe(subscribe::Subscribe),
    /// Show what would make devices match a file of intended configuration
    #[command(after_long_help = include_str!("../help/plan.txt"))]
    Plan(apply::Plan),
    /// Make devices match a file of intended configuration
    #[command(after_long_help = include_str!("../help/apply.txt"))]
    Apply(apply::Apply),
    /// Run a NETCONF server for a folder of modules
    #[command(after_long_help = include_str!("../help/serve.txt"))]
    Serve(serve::Serve),
    /// Play a file of --trace back as a device, on the standard streams
    #[command(after_long_help = include_str!("../help/replay.txt"))]
    Replay(replay::Replay),
    /// Print the completions for a shell
    #[command(after_long_help = include_str!("../help/completions.txt"))]
    Completions(manual::Completions),
    /// Print the man page, or write one for each command
    #[command(after_long_help = include_str!("../help/man.txt"))]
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
