//! What a transaction is asked to do, and the plan that it makes of that and of what the device has.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use netconf_data::plan::{Basis, Intent, Reading, fingerprint};
use netconf_data::reply::Snapshot;
use netconf_syntax::message::printable;

use super::Caveat;
use super::reading::{is_unsaved, read, read_without_system};
use crate::client::WithDefaults;
use crate::client::awaitable::Pending;
use crate::{Data, Edit, Error, Session, diff, xml};

/// What a transaction would send, from [`Transaction::dry_run`](super::Transaction::dry_run).
///
/// `Display` shows it to a person, without secrets. Give it to
/// [`Transaction::plan`](super::Transaction::plan) to send just that.
#[derive(Clone)]
pub struct Plan {
    edit: Edit,
    /// What is loaded after the edit.
    pub(super) texts: Vec<String>,
    /// The device's own account of the edit and the texts, if there are any of those.
    pub(super) comparison: Option<String>,
    pub(super) caveats: Vec<Caveat>,
    basis: Option<Arc<(Reading, Snapshot)>>,
}

impl Plan {
    pub(super) fn empty() -> Self {
        Self { edit: Edit::new(), texts: Vec::new(), comparison: None, caveats: Vec::new(), basis: None }
    }

    /// The edit. It lacks what was given as [text](super::Transaction::load_text), which `Display` shows too.
    pub fn edit(&self) -> &Edit {
        &self.edit
    }

    /// Whether running is as wanted already. See also [`Self::caveats`].
    pub fn is_empty(&self) -> bool {
        self.comparison.as_ref().map_or(self.edit.is_empty(), String::is_empty)
    }

    /// Whether sending it would leave running as it is. Unlike [`Self::is_empty`], this also holds for an
    /// [edit](super::Transaction::edit) that only repeats what the device has.
    pub fn is_redundant(&self) -> bool {
        let repeats = |(_, before): &(Reading, Snapshot)| {
            let mut after = before.clone();
            self.edit.apply_in_place(&mut after).is_ok() && diff(before, &after).is_empty()
        };
        self.is_empty() || self.texts.is_empty() && self.basis.as_deref().is_some_and(repeats)
    }

    /// A number that is the same for the same change, worked out from the same data. By it, another process
    /// of the same build can tell that its dry run is the one that was reviewed. Another release, or another
    /// version of Rust, may give another number.
    ///
    /// Secrets count too, and a short one could be guessed from it.
    pub fn fingerprint(&self) -> Result<u64, Error> {
        let mut hasher = DefaultHasher::new();
        // The order of what is deleted follows the device's, which may differ from read to read.
        let shown = self.to_string();
        let mut lines: Vec<_> = shown.lines().collect();
        lines.sort_unstable();
        (lines, &self.texts).hash(&mut hasher);
        let model = self.edit.nodes().next().map(|top| top.node().schema());
        let edit = self.edit.to_xml()?;
        let content = edit.split_once('>').and_then(|(_, rest)| rest.strip_suffix("</config>"));
        fingerprint(content.unwrap_or(&edit), model)?.hash(&mut hasher);
        if let Some((_, running)) = self.basis.as_deref() {
            fingerprint(&xml::to_string(running)?, Some(running.node().schema()))?.hash(&mut hasher);
        }
        Ok(hasher.finish())
    }

    /// What the plan alone would leave unsaid.
    ///
    /// On most devices only a lock shows whether running is on trial. So to be sure that nothing is left
    /// to do, commit even an empty plan.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    /// As `Display`, with what [`Edit::showing_denied`] adds.
    pub fn showing_denied(&self) -> impl fmt::Display {
        if self.comparison.is_some() { self.to_string() } else { self.edit.showing_denied().to_string() }
    }

    pub(super) fn into_edit(self) -> Edit {
        self.edit
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.comparison {
            Some(comparison) => comparison.lines().try_for_each(|line| writeln!(f, "{}", printable(line))),
            None => self.edit.fmt(f),
        }
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("edit", &self.edit).finish_non_exhaustive()
    }
}

pub(super) type Precondition<'a> = Box<dyn FnOnce(Session) -> Pending<'a, ()> + Send + 'a>;

#[derive(Default)]
pub(super) struct Requests<'a> {
    pub intent: Intent<'a>,
    pub preconditions: Vec<Precondition<'a>>,
    pub texts: Vec<String>,
    /// What a dry run showed of the texts, and what else it had to say.
    comparison: Option<String>,
    caveats: Vec<Caveat>,
}

impl Requests<'_> {
    /// Adds what a dry run showed, and the test that the device still has what that was made from.
    pub fn add_plan(&mut self, Plan { edit, texts, comparison, caveats, basis }: Plan) {
        self.preconditions.push(Box::new(|session| {
            Box::pin(async move {
                let Some((reading, then)) = basis.as_deref() else { return Ok(()) };
                let changes = read(reading, &session).await?.changes_since(then);
                if changes.is_empty() { Ok(()) } else { Err(Error::DataChanged { changes }) }
            })
        }));
        self.intent.edit(edit);
        self.texts.extend(texts);
        self.comparison = comparison.or(self.comparison.take());
        self.caveats.extend(caveats);
    }

    /// Whether it is known to edit nothing, without reading the device.
    pub fn is_empty(&self) -> bool {
        self.texts.is_empty() && self.intent.is_empty()
    }

    /// With `is_dry_run`, edits are tried on the data as well, and the plan keeps what it was made from.
    pub async fn plan(self, session: &Session, is_dry_run: bool) -> Result<Plan, Error> {
        let Self { mut intent, preconditions, texts, comparison, caveats } = self;
        for precondition in preconditions {
            precondition(session.clone()).await?;
        }
        if is_dry_run {
            intent.try_edits();
        }
        let mut plan = Plan { texts, comparison, caveats, ..Plan::empty() };
        let Some(reading) = intent.reading()? else {
            return Ok(Plan { edit: intent.plan(None)?.edit, ..plan });
        };
        let running = read(&reading, session).await?;
        let of_clients =
            if intent.has_intended_data() { read_without_system(&reading, session).await? } else { None };
        let mut basis = Basis::new(&running);
        basis.of_clients = of_clients.as_ref();
        basis.is_explicit =
            session.capabilities().with_defaults().is_some_and(|it| it.basic == WithDefaults::Explicit);
        let planned = intent.plan(Some(basis))?;
        plan.edit = planned.edit;
        plan.caveats.extend(planned.deactivated.iter().map(|path| Caveat::Deactivated(format!("{path:#}"))));
        if is_dry_run && plan.edit.is_empty() && is_unsaved(&reading, session, &running).await {
            plan.caveats.push(Caveat::NotSaved);
        }
        plan.basis = is_dry_run.then(|| Arc::new((reading, running)));
        Ok(plan)
    }
}
