//! The files that were read, and what a name in one of them refers to.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::ops::Deref;
use std::path::PathBuf;

use netconf_syntax::message::suggestion;
use netconf_syntax::name::prefix_spans;

use super::statement::{FileId, Keyword, Statement, StatementId};
use crate::error::Diagnostic;
use crate::schema::{Docs, ErrorInfo, Status, Text};

#[derive(Default)]
pub struct Sources {
    pub files: Vec<File>,
    pub statements: Vec<Statement>,
}

/// A module or submodule.
#[derive(Default)]
pub struct File {
    /// A built-in module has none.
    pub path: Option<PathBuf>,
    pub name: Text,
    pub revision: Option<Text>,
    pub root: StatementId,
    /// Itself, or the module that it belongs to.
    pub module: FileId,
    /// Its own prefix, then those of its imports.
    pub prefixes: Vec<(Text, FileId)>,
    pub by_prefix: BTreeMap<Text, FileId>,
    /// For a module: itself, then all its submodules.
    pub parts: Vec<FileId>,
    /// For a module: the top-level definitions of all its parts, by name.
    pub definitions: HashMap<Text, Vec<StatementId>>,
    pub warnings: Vec<Diagnostic>,
}

impl Sources {
    pub fn get(&self, id: StatementId) -> Stmt<'_> {
        Stmt { sources: self, statement: &self.statements[id], id }
    }

    pub fn root(&self, file: FileId) -> Stmt<'_> {
        self.get(self.files[file].root)
    }

    /// The top-level statements of a module and its submodules.
    pub fn body(&self, module: FileId) -> impl Iterator<Item = Stmt<'_>> {
        self.files[module].parts.iter().flat_map(|&part| self.root(part).children())
    }

    pub fn definition(&self, module: FileId, keyword: Keyword, name: &str) -> Option<Stmt<'_>> {
        let named = self.files[module].definitions.get(name)?;
        named.iter().map(|&id| self.get(id)).find(|definition| definition.keyword == keyword)
    }

    /// The top-level definitions of one kind, without those that repeat a name.
    pub fn definitions(&self, module: FileId, keyword: Keyword) -> impl Iterator<Item = Stmt<'_>> {
        self.body(module).filter(move |statement| {
            statement.keyword == keyword
                && self.definition(module, keyword, statement.text()).is_some_and(|s| s.id == statement.id)
        })
    }
}

/// A statement among all the others.
#[derive(Clone, Copy)]
pub struct Stmt<'a> {
    sources: &'a Sources,
    statement: &'a Statement,
    pub id: StatementId,
}

impl Deref for Stmt<'_> {
    type Target = Statement;

    fn deref(&self) -> &Statement {
        self.statement
    }
}

impl fmt::Display for Stmt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A warning in a build script is one line.
        let argument = self.text().split_whitespace().collect::<Vec<_>>().join(" ");
        write!(f, "{} \"{argument}\"", self.extension.as_deref().unwrap_or(self.keyword.name()))
    }
}

pub struct Children<'a> {
    sources: &'a Sources,
    rest: &'a [StatementId],
    only: Option<Keyword>,
}

impl<'a> Iterator for Children<'a> {
    type Item = Stmt<'a>;

    fn next(&mut self) -> Option<Stmt<'a>> {
        let statements: &[Statement] = &self.sources.statements;
        while let [id, rest @ ..] = self.rest {
            self.rest = rest;
            let statement = &statements[*id];
            match self.only {
                Some(keyword) if keyword as u8 != statement.keyword as u8 => {}
                _ => return Some(Stmt { sources: self.sources, statement, id: *id }),
            }
        }
        None
    }
}

impl<'a> Stmt<'a> {
    pub fn text(self) -> &'a str {
        &self.statement.argument
    }

    pub fn children(self) -> Children<'a> {
        Children { sources: self.sources, rest: &self.statement.children, only: None }
    }

    pub fn all(self, keyword: Keyword) -> Children<'a> {
        Children { sources: self.sources, rest: &self.statement.children, only: Some(keyword) }
    }

    pub fn child(self, keyword: Keyword) -> Option<Self> {
        self.all(keyword).next()
    }

    pub fn child_text(self, keyword: Keyword) -> Option<Text> {
        Some(self.child(keyword)?.argument.clone())
    }

    pub fn parent(self) -> Option<Self> {
        Some(self.sources.get(self.statement.parent?))
    }

    pub fn source(self) -> &'a File {
        &self.sources.files[self.file]
    }

    /// The module that it is written in.
    pub fn module(self) -> FileId {
        self.source().module
    }

    pub fn diagnostic(self, message: impl Into<String>) -> Diagnostic {
        let File { path, name, .. } = self.source();
        let file = path.clone().unwrap_or_else(|| format!("<built-in {name}>").into());
        Diagnostic::at(Some(file), Some(self.line), message)
    }

    /// For a `module` or `submodule`.
    pub fn says_yang_1_1(self) -> bool {
        self.child(Keyword::YangVersion).is_some_and(|version| version.text() == "1.1")
    }

    pub fn status(self) -> Option<Status> {
        Some(match self.child(Keyword::Status)?.text() {
            "deprecated" => Status::Deprecated,
            "obsolete" => Status::Obsolete,
            _ => Status::Current,
        })
    }

    pub fn docs(self) -> Docs {
        Docs {
            description: self.child_text(Keyword::Description),
            reference: self.child_text(Keyword::Reference),
            status: self.status().unwrap_or_default(),
        }
    }

    pub fn error_info(self) -> ErrorInfo {
        ErrorInfo {
            message: self.child_text(Keyword::ErrorMessage),
            app_tag: self.child_text(Keyword::ErrorAppTag),
        }
    }

    /// The module that a prefix means here.
    pub fn prefix(self, prefix: &str) -> Option<FileId> {
        self.source().by_prefix.get(prefix).copied()
    }

    /// The prefixes in an expression, those in its literals too, each with its module.
    pub fn prefixes_used(self) -> impl Iterator<Item = (&'a str, FileId)> {
        let text = self.text();
        prefix_spans(text).filter_map(move |span| Some((&text[span.clone()], self.prefix(&text[span])?)))
    }

    /// Splits `prefix:name` or `name` into a module and a name.
    pub fn qualify(self, name: &str) -> Result<(FileId, &str), Diagnostic> {
        let Some((prefix, local)) = name.split_once(':') else { return Ok((self.module(), name)) };
        let module = self.prefix(prefix).ok_or_else(|| {
            let hint = suggestion(prefix, self.source().prefixes.iter().map(|(known, _)| &**known));
            self.diagnostic(format!("no import has the prefix of \"{name}\"{hint}"))
        })?;
        Ok((module, local))
    }

    /// The nearest definition of a name in a module, as seen from here.
    pub fn lookup(self, keyword: Keyword, module: FileId, name: &str) -> Option<Self> {
        let statements: &[Statement] = &self.sources.statements;
        let mut scope = if module == self.module() { self.statement.parent } else { None };
        while let Some(id) = scope {
            let Statement { parent, is_scope, .. } = statements[id];
            if is_scope
                && parent.is_some()
                && let Some(found) = self.sources.get(id).all(keyword).find(|it| it.text() == name)
            {
                return Some(found);
            }
            scope = parent;
        }
        self.sources.definition(module, keyword, name)
    }

    /// The typedef, grouping, identity or feature that a name means here (RFC 7950 §5.5).
    pub fn resolve(self, keyword: Keyword, name: &str) -> Result<Self, Diagnostic> {
        let (module, local) = self.qualify(name.trim())?;
        self.lookup(keyword, module, local).ok_or_else(|| {
            let (what, built_in) = match keyword {
                Keyword::Typedef => ("type", super::types::BUILT_IN),
                _ => (keyword.name(), &[][..]),
            };
            let known = self.sources.definitions(module, keyword).map(Stmt::text);
            let hint = suggestion(local, known.chain(built_in.iter().copied()));
            self.diagnostic(format!("cannot find {what} \"{name}\"{hint}"))
        })
    }
}
