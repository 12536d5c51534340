//! `netconf diff`.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::document::{Document, Reading, markup};
use crate::failure::{Failure, Result, Status};
use crate::model::Model;
use crate::terminal::{self, Escape};

#[derive(clap::Args)]
pub struct Diff {
    /// The configuration before, as XML, JSON or YAML, or - for standard input
    old: PathBuf,
    /// The configuration after
    new: PathBuf,
    /// Print the <config> of an edit-config that turns OLD into NEW. It holds secrets in full
    #[arg(long)]
    edit_config: bool,
    /// Print the changes as JSON
    #[arg(long, conflicts_with = "edit_config")]
    json: bool,
    /// Show the values that are hidden only because of nacm:default-deny-all. Passwords stay hidden
    #[arg(long, conflicts_with = "edit_config")]
    show_denied: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    model: Model,
}

impl Diff {
    pub fn run(self) -> Result {
        if self.old == Path::new("-") && self.new == self.old {
            return Err(Failure::cannot_run("only one of OLD and NEW can be standard input"));
        }
        let (old, new) = (Document::read(&self.old)?, Document::read(&self.new)?);
        let schema = self.model.schema_for(&[&new, &old])?;
        let read = |document| self.reading.tree(document, schema).map_err(Failure::fatal);
        let edit = netconf_runtime::diff(&read(&old)?, &read(&new)?);
        let changes = || if self.show_denied { edit.showing_denied().to_string() } else { edit.to_string() };
        if self.edit_config {
            terminal::print_safe(&terminal::finished(markup::indented(&edit.to_xml()?), Escape::Xml))?;
        } else if self.json {
            terminal::print_json(&json!({ "changes": changes().lines().collect::<Vec<_>>() }))?;
        } else {
            terminal::print_changes(changes())?;
        }
        Ok(Status::of(edit.is_empty()))
    }
}
