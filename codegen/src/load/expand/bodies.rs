//! The statements of a parent that make nodes, worked out once however often a grouping repeats it.

use std::collections::HashSet;
use std::rc::Rc;

use crate::load::catalog::Catalog;
use crate::load::sources::Stmt;
use crate::load::statement::Keyword;
use crate::load::survey::Groupings;

pub struct Body<'a> {
    /// Nodes and `uses`, by [`rank`] and then as written.
    pub all: Vec<Stmt<'a>>,
    /// How many come before the operations and notifications.
    pub data: usize,
}

/// Data comes first, then operations, then notifications.
pub fn rank(keyword: Keyword) -> u8 {
    match keyword {
        Keyword::Rpc | Keyword::Action => 1,
        Keyword::Notification => 2,
        _ => 0,
    }
}

pub struct Bodies<'a> {
    catalog: &'a Catalog<'a>,
    groupings: &'a Groupings,
    /// By the number of the parent. A `uses` has the body of its grouping.
    known: Vec<Option<Rc<Body<'a>>>>,
}

impl<'a> Bodies<'a> {
    pub fn new(catalog: &'a Catalog<'a>, groupings: &'a Groupings) -> Self {
        Self { catalog, groupings, known: vec![None; catalog.sources.statements.len()] }
    }

    pub fn of_grouping(&mut self, uses: Stmt<'a>) -> Rc<Body<'a>> {
        if let Some(known) = &self.known[uses.id] {
            return known.clone();
        }
        let body = self.of(self.catalog.sources.get(self.groupings[&uses.id]));
        self.known[uses.id].insert(body).clone()
    }

    /// The body of a module takes in those of its submodules.
    pub fn of(&mut self, parent: Stmt<'a>) -> Rc<Body<'a>> {
        if let Some(known) = &self.known[parent.id] {
            return known.clone();
        }
        let (mut all, mut has_uses, mut data) = (Vec::new(), false, 0);
        let keep = |child: Stmt<'a>| {
            let is_uses = matches!(child.keyword, Keyword::Uses);
            has_uses |= is_uses;
            if is_uses || child.keyword.is_node() {
                all.push(child);
            }
        };
        match parent.keyword {
            Keyword::Module => self.catalog.sources.body(parent.file).for_each(keep),
            _ => parent.children().for_each(keep),
        }
        if has_uses && all.len() > 1 {
            self.drop_repeats(&mut all);
        }
        for statement in &all {
            data += usize::from(rank(statement.keyword) == 0);
        }
        if data < all.len() {
            all.sort_by_key(|statement| rank(statement.keyword));
        }
        self.known[parent.id].insert(Rc::new(Body { all, data })).clone()
    }

    /// Drops what adds no new name because of a grouping. Two nodes of one name that are written side by
    /// side are a plain mistake, and stay to be reported.
    fn drop_repeats(&self, siblings: &mut Vec<Stmt<'a>>) {
        let (mut written, mut brought) = (HashSet::new(), HashSet::new());
        siblings.retain(|&sibling| {
            let mut names = Vec::new();
            self.collect_names(sibling, &mut names);
            let is_uses = sibling.keyword == Keyword::Uses;
            let is_taken = |name: &&str| brought.contains(name) || (is_uses && written.contains(name));
            if !names.is_empty() && names.iter().all(is_taken) {
                let message = || format!("{sibling} only repeats names that are taken; it is left out");
                self.catalog.warn(sibling, message);
                return false;
            }
            if is_uses { &mut brought } else { &mut written }.extend(names);
            true
        });
    }

    fn collect_names(&self, statement: Stmt<'a>, names: &mut Vec<&'a str>) {
        match statement.keyword {
            Keyword::Uses => {
                let grouping = self.catalog.sources.get(self.groupings[&statement.id]);
                grouping.children().for_each(|child| self.collect_names(child, names));
            }
            Keyword::Case | Keyword::YangData => {}
            keyword if keyword.is_node() => names.push(statement.text()),
            _ => {}
        }
    }
}
