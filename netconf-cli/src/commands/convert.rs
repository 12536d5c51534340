//! `netconf convert`.

use std::path::PathBuf;

use netconf_runtime::Validator;
use netconf_runtime::schema::NodeKind;

use crate::document::{AnyReading, Document, Format, Output, render};
use crate::failure::{Failure, Result};
use crate::model::Model;
use crate::terminal;

#[derive(clap::Args)]
pub struct Convert {
    /// Data, an rpc, a reply or a notification as XML, JSON or YAML, or - for standard input
    file: PathBuf,
    /// The format to write [default: by the name of --output]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: AnyReading,
    #[command(flatten)]
    model: Model,
}

impl Convert {
    pub fn run(self) -> Result {
        let format = (self.to.or(self.output.format()))
            .ok_or_else(|| Failure::cannot_run("name a format with --to: xml, json or yaml"))?;
        let document = Document::read(&self.file)?;
        let (content, mut faults) = self.reading.content(&document, self.model.schema_for(&[&document])?)?;
        let invalid = document.check(&content, Validator::new().values_only());
        match self.reading.data.lenient {
            true => invalid
                .iter()
                .for_each(|it| terminal::warn(format_args!("{}: {}", document.name(), it.message))),
            false => faults.extend(invalid),
        }
        Failure::unless_empty(faults)?;
        let kind = content.data.node().kind();
        if kind != NodeKind::Root && !content.path.is_root() {
            terminal::warn(format_args!("it is written without its parent, {:#}", content.path));
        }
        if kind == NodeKind::Notification && document.text().is_ok_and(|text| text.contains("eventTime")) {
            terminal::warn("it is written without its envelope, which has the eventTime");
        }
        self.output.write(&render(&content.data, format)?)
    }
}
