//! What is wrong with a piece of data, and where.

use std::fmt;

pub(crate) use netconf_syntax::message::{printable, quoted, suggestion};

use super::path::{InstanceId, Step};

/// A fault in data, with its path and, if it was read from text, its position.
#[derive(Clone, PartialEq)]
pub struct DataError(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    kind: DataErrorKind,
    path: InstanceId,
    position: Option<Position>,
    message: String,
    subject: Option<Box<str>>,
    namesake: Namesake,
    /// It is about what a device adds to a file that it saves, and so is no fault of the file.
    is_tolerated: bool,
}

/// Whether an unknown node may be a node of the model, in the wrong namespace.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Namesake {
    No,
    /// Unless the device has a module of that namespace, other than the node's own, whose name this is.
    Possibly(&'static str),
    /// No module can account for it.
    Yes,
}

/// The kinds of [`DataError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DataErrorKind {
    /// The text is not well-formed, or is past a limit.
    Syntax,
    /// The model has no such node.
    UnknownNode,
    /// An attribute that plain data cannot hold.
    UnknownAttribute,
    /// A value does not fit its type, or cannot be written.
    InvalidValue,
    /// A leaf, container, key or leaf-list value occurs twice.
    Duplicate,
    /// Two cases of one choice are present.
    TwoCases,
    /// A key or a mandatory input is absent.
    Missing,
    /// An edit's attribute has a bad value, or names an entry that is not there.
    BadAttribute,
    /// An edit creates what is there already.
    Exists,
    /// An edit deletes what is not there.
    NotFound,
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// In bytes of the text as UTF-8, without a byte-order mark.
    pub offset: usize,
}

impl DataError {
    /// A fault of the whole data. [`Self::on`] names a node.
    #[cold]
    pub fn new(kind: DataErrorKind, message: impl ToString) -> Self {
        Self(Box::new(Details {
            kind,
            path: InstanceId::default(),
            position: None,
            message: message.to_string(),
            subject: None,
            namesake: Namesake::No,
            is_tolerated: false,
        }))
    }

    /// A fault of the kind [`DataErrorKind::InvalidValue`].
    pub fn invalid(message: impl ToString) -> Self {
        Self::new(DataErrorKind::InvalidValue, message)
    }

    /// Notes the offset. [`locate`] turns it into a line and a column.
    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.position = Some(Position { line: 0, column: 0, offset });
        self
    }

    /// With its line and column in the text that was read.
    pub(crate) fn located(mut self, source: &str) -> Self {
        locate(std::slice::from_mut(&mut self), &[source.as_bytes()]);
        self
    }

    /// Paths are built while unwinding, so that sound data pays nothing for them.
    pub(crate) fn inside(mut self, step: Step) -> Self {
        self.path_mut().prepend(step);
        self
    }

    /// The same fault, of the node at this path.
    #[must_use]
    pub fn on(mut self, path: InstanceId) -> Self {
        self.0.path = path;
        self
    }

    /// Names the attribute at fault, or the child that is missing.
    pub(crate) fn about(mut self, name: &str) -> Self {
        self.0.subject = Some(name.into());
        self
    }

    /// The name of the attribute at fault, or of the child that is missing.
    pub fn subject(&self) -> Option<&str> {
        self.0.subject.as_deref()
    }

    pub(crate) fn with_namesake(mut self, namesake: Namesake) -> Self {
        self.0.namesake = namesake;
        self
    }

    pub(crate) fn tolerated(mut self) -> Self {
        self.0.is_tolerated = true;
        self
    }

    pub(crate) fn is_tolerated(&self) -> bool {
        self.0.is_tolerated
    }

    pub(crate) fn forget_position(&mut self) {
        self.0.position = None;
    }

    pub(crate) fn message_mut(&mut self) -> &mut String {
        &mut self.0.message
    }

    pub(crate) fn path_mut(&mut self) -> &mut InstanceId {
        &mut self.0.path
    }

    /// What sort of fault it is.
    pub fn kind(&self) -> DataErrorKind {
        self.0.kind
    }

    /// The node at fault. It is empty for a fault outside any node.
    pub fn path(&self) -> &InstanceId {
        &self.0.path
    }

    /// Where the fault is in the text that was read.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// The cause, without path or position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Whether data of the model may look unset because of it.
    pub fn hides_data(&self) -> bool {
        self.0.kind != DataErrorKind::UnknownNode || self.0.namesake != Namesake::No
    }
}

/// Whether a finding is about an element that has the name of a node of the model, in another namespace. That is
/// either the node, misspelt, or one of a module that the model lacks.
pub fn may_be_of_other_module(finding: &DataError) -> bool {
    matches!(finding.0.namesake, Namesake::Possibly(_))
}

/// Notes that the device has this module. If the finding's element is of that, it no longer
/// [hides data](DataError::hides_data).
pub fn account_for_module(finding: &mut DataError, module: &str, namespace: &str) {
    let is_in_it = |step: &Step| step.name.module().namespace() == Some(namespace);
    if matches!(finding.0.namesake, Namesake::Possibly(own) if own != module)
        && finding.0.path.steps.last().is_some_and(is_in_it)
    {
        finding.0.namesake = Namesake::No;
    }
}

/// Fills in lines and columns in one pass over the source, which may be in segments.
pub(crate) fn locate(errors: &mut [DataError], source: &[&[u8]]) {
    errors.sort_by_key(|error| error.0.position.map(|position| position.offset));
    let mut here = Position { line: 1, column: 1, offset: 0 };
    let (mut segments, mut rest) = (source.iter(), &[][..]);
    for position in errors.iter_mut().filter_map(|error| error.0.position.as_mut()) {
        while here.offset < position.offset {
            if rest.is_empty() {
                let Some(next) = segments.next() else { break };
                rest = next;
            }
            let passed;
            (passed, rest) = rest.split_at(rest.len().min(position.offset - here.offset));
            here.pass(passed);
        }
        *position = here;
    }
}

impl Position {
    fn pass(&mut self, mut text: &[u8]) {
        self.offset += text.len();
        if let Some(last) = memchr::memrchr(b'\n', text) {
            self.line += memchr::memchr_iter(b'\n', text).count();
            self.column = 1;
            text = &text[last + 1..];
        }
        self.column += text.iter().filter(|byte| **byte & 0xC0 != 0x80).count();
    }
}

/// The path, the cause and the position. The alternate form, `{:#}`, leaves out the position.
impl fmt::Display for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        if !self.0.path.is_root() {
            text = format!("{:#}: ", self.0.path);
        }
        text.push_str(&self.0.message);
        f.write_str(&printable(&text))?;
        match self.0.position.filter(|_| !f.alternate()) {
            Some(Position { line, column, .. }) => write!(f, " (line {line}, column {column})"),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for DataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for DataError {}
