//! The kinds of value that options of several commands take.

use std::time::Duration;

use netconf_runtime::Datastore;

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.trim().parse().ok().filter(|number| *number > 0.0 && *number <= f64::from(u32::MAX));
    number.map(Duration::from_secs_f64).ok_or("expected a number of seconds above 0")
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Source {
    Running,
    Candidate,
    Startup,
    Intended,
    Operational,
    System,
}

impl From<Source> for Datastore {
    fn from(source: Source) -> Self {
        match source {
            Source::Running => Self::Running,
            Source::Candidate => Self::Candidate,
            Source::Startup => Self::Startup,
            Source::Intended => Self::Intended,
            Source::Operational => Self::Operational,
            Source::System => Self::System,
        }
    }
}

/// Parses one of the protocol's enumerations, and lists its values in the help.
pub fn mode<M: netconf_runtime::Enumeration + Send + Sync>() -> impl clap::builder::TypedValueParser<Value = M>
{
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    let named = |name: String| M::ALL.iter().copied().find(|mode| mode.name() == name).ok_or("no such mode");
    PossibleValuesParser::new(M::ALL.iter().map(|mode| mode.name())).try_map(named)
}
