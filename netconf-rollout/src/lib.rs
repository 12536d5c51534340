//! Rolls a NETCONF change out across many machines, on [Temporal](https://temporal.io).
//!
//! A [`Rollout`] cuts an inventory into shares, and any [`Worker`] takes any share. Temporal keeps the
//! decisions and retries what a dead worker left. A [`Handle`] shows the plans, the progress and each
//! device's outcome.
//!
//! ```no_run
//! use netconf_rollout::{Change, Failure, Rollout, Settings, Temporal, Worker};
//! use netconf_runtime::ietf as model;
//!
//! # async fn example() -> Result<(), Failure> {
//! let change = Change::new("enable-nacm-1", |_name, session| {
//!     session.transaction().create_or_modify(model::root().nacm(), |nacm| nacm.enable_nacm = Some(true))
//! });
//! let change = change.check(async |_name, session| session.get(model::root().nacm()).await.map(drop));
//! let temporal = Temporal::connect(None).await?;
//!
//! // On each machine:
//! Worker::new().change(&change).run(&temporal, std::future::pending()).await?;
//!
//! // On one:
//! let rollout = Rollout::new(Settings::of_inventory("site.yaml")).change(&change).approved();
//! let summary = rollout.start(&temporal).await?.summary().await?;
//! println!("{:?}", summary.verdict());
//! # Ok(())
//! # }
//! ```
//!
//! `workflow` decides, and sees only counts. `activity` works on devices. What passes between them is in
//! `message`, and all in it that tells of a device is sealed with the `key`.
#![warn(missing_docs)]

mod activity;
mod change;
mod files;
mod handle;
mod key;
mod message;
mod record;
mod rollout;
mod summary;
mod temporal;
mod worker;
mod workflow;

pub use netconf_cli::{DeviceReport, Failure, Report, Settings, Status};

pub use self::change::Change;
pub use self::handle::Handle;
pub use self::message::{Ending, Phase, Progress, Tally};
pub use self::rollout::Rollout;
pub use self::summary::Summary;
pub use self::temporal::Temporal;
pub use self::worker::Worker;

type Result<T, E = Failure> = std::result::Result<T, E>;
