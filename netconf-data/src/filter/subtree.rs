//! Subtree filtering (RFC 6241 §6.2). An entry whose keys are all given is found without a search.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::{Budget, FilterError, Part, Selection, opaque};
use crate::cursor::Instance;
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node};
use crate::tree::{Data, KeyValues};
use crate::value::canonical::same_key;
use crate::value::{self, Scalar, Value};
use crate::xml::Element;

type Result<T> = std::result::Result<T, FilterError>;

/// A subtree filter (RFC 6241 §6). It sees the data as it is stored.
#[derive(Clone, Debug)]
pub struct SubtreeFilter(Element);

impl SubtreeFilter {
    /// The filter that is inside this element, such as `<filter>`.
    pub fn new(holder: Element) -> Self {
        Self(holder)
    }

    /// What it selects of the data.
    pub fn select(&self, data: &dyn Data, work_limit: u64) -> Result<Selection> {
        select(&self.0, data, Precision::Exact, work_limit)
    }

    /// All that it may select or depend on, found by keys alone. Add defaults or state to a copy of that,
    /// and [`Self::select`] gives what it would have given on the whole.
    pub fn select_by_keys(&self, data: &dyn Data, work_limit: u64) -> Result<Selection> {
        select(&self.0, data, Precision::ByKeys, work_limit)
    }

    /// Whether it may select, or depend on, anything at or below a path.
    pub fn may_touch(&self, path: &InstanceId) -> bool {
        may_touch(&self.0, &path.steps, true)
    }

    /// Whether a notification passes (RFC 5277 §5.1). `parent` is the node that declares it.
    pub fn matches(&self, notification: &dyn Data, parent: &InstanceId, work_limit: u64) -> Result<bool> {
        let event =
            Element::of_data(&parent.steps, Instance::root(notification)).map_err(opaque::unreadable)?;
        opaque::matches_event(&self.0, &event, true, &mut Budget::new(work_limit))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Exact,
    /// Selects whole each node whose outcome depends on more than keys, or on which case it has.
    ByKeys,
}

/// The children of a filter's element, for one node of the model.
struct Pattern<'e> {
    node: &'static Node,
    element: &'e Element,
    /// For each content match node, the leaves and values that satisfy it.
    conditions: Vec<Vec<(&'static Node, Scalar<'e>)>>,
    children: Vec<Pattern<'e>>,
    /// Whether it has selection or containment nodes, even if they name nothing in the model.
    has_selectors: bool,
}

struct Run {
    precision: Precision,
    budget: Budget,
}

fn select(filter: &Element, data: &dyn Data, precision: Precision, limit: u64) -> Result<Selection> {
    let (root, mut run) = (Instance::root(data), Run { precision, budget: Budget::new(limit) });
    // RFC 6241 §6.3: at the top, the elements of each namespace are one set of siblings.
    let (mut sets, mut selection) = (BTreeMap::<_, Vec<_>>::new(), Selection::BARE);
    filter.children.iter().for_each(|top| sets.entry(&top.namespace).or_default().push(top));
    for siblings in sets.values() {
        let pattern = run.compile(filter, siblings.iter().copied(), root.node)?;
        if precision == Precision::ByKeys && pattern.needs_whole() {
            return Ok(Selection::ALL);
        }
        let Some(selected) = run.apply(&pattern, root)? else { continue };
        match selected {
            Selection(Part::All) => {
                (root.children().filter(|top| siblings[0].is_in(top.node.module.namespace)))
                    .for_each(|top| selection.add(top, Selection::ALL))
            }
            some => selection.merge(some),
        }
    }
    Ok(selection)
}

fn may_touch(filter: &Element, path: &[Step], is_top: bool) -> bool {
    let Some((step, rest)) = path.split_first() else { return true };
    let is_named =
        |element: &&Element| step.node().is_some_and(|it| element.names(it.name, it.module.namespace));
    let is_beside = |top: &Element| step.node().is_some_and(|it| top.is_in(it.module.namespace));
    let selects_siblings = match is_top {
        true => filter.children.iter().any(|top| is_content_match(top) && is_beside(top)),
        false => filter.children.iter().all(is_content_match),
    };
    selects_siblings || filter.children.iter().filter(is_named).any(|element| may_touch(element, rest, false))
}

pub(super) fn is_content_match(element: &Element) -> bool {
    element.children.is_empty() && !element.trimmed().is_empty()
}

impl Run {
    fn compile<'e>(
        &mut self,
        element: &'e Element,
        children: impl Iterator<Item = &'e Element>,
        node: &'static Node,
    ) -> Result<Pattern<'e>> {
        let mut pattern =
            Pattern { node, element, conditions: Vec::new(), children: Vec::new(), has_selectors: false };
        for child in children {
            self.budget.spend(1 + node.data_children().len() / 16)?;
            // Data of a model has no attributes for an attribute match expression to match.
            let is_named =
                |it: &&'static Node| child.names(it.name, it.module.namespace) && child.attributes.is_empty();
            let named = node.data_children().iter().copied().filter(is_named);
            if is_content_match(child) {
                pattern.conditions.push(named.flat_map(|leaf| values(child, leaf)).collect());
                continue;
            }
            pattern.has_selectors = true;
            for member in named {
                pattern.children.push(self.compile(child, child.children.iter(), member)?);
            }
        }
        Ok(pattern)
    }

    fn descend(
        &mut self,
        pattern: &Pattern<'_>,
        parent: Instance<'_>,
        selection: &mut Selection,
    ) -> Result<()> {
        for pattern in &pattern.children {
            let found = pattern.key().map(|key| parent.find(pattern.node, &key));
            let all = found.is_none().then(|| parent.instances(pattern.node));
            for child in found.flatten().into_iter().chain(all.into_iter().flatten()) {
                if let Some(below) = self.apply(pattern, child)? {
                    selection.add(child, below);
                }
            }
        }
        Ok(())
    }

    fn apply(&mut self, pattern: &Pattern<'_>, instance: Instance<'_>) -> Result<Option<Selection>> {
        self.budget.spend(1 + pattern.conditions.len() + pattern.children.len())?;
        let is_coarse = self.precision == Precision::ByKeys;
        if pattern.element.children.is_empty() || (is_coarse && pattern.needs_whole()) {
            return Ok(Some(Selection::ALL));
        }
        if let Some(Value::Any(content)) = instance.value().map(|it| it.value) {
            let part = opaque::select(pattern.element, &content, &mut self.budget)?;
            return Ok(part.map(|part| Selection(Part::Xml(part))));
        }
        let mut selection = Selection::BARE;
        for condition in &pattern.conditions {
            let mut leaves = satisfying(condition, instance).peekable();
            if leaves.peek().is_none() {
                return Ok(None);
            }
            leaves.for_each(|leaf| selection.add(leaf, Selection::ALL));
        }
        if !pattern.has_selectors {
            return Ok(Some(Selection::ALL));
        }
        self.descend(pattern, instance, &mut selection)?;
        // Defaults and state may yet be added to what is only narrowed.
        Ok((is_coarse || !selection.is_bare()).then_some(selection))
    }
}

impl Pattern<'_> {
    fn needs_whole(&self) -> bool {
        self.node.children().iter().any(|child| matches!(child.kind, Kind::Choice { .. }))
            || matches!(self.node.kind, Kind::AnyData | Kind::AnyXml)
            || self.conditions.iter().flatten().any(|(leaf, _)| !leaf.is_key())
    }

    /// The key of the only entry that can match.
    fn key(&self) -> Option<KeyValues<'_>> {
        let given = |key: &&Node| {
            self.conditions.iter().find_map(|condition| match &condition[..] {
                [(leaf, value)] if leaf.id == key.id => Some(value.borrowed()),
                _ => None,
            })
        };
        self.node.keys().iter().map(given).collect::<Option<KeyValues<'_>>>().filter(|key| !key.is_empty())
    }
}

/// White space around the text is ignored (RFC 6241 §6.2.5), unless a value has that very space.
fn values<'e>(element: &'e Element, leaf: &'static Node) -> Vec<(&'static Node, Scalar<'e>)> {
    let parse = |text| value::parse(leaf.ty()?, Cow::Borrowed(text), &element.scope(leaf.schema())).ok();
    let mut values: Vec<_> = [element.trimmed(), &element.text].into_iter().filter_map(parse).collect();
    values.dedup();
    values.into_iter().map(|value| (leaf, value)).collect()
}

fn satisfying<'a>(
    condition: &[(&'static Node, Scalar<'_>)],
    parent: Instance<'a>,
) -> impl Iterator<Item = Instance<'a>> {
    condition.iter().filter_map(move |(leaf, wanted)| {
        let found = parent.find(leaf, std::slice::from_ref(wanted))?;
        same_key(leaf, &found.value()?.value, &wanted.value).then_some(found)
    })
}
