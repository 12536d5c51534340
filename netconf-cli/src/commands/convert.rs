//! `netconf convert`.

use std::path::PathBuf;

use crate::document::{Document, Format, Output, render};
use crate::failure::{Failure, Result};
use crate::model::Model;

#[derive(clap::Args)]
pub struct Convert {
    /// Data as XML, JSON or YAML, or - for standard input
    file: PathBuf,
    /// The format to write [default: by the name of --output]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: Model,
}

impl Convert {
    pub fn run(self) -> Result {
        let format = (self.to.or(self.output.format()))
            .ok_or_else(|| Failure::cannot_run("name a format with --to: xml, json or yaml"))?;
        let schema = self.model.schema()?;
        let tree = Document::read(&self.file)?.part(schema)?;
        self.output.write(&render(&tree, format)?)
    }
}
