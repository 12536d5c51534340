//! Writing data, in a format and to a place of the user's choice.

use std::path::{Path, PathBuf};

use netconf_runtime::{Tree, json, xml, yaml};

use super::Format;
use crate::failure::{Failure, Result, Status};
use crate::terminal::{self, Escape};

#[derive(clap::Args)]
pub struct Output {
    /// Write to this file, and only on success [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Output {
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|file| *file != Path::new("-"))
    }

    /// The format that the file's name stands for.
    pub fn format(&self) -> Option<Format> {
        Format::of_extension(self.file()?)
    }

    pub fn write(&self, safe: &str) -> Result {
        self.file().map_or_else(|| terminal::print_safe(safe), |file| terminal::save(file, safe))?;
        Ok(Status::Done)
    }
}

/// The tree as text that is safe to print.
pub fn render(tree: &Tree, format: Format) -> Result<String> {
    let unwritable = |cause: &dyn std::fmt::Display| Failure::new(Status::No, cause);
    let (text, escape) = match format {
        Format::Xml => (xml::to_string_pretty(tree).map_err(|cause| unwritable(&cause))?, Escape::Xml),
        Format::Json => (json::to_string_pretty(tree).map_err(|cause| unwritable(&cause))?, Escape::Json),
        Format::Yaml => (yaml::to_string(tree).map_err(|cause| unwritable(&cause))?, Escape::Json),
    };
    Ok(terminal::finished(text, escape))
}
