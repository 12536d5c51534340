//! `netconf convert`.

use std::path::PathBuf;

use crate::document::{Document, Format, Output, render};
use crate::failure::Result;
use crate::model::Model;

#[derive(clap::Args)]
pub struct Convert {
    /// Data as XML, JSON or YAML, or - for standard input
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: Model,
}

impl Convert {
    pub fn run(self) -> Result {
        let schema = self.model.schema()?;
        let tree = Document::read(&self.file)?.part(schema)?;
        self.output.write(&render(&tree, self.to)?)
    }
}
