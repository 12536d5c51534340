//! Expected values are those of RFC 7950, unless a test names another source.

mod errors;
mod faults;
mod finding;
mod mistakes;
mod nodes;
mod order;
mod types;
#[cfg(feature = "libyang")]
mod yin;

use std::fs;
use std::rc::Rc;

use tempfile::TempDir;

use super::{Loaded, Request, load};
use crate::error::Diagnostic;
use crate::schema::{Kind, Node, NodeId, Schema, Type};

/// A YANG 1.1 module whose prefix is its name, and whose body starts on line 2.
fn module(name: &str, body: &str) -> String {
    format!("module {name} {{ yang-version 1.1; namespace urn:{name}; prefix {name};\n{body}\n}}\n")
}

struct Folder(TempDir);

impl Folder {
    fn new(modules: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, body) in modules {
            folder.write(&format!("{name}.yang"), module(name, body));
        }
        folder
    }

    fn write(&self, file: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn request(&self, modules: &[&str]) -> Request {
        let modules = modules.iter().map(|&name| name.to_owned()).collect();
        Request { search_dirs: vec![self.0.path().to_owned()], modules, ..Request::default() }
    }

    /// Loads modules that have no fault.
    fn schema(&self, modules: &[&str]) -> Schema {
        clean(&self.request(modules))
    }
}

#[track_caller]
fn clean(request: &Request) -> Schema {
    let loaded = load(request).unwrap();
    assert_eq!(loaded.warnings, []);
    loaded.schema
}

/// Loads one module, `m`.
fn loaded(body: &str) -> Loaded {
    load(&Folder::new(&[("m", body)]).request(&["m"])).unwrap()
}

fn schema(body: &str) -> Schema {
    Folder::new(&[("m", body)]).schema(&["m"])
}

/// `file:line: message`, without the folder.
fn brief(diagnostic: &Diagnostic) -> String {
    let file = diagnostic.file().map(|file| file.file_name().unwrap().into());
    Diagnostic { file, ..diagnostic.clone() }.to_string()
}

#[track_caller]
fn failure(request: &Request) -> String {
    let error = load(request).map(|loaded| loaded.warnings).unwrap_err();
    error.diagnostics().iter().map(brief).collect::<Vec<_>>().join("\n")
}

fn find(schema: &Schema, path: &str) -> Option<NodeId> {
    path.split('/').try_fold(None, |at: Option<NodeId>, name| {
        let children = at.map_or(&schema.top, |parent| &schema.nodes[parent].children);
        children.iter().copied().find(|&child| &*schema.nodes[child].name == name).map(Some)
    })?
}

#[track_caller]
fn node<'a>(schema: &'a Schema, path: &str) -> &'a Node {
    &schema.nodes[find(schema, path).expect(path)]
}

fn names(schema: &Schema, nodes: &[NodeId]) -> String {
    nodes.iter().map(|&id| &*schema.nodes[id].name).collect::<Vec<_>>().join(" ")
}

fn children(schema: &Schema, path: &str) -> String {
    names(schema, &node(schema, path).children)
}

fn type_of<'a>(schema: &'a Schema, path: &str) -> &'a Rc<Type> {
    match &node(schema, path).kind {
        Kind::Leaf { ty, .. } | Kind::LeafList { ty, .. } => ty,
        other => panic!("{path} is {other:?}"),
    }
}

fn default_of<'a>(schema: &'a Schema, path: &str) -> Option<&'a str> {
    match &node(schema, path).kind {
        Kind::Leaf { default, .. } => default.as_deref(),
        other => panic!("{path} is {other:?}"),
    }
}
