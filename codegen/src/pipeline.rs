//! The stages in their order: load, prune, table, plan, outline, demand, emit, print.

use std::path::{Path, PathBuf};

use crate::builder::Output;
use crate::demand::Demand;
use crate::demand::kept::{self, Kept, Planned};
use crate::demand::sources::{Places, Sources};
use crate::emit::{self, Embedded, Model};
use crate::error::{Diagnostic, Error};
use crate::load::{self, Loaded, Request};
use crate::options::Options;
use crate::outline::{Outline, outline};
use crate::plan::Plan;
use crate::table::{Split, Table};
use crate::{cargo, print, prune};

pub struct Pipeline<'a> {
    pub request: &'a Request,
    pub options: Options,
    /// The code that decides which types there are. Without any, the model is whole.
    pub code: Places,
}

/// What generated code carries.
struct Texts {
    table: String,
    unusual_names: String,
}

type Render = fn(&Model<'_>) -> Result<String, Error>;

impl Pipeline<'_> {
    /// The schema without what the options leave out, and its table.
    fn prune(&self, mut loaded: Loaded, split: Split) -> Result<(Loaded, Table), Error> {
        let omitted = prune::apply(&mut loaded.schema, &self.options)?;
        let table = Table::of(&loaded.schema, &omitted, self.options.embed_sources, split)?;
        Ok((loaded, table))
    }

    pub fn table(&self, split: Split) -> Result<Output, Error> {
        let (Loaded { warnings, .. }, table) = self.prune(load::load(self.request)?, split)?;
        Ok(Output { text: table.text, warnings })
    }

    pub fn formatted(&self) -> Result<Output, Error> {
        self.render(formatted, self.code.read()).map(|(output, _)| output)
    }

    pub fn write_formatted(&self, file: &Path) -> Result<(), Error> {
        self.write(file, formatted)
    }

    /// For `include_yang!`. On demand, it starts from what the last build kept.
    pub fn write_included(&self, file: &Path) -> Result<(), Error> {
        if self.code.is_empty() {
            return self.write(file, included);
        }
        let (kept, sources) = (Kept::new(file, self.request, &self.options), self.code.read());
        cargo::watch_sources(&sources.watched, Some(&file.with_extension("missing")));
        let (planned, written_for) = match kept.open() {
            Some(earlier) => earlier,
            None => {
                let (planned, texts) = self.plan()?;
                kept.store(&planned, &texts.table, &texts.unusual_names)?;
                (planned, String::new())
            }
        };
        self.tell_cargo(&[planned.warnings, sources.warnings].concat(), &planned.files);

        let (outline, options) = (&Outline::new(&planned.outline), &self.options);
        let demand = Demand::of(outline, options, sources.words);
        let description = format!("{demand:?}");
        if description != written_for {
            let [table, names] = [kept::TABLE, kept::NAMES].map(|ending| kept.file_name(ending));
            let (table, on_demand) = (Embedded::File(&table), Some((&demand, Embedded::File(&names))));
            cargo::write(file, included(&Model { outline, options, table, on_demand })?.as_bytes())?;
            kept.sign(&description)?;
        }
        Ok(())
    }

    fn write(&self, file: &Path, render: Render) -> Result<(), Error> {
        let sources = self.code.read();
        cargo::watch_sources(&sources.watched, None);
        let (output, files) = self.render(render, sources)?;
        self.tell_cargo(&output.warnings, &files);
        Ok(cargo::write(file, output.text.as_bytes())?)
    }

    /// Gives source that needs no other file, and the files that it was made from.
    fn render(&self, render: Render, sources: Sources) -> Result<(Output, Vec<PathBuf>), Error> {
        let (planned, texts) = self.plan()?;
        let (outline, options) = (&Outline::new(&planned.outline), &self.options);
        let demand = (!self.code.is_empty()).then(|| Demand::of(outline, options, sources.words));
        let on_demand = demand.as_ref().map(|demand| (demand, Embedded::Text(&texts.unusual_names)));
        let text = render(&Model { outline, options, table: Embedded::Text(&texts.table), on_demand })?;
        Ok((Output { text, warnings: [planned.warnings, sources.warnings].concat() }, planned.files))
    }

    fn plan(&self) -> Result<(Planned, Texts), Error> {
        let loaded = load::load(self.request)?;
        #[cfg(feature = "libyang")]
        let loaded = crate::libyang::with_second_opinion(loaded);
        let (Loaded { schema, warnings, files, .. }, table) = self.prune(loaded, Split::IfLarge)?;
        if schema.modules.is_empty() {
            return Err(
                Diagnostic::new("no module is asked for; call module, all_modules_in or device_dir").into()
            );
        }
        let (plan, is_whole) = (Plan::new(&schema, &table, &self.options)?, self.code.is_empty());
        let outline = outline(&plan, is_whole && !self.options.without_docs);
        let unusual_names = if is_whole { String::new() } else { plan.unusual_names() };
        Ok((Planned { outline, warnings, files }, Texts { table: table.text, unusual_names }))
    }

    fn tell_cargo(&self, warnings: &[Diagnostic], files: &[PathBuf]) {
        cargo::warn(warnings);
        cargo::watch(self.request.folders(), files);
    }
}

fn included(model: &Model<'_>) -> Result<String, Error> {
    Ok(print::quickly(emit::included(model)))
}

fn formatted(model: &Model<'_>) -> Result<String, Error> {
    print::formatted(&emit::allow_lints(), emit::checked_in(model))
}
