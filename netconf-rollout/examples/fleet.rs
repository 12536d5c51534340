//! The benchmark's peer: the same all-or-nothing change by a `Fleet`, in one process and one session a device.
//!
//! It takes the options of `netconf apply`, and shows no plan first.

use clap::Parser;
use netconf_cli::{Failure, Settings, Share};
use netconf_runtime::client::Verdict;
use netconf_runtime::{Error, Fleet};

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    settings: Settings,
}

#[tokio::main]
async fn main() -> Result<(), Failure> {
    let settings = &Arguments::parse().settings;
    let members = settings.members(&Share::ALL, &mut |_| ())?;
    let mut fleet = Fleet::new().concurrency(settings.concurrency().get());
    for (member, intent) in members.iter().zip(settings.intents()?.of(&members, &mut |_| ())?) {
        fleet.add_with(member.name(), async move {
            let session = settings.connect(member).await.map_err(|it| Error::Settings(it.to_string()))?;
            Ok(intent.transaction(&session).confirmed(settings.confirm_timeout))
        });
    }
    let report = fleet.all_or_nothing().await;
    if report.verdict() == Verdict::AllNew { Ok(()) } else { Err(Failure::cannot_run(report)) }
}
