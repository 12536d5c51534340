//! What each device needs, and what became of it: as text, as JSON, and as an exit code.

use std::collections::HashMap;
use std::io::{self, IsTerminal};

use netconf_runtime::Error;
use netconf_runtime::client::{Outcome, Receipt, TransactionError, Verdict};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::document::yaml;
use crate::failure::{Failure, Result, Status, in_our_words};
use crate::interrupt::Interrupt;
use crate::terminal::{self, count};

/// Each device's plan and outcome, in the order of the inventory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The devices.
    pub devices: Vec<DeviceReport>,
    /// How many names a heading has at most. `None` is all.
    pub most_names: Option<usize>,
}

/// One device's plan and outcome. [`Settings::report`](super::Settings::report) starts it.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[non_exhaustive]
pub struct DeviceReport {
    /// As in the inventory.
    pub name: String,
    /// Whether it has a plan that is not empty.
    pub needs_change: bool,
    /// The plan, without secrets.
    pub changes: String,
    /// If it has no plan, the exit code for that.
    pub plan_failure: Option<Status>,
    /// A file that may have been cut short, and by which the plan deletes something.
    pub doubtful_file: Option<String>,
    /// `None` until the plan is carried out.
    #[serde(with = "word")]
    pub outcome: Option<Outcome>,
    /// Why it failed.
    pub error: Option<String>,
    /// It failed only because another device did, or for an interrupt.
    pub is_called_off: bool,
    /// The device's warnings.
    pub warnings: Vec<String>,
    /// What the plan or the outcome alone would leave unsaid.
    pub caveats: Vec<String>,
}

mod word {
    use netconf_runtime::client::Outcome;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    const WORDS: [(Outcome, &str); 6] = [
        (Outcome::Unchanged, "unchanged"),
        (Outcome::Committed, "committed"),
        (Outcome::NotApplied, "not-applied"),
        (Outcome::RolledBack, "rolled-back"),
        (Outcome::Reverting, "reverting"),
        (Outcome::NotRolledBack, "not-rolled-back"),
    ];

    pub fn of(outcome: Outcome) -> &'static str {
        WORDS.iter().find(|(known, _)| *known == outcome).map_or("unknown", |(_, word)| word)
    }

    pub fn serialize<S: Serializer>(outcome: &Option<Outcome>, to: S) -> Result<S::Ok, S::Error> {
        outcome.map(of).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Outcome>, D::Error> {
        let named = |word: String| WORDS.iter().find(|it| it.1 == word).map_or(Outcome::Unknown, |it| it.0);
        Ok(Option::deserialize(from)?.map(named))
    }
}

impl DeviceReport {
    /// For a device that has no plan.
    pub fn unread(name: &str, failure: &Failure) -> Self {
        let (plan_failure, error) = (Some(failure.status), Some(failure.summary()));
        Self { name: name.into(), plan_failure, error, ..Self::default() }
    }

    /// Notes how the device's transaction ended.
    pub fn conclude(&mut self, result: std::result::Result<&Receipt, &TransactionError>) {
        self.outcome = Some(result.map_or_else(TransactionError::outcome, |receipt| receipt.outcome));
        self.error = result.err().map(in_our_words);
        self.is_called_off =
            result.is_err_and(|it| matches!(it.cause(), Error::CalledOff | Error::Interrupted));
        self.warnings.extend(result.iter().flat_map(|it| &it.warnings).map(ToString::to_string));
        self.caveats = result.iter().flat_map(|it| &it.caveats).map(ToString::to_string).collect();
    }

    /// Notes a failure that is not a transaction's.
    pub fn fail(&mut self, outcome: Outcome, cause: &str) {
        (self.outcome, self.error) = (Some(outcome), Some(in_our_words(format_args!("{outcome}: {cause}"))));
    }

    fn status(&self) -> Status {
        match self.outcome {
            Some(Outcome::Unknown | Outcome::NotRolledBack) => Status::Uncertain,
            _ => Status::of(self.error.is_none()),
        }
    }

    /// As it is for now, if its plan is not carried out.
    fn outcome_so_far(&self) -> Outcome {
        let is_as_intended = !self.needs_change && self.plan_failure.is_none();
        self.outcome.unwrap_or(if is_as_intended { Outcome::Unchanged } else { Outcome::NotApplied })
    }

    fn word(&self) -> &'static str {
        if self.outcome.is_none() && self.needs_change { "planned" } else { word::of(self.outcome_so_far()) }
    }

    fn show_outcome(&self) {
        let (name, Some(outcome)) = (&self.name, self.outcome) else { return };
        for warning in self.warnings.iter().chain(&self.caveats) {
            terminal::warn(format_args!("{name}: {}", terminal::without_label(warning)));
        }
        match &self.error {
            Some(error) if !self.is_called_off || self.status() == Status::Uncertain => {
                terminal::error(format_args!("{name}: {error}"))
            }
            Some(error) => terminal::note(format_args!("{name}: {error}")),
            None if outcome == Outcome::Unchanged => {}
            None => terminal::note(format_args!("{name}: {outcome}")),
        }
    }
}

impl Report {
    /// How many devices need a change.
    pub fn changing(&self) -> usize {
        self.devices.iter().filter(|device| device.needs_change).count()
    }

    /// The plans as text, in which devices with the same changes share one diff.
    pub fn changes(&self) -> String {
        let (mut groups, mut places) = (Vec::<(Vec<&str>, &str)>::new(), HashMap::new());
        for DeviceReport { name, changes, .. } in self.devices.iter().filter(|device| device.needs_change) {
            let place = *places.entry(changes).or_insert(groups.len());
            if place == groups.len() {
                groups.push((Vec::new(), changes));
            }
            groups[place].0.push(name);
        }
        let heading = |names: &[&str]| match self.most_names.filter(|most| names.len() > *most) {
            _ if self.devices.len() == 1 => String::new(),
            Some(most) => format!("# {} and {} more\n", names[..most].join(", "), names.len() - most),
            None => format!("# {}\n", names.join(", ")),
        };
        groups.iter().map(|(names, changes)| heading(names) + changes).collect::<Vec<_>>().join("\n")
    }

    /// Prints the plans, unless standard output is kept for JSON, and why a device has none.
    pub fn show_plans(&self, as_json: bool) -> Result<()> {
        if !as_json {
            terminal::print_changes(self.changes())?;
        }
        let unread = self.devices.iter().filter(|device| device.plan_failure.is_some());
        let failed = unread
            .inspect(|it| terminal::error(format_args!("{}: {}", it.name, it.error.as_deref().unwrap_or(""))))
            .count();
        self.doubt().into_iter().for_each(terminal::warn);
        if self.devices.len() > 1 {
            let (all, changing) = (count(self.devices.len(), "device"), self.changing());
            let same = self.devices.len() - changing - failed;
            terminal::note(format_args!("{all}: {changing} to change, {same} as intended, {failed} failed."));
        }
        Ok(())
    }

    /// Why the plans must not be carried out unasked.
    pub fn doubt(&self) -> Option<String> {
        let (file, end) = (self.devices.iter().find_map(|device| device.doubtful_file.as_ref())?, yaml::END);
        Some(format!(
            "the plan deletes what {file} lacks, and YAML that was cut short looks whole; end it with the line \"{end}\""
        ))
    }

    /// Asks whether to carry the plans out, and fails unless the answer is yes.
    pub async fn ask(&self, as_json: bool, interrupt: &Interrupt) -> Result<()> {
        if as_json || !io::stdout().is_terminal() && io::stdin().is_terminal() {
            terminal::show_changes(self.changes());
        }
        let question = format!("Change {}?", count(self.changing(), "device"));
        match interrupt.unless(terminal::confirm(&question)).await.ok_or_else(Failure::interrupted)? {
            Some(true) => Ok(()),
            Some(false) => Err(Failure::new(Status::No, "nothing was changed")),
            None => Err(Failure::cannot_run("there was no answer, so nothing was changed; --yes needs none")),
        }
    }

    /// Prints what became of each device, on standard error.
    pub fn show_outcomes(&self) {
        let (changing, others): (Vec<_>, Vec<_>) = self.devices.iter().partition(|it| it.needs_change);
        others.into_iter().chain(changing).for_each(DeviceReport::show_outcome);
        let is_needless = |it: &DeviceReport| {
            it.outcome == Some(Outcome::Unchanged) && it.error.is_none() && it.caveats.is_empty()
        };
        if !self.devices.is_empty() && self.devices.iter().all(is_needless) {
            terminal::note("No change is needed.");
        }
    }

    /// What `--json` prints.
    pub fn to_json(&self) -> serde_json::Value {
        let device = |device: &DeviceReport| {
            json!({
                "name": device.name,
                "changes": device.changes.lines().collect::<Vec<_>>(),
                "outcome": device.word(),
                "error": device.error,
                "caveats": device.caveats,
            })
        };
        json!({ "devices": self.devices.iter().map(device).collect::<Vec<_>>() })
    }

    /// What became of the devices as a whole.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.devices.iter().map(DeviceReport::outcome_so_far))
    }

    /// The exit code for the planning.
    pub fn plan_status(&self) -> Status {
        self.devices.iter().filter_map(|device| device.plan_failure).max().unwrap_or(Status::Done)
    }

    /// The exit code for the outcomes.
    pub fn status(&self, is_interrupted: bool) -> Status {
        let worst = self.devices.iter().map(DeviceReport::status).max().unwrap_or(Status::Done);
        let is_done = |it: &DeviceReport| matches!(it.outcome, Some(Outcome::Committed | Outcome::Unchanged));
        let is_stopped = is_interrupted && !self.devices.iter().all(is_done);
        if is_stopped && worst != Status::Uncertain { Status::Interrupted } else { worst }
    }
}

impl Status {
    /// For an all-or-nothing change: it says so if the devices are split, and is then uncertain.
    pub fn unless_split(self, verdict: Verdict) -> Self {
        if verdict != Verdict::Split {
            return self;
        }
        terminal::error("the devices are split: some have the change, and some do not");
        Self::Uncertain
    }
}
