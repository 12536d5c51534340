//! `netconf generate`.

use std::{fs, io};

use netconf_codegen::Builder;

use crate::document::Output;
use crate::failure::{Failure, Result, Status};
use crate::model::Model;
use crate::terminal;

#[derive(clap::Args)]
pub struct Generate {
    #[command(flatten)]
    output: Output,
    /// Write nothing, and exit with 1 unless the file is up to date
    #[arg(long, requires = "output")]
    check: bool,
    /// Generate only the subtree at this schema path, such as /interfaces; repeatable
    #[arg(long, value_name = "PATH")]
    select: Vec<String>,
    /// Leave this subtree out; repeatable
    #[arg(long, value_name = "PATH")]
    exclude: Vec<String>,
    /// Leave out all state
    #[arg(long)]
    no_state: bool,
    /// Leave out the doc comments
    #[arg(long)]
    no_docs: bool,
    /// Implement serde's traits, which needs the runtime's feature `serde`
    #[arg(long)]
    serde: bool,
    #[command(flatten)]
    model: Model,
}

impl Generate {
    pub fn run(self) -> Result {
        let builder = self.model.builder()?.state(!self.no_state).docs(!self.no_docs).serde(self.serde);
        let builder = self.select.iter().fold(builder, Builder::select);
        let source = self.exclude.iter().fold(builder, Builder::exclude).to_source()?;
        terminal::warn_of_some(&source.warnings);
        let Some(file) = self.output.file() else { return self.output.write(&source.text) };
        let is_current = match fs::read(file) {
            // Git may have checked it out with CRLF.
            Ok(old) => String::from_utf8_lossy(&old).lines().eq(source.text.lines()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            Err(error) => return Err(Failure::io("read", file)(error)),
        };
        match (is_current, self.check) {
            (true, _) => Ok(Status::Done),
            (false, false) => self.output.write(&source.text),
            (false, true) => {
                let message = format!("{} is out of date; run this again without --check", file.display());
                Err(Failure::new(Status::No, message))
            }
        }
    }
}
