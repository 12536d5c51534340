//! Puts what a decoder reads into a tree, and keeps account of all that does not fit.
//!
//! The rules are the same in every encoding: nothing is overwritten, and nothing is dropped unsaid.

use super::decoded::{Annotation, Decoded};
use super::error::{DataError, DataErrorKind, locate};
use super::path::Step;
use super::schema::{Kind, Node};
use super::tree::{
    self, Field, FieldMut, Fields, Index, case_fields, field_at, field_at_mut, is_empty, remove_at,
};
use super::value::{AnyData, Scalar, Value};

type Result<T = ()> = std::result::Result<T, DataError>;

/// What a read does with a fault in the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The first fault is an error.
    Strict,
    /// Faults are listed.
    Forgiving,
    /// As `Forgiving`, for a message whose errors and warnings have been read already.
    Reply,
}

/// Each finding and annotation has its own copy of the keys above it. Keys of up to this length keep
/// that in proportion to the text.
const ORDINARY_KEY_BYTES: usize = 1024;
const MAX_LONG_KEY_COPIES: usize = 256 << 20;

pub(crate) struct Builder {
    pub mode: Mode,
    /// A strict read lists what a device adds to a file that it saves, and goes on.
    pub is_saved_file: bool,
    /// How many more faults a strict read lists before one is an error.
    pub faults_to_list: usize,
    findings: Vec<DataError>,
    annotations: Vec<Annotation>,
    /// By node: the indexes for lists that are a plain `Vec`.
    spare_indexes: Vec<(usize, Index)>,
    /// In bytes.
    long_key_copies: usize,
}

/// How many findings and annotations there were when a node began. Later ones lie inside it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Mark(usize, usize);

/// The state of one container or entry while its children are read.
pub(crate) struct Level {
    pub node: &'static Node,
    /// Where among the members the latest child was.
    pub cursor: usize,
    /// By [`Node::slot`].
    seen: u64,
    seen_beyond: Vec<bool>,
    /// The container came before, so its fields may be set already.
    is_repeat: bool,
}

impl Level {
    #[inline]
    pub fn new(node: &'static Node) -> Self {
        Self { node, cursor: 0, seen: 0, seen_beyond: Vec::new(), is_repeat: false }
    }

    #[inline]
    pub fn has_seen(&self, node: &Node) -> bool {
        match node.slot.checked_sub(64) {
            None => self.seen >> node.slot & 1 == 1,
            Some(beyond) => self.seen_beyond.get(beyond) == Some(&true),
        }
    }

    #[inline]
    fn see(&mut self, mut node: &Node) {
        loop {
            match node.slot.checked_sub(64) {
                None => self.seen |= 1 << node.slot,
                Some(beyond) => {
                    self.seen_beyond.resize(self.seen_beyond.len().max(beyond + 1), false);
                    self.seen_beyond[beyond] = true;
                }
            }
            let Some((_, choice)) = node.case() else { return };
            node = choice;
        }
    }

    #[inline]
    fn holds(&self, target: &dyn Fields, node: &Node) -> bool {
        self.has_seen(node) || self.is_repeat && !is_empty(field_at(target, node))
    }

    /// The choice and the other case of it that keep this node out.
    fn rival(&self, target: &dyn Fields, node: &Node) -> Option<(&'static Node, &'static Node)> {
        let (case, choice) = node.case()?;
        self.rival(target, choice).or_else(|| {
            let Field::Choice(slot) = field_at(target, choice) else { return None };
            let (selected, _) = slot.get().filter(|(selected, _)| *selected != case.index)?;
            self.holds(target, choice).then(|| (choice, choice.children()[selected]))
        })
    }

    /// The first key or required node that was not read. Its field holds a placeholder.
    #[inline]
    fn missing(&self, within: &'static Node, fields: &dyn Fields) -> Option<&'static Node> {
        if let Some(key) = within.keys().iter().find(|key| !self.has_seen(key)) {
            return Some(key);
        }
        within.children().iter().take_while(|_| within.has_required()).find_map(|child| {
            match fields.field(child.index) {
                _ if child.required && !self.has_seen(child) => Some(*child),
                Field::Choice(slot) => {
                    let (case, variant) = slot.get()?;
                    self.missing(child.children()[case], case_fields(child.children()[case], variant)?)
                }
                _ => None,
            }
        })
    }
}

impl Builder {
    pub fn new(mode: Mode) -> Self {
        Self {
            mode,
            is_saved_file: false,
            faults_to_list: 0,
            findings: Vec::new(),
            annotations: Vec::new(),
            spare_indexes: Vec::new(),
            long_key_copies: 0,
        }
    }

    #[cold]
    pub fn report(&mut self, finding: DataError) -> Result {
        if self.mode == Mode::Strict {
            let Some(rest) = self.faults_to_list.checked_sub(1) else { return Err(finding) };
            self.faults_to_list = rest;
        }
        self.findings.push(finding);
        Ok(())
    }

    /// As [`Self::report`], for what a saved file may have.
    #[cold]
    pub fn leave_out(&mut self, finding: DataError) -> Result {
        if !self.is_saved_file {
            return self.report(finding);
        }
        self.findings.push(finding.tolerated());
        Ok(())
    }

    /// Whether the caller sees the annotations. If not, one that changes the meaning of data is a fault.
    #[inline]
    pub fn gives_annotations(&self) -> bool {
        self.mode != Mode::Strict && !self.is_saved_file
    }

    /// Its path is filled in as its node and that node's ancestors end.
    pub fn annotate(&mut self, annotation: Annotation) {
        if self.gives_annotations() {
            self.annotations.push(annotation);
        }
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.findings.len(), self.annotations.len())
    }

    /// Puts all that came after the mark below this step.
    #[inline]
    pub fn place(&mut self, mark: Mark, step: impl FnOnce() -> Step) {
        if mark != self.mark() {
            self.place_below(mark, &step());
        }
    }

    #[cold]
    fn place_below(&mut self, mark: Mark, step: &Step) {
        let (findings, annotations) = (&mut self.findings[mark.0..], &mut self.annotations[mark.1..]);
        let key_bytes: usize = step.key().iter().map(|key| key.value.text().len()).sum();
        if key_bytes > ORDINARY_KEY_BYTES {
            let copies = key_bytes.saturating_mul(findings.len() + annotations.len());
            self.long_key_copies = self.long_key_copies.saturating_add(copies);
        }
        if self.long_key_copies <= MAX_LONG_KEY_COPIES {
            let findings = findings.iter_mut().map(DataError::path_mut);
            let annotations = annotations.iter_mut().map(|annotation| &mut annotation.path);
            findings.chain(annotations).for_each(|path| path.prepend(step.clone()));
        }
    }

    /// Whether an instance of `node` may come now. If not, that is reported, and the caller skips it.
    #[inline]
    pub fn admit(
        &mut self,
        level: &Level,
        target: &dyn Fields,
        node: &'static Node,
        offset: usize,
    ) -> Result<bool> {
        let is_repeat = match node.kind {
            Kind::List { .. } | Kind::LeafList { .. } => false,
            // Devices split a container in two, and joining the parts loses nothing.
            Kind::Container { .. } if self.mode != Mode::Strict => false,
            _ => level.holds(target, node),
        };
        let finding = if is_repeat {
            DataError::new(DataErrorKind::Duplicate, "it occurs twice")
        } else if let Some((choice, case)) = node.case().and_then(|_| level.rival(target, node)) {
            let message = format!("the choice {:?} has the case {:?} already", choice.name, case.name);
            DataError::new(DataErrorKind::TwoCases, message)
        } else {
            return Ok(true);
        };
        self.report(finding.at(offset).inside(Step::new(node))).map(|()| false)
    }

    /// Stores a leaf or anydata, or one value of a leaf-list. An `Err` value is reported with that cause.
    #[inline]
    pub fn set(
        &mut self,
        level: &mut Level,
        target: &mut dyn Fields,
        node: &'static Node,
        value: std::result::Result<Scalar<'_>, String>,
        mark: Mark,
        offset: usize,
    ) -> Result {
        let refusal = match value.map(|value| (value, field_at_mut(target, node))) {
            Ok((value, FieldMut::Leaf(slot))) => slot.set(Some(value)).err(),
            Ok((value, FieldMut::LeafList(values))) => match values.push(value) {
                Ok(()) => {
                    level.see(node);
                    let last = values.len() - 1;
                    let is_new = node.is_sequence() || self.is_new(values, node);
                    if !is_new {
                        self.findings.push(
                            DataError::new(DataErrorKind::Duplicate, "this value occurs twice").at(offset),
                        );
                    }
                    self.place(mark, || Step::value(node, values.value(last)));
                    return if is_new { Ok(()) } else { self.drop_last(values) };
                }
                Err(cause) => Some(cause),
            },
            Ok(_) => Some("the struct has no such field".into()),
            Err(cause) => return self.refuse(node, cause, mark, offset),
        };
        if let Some(cause) = refusal {
            if !level.has_seen(node) {
                remove_at(target, node);
            }
            return self.refuse(node, node.unless_secret(cause), mark, offset);
        }
        level.see(node);
        self.place(mark, || Step::new(node));
        Ok(())
    }

    /// Stores the two keys that Junos writes as one statement.
    pub fn set_keys(
        &mut self,
        level: &mut Level,
        target: &mut dyn Fields,
        keys: [(&'static Node, std::result::Result<Scalar<'_>, String>); 2],
        offset: usize,
    ) -> Result {
        for (key, value) in keys {
            if !self.admit(level, target, key, offset)? {
                break;
            }
            self.set(level, target, key, value, self.mark(), offset)?;
        }
        Ok(())
    }

    #[cold]
    fn refuse(&mut self, node: &'static Node, cause: String, mark: Mark, offset: usize) -> Result {
        self.place(mark, || Step::new(node));
        self.report(DataError::invalid(cause).at(offset).inside(Step::new(node)))
    }

    /// Adds an element that no member describes to the child that takes those.
    pub fn keep(&mut self, target: &mut dyn Fields, rest: &'static Node, content: &AnyData) -> Result {
        let FieldMut::Leaf(slot) = target.field_mut(rest.index) else { return Ok(()) };
        let mut all = match slot.get().map(|scalar| scalar.value) {
            Some(Value::Any(all)) => all,
            _ => AnyData::default(),
        };
        // With the field emptied, the text is appended to in place.
        slot.set(None).map_err(DataError::invalid)?;
        all.append(content);
        slot.set(Some(Value::Any(all).into())).map_err(DataError::invalid)
    }

    /// Begins a container or a list entry. Read its children into the result, then [`Self::close`] it.
    #[inline]
    pub fn open<'t>(
        &mut self,
        level: &mut Level,
        target: &'t mut dyn Fields,
        node: &'static Node,
    ) -> (Level, &'t mut dyn Fields) {
        let mut inner = Level::new(node);
        inner.is_repeat = matches!(node.kind, Kind::Container { .. })
            && (level.has_seen(node) || level.is_repeat && field_at(target, node).content().is_some());
        level.see(node);
        let content = match field_at_mut(target, node) {
            FieldMut::List(list) => Some(list.push()),
            field => field.content(),
        };
        (inner, content.expect("a struct has the fields of its schema node"))
    }

    /// Ends what [`Self::open`] began. `read` is how reading its children went.
    #[inline]
    pub fn close(
        &mut self,
        target: &mut dyn Fields,
        inner: &Level,
        read: Result,
        mark: Mark,
        offset: usize,
    ) -> Result {
        let node = inner.node;
        let FieldMut::List(list) = field_at_mut(target, node) else {
            let content = || field_at(target, node).content();
            let read = read.and_then(|()| {
                if node.has_required() {
                    content().map_or(Ok(()), |it| self.complete(inner, it, offset))
                } else {
                    Ok(())
                }
            });
            self.place(mark, || Step::new(node));
            return read.map_err(|error| error.inside(Step::new(node)));
        };
        let last = list.len() - 1;
        let fault = match read {
            Err(error) => return Err(error.inside(entry_step(inner, list.entry(last), last))),
            Ok(()) => match inner.missing(node, list.entry(last)) {
                Some(missing) if self.has_refused(missing, mark) => {
                    self.place(mark, || entry_step(inner, list.entry(last), last));
                    list.remove(last);
                    return Ok(());
                }
                Some(missing) => Some(lacks(missing)),
                None if node.is_sequence() || self.is_new(list, node) => None,
                None => Some(DataError::new(DataErrorKind::Duplicate, "an earlier entry has the same key")),
            },
        };
        let is_kept = fault.is_none();
        self.findings.extend(fault.map(|fault| fault.at(offset)));
        self.place(mark, || entry_step(inner, list.entry(last), last));
        if is_kept { Ok(()) } else { self.drop_last(list) }
    }

    /// Whether a strict read has listed the value of this child, so that its absence is no second fault.
    #[cold]
    fn has_refused(&self, child: &'static Node, mark: Mark) -> bool {
        self.mode == Mode::Strict
            && self.findings[mark.0..].iter().any(|finding| finding.path().steps == [Step::new(child)])
    }

    /// Fails if a required node is absent, in any mode: no value can stand for it. A saved file is read into
    /// a tree that needs none, and leaves this to validation.
    pub fn complete(&mut self, level: &Level, fields: &dyn Fields, offset: usize) -> Result {
        level
            .missing(level.node, fields)
            .filter(|_| !level.is_repeat && !self.is_saved_file)
            .map_or(Ok(()), |missing| Err(lacks(missing).at(offset)))
    }

    #[inline]
    fn is_new(&mut self, entries: &mut dyn tree::Entries, node: &'static Node) -> bool {
        if entries.index().is_some() {
            return tree::admit_last(node, entries, &mut Index::new());
        }
        let place = self.spare_indexes.iter().position(|(id, _)| *id == node.id).unwrap_or_else(|| {
            self.spare_indexes.push((node.id, Index::new()));
            self.spare_indexes.len() - 1
        });
        let spare = &mut self.spare_indexes[place].1;
        if entries.len() == 1 {
            *spare = Index::new();
        }
        tree::admit_last(node, entries, spare)
    }

    /// Takes out the entry that the latest finding is about.
    #[cold]
    fn drop_last(&mut self, entries: &mut dyn tree::Entries) -> Result {
        entries.remove(entries.len() - 1);
        self.findings.pop().map_or(Ok(()), |finding| self.report(finding))
    }

    /// Gives the result of reading `source`, with lines and columns in every position.
    pub fn finish<T>(self, data: T, read: Result, source: &str) -> Result<Decoded<T>> {
        read.map_err(|error| error.located(source))?;
        self.succeed(data, &[source.as_bytes()])
    }

    /// For a source whose positions mean nothing to the user.
    pub fn forget_positions(&mut self) {
        self.findings.iter_mut().for_each(DataError::forget_position);
    }

    /// As [`Self::finish`], after a read that went well. The source may be in segments.
    pub fn succeed<T>(mut self, data: T, source: &[&[u8]]) -> Result<Decoded<T>> {
        if self.long_key_copies > MAX_LONG_KEY_COPIES {
            let limit = MAX_LONG_KEY_COPIES >> 20;
            let cause =
                format!("the paths of findings and annotations below long keys take more than {limit} MiB");
            return Err(DataError::new(DataErrorKind::Syntax, cause));
        }
        locate(&mut self.findings, source);
        Ok(Decoded { data, findings: self.findings, annotations: self.annotations })
    }
}

/// The step to an entry, without the keys that were not read.
fn entry_step(level: &Level, entry: &dyn Fields, position: usize) -> Step {
    let mut step = Step::entry(level.node, entry, position);
    step.predicates.retain(|predicate| predicate.key().is_none_or(|key| level.has_seen(key)));
    step
}

#[cold]
fn lacks(node: &Node) -> DataError {
    let what = match node.kind {
        Kind::Choice { .. } => "a case of the choice",
        _ if node.is_key() => "its key",
        _ if node.is_input => "the mandatory input",
        _ => "the mandatory node",
    };
    DataError::new(DataErrorKind::Missing, format!("it lacks {what} {:?}", node.name)).about(node.name)
}
