//! The options, and the pipeline that they drive: load, prune, plan, emit, print.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::error::{Diagnostic, Error};
use crate::inspect::Inspection;
use crate::load::{self, Loaded, Request};
use crate::options::Options;
use crate::plan::Plan;
use crate::table::Table;
use crate::{cargo, emit, print, prune};

/// Starts the configuration of the generator.
pub fn configure() -> Builder {
    Builder::default()
}

/// Says what to generate. Made by [`configure`].
///
/// A schema path is `/interfaces/interface/ipv4`: data nodes only, without keys. Write
/// `module:name` for a step that two modules define.
#[derive(Clone, Debug, Default)]
#[must_use = "nothing is generated until `generate` is called"]
pub struct Builder {
    request: Request,
    options: Options,
    out_dir: Option<PathBuf>,
    name: Option<String>,
}

/// Generated text that has not been written anywhere.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The Rust source, or the schema table.
    pub text: String,
    /// Faults in the modules that were worked around, and modules that were skipped.
    pub warnings: Vec<Diagnostic>,
}

impl Builder {
    /// Adds a folder in which modules are searched for, recursively.
    pub fn search_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.request.search_dirs.push(path.as_ref().into());
        self
    }

    /// Generates a module: `"name"` for its newest revision, or `"name@2018-02-20"`.
    pub fn module(mut self, name: impl AsRef<str>) -> Self {
        self.request.modules.push(name.as_ref().into());
        self
    }

    /// Generates every module in a folder. One that cannot load is skipped with a warning.
    pub fn all_modules_in(mut self, path: impl AsRef<Path>) -> Self {
        self.request.whole_dirs.push(path.as_ref().into());
        self
    }

    /// Generates the model of the device whose modules `netconf schemas` saved in this folder: with its
    /// revisions, features and deviations.
    ///
    /// That is every module that it implements, less those that cannot load, unless you name some
    /// with [`Self::module`]. [`Self::revision`] and [`Self::features`] override the device.
    pub fn device_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.request.device_dir = Some(path.as_ref().into());
        self.search_dir(path)
    }

    /// Pins the revision of a module wherever it is needed, also as an import.
    pub fn revision(mut self, module: impl AsRef<str>, revision: impl AsRef<str>) -> Self {
        self.request.revisions.insert(module.as_ref().into(), revision.as_ref().into());
        self
    }

    /// Enables only these features of a module, in place of all. Calls for one module add up.
    pub fn features<'a>(
        mut self,
        module: impl AsRef<str>,
        features: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        self.request
            .features
            .entry(module.as_ref().into())
            .or_default()
            .extend(features.into_iter().map(String::from));
        self
    }

    /// Enables the features that a device lists, each as `"module:feature"`, and no others. One that the
    /// modules lack is passed over. [`Self::features`] overrides the list for its module.
    pub fn device_features<'a>(mut self, features: impl IntoIterator<Item = &'a str>) -> Self {
        for (module, feature) in features.into_iter().filter_map(|name| name.split_once(':')) {
            self.request.reported_features.entry(module.into()).or_default().push(feature.into());
        }
        self.request.has_no_other_features = true;
        self
    }

    /// Generates only the subtrees at the selected paths, their ancestors, and what their leafrefs point to.
    pub fn select(mut self, path: impl AsRef<str>) -> Self {
        self.options.selected.push(path.as_ref().into());
        self
    }

    /// Leaves out the subtree at a path.
    pub fn exclude(mut self, path: impl AsRef<str>) -> Self {
        self.options.excluded.push(path.as_ref().into());
        self
    }

    /// With `false`, leaves out all `config false` data.
    pub fn state(mut self, keep: bool) -> Self {
        self.options.without_state = !keep;
        self
    }

    /// With `false`, leaves out the doc comments.
    pub fn docs(mut self, keep: bool) -> Self {
        self.options.without_docs = !keep;
        self
    }

    /// With `true`, `Root`, operations and notifications get serde's `Serialize` and `Deserialize`, in
    /// the shape of their JSON. It needs the runtime's feature `serde`.
    pub fn serde(mut self, implement: bool) -> Self {
        self.options.serde = implement;
        self
    }

    /// With `true`, the model carries the text of its modules, which a server gives out with `get-schema`.
    pub fn embed_sources(mut self, embed: bool) -> Self {
        self.options.embed_sources = embed;
        self
    }

    /// Names the node at a path as if it were called `name`. The wire is not affected.
    ///
    /// It is an error if a sibling from its module, or from its parent's, has that name.
    pub fn rename(mut self, path: impl AsRef<str>, name: impl AsRef<str>) -> Self {
        self.options.renames.push((path.as_ref().into(), name.as_ref().into()));
        self
    }

    /// Adds derives, such as `"Eq, Hash"`, to the types at and below a path. `"/"` is every type.
    pub fn derive(mut self, path: impl AsRef<str>, derives: impl AsRef<str>) -> Self {
        self.options.derives.push((path.as_ref().into(), derives.as_ref().into()));
        self
    }

    /// Adds an attribute, such as `"#[must_use]"`, to the types at and below a path.
    pub fn type_attribute(mut self, path: impl AsRef<str>, attribute: impl AsRef<str>) -> Self {
        self.options.type_attributes.push((path.as_ref().into(), attribute.as_ref().into()));
        self
    }

    /// Adds an attribute to the field for the node at a path.
    pub fn field_attribute(mut self, path: impl AsRef<str>, attribute: impl AsRef<str>) -> Self {
        self.options.field_attributes.push((path.as_ref().into(), attribute.as_ref().into()));
        self
    }

    /// Uses a type of yours, such as `"crate::Vlan"`, for the typedef `"module:name"`.
    ///
    /// It needs `netconf_runtime::CustomLeaf`, `Clone`, `PartialEq` and `Debug`.
    pub fn map_typedef(mut self, typedef: impl AsRef<str>, rust_type: impl AsRef<str>) -> Self {
        self.options.typedefs.push((typedef.as_ref().into(), rust_type.as_ref().into()));
        self
    }

    /// Names the model, for a crate with several. Include it with `include_yang!("name")`.
    pub fn name(mut self, name: impl AsRef<str>) -> Self {
        self.name = Some(name.as_ref().into());
        self
    }

    /// Sets the folder that [`Self::generate`] writes to. The default is `OUT_DIR`.
    pub fn out_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.out_dir = Some(path.as_ref().into());
        self
    }

    /// For the protocol's own operations, which any module may augment.
    #[doc(hidden)]
    pub fn open_operations(mut self) -> Self {
        self.options.open_operations = true;
        self
    }

    /// Writes `model.rs`, or the [named](Self::name) file, for `include_yang!`.
    ///
    /// In a build script, it passes its warnings to Cargo and tells it which files to watch.
    pub fn generate(&self) -> Result<(), Error> {
        let name = self.name.as_deref().unwrap_or("model");
        if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.')) {
            return Err(Diagnostic::new(format!(
                "the name {name:?} must be letters, digits, '-', '_' and '.'"
            ))
            .into());
        }
        let folder = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        let folder = folder
            .ok_or_else(|| Diagnostic::new("OUT_DIR is not set; call this from build.rs, or give out_dir"))?;
        self.write(&folder.join(format!("{name}.rs")), |plan| Ok(print::quickly(emit::included(plan))))
    }

    /// Writes formatted source to a file such as `src/model.rs`, to check in and use as `mod model;`.
    ///
    /// Those who build that crate then need neither the YANG files nor the generator.
    pub fn generate_source(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        self.write(file.as_ref(), formatted)
    }

    /// Gives what [`Self::generate_source`] would write, as for a test that the file is up to date.
    pub fn to_source(&self) -> Result<Output, Error> {
        self.run(formatted).map(|(output, _)| output)
    }

    /// Gives the model as a table for `netconf_runtime::Schema::from_table`, to use it without Rust types.
    pub fn to_table(&self) -> Result<Output, Error> {
        let (Loaded { warnings, .. }, table) = self.prune(load::load(&self.request)?)?;
        Ok(Output { text: table.text, warnings })
    }

    /// Loads the model to look at it: to draw it, list its nodes or compare it with another revision.
    pub fn inspect(&self) -> Result<Inspection, Error> {
        Inspection::new(load::load(&self.request)?, &self.request, &self.options)
    }

    /// The schema without what the options leave out, and its table.
    fn prune(&self, mut loaded: Loaded) -> Result<(Loaded, Table), Error> {
        let omitted = prune::apply(&mut loaded.schema, &self.options)?;
        let table = Table::of(&loaded.schema, &omitted, self.options.embed_sources)?;
        Ok((loaded, table))
    }

    fn run(
        &self,
        render: impl FnOnce(&Plan<'_>) -> Result<String, Error>,
    ) -> Result<(Output, Vec<PathBuf>), Error> {
        let loaded = load::load(&self.request)?;
        #[cfg(feature = "libyang")]
        let loaded = crate::libyang::with_second_opinion(loaded);
        let (Loaded { schema, warnings, files, .. }, table) = self.prune(loaded)?;
        if schema.modules.is_empty() {
            return Err(
                Diagnostic::new("no module is asked for; call module, all_modules_in or device_dir").into()
            );
        }
        let text = render(&Plan::new(&schema, table, &self.options)?)?;
        Ok((Output { text, warnings }, files))
    }

    fn write(
        &self,
        file: &Path,
        render: impl FnOnce(&Plan<'_>) -> Result<String, Error>,
    ) -> Result<(), Error> {
        let (output, files) = self.run(render)?;
        cargo::warn(&output.warnings);
        cargo::watch(self.request.search_dirs.iter().chain(&self.request.whole_dirs), &files);
        // An untouched file spares a rebuild.
        if fs::read(file).is_ok_and(|old| old == output.text.as_bytes()) {
            return Ok(());
        }
        let written =
            file.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(file, output.text));
        written.map_err(|error| Diagnostic::io("write", file, error).into())
    }
}

fn formatted(plan: &Plan<'_>) -> Result<String, Error> {
    print::formatted(&emit::allow_lints(), emit::checked_in(plan))
}
