//! Builds a [`Schema`] from its table. format.md, beside this file, has the format.
//!
//! The head is read here, at once. In format 2, `types` and `nodes` each read one of the `parts` when it is
//! first needed. `check` reads them all, for a table that may be at fault.

mod check;
mod nodes;
mod parts;
mod statement;
mod types;

use std::sync::OnceLock;

pub(super) use self::check::check;
pub(super) use self::nodes::Part;
use self::parts::Parts;
use self::statement::{Result, Statement, number};
use super::absence::Skipped;
use super::{AnnotationDef, ErrorText, Expression, IdentityDef, Module, Schema, Submodule, Type};

/// What a table's statements name by number.
#[derive(Default)]
pub(super) struct Reader {
    modules: Vec<&'static Module>,
    identities: Vec<&'static IdentityDef>,
    /// In format 2, a type has the number of its part.
    types: Vec<OnceLock<&'static Type>>,
    /// Format 1 has none.
    parts: Option<Parts>,
}

pub fn read(table: &'static str) -> Result<&'static Schema> {
    let (head, parts) = parts::split(table)?;
    let statements = statement::parse(head)?;
    let is_format_1 = |first: &Statement| first.keyword == "format" && *first.arguments == ["1"];
    if parts.is_none() && !statements.first().is_some_and(is_format_1) {
        return Err("it is not in format 1 or 2; generate it again".into());
    }
    let types = vec![OnceLock::new(); parts.as_ref().map_or(0, Parts::count)];
    let mut reader = Reader { types, parts, ..Reader::default() };
    let (mut annotations, mut skipped, mut root) = (Vec::new(), Vec::new(), None);
    let no_module: &'static Module = Box::leak(Box::default());
    for statement in statements.iter().skip(usize::from(reader.parts.is_none())) {
        match statement.keyword {
            "module" => reader.modules.push(leak(reader.new_module(statement)?)),
            "identity" => reader.identities.push(leak(reader.new_identity(statement)?)),
            "type" if reader.parts.is_none() => reader.types.push(leak(reader.new_type(statement)?).into()),
            "annotation" => annotations.push(AnnotationDef {
                module: reader.module(statement.argument(0)?)?,
                name: statement.argument(1)?,
                ty: reader.ty(number(statement.argument(2)?)?)?,
            }),
            "skipped" => skipped.push(Skipped {
                name: statement.argument(0)?,
                namespace: statement.argument(1)?,
                cause: statement.argument(2)?,
            }),
            "root" if root.is_none() => root = Some(reader.root(statement, no_module)?),
            other => return Err(format!("{other:?} is out of place")),
        }
    }

    let (modules, identities) = (reader.modules.clone(), reader.identities.clone());
    for base in identities.iter().flat_map(|identity| &identity.bases) {
        pick(&identities, *base)?;
    }
    let by_namespace = modules.iter().map(|module| (module.namespace, *module)).collect();
    let by_name = modules.iter().map(|module| (module.name, *module)).collect();
    let schema = leak(Schema {
        modules,
        identities,
        annotations,
        root: root.ok_or("it has no root")?,
        skipped,
        by_namespace,
        by_name,
        table,
        reader,
    });
    for module in schema.modules.iter().chain([&no_module]) {
        module.schema.get_or_init(|| schema);
    }
    Ok(schema)
}

impl Reader {
    fn new_module(&self, statement: &Statement) -> Result<Module> {
        let feature = |feature: &Statement| Ok((feature.argument(0)?, !feature.has("off")));
        let submodule = |submodule: &Statement| {
            let (revision, source) = (submodule.text("revision"), self.source(submodule)?);
            Ok(Submodule { name: submodule.argument(0)?, revision, source })
        };
        Ok(Module {
            name: statement.argument(0)?,
            namespace: statement.argument(1)?,
            prefix: statement.argument(2)?,
            revision: statement.text("revision"),
            yang_1_1: statement.after(3).contains(&"yang-1.1"),
            implemented: statement.after(3).contains(&"implemented"),
            features: statement.all("feature").map(feature).collect::<Result<_>>()?,
            deviated_by: statement.all("deviated-by").map(|by| by.argument(0)).collect::<Result<_>>()?,
            source: self.source(statement)?,
            submodules: statement.all("submodule").map(submodule).collect::<Result<_>>()?,
            ..Module::default()
        })
    }

    fn source(&self, module: &Statement) -> Result<Option<&'static str>> {
        match module.text("source") {
            Some(part) if self.parts.is_some() => self.part(number(part)?).map(Some),
            text => Ok(text),
        }
    }

    fn new_identity(&self, statement: &Statement) -> Result<IdentityDef> {
        let (module, name) = (self.module(statement.argument(0)?)?, statement.argument(1)?);
        Ok(IdentityDef { module, name, bases: numbers(statement.after(2))? })
    }

    fn module(&self, word: &str) -> Result<&'static Module> {
        pick(&self.modules, number(word)?)
    }

    fn part(&self, number: usize) -> Result<&'static str> {
        self.parts.as_ref().and_then(|parts| parts.get(number)).ok_or_else(|| unknown(number))
    }

    fn expression(&self, statement: &Statement) -> Result<Expression> {
        let pairs = statement.after(2).chunks_exact(2);
        Ok(Expression {
            text: statement.argument(0)?,
            module: self.module(statement.argument(1)?)?,
            prefixes: pairs.map(|pair| Ok((pair[0], self.module(pair[1])?))).collect::<Result<_>>()?,
            parsed: OnceLock::new(),
        })
    }
}

fn error_text(statement: &Statement) -> ErrorText {
    ErrorText { message: statement.text("error-message"), app_tag: statement.text("error-app-tag") }
}

fn numbers(words: &[&str]) -> Result<Vec<usize>> {
    words.iter().map(|word| number(word)).collect()
}

fn pick<T: Copy>(items: &[T], index: usize) -> Result<T> {
    items.get(index).copied().ok_or_else(|| unknown(index))
}

fn unknown(number: usize) -> String {
    format!("nothing has the number {number}")
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
