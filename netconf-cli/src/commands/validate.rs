//! `netconf validate`.

use std::path::PathBuf;

use netconf_runtime::schema::NodeKind;
use netconf_runtime::{Schema, Validator};
use serde_json::json;

use crate::document::{AnyReading, Document};
use crate::failure::{Failure, Result, Status};
use crate::model::Model;
use crate::terminal;

#[derive(clap::Args)]
pub struct Validate {
    /// A datastore, an rpc, a reply or a notification as XML, JSON or YAML, or - for standard input
    file: PathBuf,
    /// The file holds state as well as configuration
    #[arg(long)]
    with_state: bool,
    /// Check each value against its type and nothing else, for part of a datastore
    #[arg(long, conflicts_with = "with_state")]
    values_only: bool,
    /// Leave out each module that the file has no data for
    #[arg(long, conflicts_with = "values_only")]
    present: bool,
    /// Print the verdict and the faults as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: AnyReading,
    #[command(flatten)]
    model: Model,
}

impl Validate {
    pub fn run(self) -> Result {
        let document = Document::read(&self.file)?;
        let verdict = self.judge(&document, self.model.schema_for(&[&document])?);
        if !self.json || verdict.as_ref().is_err_and(|failure| failure.status == Status::CouldNotRun) {
            return verdict.map(|()| Status::Done);
        }
        let faults = verdict.err().map(|failure| failure.faults).unwrap_or_default();
        terminal::print_json(&json!({ "valid": faults.is_empty(), "faults": faults }))?;
        Ok(Status::of(faults.is_empty()))
    }

    fn judge(&self, document: &Document, schema: &'static Schema) -> Result<()> {
        let (content, mut faults) = self.reading.content(document, schema)?;
        // The program is about to end, and freeing a large tree takes a tenth of the time.
        let content = &*Box::leak(Box::new(content));
        if content.data.is_empty() && content.data.node().kind() == NodeKind::Root && faults.is_empty() {
            terminal::warn(format_args!("{} holds no data", document.name()));
        }
        let validator = match (self.with_state, self.values_only) {
            (true, _) => Validator::new().with_state(),
            (_, true) => Validator::new().values_only(),
            _ => Validator::new(),
        };
        let of_present = validator.present_modules_only();
        if let Err(violations) = content.validate(if self.present { of_present } else { validator }) {
            faults.extend(document.violated_in(content, &violations));
            let remaining = || content.validate(of_present).err().map_or(0, |found| found.len());
            if let Some(last) = faults.last_mut().filter(|_| !self.present && remaining() < violations.len())
            {
                last.message.push_str("; --present leaves out the modules that the file has no data for");
            }
        }
        Failure::unless_empty(faults)
    }
}
