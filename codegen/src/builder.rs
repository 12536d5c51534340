//! The options. `pipeline` does what they say.

use std::env;
use std::path::{Path, PathBuf};

use crate::cargo;
use crate::demand::sources::Places;
use crate::error::{Diagnostic, Error};
use crate::inspect::Inspection;
use crate::load::{self, Request};
use crate::options::Options;
use crate::pipeline::Pipeline;
use crate::table::Split;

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
    code: Places,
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

    /// Generates only the types that this crate's code names, in `src`, `tests`, `examples` and `benches`.
    ///
    /// A node gets its type if its parent has one and its Rust name occurs in the code. The engine holds
    /// all other data untyped, and reads, writes, compares, prints and validates it as before. A program
    /// that compiles this way also compiles against the whole model, and does the same.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").on_demand().generate()?;
    /// # Ok::<(), netconf_codegen::Error>(())
    /// ```
    ///
    /// Names count wherever they are, also in macros, doc tests, `#[yang]` attributes and the files that
    /// `include!` or, outside inline modules, `#[path]` names. Comments, other strings and `build.rs` do not
    /// count, and neither does a name that a macro pieces together. A type name without a path or `use` is
    /// enough if only one type has it.
    ///
    /// Some types come without being named, since they change what a program does: the nodes on the way to
    /// a leaf of a [mapped typedef](Self::map_typedef), and all that is inside a type with a
    /// [derive](Self::derive) other than `Eq` and `Hash` or with a macro's [attribute](Self::type_attribute).
    ///
    /// The model is loaded again only when a module or the build script changes. Except on Unix, Cargo
    /// notices a new `tests`, `examples` or `benches` folder only with the next change in `src`.
    pub fn on_demand(mut self) -> Self {
        self.code.own_package = true;
        self
    }

    /// As [`Self::on_demand`], for the code in a folder or file: that of a crate that uses this one, say.
    ///
    /// Calls add up. This crate's own code counts only if you call [`Self::on_demand`] too.
    pub fn on_demand_in(mut self, path: impl AsRef<Path>) -> Self {
        self.code.others.push(path.as_ref().into());
        self
    }

    /// Generates only the subtrees at the selected paths, their ancestors, and what their leafrefs point to.
    ///
    /// [On demand](Self::on_demand), it leaves nothing out: those subtrees get all their types, named or not.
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
        let mut pipeline = self.pipeline();
        pipeline.code.own_package |= cargo::forces_on_demand();
        pipeline.write_included(&folder.join(format!("{name}.rs")))
    }

    /// Writes formatted source to a file such as `src/model.rs`, to check in and use as `mod model;`.
    ///
    /// Those who build that crate then need neither the YANG files nor the generator.
    /// [On demand](Self::on_demand), it has the types that the code names now, and the whole table.
    pub fn generate_source(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        self.pipeline().write_formatted(file.as_ref())
    }

    /// Gives what [`Self::generate_source`] would write, as for a test that the file is up to date.
    pub fn to_source(&self) -> Result<Output, Error> {
        self.pipeline().formatted()
    }

    /// Gives the model as a table for `netconf_runtime::Schema::from_table`, to use it without Rust types.
    pub fn to_table(&self) -> Result<Output, Error> {
        self.pipeline().table(Split::IfLarge)
    }

    /// As [`Self::to_table`], and keeps the result in the user's cache folder for the next run of this program.
    ///
    /// That is `$XDG_CACHE_HOME/netconf`, or else `netconf` in the system's place for caches. The table is fit
    /// for `Schema::from_trusted_table`. Whatever is wrong with the cache only costs time.
    #[cfg(feature = "cache")]
    pub fn to_cached_table(&self) -> Result<Output, Error> {
        crate::cache::table(&self.pipeline())
    }

    /// Loads the model to look at it: to draw it, list its nodes or compare it with another revision.
    pub fn inspect(&self) -> Result<Inspection, Error> {
        Inspection::new(load::load(&self.request)?, &self.request, &self.pipeline().options)
    }

    fn pipeline(&self) -> Pipeline<'_> {
        let mut options = self.options.clone();
        if !self.code.is_empty() {
            options.typed_whole = std::mem::take(&mut options.selected);
        }
        Pipeline { request: &self.request, options, code: self.code.clone() }
    }
}
