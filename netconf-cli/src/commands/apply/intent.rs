//! Which devices are to have which configuration. All of it is checked before any device is called.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use netconf_runtime::client::{Plan, Transaction};
use netconf_runtime::{Filter, InstanceId, Schema, Session, Tree, ViolationKind};
use serde::{Deserialize, Serialize};

use super::report::DeviceReport;
use crate::device::{Device, Locking};
use crate::document::{Document, Format, yaml};
use crate::failure::{Failure, Result};
use crate::inventory::{Member, Share};
use crate::model::Model;
use crate::selection::paths;

#[derive(Clone, clap::Args, Deserialize, Serialize)]
pub struct Job {
    #[command(flatten)]
    pub device: Device,
    /// The intended configuration as XML, JSON or YAML, or - for standard input. An inventory may name others. Junos also takes its own text
    file: Option<PathBuf>,
    /// A YAML file that lists many devices, in place of DEVICE
    ///
    /// An example is `{format: 1, devices: [{host: router1}, {host: router2}]}`. A device may also have the keys
    /// name, user, command and config, which names its own FILE, and these, which are as the options: dialect,
    /// identity, password-file, known-hosts, host-fingerprint, legacy-algorithms and the tls ones. Keys under
    /// `defaults` hold for every device.
    #[arg(long, value_name = "FILE", conflicts_with = "command")]
    pub inventory: Option<PathBuf>,
    /// Manage only what is at this path; repeatable [default: each top-level node that the file has]
    ///
    /// A key that is left out of the path matches every entry.
    #[arg(long, value_name = "PATH")]
    only: Vec<String>,
    /// Delete all at a path of --only if the file has nothing there
    #[arg(long, requires = "only")]
    allow_empty: bool,
    /// Leave the leaves at or below this path alone once they are set, as for a password that is hashed; repeatable
    #[arg(long, value_name = "PATH")]
    write_only: Vec<String>,
    /// How many devices are worked on at once
    #[arg(long, value_name = "NUMBER", default_value = "32")]
    pub concurrency: NonZeroUsize,
    /// Print each device's changes and outcome as JSON
    #[arg(long)]
    pub json: bool,
    /// Show the values that are hidden only because of nacm:default-deny-all. Passwords stay hidden
    #[arg(long)]
    pub show_denied: bool,
    #[command(flatten)]
    pub model: Model,
}

pub struct Assignment {
    pub name: String,
    pub device: Device,
    pub intent: Arc<Intent>,
}

enum Wanted {
    Data {
        tree: Tree,
        only: Vec<InstanceId>,
        write_only: Vec<InstanceId>,
    },
    /// In the syntax of the device's command line.
    Text(String),
}

/// What a file says that a device is to have.
pub struct Intent {
    wanted: Wanted,
    /// The name of its file, if nothing shows that the file is whole.
    unended_file: Option<String>,
}

/// Reads files of intended configuration, with a model that is loaded once.
pub struct Intents {
    job: Job,
    schema: Option<&'static Schema>,
    /// The files of the last call. One that many devices share is parsed once.
    known: HashMap<PathBuf, (Document, Arc<Intent>)>,
}

impl Intents {
    pub(super) fn new(job: &Job) -> Result<Self> {
        Ok(Self { job: job.clone(), schema: job.model.schema_if_given()?, known: HashMap::new() })
    }

    /// Each device's intent, from its own file or else the command's. `seen` is given the bytes of each file.
    pub fn of(&mut self, members: &[Member], seen: &mut dyn FnMut(&[u8])) -> Result<Vec<Arc<Intent>>> {
        let (mut earlier, mut intents) = (std::mem::take(&mut self.known), Vec::new());
        let shared = self.job.shared_file().map(|file| self.job.device.resolve(file));
        for Member { name, device, config } in members {
            device.check_destination()?;
            let missing = || {
                Failure::cannot_run(format_args!("{name} has no `config` in the inventory, so give a FILE"))
            };
            let file = config.as_ref().or(shared.as_ref()).ok_or_else(missing)?;
            if !self.known.contains_key(file) {
                let document = Document::read(file)?;
                seen(document.bytes());
                let intent = match earlier.remove(file) {
                    Some((known, intent)) if known.bytes() == document.bytes() => intent,
                    _ => Arc::new(self.job.intent(file, &document, self.schema).map_err(Failure::fatal)?),
                };
                self.known.insert(file.clone(), (document, intent));
            }
            intents.push(self.known[file].1.clone());
        }
        Ok(intents)
    }
}

impl Job {
    pub fn inventory(&self) -> Result<&Path> {
        match &self.inventory {
            Some(_) if self.file.is_some() => Err(Failure::cannot_run("give either DEVICE or --inventory")),
            Some(inventory) => Ok(inventory),
            None => Err(Failure::cannot_run("give --inventory")),
        }
    }

    /// The FILE beside an inventory, which the parser takes for DEVICE.
    pub fn shared_file(&self) -> Option<&Path> {
        self.inventory.as_ref().and(self.device.destination.as_deref()).map(Path::new)
    }

    /// The options that each device of an inventory starts from.
    pub fn login(&self) -> Device {
        Device { destination: None, ..self.device.clone() }
    }

    pub fn targets(&mut self, locking: &Locking) -> Result<Vec<Assignment>> {
        self.device.wants_private_candidate = locking.private;
        let members = if self.inventory.is_some() {
            let inventory = self.inventory()?.to_owned();
            self.device.ask_password_once()?;
            Share::ALL.read(&inventory, &self.login(), &mut |_| ())?
        } else {
            let config = Some(self.device.file_after(self.file.take())?);
            vec![Member { name: self.device.name().into(), device: self.device.clone(), config }]
        };
        let intents = Intents::new(self)?.of(&members, &mut |_| ())?;
        let assign = |(Member { name, device, .. }, intent)| Assignment { name, device, intent };
        Ok(members.into_iter().zip(intents).map(assign).collect())
    }

    pub fn report(&self, name: &str, plan: &Plan, intent: Option<&Intent>) -> DeviceReport {
        let unended_file = intent.and_then(|intent| intent.unended_file.clone());
        DeviceReport {
            name: name.into(),
            needs_change: !plan.is_empty(),
            changes: if self.show_denied { plan.showing_denied().to_string() } else { plan.to_string() },
            doubtful_file: unended_file.filter(|_| plan.edit().has_node(|it| it.operation().takes_away())),
            caveats: plan.caveats().iter().map(ToString::to_string).collect(),
            ..DeviceReport::default()
        }
    }

    fn intent(&self, file: &Path, document: &Document, schema: Option<&'static Schema>) -> Result<Intent> {
        if is_text(file, document, schema.is_some())? {
            return self.text_intent(document);
        }
        let schema = schema.map_or_else(|| self.model.schema(), Ok)?;
        let (only, write_only) = (paths(schema, &self.only)?, paths(schema, &self.write_only)?);
        let tree = document.intended(schema)?;
        // The other constraints may be met by what the device has and the file does not manage.
        let violations = netconf_runtime::validate(&tree).err();
        let mut state = violations.iter().flatten().filter(|it| it.kind() == ViolationKind::State).peekable();
        if state.peek().is_some() {
            return Err(document.violated(&tree, state));
        }
        let is_empty = tree == Tree::new(schema);
        if is_empty && (!self.allow_empty || document.text()?.trim().is_empty()) {
            let advice = "to delete a whole subtree, give <config/> with --only PATH and --allow-empty";
            return Err(document.failure(&format!("it holds no configuration; {advice}"), None));
        }
        if let Some(path) = only
            .iter()
            .find(|path| !self.allow_empty && tree.select(path).is_ok_and(|found| found.is_empty()))
        {
            return Err(document
                .failure(&format!("it has nothing at {path:#}; --allow-empty deletes all there"), None));
        }
        let is_unended = document.format == Format::Yaml && !yaml::has_end(&document.text()?);
        let unended_file = is_unended.then(|| document.name().into());
        Ok(Intent { wanted: Wanted::Data { tree, only, write_only }, unended_file })
    }

    fn text_intent(&self, document: &Document) -> Result<Intent> {
        if !self.only.is_empty() || !self.write_only.is_empty() {
            return Err(document.failure("it is a device's own text, to which no path applies", None));
        }
        let text = document.text()?.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        // A part of `delete interfaces ge-0/0/1` would delete more than the whole.
        let unended_line = text.rsplit('\n').next().unwrap_or_default().trim_start();
        if ["delete", "deactivate", "wildcard"].iter().any(|command| unended_line.starts_with(command)) {
            return Err(document.failure(
                "its last line removes something and may be cut short; end it with a line break",
                None,
            ));
        }
        Ok(Intent { wanted: Wanted::Text(text), unended_file: None })
    }
}

/// To a reader of data, a device's own text looks like YAML. So it is told by its name, or by the lack of a
/// model and of YAML's `name:` lines.
fn is_text(file: &Path, document: &Document, has_model: bool) -> Result<bool> {
    match file.extension().and_then(|extension| extension.to_str()) {
        _ if document.format != Format::Yaml => return Ok(false),
        Some("set") => return Ok(true),
        Some("yaml" | "yml") => return Ok(false),
        Some("conf") => {}
        _ if has_model => return Ok(false),
        _ => {}
    }
    let text = document.text()?;
    let mut lines =
        text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let has_statements = lines.clone().any(|line| line.trim_end_matches(['}', ' ']).ends_with(';'));
    let starts_as_yaml = lines.next().is_none_or(|line| {
        line.split_whitespace()
            .next()
            .is_some_and(|word| word.ends_with(':') || word == "---" || word.starts_with('%'))
    });
    Ok(has_statements || !starts_as_yaml)
}

impl Intent {
    /// The transaction that makes a device match it.
    pub fn transaction<'a>(&self, session: &Session) -> Transaction<'a> {
        let (tree, only, write_only) = match &self.wanted {
            Wanted::Text(text) => return session.transaction().load_text(text),
            Wanted::Data { tree, only, write_only } => (tree, only, write_only),
        };
        let transaction = write_only.iter().fold(session.transaction(), |it, path| it.write_only(path));
        match only.is_empty() {
            true => transaction.intend(tree),
            false => transaction.intend_at(Filter::paths(only), tree),
        }
    }
}
