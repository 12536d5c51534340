//! What a model says of its modules, nodes and types.
//!
//! Generated code carries it as a text table, which costs rustc nothing and is parsed at first
//! use, a large one piece by piece. A model that is loaded at run time arrives as the same text. A
//! schema lives as long as the program, so values and paths point into it freely.
//!
//! [`Schema::root`] is the parent of the top-level nodes. A table has no descriptions: `netconf tree` shows those.

mod absence;
mod below;
mod node;
mod pattern;
mod reflection;
mod table;
mod types;

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;
use std::sync::{Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

pub(crate) use below::Holds;
pub use node::Node;
pub(crate) use node::{Bounds, ErrorText, Expression, Kind, Must, When};
pub(crate) use pattern::Pattern;
pub use reflection::{NodeKind, Property, TypeKind};
pub use types::Type;
pub(crate) use types::{Base, Breach, Format, Intervals, Label, LeafRef};

use super::error::{DataError, DataErrorKind};

const EDITED: &str = "the generator's output was edited";

/// A compiled set of YANG modules.
pub struct Schema {
    pub(crate) modules: Vec<&'static Module>,
    pub(crate) identities: Vec<&'static IdentityDef>,
    pub(crate) annotations: Vec<AnnotationDef>,
    root: &'static Node,
    skipped: Vec<absence::Skipped>,
    by_namespace: HashMap<&'static str, &'static Module>,
    by_name: HashMap<&'static str, &'static Module>,
    table: &'static str,
    reader: table::Reader,
}

/// A module of a [`Schema`].
#[derive(Default)]
pub struct Module {
    pub(crate) name: &'static str,
    pub(crate) namespace: &'static str,
    pub(crate) prefix: &'static str,
    pub(crate) revision: Option<&'static str>,
    pub(crate) yang_1_1: bool,
    /// Its nodes are in the schema: it is not just imported.
    pub(crate) implemented: bool,
    /// Every feature that it defines, and whether it is enabled.
    pub(crate) features: Vec<(&'static str, bool)>,
    pub(crate) deviated_by: Vec<&'static str>,
    /// Its YANG text, if the generator was asked to embed that.
    pub(crate) source: Option<&'static str>,
    pub(crate) submodules: Vec<Submodule>,
    identities: OnceLock<HashMap<&'static str, &'static IdentityDef>>,
    schema: OnceLock<&'static Schema>,
}

/// A submodule of a [`Module`].
#[derive(Debug)]
pub struct Submodule {
    pub(crate) name: &'static str,
    pub(crate) revision: Option<&'static str>,
    pub(crate) source: Option<&'static str>,
}

pub(crate) struct IdentityDef {
    pub module: &'static Module,
    pub name: &'static str,
    bases: Vec<usize>,
}

pub(crate) struct AnnotationDef {
    pub module: &'static Module,
    pub name: &'static str,
    pub ty: &'static Type,
}

impl Schema {
    /// Reads the table that `netconf_codegen` makes of a model.
    ///
    /// All of it is checked. Each distinct table is kept for the life of the program.
    pub fn from_table(table: &str) -> Result<&'static Self, DataError> {
        Self::load_once(table.into(), table::check)
    }

    /// As [`Self::from_table`], for a table that is known to be as `netconf_codegen` made it. A large one then
    /// costs only what is used of it.
    ///
    /// # Panics
    /// Any later use of the schema may, if the table was changed.
    pub fn from_trusted_table(table: String) -> Result<&'static Self, DataError> {
        Self::load_once(table.into(), |_| Ok(()))
    }

    fn load_once(
        table: Cow<'_, str>,
        check: fn(&'static Self) -> Result<(), String>,
    ) -> Result<&'static Self, DataError> {
        static LOADED: Mutex<Vec<&'static Schema>> = Mutex::new(Vec::new());
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(schema) = loaded.iter().find(|schema| schema.table == table) {
            return Ok(schema);
        }
        let schema = Self::from_static_table(table.into_owned().leak())?;
        check(schema).map_err(bad_table)?;
        loaded.push(schema);
        Ok(schema)
    }

    pub(crate) fn from_static_table(table: &'static str) -> Result<&'static Self, DataError> {
        table::read(table).map_err(bad_table)
    }

    /// The parent of the top-level nodes.
    pub fn root(&self) -> &'static Node {
        self.root
    }

    /// The node that generated code names by this number. It takes a search at each level.
    pub(crate) fn node(&self, id: usize) -> &'static Node {
        self.root.descendant(id).expect(EDITED)
    }

    /// The type that generated code names by this number.
    pub(crate) fn ty(&self, number: usize) -> &'static Type {
        self.reader.ty(number).expect(EDITED)
    }

    /// The module with this XML namespace.
    pub fn module_by_namespace(&self, namespace: &str) -> Option<&'static Module> {
        self.by_namespace.get(namespace).copied()
    }

    /// The module with this name.
    pub fn module_by_name(&self, name: &str) -> Option<&'static Module> {
        self.by_name.get(name).copied()
    }
}

fn bad_table(cause: String) -> DataError {
    DataError::new(DataErrorKind::Syntax, format_args!("bad schema table: {cause}"))
}

impl Module {
    /// The model that it belongs to.
    pub fn schema(&self) -> &'static Schema {
        self.schema.get().expect("a module is linked to its schema before either is handed out")
    }

    pub(crate) fn identity(&self, name: &str) -> Option<&'static IdentityDef> {
        let index = self.identities.get_or_init(|| {
            let own = self.schema().identities.iter().filter(|identity| std::ptr::eq(identity.module, self));
            own.map(|identity| (identity.name, *identity)).collect()
        });
        index.get(name).copied()
    }
}

impl IdentityDef {
    pub fn bases(&self) -> impl Iterator<Item = &'static IdentityDef> {
        self.bases.iter().map(|base| self.module.schema().identities[*base])
    }

    /// Whether it is a value of the type, or of a member of it.
    pub(crate) fn fits(&self, ty: &Type) -> bool {
        match &ty.base {
            Base::Union(members) => members.iter().any(|member| self.fits(member)),
            Base::IdentityRef { bases } => {
                bases.iter().all(|base| self.has_ancestor(|ancestor| std::ptr::eq(ancestor, *base)))
            }
            _ => false,
        }
    }

    /// Whether any identity that this one derives from, at any distance, passes the test.
    pub fn has_ancestor(&self, is_wanted: impl Fn(&'static IdentityDef) -> bool) -> bool {
        if self.bases().any(&is_wanted) {
            return true;
        }
        let mut seen = HashSet::new();
        let mut waiting: Vec<_> = self.bases().collect();
        while let Some(identity) = waiting.pop() {
            if is_wanted(identity) {
                return true;
            }
            waiting.extend(identity.bases().filter(|base| seen.insert(std::ptr::from_ref(*base))));
        }
        false
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("modules", &self.modules).finish_non_exhaustive()
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
