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
///
/// Say where the modules are and which you want, add any other option of [`Builder`], and end with
/// [`generate`](Builder::generate):
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), netconf_codegen::Error> {
///     netconf_codegen::configure().search_dir("yang").module("ietf-interfaces").generate()
/// }
/// ```
pub fn configure() -> Builder {
    Builder::default()
}

/// Says what to generate. Made by [`configure`].
///
/// | to | call |
/// |---|---|
/// | find modules | [`search_dir`](Self::search_dir), [`module`](Self::module), [`all_modules_in`](Self::all_modules_in), [`device_dir`](Self::device_dir) |
/// | match a device | [`revision`](Self::revision), [`features`](Self::features), [`device_features`](Self::device_features) |
/// | generate less | [`on_demand`](Self::on_demand), [`on_demand_in`](Self::on_demand_in), [`select`](Self::select), [`exclude`](Self::exclude), [`state`](Self::state), [`docs`](Self::docs) |
/// | change the Rust | [`rename`](Self::rename), [`derive`](Self::derive), [`type_attribute`](Self::type_attribute), [`field_attribute`](Self::field_attribute), [`map_typedef`](Self::map_typedef), [`serde`](Self::serde), [`embed_sources`](Self::embed_sources) |
/// | place the output | [`name`](Self::name), [`out_dir`](Self::out_dir) |
/// | finish | [`generate`](Self::generate), [`generate_source`](Self::generate_source), [`to_source`](Self::to_source), [`to_table`](Self::to_table), [`inspect`](Self::inspect) |
///
/// A schema path is `/interfaces/interface/ipv4`: data nodes only, without keys. Write `module:name` for a
/// step that two modules define. An operation's nodes are below `input` and `output`. A path that matches
/// nothing is an error, with a suggestion.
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
    /// Adds a folder in which modules are searched for, recursively. One that does not exist is an error.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .search_dir("yang/ours")
    ///     .search_dir("yang/ietf")
    ///     .module("ietf-ip")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// See [which file is used](crate::reference::loading#files) for a module.
    pub fn search_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.request.search_dirs.push(path.as_ref().into());
        self
    }

    /// Generates a module: `"name"` for its newest revision, or `"name@2018-02-20"`.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .search_dir("yang")
    ///     .module("ietf-ip")
    ///     .module("ietf-interfaces@2014-05-08")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The order of the calls does not matter. Submodules load with their module, and cannot be asked for.
    pub fn module(mut self, name: impl AsRef<str>) -> Self {
        self.request.modules.push(name.as_ref().into());
        self
    }

    /// Searches a folder, and generates every module in it.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// A module that cannot load is skipped with a warning that gives the cause, and so are those that need it.
    pub fn all_modules_in(mut self, path: impl AsRef<Path>) -> Self {
        self.request.whole_dirs.push(path.as_ref().into());
        self
    }

    /// Generates the model of the device whose modules `netconf schemas` saved in this folder: with its
    /// revisions, features and deviations.
    ///
    /// That is every module that it implements, less those that cannot load, unless you name some
    /// with [`Self::module`]. [`Self::revision`] and [`Self::features`] override the device.
    ///
    /// ```no_run
    /// netconf_codegen::configure().device_dir("yang/router1").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn device_dir(mut self, path: impl AsRef<Path>) -> Self {
        self.request.device_dir = Some(path.as_ref().into());
        self.search_dir(path)
    }

    /// Pins the revision of a module or submodule wherever it is needed, without asking for the module.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .search_dir("yang")
    ///     .module("ietf-ip")
    ///     .revision("ietf-yang-types", "2013-07-15")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// An `import` or `include` with a `revision-date` still gets that revision.
    pub fn revision(mut self, module: impl AsRef<str>, revision: impl AsRef<str>) -> Self {
        self.request.revisions.insert(module.as_ref().into(), revision.as_ref().into());
        self
    }

    /// Enables only these features of a module, in place of all. Calls for one module add up.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .search_dir("yang")
    ///     .module("ietf-ip")
    ///     .features("ietf-ip", ["ipv4-non-contiguous-netmasks"])
    ///     .features("ietf-interfaces", [])
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// It is an error to name a feature that does not exist, or one that depends on a disabled feature.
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

    /// Enables the features that a device lists, each as `"module:feature"`, and no others.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .device_features(["ietf-interfaces:if-mib", "ietf-system:ntp"])
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// A name that the modules lack is passed over, and so is one without its module. [`Self::features`]
    /// overrides the list for its module.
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
    ///
    /// ```no_run
    /// // The build script of a model crate, which `app` depends on.
    /// netconf_codegen::configure().all_modules_in("yang").on_demand_in("../app/src").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// A path that does not exist gets a warning.
    pub fn on_demand_in(mut self, path: impl AsRef<Path>) -> Self {
        self.code.others.push(path.as_ref().into());
        self
    }

    /// Generates only the subtrees at the selected paths, their ancestors with their keys, and what their
    /// leafrefs point to. An operation counts as a subtree.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .select("/interfaces")
    ///     .select("/system/ntp")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Data for the rest is treated as with [`Self::exclude`].
    ///
    /// [On demand](Self::on_demand), it leaves nothing out: those subtrees get all their types, named or not.
    pub fn select(mut self, path: impl AsRef<str>) -> Self {
        self.options.selected.push(path.as_ref().into());
        self
    }

    /// Leaves out the subtree at a path.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .exclude("/interfaces/interface/ipv6")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Data for a node that was left out is an error in a file, and is listed among the findings of a reply.
    /// A `must` or `when` that depends on such a node is not judged. A leafref to it keeps its type, and is
    /// not checked.
    pub fn exclude(mut self, path: impl AsRef<str>) -> Self {
        self.options.excluded.push(path.as_ref().into());
        self
    }

    /// With `false`, leaves out all `config false` data, as [`Self::exclude`] would.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").state(false).generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn state(mut self, keep: bool) -> Self {
        self.options.without_state = !keep;
        self
    }

    /// With `false`, leaves out the doc comments.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").docs(false).generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn docs(mut self, keep: bool) -> Self {
        self.options.without_docs = !keep;
        self
    }

    /// With `true`, `Root`, operations and notifications get serde's `Serialize` and `Deserialize`, in
    /// the shape of their JSON. It needs the runtime's feature `serde`.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").serde(true).generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn serde(mut self, implement: bool) -> Self {
        self.options.serde = implement;
        self
    }

    /// With `true`, the model carries the text of its modules, which a server gives out with `get-schema`.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").embed_sources(true).generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn embed_sources(mut self, embed: bool) -> Self {
        self.options.embed_sources = embed;
        self
    }

    /// Names the field, type and module of the node at a path as if it were called `name`. The wire is not
    /// affected.
    ///
    /// ```no_run
    /// // `port.kind` in place of `port.r#type`.
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .rename("/interfaces/interface/type", "kind")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// It is an error if a sibling from its module, or from its parent's, has that name.
    pub fn rename(mut self, path: impl AsRef<str>, name: impl AsRef<str>) -> Self {
        self.options.renames.push((path.as_ref().into(), name.as_ref().into()));
        self
    }

    /// Adds derives to the types at and below a path. `"/"` is every type.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").derive("/interfaces", "Eq, Hash").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The enums of typedefs have no path, so only `"/"` reaches them.
    pub fn derive(mut self, path: impl AsRef<str>, derives: impl AsRef<str>) -> Self {
        self.options.derives.push((path.as_ref().into(), derives.as_ref().into()));
        self
    }

    /// Adds an attribute to the types at and below a path, which are those that [`Self::derive`] reaches.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .type_attribute("/interfaces", "#[must_use]")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn type_attribute(mut self, path: impl AsRef<str>, attribute: impl AsRef<str>) -> Self {
        self.options.type_attributes.push((path.as_ref().into(), attribute.as_ref().into()));
        self
    }

    /// Adds an attribute to the field or variant for the node at a path.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .field_attribute("/interfaces/interface/enabled", r#"#[doc(alias = "shutdown")]"#)
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field_attribute(mut self, path: impl AsRef<str>, attribute: impl AsRef<str>) -> Self {
        self.options.field_attributes.push((path.as_ref().into(), attribute.as_ref().into()));
        self
    }

    /// Uses a type of yours for the typedef `"module:name"`, and for all typedefs that derive from it.
    ///
    /// ```no_run
    /// netconf_codegen::configure()
    ///     .all_modules_in("yang")
    ///     .map_typedef("ietf-inet-types:port-number", "crate::Port")
    ///     .generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The type needs `netconf_runtime::CustomLeaf`, `Clone`, `PartialEq` and `Debug`. Its leaves have no
    /// `_or_default` getter. It is an error if no leaf has the typedef.
    pub fn map_typedef(mut self, typedef: impl AsRef<str>, rust_type: impl AsRef<str>) -> Self {
        self.options.typedefs.push((typedef.as_ref().into(), rust_type.as_ref().into()));
        self
    }

    /// Names the model, for a crate with several. Include it with `include_yang!("name")`.
    ///
    /// ```no_run
    /// netconf_codegen::configure().name("junos").all_modules_in("yang/junos").generate()?;
    /// netconf_codegen::configure().name("nokia").all_modules_in("yang/nokia").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn name(mut self, name: impl AsRef<str>) -> Self {
        self.name = Some(name.as_ref().into());
        self
    }

    /// Sets the folder that [`Self::generate`] writes to. The default is `OUT_DIR`.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").out_dir("generated").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").generate()?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Cargo runs the script again when a YANG file in a search folder changes or goes. It also notices a new
    /// file, except in a folder that holds files other than YANG: touch `build.rs` then.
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

    /// Writes formatted source to a file, to check in and use as `mod model;`.
    ///
    /// ```no_run
    /// netconf_codegen::configure().all_modules_in("yang").generate_source("src/model.rs")?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Those who build that crate then need neither the YANG files nor the generator. They still need a C
    /// compiler for the runtime's features `ssh` and `tls`.
    ///
    /// [On demand](Self::on_demand), the file has the types that the code names now, and the whole table.
    pub fn generate_source(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        self.pipeline().write_formatted(file.as_ref())
    }

    /// Gives what [`Self::generate_source`] would write, as for a test that the file is up to date.
    ///
    /// ```no_run
    /// let fresh = netconf_codegen::configure().all_modules_in("yang").to_source()?;
    /// assert!(std::fs::read_to_string("src/model.rs")?.lines().eq(fresh.text.lines()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_source(&self) -> Result<Output, Error> {
        self.pipeline().formatted()
    }

    /// Gives the model as a table of text, to use it without Rust types.
    ///
    /// ```
    /// let table = netconf_codegen::configure().module("ietf-yang-library").to_table()?;
    /// let schema = netconf_runtime::Schema::from_table(&table.text)?;
    /// assert!(schema.root().child("yang-library").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The table names its format, and later releases read it too. [`Self::on_demand`] leaves nothing out of it.
    pub fn to_table(&self) -> Result<Output, Error> {
        self.pipeline().table(Split::IfLarge)
    }

    /// As [`Self::to_table`], and keeps the result in the user's cache folder for the next run of this program.
    ///
    /// It needs the feature `cache`, and so a C compiler.
    ///
    /// ```no_run
    /// let table = netconf_codegen::configure().all_modules_in("yang").to_cached_table()?;
    /// let schema = netconf_runtime::Schema::from_trusted_table(table.text)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// The folder is `$XDG_CACHE_HOME/netconf`, or else `netconf` in `~/.cache`, `~/Library/Caches` or
    /// `%LOCALAPPDATA%`. An entry holds the table and the warnings, and only its owner can read it. It counts
    /// only for the same bytes in every module of the folders, the same options and the same executable, so
    /// its format is private and may change.
    ///
    /// A damaged entry is replaced, a folder that cannot be written only costs time, and the folder may be
    /// deleted at any moment.
    #[cfg(feature = "cache")]
    pub fn to_cached_table(&self) -> Result<Output, Error> {
        crate::cache::table(&self.pipeline())
    }

    /// Loads the model to look at it: to draw it, list its nodes or compare it with another revision.
    ///
    /// ```
    /// let model = netconf_codegen::configure().module("ietf-yang-library").inspect()?;
    /// println!("{}", model.diagram("/yang-library", Some(2))?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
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
