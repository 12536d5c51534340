//! The augments that wait for their targets, and the order in which they apply.
//!
//! RFC 7950 leaves that order open. libyang keeps two queues, gives each node the first augment that
//! fits, and fills its gap with the last of the queue. So two augments of one module can swap places,
//! depending on all the others. Released field numbers rest on that: do not tidy it.

use std::collections::{BTreeSet, HashSet};

use crate::load::catalog::Catalog;
use crate::load::grammar::{local, steps};
use crate::load::sources::Stmt;
use crate::load::statement::{Keyword, StatementId};
use crate::load::tree::{Draft, DraftId};
use crate::schema::ModuleId;

/// An index into [`Augments::all`].
pub type AugmentId = usize;

/// An augment on its way down to its target.
#[derive(Clone, Copy)]
pub struct Route {
    augment: AugmentId,
    /// The step of its path that comes next.
    step: usize,
}

struct Augment<'a> {
    statement: Stmt<'a>,
    /// The module whose namespace its nodes are in.
    module: ModuleId,
    path: Vec<(ModuleId, &'a str)>,
    target: Option<DraftId>,
    is_applied: bool,
}

pub struct Augments<'a, 'e> {
    left_out: &'e BTreeSet<StatementId>,
    all: Vec<Augment<'a>>,
    /// The top-level ones, by the module in whose tree their paths start.
    by_tree: Vec<Vec<AugmentId>>,
    /// The queue of those inside the `uses` statements that are being expanded.
    of_uses: Vec<AugmentId>,
    /// The queue of the top-level ones for the module that is being expanded.
    of_modules: Vec<AugmentId>,
    /// The target of each augment that has reached one and is not applied yet, in rising order.
    reached: Vec<DraftId>,
}

impl<'a, 'e> Augments<'a, 'e> {
    pub fn new(catalog: &'a Catalog<'a>, left_out: &'e BTreeSet<StatementId>) -> Self {
        let (all, of_uses, of_modules, reached) = Default::default();
        let by_tree = vec![Vec::new(); catalog.chosen.len()];
        let mut augments = Self { left_out, all, by_tree, of_uses, of_modules, reached };
        // By name, except that a module is followed at once by those that its augments point into.
        let mut pending: Vec<ModuleId> =
            catalog.implemented.iter().rev().map(|&it| catalog.module_id(it)).collect();
        let mut seen = HashSet::new();
        while let Some(module) = pending.pop() {
            if seen.insert(module) {
                let first = augments.all.len();
                augments.collect(catalog, module);
                let named = augments.all[first..].iter().flat_map(|augment| &augment.path);
                pending.extend(named.rev().map(|&(module, _)| module));
            }
        }
        augments
    }

    fn collect(&mut self, catalog: &'a Catalog<'a>, module: ModuleId) {
        for statement in catalog.sources.body(catalog.chosen[module]) {
            if matches!(statement.keyword, Keyword::Augment | Keyword::AugmentStructure)
                && !self.left_out.contains(&statement.id)
            {
                // The survey has reported every prefix that is unknown.
                let named = steps(statement.text()).flat_map(|step| statement.qualify(step));
                let path: Vec<_> = named.map(|(file, name)| (catalog.module_id(file), name)).collect();
                self.by_tree[path[0].0].push(self.all.len());
                self.all.push(Augment { statement, module, path, target: None, is_applied: false });
            }
        }
    }

    /// Queues the top-level augments of a module's tree.
    pub fn open_module(&mut self, module: ModuleId) -> Vec<Route> {
        self.of_modules = std::mem::take(&mut self.by_tree[module]);
        self.of_modules.iter().map(|&augment| Route { augment, step: 0 }).collect()
    }

    /// Queues the augments inside a `uses`, which is expanded in the namespace of `module`.
    pub fn open_uses(&mut self, uses: Stmt<'a>, module: ModuleId, in_choice: bool) -> Vec<Route> {
        let mut routes = Vec::new();
        for statement in uses.all(Keyword::Augment).filter(|it| !self.left_out.contains(&it.id)) {
            let mut path: Vec<_> = steps(statement.text()).map(|step| (module, local(step))).collect();
            if in_choice {
                // The path starts in the grouping, so it does not name the implicit case.
                path.insert(0, path[0]);
            }
            routes.push(Route { augment: self.all.len(), step: 0 });
            self.of_uses.push(self.all.len());
            self.all.push(Augment { statement, module, path, target: None, is_applied: false });
        }
        routes
    }

    /// Gives up on those that were opened together and found no target.
    pub fn close(&mut self, opened: &[Route]) {
        for route in opened {
            if !self.all[route.augment].is_applied {
                self.dequeue(route.augment);
            }
        }
    }

    /// Notes the routes that end at a new node, and gives those that go on below it.
    pub fn follow(&mut self, routes: &[Route], id: DraftId, node: &Draft) -> Vec<Route> {
        let (mut below, name) = (Vec::new(), &*node.name);
        for &Route { augment, step } in routes {
            let Augment { path, target, .. } = &mut self.all[augment];
            let (module, wanted) = path[step];
            if module != node.module || wanted != name {
                continue;
            }
            if step + 1 < path.len() {
                below.push(Route { augment, step: step + 1 });
            } else if target.is_none() {
                *target = Some(id);
                self.reached.push(id);
            }
        }
        below
    }

    /// The next augment to apply to a node. It stays in its queue until it is [applied](Self::applied).
    pub fn next_for(&mut self, node: DraftId) -> Option<AugmentId> {
        // Later nodes are complete by now. Those that are still here, such as leaves, take no augment.
        while self.reached.pop_if(|reached| *reached > node).is_some() {}
        self.reached.pop_if(|reached| *reached == node)?;
        self.of_uses.iter().chain(&self.of_modules).copied().find(|&it| self.all[it].target == Some(node))
    }

    pub fn source(&self, augment: AugmentId) -> (Stmt<'a>, ModuleId) {
        (self.all[augment].statement, self.all[augment].module)
    }

    pub fn applied(&mut self, augment: AugmentId) {
        self.all[augment].is_applied = true;
        self.dequeue(augment);
    }

    fn dequeue(&mut self, augment: AugmentId) {
        for queue in [&mut self.of_uses, &mut self.of_modules] {
            if let Some(at) = queue.iter().position(|&it| it == augment) {
                queue.swap_remove(at);
                return;
            }
        }
    }

    /// The statements that found no node to add to, at one place at least.
    pub fn without_target(&self) -> Vec<StatementId> {
        self.all.iter().filter(|augment| !augment.is_applied).map(|augment| augment.statement.id).collect()
    }
}
