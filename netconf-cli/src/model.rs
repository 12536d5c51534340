//! The options that name a model, and loading it.

use std::path::{Path, PathBuf};

use netconf_codegen::Builder;
use netconf_codegen::device::Record;
use netconf_codegen::inspect::Inspection;
use netconf_runtime::Schema;

use crate::document::Document;
use crate::failure::{Failure, Result};
use crate::terminal;

#[derive(Clone, Default, clap::Args, serde::Deserialize, serde::Serialize)]
#[command(next_help_heading = "Model")]
pub struct Model {
    /// A folder of YANG modules, searched recursively; repeatable
    ///
    /// Without -m, the model is every module in the folders that can load. A folder from `netconf schemas` gives the
    /// model of that device, and other folders then only fill its gaps.
    #[arg(short = 'p', long = "search-dir", value_name = "DIR")]
    pub folders: Vec<PathBuf>,
    /// A module to load, as NAME or NAME@REVISION; repeatable [default: all in the folders]
    #[arg(short, long = "module", value_name = "MODULE")]
    pub modules: Vec<String>,
    /// Enable only these features of a module. `MODULE:` alone enables none; repeatable [default: all, or the device's]
    #[arg(long, value_name = "MODULE:A,B", value_parser = features)]
    pub features: Vec<(String, Vec<String>)>,
}

fn features(text: &str) -> std::result::Result<(String, Vec<String>), &'static str> {
    let (module, names) = text.split_once(':').ok_or("write MODULE:A,B, or MODULE: for no feature")?;
    Ok((
        module.into(),
        names.split(',').map(str::trim).filter(|it| !it.is_empty()).map(String::from).collect(),
    ))
}

/// What a folder is to the generator.
#[derive(Clone, Copy)]
pub enum Use {
    Device,
    Whole,
    Searched,
}

impl Model {
    pub fn is_given(&self) -> bool {
        !self.folders.is_empty() || !self.modules.is_empty()
    }

    /// The first folder that came from `schemas` decides the model, and the others fill its gaps.
    pub fn uses(&self) -> impl Iterator<Item = (&Path, Use)> {
        let device = self.folders.iter().position(|folder| folder.join(Record::FILE).exists());
        self.folders.iter().enumerate().map(move |(at, folder)| match device {
            Some(device) if device == at => (&**folder, Use::Device),
            None if self.modules.is_empty() => (&**folder, Use::Whole),
            _ => (&**folder, Use::Searched),
        })
    }

    pub fn builder(&self) -> Result<Builder> {
        if !self.is_given() {
            return Err(Failure::cannot_run("this needs a model: name a folder of YANG modules with -p DIR"));
        }
        let builder = self.uses().fold(netconf_codegen::configure(), |builder, (folder, role)| match role {
            Use::Device => builder.device_dir(folder),
            Use::Whole => builder.all_modules_in(folder),
            Use::Searched => builder.search_dir(folder),
        });
        let builder = self.modules.iter().fold(builder, Builder::module);
        let narrow = |builder: Builder, (module, names): &(String, Vec<String>)| {
            builder.features(module, names.iter().map(String::as_str))
        };
        Ok(self.features.iter().fold(builder, narrow))
    }

    pub fn schema(&self) -> Result<&'static Schema> {
        schema_of(&self.builder()?)
    }

    /// With the features that the first of these documents lists, if any does.
    pub fn schema_for(&self, documents: &[&Document]) -> Result<&'static Schema> {
        match documents.iter().find_map(|document| document.features()) {
            Some(features) => {
                schema_of(&self.builder()?.device_features(features.iter().map(String::as_str)))
            }
            None => self.schema(),
        }
    }

    pub fn schema_if_given(&self) -> Result<Option<&'static Schema>> {
        self.is_given().then(|| self.schema()).transpose()
    }
}

pub fn schema_of(builder: &Builder) -> Result<&'static Schema> {
    let table = builder.to_cached_table()?;
    terminal::warn_of_some(&table.warnings);
    Ok(Schema::from_trusted_table(table.text)?)
}

pub fn inspection_of(builder: &Builder) -> Result<Inspection> {
    let inspection = builder.inspect()?;
    terminal::warn_of_some(inspection.warnings());
    Ok(inspection)
}
