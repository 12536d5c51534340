//! `netconf compat`.

use std::fs;
use std::path::{Path, PathBuf};

use netconf_codegen::Builder;
use netconf_codegen::device::Header;
use netconf_codegen::inspect::{Change, Effect, Inspection};
use serde_json::json;

use crate::failure::{Failure, Result, Status};
use crate::model::{self, Model};
use crate::terminal::{self, count};

#[derive(clap::Args)]
pub struct Compat {
    /// The old module's file, or a folder of modules
    old: PathBuf,
    /// The new file or folder
    new: PathBuf,
    /// A folder with more imports; repeatable
    #[arg(short = 'p', long = "search-dir", value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Compare only this module of two folders; repeatable
    #[arg(short, long = "module", value_name = "MODULE")]
    modules: Vec<String>,
    /// Also exit with 1 if a generated Rust name changes
    #[arg(long)]
    deny_rust: bool,
    /// Print the changes as JSON
    #[arg(long)]
    json: bool,
}

impl Compat {
    pub fn run(self) -> Result {
        let changes = self.load(&self.old)?.compare(&self.load(&self.new)?)?;
        let breaking = changes.iter().filter(|change| change.effect.is_breaking()).count();
        let in_rust = changes.iter().filter(|change| change.effect == Effect::Rust).count();
        if self.json {
            let changes: Vec<_> = changes.iter().map(as_json).collect();
            terminal::print_json(&json!({ "compatible": breaking == 0, "changes": changes }))?;
        } else {
            terminal::print(changes.iter().map(line).collect::<String>())?;
            let verdict = if breaking == 0 { "Compatible" } else { "Not compatible" };
            terminal::note(format_args!(
                "{verdict}: {}, and {in_rust} to generated Rust.",
                count(breaking, "breaking change")
            ));
        }
        Ok(Status::of(breaking == 0 && (in_rust == 0 || !self.deny_rust)))
    }

    fn load(&self, place: &Path) -> Result<Inspection> {
        let searching = |builder: Builder| self.folders.iter().fold(builder, Builder::search_dir);
        if place.is_dir() {
            let model =
                Model { folders: vec![place.into()], modules: self.modules.clone(), features: Vec::new() };
            // The folder must be searched first, and a folder that is loaded whole comes last.
            return model::inspection_of(&searching(model.builder()?.search_dir(place)));
        }
        let Header { name, revision, .. } = header(place)?;
        let beside = place.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let builder = searching(netconf_codegen::configure().search_dir(place).search_dir(beside));
        let model = model::inspection_of(
            &revision.iter().fold(builder.module(&name), |it, date| it.revision(&name, date)),
        )?;
        if !model.files().iter().any(|file| file == place) {
            let cause = "has no revision, so another file was taken for it; put each in a folder of its own";
            return Err(Failure::cannot_run(format_args!("{} {cause}", place.display())));
        }
        Ok(model)
    }
}

fn header(file: &Path) -> Result<Header> {
    let bytes = fs::read(file).map_err(Failure::io("read", file))?;
    Header::read(&bytes).map_err(|cause| Failure::cannot_run(format_args!("{}: {cause}", file.display())))
}

fn line(Change { effect, place, message, .. }: &Change) -> String {
    format!("{effect:9} {place}: {message}\n")
}

fn as_json(Change { effect, place, message, .. }: &Change) -> serde_json::Value {
    json!({ "effect": effect.to_string().replace(' ', "-"), "place": place, "message": message })
}
