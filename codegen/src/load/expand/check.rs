//! The mistakes that show only once groupings and augments have put their nodes in place.

use crate::load::Fault;
use crate::load::catalog::Catalog;
use crate::load::sources::Stmt;
use crate::load::statement::Keyword::{self, *};
use crate::load::tree::{DraftId, Tree};

pub fn check(catalog: &Catalog, tree: &Tree) -> Result<(), Vec<Fault>> {
    let mut checker = Checker { catalog, tree, faults: Vec::new() };
    checker.names(&tree.top.concat());
    for (id, draft) in tree.drafts.iter().enumerate() {
        if matches!(draft.keyword, Case | Action | Notification) {
            checker.position(id);
            checker.keyless_ancestor(id);
        }
        match draft.keyword {
            _ if draft.children.is_empty() => {}
            Choice => checker.cases(&draft.children),
            Case => {}
            _ => checker.names(&draft.children),
        }
    }
    if checker.faults.is_empty() { Ok(()) } else { Err(checker.faults) }
}

/// RFC 8791 §4: `augment-structure` adds to structures, and nothing else does.
pub fn augment(catalog: &Catalog, tree: &Tree, augment: Stmt, target: DraftId) {
    let in_structure = tree.drafts[tree.ancestors(target).last().unwrap_or(target)].keyword == Structure;
    let cause = match (augment.keyword, in_structure) {
        (AugmentStructure, false) => "names no structure; it is read as an augment",
        (Augment, true) if augment.parent().is_some_and(|parent| parent.keyword != Uses) => {
            "names a structure; it is read as an augment-structure"
        }
        _ => return,
    };
    catalog.warn(augment, || format!("{augment} {cause}"));
}

struct Checker<'c> {
    catalog: &'c Catalog<'c>,
    tree: &'c Tree<'c>,
    faults: Vec<Fault>,
}

impl Checker<'_> {
    fn report(&mut self, id: DraftId, cause: &str) {
        let draft = &self.tree.drafts[id];
        // An implicit case is written as its node.
        let written = draft.statement.or_else(|| self.tree.drafts[*draft.children.first()?].statement);
        let cause = written.map(|statement| statement.diagnostic(format!("{statement} {cause}")));
        self.faults.extend(cause.map(|cause| Fault::of(self.catalog.chosen[draft.module], cause)));
    }

    // RFC 7950 §7.15, §7.16 and §7.17.
    fn position(&mut self, id: DraftId) {
        let mut above = self.tree.ancestors(id).map(|id| self.tree.drafts[id].keyword);
        let is_operation = |keyword: Keyword| matches!(keyword, Input | Output | Notification);
        let cause = match (self.tree.drafts[id].keyword, above.next()) {
            (Case, Some(Choice)) | (Notification, None) => return,
            (Case, _) => "can only be added to a choice",
            (_, Some(Container | List | Structure | YangData)) if !above.any(is_operation) => return,
            (_, Some(Container | List)) => "cannot stand inside an operation or a notification",
            _ => "cannot stand where its grouping or augment puts it, which is no container or list",
        };
        drop(above);
        self.report(id, cause);
    }

    // RFC 7950 §7.15 and §7.16.
    fn keyless_ancestor(&self, id: DraftId) {
        let drafts = &self.tree.drafts;
        let Some(operation) = drafts[id].statement.filter(|it| it.keyword != Case) else { return };
        let mut above = self.tree.ancestors(id).filter_map(|id| drafts[id].statement);
        if let Some(list) = above.find(|it| it.keyword == List && it.child(Key).is_none()) {
            let message =
                || format!("{operation} is in {list}, which has no key to name an entry by; it is kept");
            self.catalog.warn(operation, message);
        }
    }

    /// RFC 7950 §6.2.1: the cases of a choice have names of their own.
    fn cases(&mut self, cases: &[DraftId]) {
        // Where a grouping brings nodes to a choice, only the names of those nodes count.
        let is_written = |&case: &DraftId| {
            let case = &self.tree.drafts[case];
            let node = case.statement.or_else(|| self.tree.drafts[*case.children.first()?].statement);
            node.and_then(|node| node.parent()).is_some_and(|parent| parent.keyword != Grouping)
        };
        let written = cases.iter().copied().filter(is_written).collect();
        self.distinct(written);
    }

    /// RFC 7950 §6.2.1: the nodes in all cases share their names with the siblings of the choice.
    fn names(&mut self, children: &[DraftId]) {
        let (mut scope, mut pending) = (Vec::with_capacity(children.len()), children.to_vec());
        while let Some(id) = pending.pop() {
            let draft = &self.tree.drafts[id];
            if matches!(draft.keyword, Choice | Case) {
                pending.extend_from_slice(&draft.children);
            }
            if !matches!(draft.keyword, Case | YangData) {
                scope.push(id);
            }
        }
        self.distinct(scope);
    }

    fn distinct(&mut self, scope: Vec<DraftId>) {
        let drafts = &self.tree.drafts;
        let mut named: Vec<_> =
            scope.into_iter().map(|id| (&*drafts[id].name, drafts[id].module, id)).collect();
        named.sort_unstable();
        for namesakes in named.chunk_by(|a, b| a.0 == b.0 && a.1 == b.1) {
            for (at, &(.., later)) in namesakes.iter().enumerate().skip(1) {
                if namesakes[..at].iter().any(|&(.., earlier)| self.keeps_name(earlier, later)) {
                    self.report(later, "has the name of a sibling");
                }
            }
        }
    }

    /// Vendors name a choice after one of its own nodes, and repeat the names of inner choices.
    fn keeps_name(&self, earlier: DraftId, later: DraftId) -> bool {
        let drafts = &self.tree.drafts;
        let is_inner = drafts[earlier].parent.is_some_and(|parent| drafts[parent].keyword == Case);
        drafts[earlier].keyword != Choice || !(is_inner || self.tree.ancestors(later).any(|id| id == earlier))
    }
}
