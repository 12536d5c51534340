//! Follows groupings and typedefs before anything is expanded, to learn which modules get nodes.
//!
//! It visits each definition once, so it also finds the cycles and the runaway expansions that
//! would cost the expansion its stack or all memory.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::features::Features;
use super::grammar::steps;
use super::sources::{Sources, Stmt};
use super::statement::{FileId, Keyword, MAX_DEPTH, StatementId};
use super::types::is_built_in;
use crate::error::Diagnostic;

const MAX_STATEMENTS: u64 = 30_000_000;

/// The grouping of each `uses`.
pub type Groupings = HashMap<StatementId, StatementId>;

/// What a module, grouping or typedef amounts to once it is expanded.
#[derive(Default)]
pub struct Extent {
    /// The modules that its augments, deviations and leafrefs point into.
    pub targets: BTreeSet<FileId>,
    size: u64,
    depth: usize,
}

pub struct Survey<'a> {
    sources: &'a Sources,
    features: &'a Features<'a>,
    /// `None` while the definition is being visited.
    extents: HashMap<StatementId, Option<Result<Rc<Extent>, Diagnostic>>>,
    pub groupings: Groupings,
    pub warnings: Vec<(FileId, Diagnostic)>,
}

impl<'a> Survey<'a> {
    pub fn new(sources: &'a Sources, features: &'a Features<'a>) -> Self {
        Self { sources, features, extents: HashMap::new(), groupings: HashMap::new(), warnings: Vec::new() }
    }

    pub fn module(&mut self, module: FileId) -> Result<Rc<Extent>, Diagnostic> {
        let root = self.sources.root(module);
        self.definition(root, root, 0)
    }

    /// The top-level groupings and typedefs of these modules that can be expanded.
    pub fn definitions(&mut self, modules: &[FileId]) -> Result<Vec<Stmt<'a>>, Diagnostic> {
        let (sources, mut sound, mut size) = (self.sources, Vec::new(), 0);
        for keyword in [Keyword::Typedef, Keyword::Grouping] {
            for definition in modules.iter().flat_map(|&module| sources.definitions(module, keyword)) {
                let Ok(extent) = self.definition(definition, definition, 0) else { continue };
                size += extent.size;
                if size > MAX_STATEMENTS {
                    let message =
                        format!("the groupings up to here expand to over {MAX_STATEMENTS} statements");
                    return Err(definition.diagnostic(message));
                }
                sound.push(definition);
            }
        }
        Ok(sound)
    }

    fn definition(&mut self, user: Stmt, definition: Stmt, above: usize) -> Result<Rc<Extent>, Diagnostic> {
        match self.extents.get(&definition.id) {
            Some(Some(known)) => return known.clone(),
            Some(None) => return Err(user.diagnostic(format!("{definition} is defined in terms of itself"))),
            None => self.extents.insert(definition.id, None),
        };
        let mut extent = Extent::default();
        let visited = if definition.keyword == Keyword::Module {
            self.sources.body(definition.file).try_for_each(|statement| {
                if statement.keyword == Keyword::Grouping {
                    self.definition(statement, statement, 0)?;
                }
                self.visit(statement, true, 0, 0, &mut extent)
            })
        } else {
            definition.children().try_for_each(|child| self.visit(child, true, above, 1, &mut extent))
        };
        let result = visited.map(|()| Rc::new(extent));
        self.extents.insert(definition.id, Some(result.clone()));
        result
    }

    /// `above` is the depth at which the enclosing definition was first used, and `depth` that within it.
    fn visit(
        &mut self,
        statement: Stmt,
        mut enabled: bool,
        above: usize,
        depth: usize,
        extent: &mut Extent,
    ) -> Result<(), Diagnostic> {
        use Keyword::*;
        let too_deep = || statement.diagnostic(format!("{statement} is nested more than {MAX_DEPTH} deep"));
        let mut used = None;
        match statement.keyword {
            Uses => {
                let grouping = statement.resolve(Grouping, statement.text())?;
                self.groupings.insert(statement.id, grouping.id);
                used = Some(grouping);
            }
            Type if is_built_in(statement.text()) => {}
            Type => used = Some(statement.resolve(Typedef, statement.text())?),
            Path if enabled => {
                extent.targets.extend(statement.prefixes_used().map(|(_, module)| module));
                return Ok(());
            }
            Augment | AugmentStructure | Deviation if depth == 0 => {
                for step in steps(statement.text()) {
                    extent.targets.insert(statement.qualify(step)?.0);
                }
            }
            Augment | Refine | Deviate | Input | Output | Annotation | Enum | Bit => {}
            keyword if keyword.is_node() => {}
            _ => return Ok(()),
        }
        if above + depth > MAX_DEPTH {
            return Err(too_deep());
        }
        enabled &= self.features.allow(statement)?;
        extent.size += 1;
        extent.depth = extent.depth.max(depth);
        if let Some(definition) = used {
            self.check_status(statement, definition);
            let inner = self.definition(statement, definition, above + depth)?;
            extent.size += inner.size;
            extent.depth = extent.depth.max(depth + inner.depth);
            if enabled && !inner.targets.is_empty() {
                extent.targets.extend(&inner.targets);
            }
            if extent.depth > MAX_DEPTH {
                return Err(too_deep());
            }
            if extent.size > MAX_STATEMENTS {
                return Err(
                    statement.diagnostic(format!("{statement} expands to over {MAX_STATEMENTS} statements"))
                );
            }
        }
        for child in statement.children() {
            if !matches!(child.keyword, Description | Reference) {
                self.visit(child, enabled, above, depth + 1, extent)?;
            }
        }
        Ok(())
    }

    // RFC 7950 §7.21.2.
    fn check_status(&mut self, user: Stmt, definition: Stmt) {
        let Some(status) = definition.status() else { return };
        let enclosing = std::iter::successors(Some(user), |statement| statement.parent());
        let own = enclosing.filter_map(Stmt::status).map(|status| status as u8).max().unwrap_or(0);
        if own < status as u8 && user.module() == definition.module() {
            let status = definition.child_text(Keyword::Status).unwrap_or_default();
            let message = format!("{definition} is {status}, but what uses it here is not");
            self.warnings.push((user.file, user.diagnostic(message)));
        }
    }
}
