//! A compiled model: groupings expanded, and augments, refinements, deviations and features applied.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::if_feature::IfFeature;

/// Text that many nodes may share.
pub type Text = Rc<str>;
/// An index into [`Schema::modules`].
pub type ModuleId = usize;
/// An index into [`Schema::identities`].
pub type IdentityId = usize;
/// An index into [`Schema::nodes`].
pub type NodeId = usize;

#[derive(Debug, Default)]
pub struct Schema {
    /// The modules asked for and all that they import, once each, sorted by name.
    pub modules: Vec<Module>,
    /// The enabled identities of all those modules, by module and then as declared.
    pub identities: Vec<Identity>,
    pub nodes: Vec<Node>,
    /// Top-level data nodes, rpcs, notifications and structures, by module and then as declared.
    pub top: Vec<NodeId>,
    pub annotations: Vec<Annotation>,
    /// What a feature or deviation removes, by the node among whose names it would be: the choice of
    /// a case, and the data parent of any other node.
    pub absent: HashMap<Option<NodeId>, Vec<Absent>>,
    pub skipped: Vec<Skipped>,
}

/// A module of a whole folder that could not load.
#[derive(Debug)]
pub struct Skipped {
    pub name: Text,
    /// It is empty if the file is broken before it.
    pub namespace: Text,
    pub cause: String,
}

/// A node that is not in the schema. It keeps its name from meaning another node.
#[derive(Debug)]
pub struct Absent {
    pub name: Text,
    pub module: ModuleId,
    pub section: Section,
    /// What removes it. A choice or case, which data never names, has none.
    pub cause: Option<String>,
}

/// The kinds of top-level node that share their names in Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Data,
    Rpc,
    Notification,
    Structure,
}

#[derive(Debug)]
pub struct Module {
    pub name: Text,
    pub namespace: Text,
    pub prefix: Text,
    /// The prefixes that it and its submodules give to their imports.
    pub imports: Vec<(Text, ModuleId)>,
    pub revision: Option<Text>,
    pub yang_1_1: bool,
    /// Whether its nodes are in the schema: it was asked for, or an augment, deviation or
    /// leafref of such a module points into it.
    pub implemented: bool,
    /// Every feature that it defines, and whether it is enabled.
    pub features: Vec<(Text, bool)>,
    /// Its top-level typedefs, used or not.
    pub typedefs: Vec<Text>,
    /// The modules whose deviations of this one were applied.
    pub deviated_by: Vec<ModuleId>,
    /// Its file, and the name, revision and file of each submodule. Built-in modules have no file.
    pub file: Option<std::path::PathBuf>,
    pub submodules: Vec<(Text, Option<Text>, std::path::PathBuf)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Docs {
    pub description: Option<Text>,
    pub reference: Option<Text>,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Status {
    #[default]
    Current,
    Deprecated,
    Obsolete,
}

#[derive(Debug)]
pub struct Identity {
    pub module: ModuleId,
    pub name: Text,
    pub bases: Vec<IdentityId>,
    pub docs: Docs,
}

/// A metadata annotation (RFC 7952).
#[derive(Debug)]
pub struct Annotation {
    pub module: ModuleId,
    pub name: Text,
    pub ty: Rc<Type>,
    pub docs: Docs,
}

#[derive(Debug)]
pub struct Node {
    pub name: Text,
    /// The module whose namespace it is in.
    pub module: ModuleId,
    pub parent: Option<NodeId>,
    /// A list's keys first, in `key` order. Then the parent module's own nodes as declared, then
    /// those of augmenting modules, by module name. Actions and notifications come last.
    /// A choice has only cases, and an rpc or action has exactly an input and an output.
    pub children: Vec<NodeId>,
    pub kind: Kind,
    /// False for state, and for everything in an operation, notification or structure.
    pub config: bool,
    /// It says `mandatory true`: only a leaf, choice, anydata or anyxml can.
    pub mandatory: bool,
    /// It carries NACM's `default-deny-all` (RFC 8341).
    pub deny_all: bool,
    /// It carries NACM's `default-deny-write`.
    pub deny_write: bool,
    /// It is a schema mount point (RFC 8528).
    pub mount_point: bool,
    pub musts: Vec<Must>,
    pub whens: Vec<When>,
    /// The argument of its `type` statement, as written.
    pub type_name: Option<Text>,
    /// Its `if-feature` statements, with those of the `uses` or `augment` that brought it.
    pub if_features: Vec<Rc<IfFeature>>,
    /// The number of the statement that defines it, which all uses of a grouping share.
    pub statement: Option<usize>,
    pub docs: Docs,
}

#[derive(Debug)]
pub enum Kind {
    Container {
        presence: bool,
    },
    List {
        keys: usize,
        bounds: Bounds,
        user_ordered: bool,
        uniques: Vec<Vec<NodeId>>,
    },
    Leaf {
        ty: Rc<Type>,
        units: Option<Text>,
        default: Option<Text>,
    },
    LeafList {
        ty: Rc<Type>,
        units: Option<Text>,
        defaults: Vec<Text>,
        bounds: Bounds,
        user_ordered: bool,
    },
    Choice {
        default: Option<NodeId>,
    },
    Case,
    AnyData,
    AnyXml,
    Rpc,
    Action,
    Input,
    Output,
    Notification,
    /// `sx:structure` (RFC 8791), which is encoded as a container of this name.
    Structure,
    /// `rc:yang-data` (RFC 8040), of which only the children are encoded.
    YangData,
    /// Takes the elements that no sibling describes. No module declares one: pruning adds it.
    Rest,
}

impl Kind {
    /// Whether it starts a tree of its own, and so is no field of its parent.
    pub fn is_operation(&self) -> bool {
        matches!(self, Self::Rpc | Self::Action | Self::Notification | Self::Structure | Self::YangData)
    }

    /// Where a top-level node of this kind goes.
    pub fn section(&self) -> Section {
        match self {
            Self::Rpc => Section::Rpc,
            Self::Notification => Section::Notification,
            Self::Structure | Self::YangData => Section::Structure,
            _ => Section::Data,
        }
    }

    /// The type of a leaf or leaf-list.
    pub fn ty(&self) -> Option<&Rc<Type>> {
        match self {
            Self::Leaf { ty, .. } | Self::LeafList { ty, .. } => Some(ty),
            _ => None,
        }
    }

    /// Whether it is an element in its parent's data.
    pub fn is_data(&self) -> bool {
        use Kind::{AnyData, AnyXml, Container, Leaf, LeafList, List};
        matches!(self, Container { .. } | List { .. } | Leaf { .. } | LeafList { .. } | AnyData | AnyXml)
    }
}

// Defaults above are canonical text in the form of RFC 7951: an identity is `module:name`.
// A typedef's default is included where the node has none and is neither mandatory nor a key.

/// `min-elements` and `max-elements`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

/// An expression as written, with what its prefixes mean where it was written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct XPath {
    pub text: Text,
    /// Includes prefixes that occur only inside string literals.
    pub prefixes: Vec<(Text, ModuleId)>,
    /// The module that the text is in, which an identity without a prefix belongs to.
    pub module: ModuleId,
}

/// What the model wants said when a constraint fails.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ErrorInfo {
    pub message: Option<Text>,
    pub app_tag: Option<Text>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Must {
    pub condition: XPath,
    pub error_info: ErrorInfo,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct When {
    pub condition: XPath,
    /// RFC 7950 §7.21.5: the node itself, or else its closest ancestor that is a data node.
    pub context_is_self: bool,
    /// It is on configuration and needs state, which configuration cannot see.
    pub needs_state: bool,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// The typedefs that lead to the built-in type, nearest first.
    pub typedefs: Vec<Rc<Typedef>>,
    /// How many of the last typedefs lie behind a restriction of its enums or bits.
    pub wider: usize,
    /// A vendor's extension, on it or on a typedef of it, says that its values are secret.
    pub is_secret: bool,
    pub base: Base,
}

impl Type {
    /// The typedef in which its enums, bits or members are written. Nearer ones are its aliases.
    pub fn origin(&self) -> Option<&Rc<Typedef>> {
        self.typedefs[..self.typedefs.len() - self.wider].last()
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Typedef {
    pub module: ModuleId,
    pub name: Text,
    /// False for one that is declared inside a node or grouping.
    pub top_level: bool,
    pub docs: Docs,
}

/// A built-in type with the restrictions that are in effect.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Integer {
        signed: bool,
        bits: u8,
        range: Option<Intervals>,
    },
    /// The range is scaled by the fraction digits.
    Decimal {
        fraction_digits: u8,
        range: Option<Intervals>,
    },
    String {
        length: Option<Intervals>,
        patterns: Vec<Pattern>,
    },
    Binary {
        length: Option<Intervals>,
    },
    Boolean,
    Empty,
    /// The enabled values, as declared.
    Enumeration(Vec<Label>),
    /// The enabled bits, by position.
    Bits(Vec<Label>),
    IdentityRef {
        bases: Vec<IdentityId>,
    },
    InstanceIdentifier {
        require_instance: bool,
    },
    /// `resolved` is the target's own type, which may be a leafref again.
    LeafRef {
        path: XPath,
        require_instance: bool,
        target: NodeId,
        resolved: Rc<Type>,
    },
    /// The members as written, so a member may be a union again.
    Union(Vec<Rc<Type>>),
}

/// A `range` or `length`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Intervals {
    /// Inclusive and ascending.
    pub parts: Vec<(i128, i128)>,
    pub error_info: ErrorInfo,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// An XML Schema expression. Anchors that its author meant as anchors are removed.
    pub expression: Text,
    pub inverted: bool,
    pub error_info: ErrorInfo,
}

/// A value of an enumeration, or a bit with its position.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: Text,
    pub value: i64,
    pub docs: Docs,
    /// Equality passes over these, so that they do not decide which leaves share a Rust type.
    pub if_features: Vec<Rc<IfFeature>>,
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.value == other.value && self.docs == other.docs
    }
}

impl Eq for Label {}

impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, self.value, &self.docs).hash(state);
    }
}

pub fn builtin_name(base: &Base) -> String {
    match base {
        Base::Integer { signed, bits, .. } => return format!("{}int{bits}", if *signed { "" } else { "u" }),
        Base::Decimal { .. } => "decimal64",
        Base::String { .. } => "string",
        Base::Binary { .. } => "binary",
        Base::Boolean => "boolean",
        Base::Empty => "empty",
        Base::Enumeration(_) => "enumeration",
        Base::Bits(_) => "bits",
        Base::IdentityRef { .. } => "identityref",
        Base::InstanceIdentifier { .. } => "instance-identifier",
        Base::LeafRef { .. } => "leafref",
        Base::Union(_) => "union",
    }
    .into()
}

pub fn keyword(kind: &Kind) -> &'static str {
    match kind {
        Kind::Container { .. } => "container",
        Kind::List { .. } => "list",
        Kind::Leaf { .. } => "leaf",
        Kind::LeafList { .. } => "leaf-list",
        Kind::Choice { .. } => "choice",
        Kind::Case => "case",
        Kind::AnyData => "anydata",
        Kind::AnyXml => "anyxml",
        Kind::Rpc => "rpc",
        Kind::Action => "action",
        Kind::Input => "input",
        Kind::Output => "output",
        Kind::Notification => "notification",
        Kind::Structure => "structure",
        Kind::YangData => "yang-data",
        Kind::Rest => "rest",
    }
}
