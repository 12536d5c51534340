//! Looks at a model without generating it: its tree diagram, its nodes with their Rust names, and what a
//! new revision changes.
//!
//! ```
//! let model = netconf_codegen::configure().module("ietf-yang-schema-mount").inspect()?;
//! assert!(model.diagram("/", Some(1))?.contains("+--ro schema-mounts"));
//!
//! let nodes = model.nodes("/schema-mounts/namespace/uri", None)?;
//! assert_eq!(nodes[0].rust_path(), Some("root().schema_mounts().namespace(..).uri()"));
//! assert!(model.compare(&model)?.is_empty());
//! # Ok::<(), netconf_codegen::Error>(())
//! ```

mod compat;
mod diagram;
mod rust_names;

use std::fmt;
use std::path::PathBuf;

pub use self::compat::{Change, Effect};
use self::diagram::Diagram;
use self::rust_names::RustNames;
use crate::error::{Diagnostic, Error};
use crate::load::views::Origin;
use crate::load::{Loaded, Request};
use crate::options::Options;
use crate::plan::Plan;
use crate::prune;
use crate::schema::{self, Kind, NodeId, Schema, Status};
use crate::table::{Split, Table};

/// A loaded model. Made by [`Builder::inspect`](crate::Builder::inspect).
pub struct Inspection {
    schema: Schema,
    /// By node.
    rust: Vec<RustNames>,
    /// The modules that were asked for by name.
    asked: Vec<String>,
    warnings: Vec<Diagnostic>,
    files: Vec<PathBuf>,
    origin: Origin,
    options: Options,
}

impl Inspection {
    pub(crate) fn new(loaded: Loaded, request: &Request, options: &Options) -> Result<Self, Error> {
        let Loaded { mut schema, warnings, files, origin } = loaded;
        let rust = prune_and_name(&mut schema, options)?;
        let asked = request.modules.iter().map(|module| module.split('@').next().unwrap_or(module).into());
        Ok(Self { schema, rust, asked: asked.collect(), warnings, files, origin, options: options.clone() })
    }

    /// Faults in the modules that were worked around, and modules that were skipped.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Every file that the model was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The tree diagram (RFC 8340) of the subtree at a schema path, down to so many levels.
    ///
    /// `"/"` draws the modules that were asked for by name, or all if none was.
    pub fn diagram(&self, path: &str, levels: Option<usize>) -> Result<String, Error> {
        let (top, depth) = (self.schema.find(path, "tree")?, levels.unwrap_or(usize::MAX).max(1));
        Ok(Diagram { schema: &self.schema, asked: &self.asked, top, depth }.draw())
    }

    /// The node at a schema path and those below it, depth first and down to so many levels.
    ///
    /// Cases, inputs and outputs count as levels, and are not listed.
    pub fn nodes(&self, path: &str, levels: Option<usize>) -> Result<Vec<Node<'_>>, Error> {
        let (top, mut found) = (self.schema.find(path, "tree")?, Vec::new());
        let start = top.as_ref().map_or(&self.schema.top[..], std::slice::from_ref);
        self.collect(start, levels.unwrap_or(usize::MAX), &mut found);
        Ok(found)
    }

    fn collect<'a>(&'a self, ids: &[NodeId], levels: usize, found: &mut Vec<Node<'a>>) {
        for &id in ids.iter().filter(|_| levels > 0) {
            let node = &self.schema.nodes[id];
            if !matches!(node.kind, Kind::Case | Kind::Input | Kind::Output | Kind::Rest) {
                found.push(Node { model: self, id });
            }
            self.collect(&node.children, levels - 1, found);
        }
    }

    /// What a new revision changes, the most serious first, by the rules of RFC 7950 §11.
    ///
    /// That takes in typedefs and groupings that no node uses, and nodes under `if-feature "not …"`.
    pub fn compare(&self, new: &Self) -> Result<Vec<Change>, Error> {
        compat::changes(self, new)
    }
}

/// Leaves out what the options do, and gives the Rust names by node.
fn prune_and_name(schema: &mut Schema, options: &Options) -> Result<Vec<RustNames>, Error> {
    let omitted = prune::apply(schema, options)?;
    let table = Table::of(schema, &omitted, options.embed_sources, Split::IfLarge)?;
    let rust = rust_names::of(&Plan::new(schema, &table, options)?);
    omitted.restore_choices(schema);
    Ok(rust)
}

impl fmt::Debug for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inspection").field("files", &self.files).finish_non_exhaustive()
    }
}

/// A node of a model. Its Rust names are given from the top of the generated code.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    model: &'a Inspection,
    id: NodeId,
}

impl<'a> Node<'a> {
    fn node(&self) -> &'a schema::Node {
        &self.model.schema.nodes[self.id]
    }

    /// Its name in YANG.
    pub fn name(&self) -> &'a str {
        &self.node().name
    }

    /// The module whose namespace it is in.
    pub fn module(&self) -> &'a str {
        &self.model.schema.modules[self.node().module].name
    }

    /// Its schema path, such as `/ietf-interfaces:interfaces/interface/name`.
    pub fn path(&self) -> String {
        self.model.schema.path_of(self.id)
    }

    /// The statement that defines it, such as `leaf-list`.
    pub fn keyword(&self) -> &'static str {
        schema::keyword(&self.node().kind)
    }

    /// Its flags in a tree diagram, such as `rw` (RFC 8340 §2.6).
    pub fn flags(&self) -> &'static str {
        diagram::flags(&self.model.schema, self.id)
    }

    /// Whether it is configuration.
    pub fn is_config(&self) -> bool {
        self.node().config
    }

    /// Whether it is neither deprecated nor obsolete.
    pub fn is_current(&self) -> bool {
        self.node().docs.status == Status::Current
    }

    /// The type of a leaf or leaf-list, as its module writes it.
    pub fn type_name(&self) -> Option<&'a str> {
        self.node().type_name.as_deref()
    }

    /// Its `description`.
    pub fn description(&self) -> Option<&'a str> {
        self.node().docs.description.as_deref()
    }

    /// Its typed path, with `..` for keys. Only the nodes of a datastore have one.
    pub fn rust_path(&self) -> Option<&'a str> {
        self.model.rust[self.id].path.as_deref()
    }

    /// The field that holds it.
    pub fn rust_field(&self) -> Option<&'a str> {
        self.model.rust[self.id].member.as_deref()
    }

    /// The struct or enum that is generated for it, or for the value of a leaf.
    pub fn rust_type(&self) -> Option<&'a str> {
        self.model.rust[self.id].item.as_deref()
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.path()).finish()
    }
}
