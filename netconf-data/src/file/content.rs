//! What a file holds, and checking that as far as the file reaches.

use super::FileReader;
use super::start::{Start, parent_of};
use crate::builder::Mode;
use crate::cursor::Instance;
use crate::decoded::Decoded;
use crate::error::{DataError, DataErrorKind};
use crate::path::{InstanceId, Step};
use crate::schema::{Kind, Node, Schema};
use crate::tree::{Tree, copy, key_of, merge};
use crate::validate::{Validator, Violation, ViolationKind, Violations};
use crate::value::canonical::same_key;

type Result<T = ()> = std::result::Result<T, DataError>;

/// What a [`FileReader`] has read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FileContent {
    /// A datastore, or an input, output or notification: ask its [`node`](Tree::node). A document that starts
    /// below the top is in a datastore, with its ancestors.
    pub data: Tree,
    /// Where a part of a datastore starts, or the node that an action or notification belongs to. It is the
    /// root for any other document.
    pub path: InstanceId,
    /// All that a strict read refuses. None of it is in `data`.
    pub faults: Vec<DataError>,
    /// What is not in `data`, and is no fault: comments, Junos's undocumented and deactivated statements, and all
    /// that a lenient read cannot place. A deactivated statement is of the kind [`DataErrorKind::UnknownAttribute`].
    pub left_out: Vec<DataError>,
}

impl FileContent {
    pub(super) fn new(options: &FileReader, start: Start, decoded: Decoded<Tree>) -> Result<Self> {
        /// Each takes a pass over the model.
        const ADVISED: usize = 20;
        let Decoded { mut data, mut findings, .. } = decoded;
        if matches!(start.node.kind, Kind::Root) {
            let at_top = findings.iter_mut().filter(|it| it.path().steps.len() == 1 && !it.is_tolerated());
            at_top.take(ADVISED).for_each(|finding| name_deeper_nodes(options.schema, finding));
        }
        for finding in &mut findings {
            finding.path_mut().steps.splice(..0, start.above.steps.iter().cloned());
        }
        let path = if start.is_data() { options.path.clone() } else { start.above.clone() };
        if start.is_data() && !path.is_root() {
            data = with_ancestors(&data, &start.above, &path)?;
        }
        let is_fault = |finding: &DataError| options.mode == Mode::Strict && !finding.is_tolerated();
        let (faults, left_out) = findings.into_iter().partition(is_fault);
        Ok(Self { data, path, faults, left_out })
    }

    /// In JSON, the mark of a deactivated statement may come after the statement.
    pub(super) fn without_deactivated(mut self) -> Result<Self> {
        let is_mark = |it: &&DataError| it.is_tolerated() && it.kind() == DataErrorKind::UnknownAttribute;
        // An entry without its key is left out already, and its path would name all the others.
        let has_keys = |step: &Step| step.node().is_none_or(|node| step.key().len() >= node.keys().len());
        for mark in self.left_out.iter().filter(is_mark).filter(|mark| mark.path().steps.iter().all(has_keys))
        {
            self.data.remove(mark.path())?;
        }
        Ok(self)
    }

    /// Checks the data. What a part of a datastore, an operation or a notification says of the nodes around it
    /// is passed over. A node is not missed that is among the [`faults`](Self::faults), but a `must`, `when`
    /// or leafref sees it as absent. Of a document that is one leaf, only the value is checked.
    pub fn validate(&self, validator: Validator<'_>) -> std::result::Result<(), Violations> {
        let is_part = matches!(self.data.node().kind, Kind::Root) && !self.path.is_root();
        let verdicts = match self.path.node().map(|node| &node.kind) {
            _ if !is_part => vec![validator.at(&self.path).validate(&self.data)],
            Some(Kind::Container { .. } | Kind::List { .. }) => {
                let (parent, instances) =
                    (parent_of(&self.path), self.data.select(&self.path).unwrap_or_default());
                let parts = instances.iter().filter_map(|cursor| {
                    let mut part = Tree::of(cursor.node());
                    copy(cursor.instance().content()?, &mut part);
                    Some(validator.at(&parent).validate(&part))
                });
                parts.collect()
            }
            _ => vec![validator.values_only().validate(&self.data)],
        };
        let violations = verdicts.into_iter().filter_map(|verdict| verdict.err()).flatten();
        Violations::check(violations.filter(|violation| !self.follows_from_a_fault(violation)).collect())
    }

    fn follows_from_a_fault(&self, violation: &Violation) -> bool {
        use ViolationKind::{MissingChoice, MissingElement, MissingNode, TooFewElements};
        let refused = self.faults.iter().filter(|fault| fault.kind() == DataErrorKind::InvalidValue);
        let mut refused = refused.map(DataError::path).filter(|path| !path.is_root());
        match violation.kind() {
            MissingNode | MissingElement | TooFewElements => {
                refused.any(|path| path.starts_with(violation.path()) || violation.path().starts_with(path))
            }
            MissingChoice => refused.any(|path| {
                let choice = path.node().and_then(Node::case).map(|(_, choice)| choice.name);
                choice == violation.missing_choice() && parent_of(path) == *violation.path()
            }),
            _ => false,
        }
    }
}

/// A datastore in which the node at `above` has the content of `part`, given that this lies at `path`.
fn with_ancestors(part: &Tree, above: &InstanceId, path: &InstanceId) -> Result<Tree> {
    let elsewhere =
        || DataError::invalid("the document holds other data than that at this path").on(path.clone());
    let is_at_path = match path.steps.get(above.steps.len()) {
        Some(step) => part.cursor().children().all(|child| child.step().matches(step)),
        None => true,
    };
    let keys = above.steps.last().map(Step::key).unwrap_or_default();
    let is_same_entry =
        keys.iter().zip(part.node().keys()).enumerate().all(|(at, (key, leaf))| {
            key_of(part, at).is_none_or(|own| same_key(leaf, &own.value, &key.value))
        });
    let mut datastore = Tree::new(part.schema());
    let content = datastore.reach(&above.steps)?;
    if !is_at_path || !is_same_entry {
        return Err(elsewhere());
    }
    merge(content, Instance::root(part));
    Ok(datastore)
}

/// Says where the model has a node that a document has at its top.
fn name_deeper_nodes(schema: &Schema, finding: &mut DataError) {
    const SHOWN: usize = 3;
    let step = &finding.path().steps[0];
    let has_at_top = schema.root().data_children().iter().any(|member| member.name == step.name());
    // JSON without a module has the root's, which has no name.
    let module = step.module().filter(|module| !module.name.is_empty());
    let is_named = |node: &Node| {
        node.name == step.name()
            && (node.is_data() || matches!(node.kind, Kind::Action | Kind::Notification))
            && module.map_or(step.namespace().is_none_or(str::is_empty), |it| std::ptr::eq(it, node.module))
    };
    let found = if has_at_top { Vec::new() } else { schema.first_nodes(SHOWN + 1, &is_named) };
    let Some(first) = found.first() else { return };
    let mut paths: Vec<String> = found.iter().map(|it| path_of(it)).collect();
    paths.iter_mut().skip(SHOWN).for_each(|path| *path = "elsewhere".into());
    let is_output = ancestors(first).any(|node| matches!(node.kind, Kind::Output));
    let advice = if is_output {
        "name the operation with `FileReader::reply_to`"
    } else {
        "give the path with `FileReader::at`"
    };
    *finding.message_mut() =
        format!("the model has this node at {}, and not at the top; {advice}", paths.join(", "));
}

fn ancestors(node: &'static Node) -> impl Iterator<Item = &'static Node> {
    std::iter::successors(Some(node), |node| node.data_parent())
}

fn path_of(node: &'static Node) -> String {
    let named = ancestors(node).filter(|it| !matches!(it.kind, Kind::Root | Kind::Input | Kind::Output));
    let mut steps: Vec<Step> = named.map(Step::new).collect();
    steps.reverse();
    format!("{:#}", InstanceId { steps })
}
