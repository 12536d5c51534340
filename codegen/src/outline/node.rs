//! The tree of an outline.
//!
//! Each node is a row of numbers. Of the places that have one shape, the first is its *home*: the type is
//! defined there, and only there do a container's or list's children have rows.

use super::{Docs, Outline, TypeAttributes, docs};
use crate::names::Name;
use crate::plan::types::RustType;
use crate::plan::{Scope, method_name};
use crate::record::Reader;
use crate::schema::Section;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Root,
    /// Without `presence`.
    Container,
    Presence,
    List,
    Leaf,
    LeafList,
    Choice,
    Case,
    AnyData,
    AnyXml,
    Rest,
    Rpc,
    Action,
    Input,
    Output,
    Notification,
    Structure,
    YangData,
}

/// In the order of [`Kind`], each with what the docs call it.
const KINDS: [(Kind, &str); 18] = [
    (Kind::Root, "root"),
    (Kind::Container, "container"),
    (Kind::Presence, "presence container"),
    (Kind::List, "list"),
    (Kind::Leaf, "leaf"),
    (Kind::LeafList, "leaf-list"),
    (Kind::Choice, "choice"),
    (Kind::Case, "case"),
    (Kind::AnyData, "anydata"),
    (Kind::AnyXml, "anyxml"),
    (Kind::Rest, "rest"),
    (Kind::Rpc, "rpc"),
    (Kind::Action, "action"),
    (Kind::Input, "input"),
    (Kind::Output, "output"),
    (Kind::Notification, "notification"),
    (Kind::Structure, "structure"),
    (Kind::YangData, "yang-data"),
];

impl Kind {
    pub fn words(self) -> &'static str {
        KINDS[self as usize].1
    }

    /// Whether it starts a tree of its own, and so is no field of its parent.
    pub fn is_operation(self) -> bool {
        matches!(self, Self::Rpc | Self::Action | Self::Notification | Self::Structure | Self::YangData)
    }

    /// Whether it is a container or a list.
    pub fn is_branch(self) -> bool {
        matches!(self, Self::Container | Self::Presence | Self::List)
    }

    /// Whether it is an element in its parent's data.
    pub fn is_data(self) -> bool {
        self.is_branch() || matches!(self, Self::Leaf | Self::LeafList | Self::AnyData | Self::AnyXml)
    }

    /// Whether it has values and no children.
    pub fn has_values(self) -> bool {
        matches!(self, Self::Leaf | Self::LeafList | Self::AnyData | Self::AnyXml | Self::Rest)
    }

    /// Where a top-level node of this kind goes.
    pub fn section(self) -> Section {
        match self {
            Self::Rpc => Section::Rpc,
            Self::Notification => Section::Notification,
            Self::Structure | Self::YangData => Section::Structure,
            _ => Section::Data,
        }
    }
}

/// The numbers of a row. From `Text` on, each is where a record starts, or 0 if that is optional and absent.
#[derive(Clone, Copy)]
pub(super) enum Column {
    Kind,
    Flags,
    Keys,
    Parent,
    Home,
    FirstChild,
    Children,
    Module,
    Type,
    TableNumber,
    Text,
    Name,
    Manual,
    TypeAttributes,
    FieldAttributes,
    OtherPlaces,
}

pub(super) const COLUMNS: usize = Column::OtherPlaces as usize + 1;

/// The bits of [`Column::Flags`].
#[derive(Clone, Copy)]
pub(super) enum Flag {
    Config,
    Required,
    Secret,
    UserOrdered,
    HasDefault,
    Shared,
    AlwaysTyped,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    outline: &'a Outline<'a>,
    pub row: usize,
    numbers: Reader<'a>,
}

impl<'a> Node<'a> {
    pub(super) fn new(outline: &'a Outline<'a>, row: usize) -> Self {
        Self { outline, row, numbers: outline.at(outline.nodes + row * COLUMNS * 4) }
    }

    fn number(self, column: Column) -> usize {
        self.numbers.number_at(column as usize)
    }

    fn has(self, flag: Flag) -> bool {
        self.number(Column::Flags) >> flag as usize & 1 == 1
    }

    fn record(self, column: Column) -> Reader<'a> {
        self.outline.at(self.number(column))
    }

    fn optional_record(self, column: Column) -> Option<Reader<'a>> {
        (self.number(column) > 0).then(|| self.record(column))
    }

    pub fn kind(self) -> Kind {
        KINDS[self.number(Column::Kind)].0
    }

    pub fn is_config(self) -> bool {
        self.has(Flag::Config)
    }

    /// Whether its field cannot be absent: it is a mandatory input, or a container that holds one.
    pub fn is_required(self) -> bool {
        self.has(Flag::Required)
    }

    pub fn is_secret(self) -> bool {
        self.has(Flag::Secret)
    }

    pub fn is_user_ordered(self) -> bool {
        self.has(Flag::UserOrdered)
    }

    /// Whether it is a leaf or leaf-list with a default.
    pub fn has_default(self) -> bool {
        self.has(Flag::HasDefault)
    }

    /// Whether another place has its shape.
    pub fn is_shared(self) -> bool {
        self.has(Flag::Shared)
    }

    /// Whether the options need its type wherever its parent has one, though no code names it.
    pub fn is_always_typed(self) -> bool {
        self.has(Flag::AlwaysTyped)
    }

    /// Of a leaf or leaf-list.
    pub fn ty(self) -> Option<RustType> {
        RustType::from_code(self.number(Column::Type))
    }

    pub fn table_number(self) -> usize {
        self.number(Column::TableNumber)
    }

    /// The first place of its shape.
    pub fn home(self) -> Self {
        Self::new(self.outline, self.number(Column::Home))
    }

    pub fn parent(self) -> Option<Self> {
        (self.row > 0).then(|| Self::new(self.outline, self.number(Column::Parent)))
    }

    /// Nearest first, and the root last.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |ancestor| ancestor.parent())
    }

    /// The closest ancestor that is not a choice, a case or the root.
    pub fn data_parent(self) -> Option<Self> {
        self.ancestors().find(|it| !matches!(it.kind(), Kind::Choice | Kind::Case | Kind::Root))
    }

    /// Those of a container or list are the children of its home.
    pub fn children(self) -> impl ExactSizeIterator<Item = Self> + Clone {
        let first = self.number(Column::FirstChild);
        (first..first + self.number(Column::Children)).map(move |row| Self::new(self.outline, row))
    }

    /// The child of a case that has no other.
    pub fn lone_child(self) -> Option<Self> {
        self.children().next().filter(|_| self.children().len() == 1)
    }

    /// All that shares the names of one parent: its children and, through cases, those of its choices.
    pub fn named_children(self) -> Vec<Self> {
        let mut found = Vec::new();
        for child in self.children() {
            if child.kind() != Kind::Case {
                found.push(child);
            }
            if matches!(child.kind(), Kind::Choice | Kind::Case) {
                found.extend(child.named_children());
            }
        }
        found
    }

    /// The nodes that have their types in its module. Those of an operation are its inputs and any output.
    pub fn module_members(self) -> Vec<Self> {
        if !matches!(self.kind(), Kind::Rpc | Kind::Action) {
            return self.named_children();
        }
        let (input, output) = self.input_and_output();
        input.named_children().into_iter().chain(output).collect()
    }

    /// Of an rpc or action. An output without nodes has no type.
    pub fn input_and_output(self) -> (Self, Option<Self>) {
        let [input, output] = [0, 1].map(|at| Self::new(self.outline, self.number(Column::FirstChild) + at));
        (input, (output.children().len() > 0).then_some(output))
    }

    /// The key leaves of a list.
    pub fn keys(self) -> impl ExactSizeIterator<Item = Self> {
        self.children().take(self.number(Column::Keys))
    }

    pub fn is_key(self) -> bool {
        self.parent().is_some_and(|parent| parent.keys().any(|key| key.row == self.row))
    }

    /// Its name in YANG.
    pub fn text(self) -> &'a str {
        self.record(Column::Text).text()
    }

    /// Its name in `snake_case` and in `CamelCase`.
    pub fn spellings(self) -> (&'a str, &'a str) {
        let mut name = self.record(Column::Name);
        (name.text(), name.text())
    }

    /// The name of its field or variant.
    pub fn name(self) -> Name {
        super::name(&mut self.record(Column::Name))
    }

    /// The name of its type and module.
    pub fn item_name(self) -> Name {
        let scope = match self.data_parent().map(Self::kind) {
            _ if self.kind() == Kind::Case => Scope::Other,
            None if !self.kind().is_operation() => Scope::TopLevel,
            Some(Kind::Input) => Scope::Input,
            _ => Scope::Other,
        };
        scope.item_name(&self.name())
    }

    /// The name of its method in a path.
    pub fn method_name(self) -> Name {
        method_name(&self.name())
    }

    /// With a module's name wherever the module changes, as in RFC 7951.
    pub fn path(self) -> String {
        let (parent, module) = (self.data_parent(), self.number(Column::Module));
        let mut path = parent.map(Self::path).unwrap_or_default();
        path.push('/');
        if parent.is_none_or(|parent| parent.number(Column::Module) != module) {
            path.extend([self.outline.module_text(module), ":"]);
        }
        path + self.text()
    }

    pub fn docs(self) -> Docs<'a> {
        docs(&mut self.record(Column::Manual))
    }

    /// What its docs list: a label, and a value that is shown as code.
    pub fn facts(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut rest = self.record(Column::Manual);
        docs(&mut rest);
        std::iter::from_fn(move || Some(rest.text()).filter(|it| !it.is_empty()).map(|it| (it, rest.text())))
    }

    /// The paths of some other places of its shape, and how many more there are. One place lists them.
    pub fn other_places(self) -> Option<(Vec<&'a str>, usize)> {
        self.optional_record(Column::OtherPlaces).map(|mut rest| (rest.list(Reader::text), rest.number()))
    }

    pub fn type_attributes(self) -> TypeAttributes<'a> {
        let mut rest = self.record(Column::TypeAttributes);
        rest.flag();
        TypeAttributes { derives: rest.list(|rest| (rest.text(), rest.text())), others: rest.text() }
    }

    pub fn field_attributes(self) -> Option<&'a str> {
        self.optional_record(Column::FieldAttributes).map(|mut rest| rest.text())
    }
}
