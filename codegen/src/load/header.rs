//! What one file says of itself, without loading what it needs.

use super::encoding::to_yang;
use super::statement::{Keyword, Reader, Statement};
use crate::error::Diagnostic;

/// A module or submodule, and its revision if one is given.
pub type Reference = (String, Option<String>);

/// What the file of a module says of itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Header {
    /// The name of the module or submodule.
    pub name: String,
    /// The newest that it lists.
    pub revision: Option<String>,
    /// Whether it is a part of another module.
    pub is_submodule: bool,
    /// Its imports and includes.
    pub needs: Vec<Reference>,
}

impl Header {
    /// Fails unless all the text is well-formed, so it also tells a whole file from a part of one.
    pub fn read(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let fault = |(line, message)| Diagnostic::new(format!("line {line}: {message}"));
        let (text, mut all) = (to_yang(bytes).map_err(fault)?, Vec::new());
        Reader::new(&text).read(0, false, &mut all).map_err(fault)?;
        let children = |parent: &Statement, keywords: &[Keyword]| -> Vec<&Statement> {
            parent.children.iter().map(|&id| &all[id]).filter(|it| keywords.contains(&it.keyword)).collect()
        };
        let newest = |parent, keyword| children(parent, &[keyword]).into_iter().map(argument).max();
        let root = &all[0];
        let needs = children(root, &[Keyword::Import, Keyword::Include]).into_iter();
        Ok(Self {
            name: argument(root),
            revision: newest(root, Keyword::Revision),
            is_submodule: root.keyword == Keyword::Submodule,
            needs: needs.map(|need| (argument(need), newest(need, Keyword::RevisionDate))).collect(),
        })
    }
}

fn argument(statement: &Statement) -> String {
    statement.argument.to_string()
}
