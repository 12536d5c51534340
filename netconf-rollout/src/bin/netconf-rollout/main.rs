//! The `netconf-rollout` command: arguments, prompts and output.

mod follow;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::parser::ValueSource;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use netconf_cli::{Interrupt, messages};
use netconf_rollout::{Failure, Handle, Rollout, Settings, Status, Temporal, Worker};

use self::follow::{Follower, Role};

const AFTER_HELP: &str = "\
Temporal's own settings give the namespace, TLS and the API key: its temporal.toml, and variables such as
TEMPORAL_NAMESPACE, TEMPORAL_TLS and TEMPORAL_API_KEY.

The exit codes are those of `netconf apply`. `cancel` exits with 1 if it came too late.";

/// Rolls a change out across many machines, on Temporal.
#[derive(Parser)]
#[command(name = "netconf-rollout", version, after_long_help = AFTER_HELP, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The Temporal server [default: as Temporal's settings say, or else localhost:7233]
    #[arg(long, global = true, value_name = "HOST:PORT")]
    temporal: Option<String>,
    #[command(flatten)]
    manners: messages::Manners,
}

#[derive(Subcommand)]
enum Command {
    /// Take shares of rollouts, until Ctrl-C or SIGTERM
    Worker {
        /// How many shares to work on at once
        #[arg(long, value_name = "NUMBER", default_value_t = Worker::SHARES)]
        shares: NonZeroUsize,
    },
    /// Make the devices of an inventory match a file of intended configuration
    Apply(Box<Apply>),
    /// Follow a rollout to its end, and show what became of each device
    Status(Attach),
    /// Roll back what a rollout has not confirmed
    Cancel(Attach),
}

#[derive(Args)]
#[command(override_usage = "netconf-rollout apply [OPTIONS] --inventory <FILE> -p <DIR> [FILE]")]
struct Apply {
    /// Do not ask
    #[arg(short, long)]
    yes: bool,
    /// How many devices a worker takes as one piece of work [default: 200]
    #[arg(long, value_name = "NUMBER")]
    share: Option<NonZeroUsize>,
    /// Change so many devices at a time, such as 1,10,100, and then the rest [default: change every device or none]
    #[arg(long, value_name = "NUMBERS", value_delimiter = ',')]
    waves: Vec<NonZeroUsize>,
    /// Halt the waves once more devices than this have failed
    #[arg(long, value_name = "NUMBER", default_value = "0", requires = "waves")]
    max_failures: usize,
    /// The name of the rollout, for `status` and `cancel` [default: a new one]
    #[arg(long)]
    id: Option<String>,
    /// The secret that keeps devices' data from Temporal; workers read it too [default: .netconf-rollout-key beside the inventory]
    #[arg(long, value_name = "FILE")]
    key_file: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Args)]
struct Attach {
    /// The rollout [default: the one that is running, or else the last]
    id: Option<String>,
    /// Print each device's changes and outcome as JSON
    #[arg(long)]
    json: bool,
}

/// The options of `netconf apply`, in the words that hold for a rollout.
fn reworded(apply: clap::Command) -> clap::Command {
    let hidden = ["file", "command", "trace", "ask_password"];
    let helps = [
        ("destination", "The intended configuration as XML, JSON or YAML, unless the inventory names others"),
        ("inventory", "The YAML file that lists the devices"),
        ("concurrency", "How many devices of a share are worked on at once"),
        (
            "confirm_timeout",
            "How long a device waits before it undoes the change. The default grows with the fleet",
        ),
        (
            "verify",
            "Have a worker run this for each device on trial, with the name in NETCONF_DEVICE. A failure rolls back",
        ),
        ("allow_unconfirmed", "Go ahead on a device without confirmed commit. It needs --waves"),
    ];
    apply.mut_args(|argument| {
        let id = argument.get_id().to_string();
        let argument = helps
            .iter()
            .filter(|it| it.0 == id)
            .fold(argument, |argument, it| argument.help(it.1).long_help(None));
        match &*id {
            "destination" => argument.value_name("FILE"),
            "inventory" => argument.required(true),
            id => argument.hide(hidden.contains(&id)),
        }
    })
}

fn main() -> ExitCode {
    let matches = Arguments::command().mut_subcommand("apply", reworded).get_matches();
    let Arguments { command, temporal, manners } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    messages::configure(manners);
    let time = matches.subcommand_matches("apply").and_then(|apply| apply.value_source("confirm_timeout"));
    let status = netconf_cli::block_on(command.run(temporal, time == Some(ValueSource::CommandLine)));
    ExitCode::from(status.unwrap_or_else(Failure::report) as u8)
}

impl Command {
    async fn run(self, address: Option<String>, has_trial_time: bool) -> Result<Status, Failure> {
        let temporal = Temporal::connect(address.as_deref()).await?;
        let follower = match self {
            Self::Worker { shares } => {
                let interrupt = Interrupt::catch()?;
                messages::note("Waiting for shares.");
                return Worker::new()
                    .shares(shares)
                    .run(&temporal, interrupt.wait())
                    .await
                    .map(|()| Status::Done);
            }
            Self::Apply(apply) => apply.start(&temporal, has_trial_time).await?,
            Self::Status(attach) => attach.follower(&temporal, Role::Onlooker).await?,
            Self::Cancel(attach) => attach.follower(&temporal, Role::Canceller).await?,
        };
        follower.run().await
    }
}

impl Apply {
    async fn start(self, temporal: &Temporal, has_trial_time: bool) -> Result<Follower, Failure> {
        let Self { yes, share, waves, max_failures, id, key_file, settings } = self;
        let as_json = settings.wants_json();
        if std::env::var_os("NETCONF_PASSWORD").is_some() {
            messages::note(
                "Workers take NETCONF_PASSWORD from their own environment, and not from this one.",
            );
        }
        let mut rollout = share.into_iter().fold(Rollout::new(settings), Rollout::share);
        rollout = id.into_iter().fold(rollout, Rollout::id);
        rollout = key_file.into_iter().fold(rollout, Rollout::key_file);
        if !waves.is_empty() {
            rollout = rollout.waves(waves, max_failures);
        }
        if has_trial_time {
            rollout = rollout.fixed_trial_time();
        }
        let handle = if yes { rollout.approved() } else { rollout }.start(temporal).await?;
        Ok(Follower { handle, as_json, role: if yes { Role::Onlooker } else { Role::Asker } })
    }
}

impl Attach {
    async fn follower(self, temporal: &Temporal, role: Role) -> Result<Follower, Failure> {
        let handle = match self.id {
            Some(id) if id.contains('/') => {
                return Err(Failure::cannot_run(format_args!(
                    "{id} is a part of a rollout; give what precedes the /"
                )));
            }
            Some(id) => Handle::attach(temporal, id),
            None => Handle::current(temporal).await?,
        };
        Ok(Follower { handle, as_json: self.json, role })
    }
}
