//! `netconf validate`.

use std::path::PathBuf;

use netconf_runtime::{Schema, Tree, Validator};
use serde_json::json;

use crate::document::Document;
use crate::failure::{Result, Status};
use crate::model::Model;
use crate::terminal;

#[derive(clap::Args)]
pub struct Validate {
    /// A whole datastore as XML, JSON or YAML, or - for standard input
    file: PathBuf,
    /// The file holds state as well as configuration
    #[arg(long)]
    with_state: bool,
    /// Check each value against its type and nothing else, for part of a datastore
    #[arg(long, conflicts_with = "with_state")]
    values_only: bool,
    /// Print the verdict and the faults as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: Model,
}

impl Validate {
    pub fn run(self) -> Result {
        let schema = self.model.schema()?;
        let verdict = self.judge(&Document::read(&self.file)?, schema);
        if !self.json {
            return verdict.map(|()| Status::Done);
        }
        let faults = verdict.err().map(|failure| failure.faults).unwrap_or_default();
        terminal::print_json(&json!({ "valid": faults.is_empty(), "faults": faults }))?;
        Ok(Status::of(faults.is_empty()))
    }

    fn judge(&self, document: &Document, schema: &'static Schema) -> Result<()> {
        // The program is about to end, and freeing a large tree takes a tenth of the time.
        let tree: &Tree = Box::leak(Box::new(document.tree(schema)?));
        if *tree == Tree::new(schema) {
            terminal::warn(format_args!("{} holds no data", document.name()));
        }
        let validator = match (self.with_state, self.values_only) {
            (true, _) => Validator::new().with_state(),
            (_, true) => Validator::new().values_only(),
            _ => Validator::new(),
        };
        validator.validate(tree).map_err(|violations| document.violated(tree, violations.iter()))
    }
}
