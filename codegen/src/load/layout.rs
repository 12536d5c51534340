//! Which nodes are in the schema, in what order, and what they inherit from their parents.

use std::collections::HashMap;
use std::rc::Rc;

use super::Fault;
use super::catalog::Catalog;
use super::grammar::local;
use super::properties::Properties;
use super::statement::{Keyword, MAX_DEPTH};
use super::tree::{DraftId, Tree};
use crate::schema::{Absent, NodeId, Section, Status};

/// A node that is in the schema.
pub struct Placed {
    pub draft: DraftId,
    pub parent: Option<NodeId>,
    pub children: Vec<NodeId>,
    /// How many of the children are keys.
    pub keys: usize,
    pub is_key: bool,
    pub config: bool,
    pub status: Status,
}

pub struct Layout<'a> {
    pub tree: Tree<'a>,
    /// By [`DraftId`].
    pub properties: Vec<Rc<Properties<'a>>>,
    /// By [`DraftId`].
    pub node_ids: Vec<Option<NodeId>>,
    /// By [`NodeId`], depth first.
    pub placed: Vec<Placed>,
    pub top: Vec<NodeId>,
}

/// What a node hands down to its children.
#[derive(Clone, Copy)]
struct Inherited {
    parent: Option<NodeId>,
    /// `None` in an operation, notification or structure, where `config` is ignored.
    config: Option<bool>,
    status: Status,
    depth: usize,
}

impl<'a> Layout<'a> {
    pub fn new(catalog: &Catalog<'a>, tree: Tree<'a>, faults: &mut Vec<Fault>) -> Self {
        let mut shared: Vec<Option<Rc<Properties>>> = vec![None; catalog.sources.statements.len()];
        let mut properties = Vec::with_capacity(tree.drafts.len());
        for draft in &tree.drafts {
            let read = || Rc::new(Properties::of(catalog, draft));
            properties.push(match draft.statement {
                Some(own) if draft.brought_by.is_empty() && draft.amendments.is_empty() => {
                    shared[own.id].get_or_insert_with(read).clone()
                }
                _ => read(),
            });
        }
        let (node_ids, placed) = (vec![None; tree.drafts.len()], Vec::with_capacity(tree.drafts.len()));
        let mut layout = Self { tree, properties, node_ids, placed, top: Vec::new() };
        let inherited = Inherited { parent: None, config: Some(true), status: Status::Current, depth: 0 };
        for id in layout.tree.top.concat() {
            if layout.is_present(id) {
                let node = layout.place(catalog, id, inherited, false, faults);
                layout.top.push(node);
            }
        }
        layout
    }

    /// The nodes that are left out where their parents are not.
    pub fn absent(&self, catalog: &Catalog) -> HashMap<Option<NodeId>, Vec<Absent>> {
        let (drafts, mut absent) = (&self.tree.drafts, HashMap::<_, Vec<_>>::new());
        for (id, draft) in drafts.iter().enumerate().filter(|(id, _)| self.node_ids[*id].is_none()) {
            let section = match draft.keyword {
                Keyword::Rpc => Section::Rpc,
                Keyword::Notification => Section::Notification,
                _ => Section::Data,
            };
            let owner = std::iter::successors(draft.parent, |&id| drafts[id].parent).find(|&id| {
                draft.keyword == Keyword::Case
                    || !matches!(drafts[id].keyword, Keyword::Choice | Keyword::Case)
            });
            let owner = match owner.map(|owner| self.node_ids[owner]) {
                Some(None) => continue,
                placed => placed.flatten(),
            };
            absent.entry(owner).or_default().push(Absent {
                name: draft.name.clone(),
                module: draft.module,
                section,
                cause: self.why_absent(catalog, id),
            });
        }
        absent
    }

    /// The deviation or feature that removes a node, or the case, choice or input around it.
    fn why_absent(&self, catalog: &Catalog, id: DraftId) -> Option<String> {
        let drafts = &self.tree.drafts;
        if matches!(drafts[id].keyword, Keyword::Choice | Keyword::Case) {
            return None;
        }
        std::iter::successors(Some(&drafts[id]), |draft| Some(&drafts[draft.parent?])).find_map(|draft| {
            if let Some(module) = draft.removed_by {
                return Some(format!(
                    "the module {} deviates it as not supported",
                    catalog.module_name(module)
                ));
            }
            let statements = draft.statement.iter().chain(&draft.brought_by).chain(&draft.amendments);
            let mut conditions = statements.flat_map(|statement| statement.all(Keyword::IfFeature));
            let condition = conditions.find(|&condition| catalog.features.holds(condition) == Ok(false))?;
            Some(format!("its {condition} is false with the features that are enabled"))
        })
    }

    fn is_present(&self, id: DraftId) -> bool {
        let draft = &self.tree.drafts[id];
        match draft.keyword {
            Keyword::Input | Keyword::Output => true,
            _ if draft.removed_by.is_some() || self.properties[id].disabled => false,
            Keyword::Case if draft.statement.is_none() => {
                draft.children.iter().any(|&id| self.is_present(id))
            }
            _ => true,
        }
    }

    // RFC 7950 §7.20.2 and §7.21.5.
    fn is_conditional(&self, key: DraftId) -> bool {
        let properties = &self.properties[key];
        !properties.whens.is_empty() || !properties.if_features.is_empty()
    }

    /// A mandatory node (RFC 7950 §3) among the children, or in those that are containers without presence.
    pub fn mandatory_below(&self, parent: NodeId) -> Option<DraftId> {
        self.placed[parent].children.iter().find_map(|&child| {
            let draft = self.placed[child].draft;
            let properties = &self.properties[draft];
            match self.tree.drafts[draft].keyword {
                Keyword::Container if !properties.presence => self.mandatory_below(child),
                _ => (properties.mandatory || properties.bounds.min > 0).then_some(draft),
            }
        })
    }

    fn place(
        &mut self,
        catalog: &Catalog,
        id: DraftId,
        above: Inherited,
        is_key: bool,
        faults: &mut Vec<Fault>,
    ) -> NodeId {
        use Keyword::{Action, Notification, Rpc, Structure, YangData};
        let (draft, properties) = (&self.tree.drafts[id], &self.properties[id]);
        let config = match (above.config, properties.config) {
            _ if matches!(draft.keyword, Rpc | Action | Notification | Structure | YangData) => None,
            (Some(parent), Some(own)) if parent != (own.text() == "true") => {
                if !parent {
                    catalog.warn(own, || {
                        format!("\"{}\" is configuration inside state; it is state", draft.name)
                    });
                } else if is_key {
                    catalog
                        .warn(own, || format!("key \"{}\" is state, unlike its list; it is not", draft.name));
                }
                Some(parent && is_key)
            }
            (inherited, _) => inherited,
        };
        let status = match properties.status {
            Some(own) if own as u8 > above.status as u8 => own,
            _ => above.status,
        };
        let node = self.placed.len();
        let (children, keys) = if draft.children.is_empty() && properties.key.is_none() {
            (Vec::new(), 0)
        } else {
            self.children(catalog, id, config == Some(true), faults)
        };
        let (parent, is_config) = (above.parent, config == Some(true));
        self.node_ids[id] = Some(node);
        self.placed.push(Placed {
            draft: id,
            parent,
            children: Vec::new(),
            keys,
            is_key,
            config: is_config,
            status,
        });
        if let (true, Some(statement)) = (above.depth > MAX_DEPTH, draft.statement) {
            let cause = statement.diagnostic(format!("{statement} is nested more than {MAX_DEPTH} deep"));
            faults.push(Fault::of(catalog.chosen[draft.module], cause));
            self.placed[node].keys = 0;
        } else if !children.is_empty() {
            let inherited = Inherited { parent: Some(node), config, status, depth: above.depth + 1 };
            let mut children = children;
            for (at, child) in children.iter_mut().enumerate() {
                *child = self.place(catalog, *child, inherited, at < keys, faults);
            }
            self.placed[node].children = children;
        }
        node
    }

    /// The children in their order, and how many of them are keys.
    fn children(
        &self,
        catalog: &Catalog,
        id: DraftId,
        config: bool,
        faults: &mut Vec<Fault>,
    ) -> (Vec<DraftId>, usize) {
        let (drafts, draft) = (&self.tree.drafts, &self.tree.drafts[id]);
        let mut children = Vec::new();
        match (self.properties[id].key, draft.statement) {
            (Some(key), _) => {
                for name in key.text().split_whitespace().map(local) {
                    let leaf = self.tree.descend(id, [name].into_iter());
                    match leaf.filter(|&leaf| drafts[leaf].keyword == Keyword::Leaf) {
                        Some(leaf) if children.contains(&leaf) => {
                            catalog.warn(key, || format!("{key} names \"{name}\" twice; it counts once"));
                        }
                        Some(leaf) => {
                            if !self.is_present(leaf) {
                                catalog.warn(key, || {
                                    format!("a feature or deviation removes key \"{name}\"; it stays")
                                });
                            } else if self.is_conditional(leaf)
                                && catalog.sources.root(key.file).says_yang_1_1()
                            {
                                catalog.warn(key, || {
                                    format!(
                                        "key \"{name}\" has a when or an if-feature, but every entry needs it"
                                    )
                                });
                            }
                            children.push(leaf);
                        }
                        None => {
                            let cause = key.diagnostic(format!(
                                "list \"{}\" has no leaf \"{name}\" for its key",
                                draft.name
                            ));
                            faults.push(Fault::of(catalog.chosen[draft.module], cause));
                        }
                    }
                }
            }
            (None, Some(list)) if config && draft.keyword == Keyword::List => {
                catalog.warn(list, || {
                    format!("{list} is configuration without a key; it is kept as a sequence")
                });
            }
            _ => {}
        }
        let keys = children.len();
        let mut is_mixed = false;
        // An input or output that is not supported stays, but empty.
        for &child in if draft.removed_by.is_some() { &[][..] } else { &draft.children } {
            if self.is_present(child) && (keys == 0 || !children[..keys].contains(&child)) {
                is_mixed |= drafts[child].module != draft.module
                    || matches!(drafts[child].keyword, Keyword::Action | Keyword::Notification);
                children.push(child);
            }
        }
        if is_mixed {
            children[keys..].sort_by_key(|&child| {
                let (keyword, module) = (drafts[child].keyword, drafts[child].module);
                (keyword == Keyword::Notification, keyword == Keyword::Action, module != draft.module, module)
            });
        }
        (children, keys)
    }
}
