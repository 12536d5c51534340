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

/// An augment on its way down to its target. Routes are kept sorted, so that a node finds its own among many.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Route<'a> {
    /// The node that comes next on its path, and that node's place in the path.
    next: (ModuleId, &'a str),
    step: usize,
    augment: AugmentId,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Queue {
    /// Those inside the `uses` statements that are being expanded.
    Uses,
    /// The top-level ones for the module that is being expanded.
    Modules,
}

struct Augment<'a> {
    statement: Stmt<'a>,
    /// The module whose namespace its nodes are in.
    module: ModuleId,
    path: Vec<(ModuleId, &'a str)>,
    target: Option<DraftId>,
    /// Where it waits, or last waited.
    place: (Queue, usize),
    is_applied: bool,
}

pub struct Augments<'a, 'e> {
    left_out: &'e BTreeSet<StatementId>,
    all: Vec<Augment<'a>>,
    /// The top-level ones, by the module in whose tree their paths start.
    by_tree: Vec<Vec<AugmentId>>,
    /// By [`Queue`].
    queues: [Vec<AugmentId>; 2],
    /// The target and place of each augment that has reached a target and still waits.
    reached: BTreeSet<(DraftId, (Queue, usize))>,
}

impl<'a> Augment<'a> {
    fn new(statement: Stmt<'a>, module: ModuleId, path: Vec<(ModuleId, &'a str)>) -> Self {
        Self { statement, module, path, target: None, place: (Queue::Modules, 0), is_applied: false }
    }
}

impl<'a, 'e> Augments<'a, 'e> {
    pub fn new(catalog: &'a Catalog<'a>, left_out: &'e BTreeSet<StatementId>) -> Self {
        let (all, queues, reached) = Default::default();
        let by_tree = vec![Vec::new(); catalog.chosen.len()];
        let mut augments = Self { left_out, all, by_tree, queues, reached };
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
                self.all.push(Augment::new(statement, module, path));
            }
        }
    }

    /// Queues the top-level augments of a module's tree.
    pub fn open_module(&mut self, module: ModuleId) -> Vec<Route<'a>> {
        let augments = std::mem::take(&mut self.by_tree[module]);
        let mut routes: Vec<_> = augments.into_iter().map(|it| self.enqueue(it, Queue::Modules)).collect();
        routes.sort_unstable();
        routes
    }

    /// Queues the augments inside a `uses`, which is expanded in the namespace of `module`.
    pub fn open_uses(&mut self, uses: Stmt<'a>, module: ModuleId, in_choice: bool) -> Vec<Route<'a>> {
        let mut routes = Vec::new();
        for statement in uses.all(Keyword::Augment).filter(|it| !self.left_out.contains(&it.id)) {
            let mut path: Vec<_> = steps(statement.text()).map(|step| (module, local(step))).collect();
            if in_choice {
                // The path starts in the grouping, so it does not name the implicit case.
                path.insert(0, path[0]);
            }
            self.all.push(Augment::new(statement, module, path));
            routes.push(self.enqueue(self.all.len() - 1, Queue::Uses));
        }
        routes
    }

    fn enqueue(&mut self, augment: AugmentId, queue: Queue) -> Route<'a> {
        self.all[augment].place = (queue, self.queues[queue as usize].len());
        self.queues[queue as usize].push(augment);
        Route { next: self.all[augment].path[0], step: 0, augment }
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
    pub fn follow(&mut self, routes: &[Route], id: DraftId, node: &Draft) -> Vec<Route<'a>> {
        let (mut below, own) = (Vec::new(), (node.module, &*node.name));
        let from_first = &routes[routes.partition_point(|route| route.next < own)..];
        for &Route { augment, step, .. } in from_first.iter().take_while(|route| route.next == own) {
            let Augment { path, target, place, .. } = &mut self.all[augment];
            if let Some(&next) = path.get(step + 1) {
                below.push(Route { next, step: step + 1, augment });
            } else if target.is_none() {
                *target = Some(id);
                self.reached.insert((id, *place));
            }
        }
        below.sort_unstable();
        below
    }

    /// The next augment to apply to a node. It stays in its queue until it is [applied](Self::applied).
    pub fn next_for(&self, node: DraftId) -> Option<AugmentId> {
        // Most nodes are later than every target.
        self.reached.last().filter(|(target, _)| *target >= node)?;
        let &(target, (queue, at)) = self.reached.range((node, (Queue::Uses, 0))..).next()?;
        (target == node).then(|| self.queues[queue as usize][at])
    }

    pub fn source(&self, augment: AugmentId) -> (Stmt<'a>, ModuleId) {
        (self.all[augment].statement, self.all[augment].module)
    }

    pub fn applied(&mut self, augment: AugmentId) {
        self.all[augment].is_applied = true;
        self.dequeue(augment);
    }

    fn dequeue(&mut self, augment: AugmentId) {
        let Augment { target, place: gap @ (queue, at), .. } = self.all[augment];
        if let Some(target) = target {
            self.reached.remove(&(target, gap));
        }
        let queue = &mut self.queues[queue as usize];
        queue.swap_remove(at);
        if let Some(&last) = queue.get(at) {
            let Augment { target, place, .. } = &mut self.all[last];
            if let Some(target) = *target {
                self.reached.remove(&(target, *place));
                self.reached.insert((target, gap));
            }
            *place = gap;
        }
    }

    /// The statements that found no node to add to, at one place at least.
    pub fn without_target(&self) -> Vec<StatementId> {
        self.all.iter().filter(|augment| !augment.is_applied).map(|augment| augment.statement.id).collect()
    }
}
