//! What programs can ask of a schema. All else about its storage may change.

use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use super::{Base, Expression, Format, Holds, Intervals, Kind, Module, Node, Schema, Submodule, Type};
use crate::error::DataError;
use crate::tree::Typed;
use crate::validate;
use crate::value::canonical::canonical;
use crate::value::{Identity, ModuleName, XPath, parse_for};

/// The kinds of [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// The parent of the top-level nodes.
    Root,
    /// A `container` without `presence`, which only groups its children.
    Container,
    /// A `container` with `presence`.
    PresenceContainer,
    /// A `list`.
    List,
    /// A `leaf`.
    Leaf,
    /// A `leaf-list`.
    LeafList,
    /// A `choice`, whose children are its cases.
    Choice,
    /// A `case`, written or implied.
    Case,
    /// An `anydata`.
    AnyData,
    /// An `anyxml`.
    AnyXml,
    /// Holds, as XML, the elements that no sibling describes: mounted data, or augments of an operation.
    Rest,
    /// An `rpc`.
    Rpc,
    /// An `action`.
    Action,
    /// The `input` of an rpc or action.
    Input,
    /// The `output` of an rpc or action.
    Output,
    /// A `notification`.
    Notification,
    /// A `structure` (RFC 8791).
    Structure,
    /// A `yang-data` (RFC 8040).
    YangData,
}

/// What [`Node::has_below`] can look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// A default of a leaf or leaf-list.
    Default,
    /// A `when`.
    When,
    /// `nacm:default-deny-all`.
    DefaultDenyAll,
}

/// The kinds of [`Type`]: YANG's built-in types, and the strings of RFC 6991 that have a Rust type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each has the name of its YANG type")]
pub enum TypeKind {
    Integer { signed: bool, bits: u8 },
    Decimal64 { fraction_digits: u8 },
    String,
    Ipv4Address,
    Ipv6Address,
    Ipv4Prefix,
    Ipv6Prefix,
    MacAddress,
    DateAndTime,
    XPath,
    Binary,
    Boolean,
    Empty,
    Enumeration,
    Bits,
    IdentityRef,
    InstanceIdentifier,
    Union,
}

impl Schema {
    /// Its modules, those that are only imported included.
    pub fn modules(&self) -> &[&'static Module] {
        &self.modules
    }
}

impl Module {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its XML namespace.
    pub fn namespace(&self) -> &'static str {
        self.namespace
    }

    /// The prefix that it gives itself.
    pub fn prefix(&self) -> &'static str {
        self.prefix
    }

    /// The date of its revision.
    pub fn revision(&self) -> Option<&'static str> {
        self.revision
    }

    /// Its `yang-version`: `"1"` or `"1.1"`.
    pub fn yang_version(&self) -> &'static str {
        if self.yang_1_1 { "1.1" } else { "1" }
    }

    /// Whether its nodes are in the schema, as those of a module that is only imported are not.
    pub fn is_implemented(&self) -> bool {
        self.implemented
    }

    /// Each feature that it defines, and whether that is enabled.
    pub fn features(&self) -> impl Iterator<Item = (&'static str, bool)> {
        self.features.iter().copied()
    }

    /// The names of the modules that deviate it.
    pub fn deviated_by(&self) -> &[&'static str] {
        &self.deviated_by
    }

    /// Its YANG text, if the generator was asked to embed that.
    pub fn source(&self) -> Option<&'static str> {
        self.source
    }

    /// Its submodules.
    pub fn submodules(&self) -> &[Submodule] {
        &self.submodules
    }
}

impl Submodule {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The date of its revision.
    pub fn revision(&self) -> Option<&'static str> {
        self.revision
    }

    /// Its YANG text, if the generator was asked to embed that.
    pub fn source(&self) -> Option<&'static str> {
        self.source
    }
}

impl Node {
    /// The node of a generated type: the root for a `Root`, and the input for an rpc or action.
    pub fn of<T: Typed>() -> &'static Self {
        T::schema_node()
    }

    /// Its name, without a prefix.
    #[inline]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The module whose namespace it is in.
    #[inline]
    pub fn module(&self) -> &'static Module {
        self.module
    }

    /// What kind of statement it is.
    #[inline]
    pub fn kind(&self) -> NodeKind {
        match self.kind {
            Kind::Root => NodeKind::Root,
            Kind::Container { presence: false } => NodeKind::Container,
            Kind::Container { presence: true } => NodeKind::PresenceContainer,
            Kind::List { .. } => NodeKind::List,
            Kind::Leaf(_) => NodeKind::Leaf,
            Kind::LeafList { .. } => NodeKind::LeafList,
            Kind::Choice { .. } => NodeKind::Choice,
            Kind::Case => NodeKind::Case,
            Kind::AnyData => NodeKind::AnyData,
            Kind::AnyXml => NodeKind::AnyXml,
            Kind::Rest => NodeKind::Rest,
            Kind::Rpc => NodeKind::Rpc,
            Kind::Action => NodeKind::Action,
            Kind::Input => NodeKind::Input,
            Kind::Output => NodeKind::Output,
            Kind::Notification => NodeKind::Notification,
            Kind::Structure => NodeKind::Structure,
            Kind::YangData => NodeKind::YangData,
        }
    }

    /// Its children in the schema, choices and cases among them. A list's keys come first.
    #[inline]
    pub fn children(&self) -> &[&'static Node] {
        &self.below().children
    }

    /// The data nodes among its children, seen through choices and cases.
    #[inline]
    pub fn data_children(&self) -> &[&'static Node] {
        &self.below().members
    }

    /// The rpcs, actions, notifications and structures that are declared in it.
    pub fn operations(&self) -> &[&'static Node] {
        &self.below().operations
    }

    /// Whether any node below it has the property. What is in its operations does not count.
    ///
    /// A large schema makes its nodes when they are first asked for. This makes none, so a search can use it
    /// to pass over whole subtrees.
    pub fn has_below(&self, property: Property) -> bool {
        self.holds.has(match property {
            Property::Default => Holds::DEFAULT,
            Property::When => Holds::WHEN,
            Property::DefaultDenyAll => Holds::DENY_ALL,
        })
    }

    /// The data child or operation called `module:name`, or the only one called `name`.
    pub fn child(&self, name: &str) -> Option<&'static Node> {
        let (module, name) = name.split_once(':').map_or((None, name), |(module, name)| (Some(module), name));
        let is_named =
            |node: &&Node| node.name == name && module.is_none_or(|module| module == node.module.name);
        let mut named = self.data_children().iter().chain(self.operations()).copied().filter(is_named);
        named.next().filter(|_| named.next().is_none())
    }

    /// The input of an rpc or action, which may have no children.
    pub fn input(&self) -> Option<&'static Node> {
        self.children().first().copied().filter(|child| matches!(child.kind, Kind::Input))
    }

    /// The output of an rpc or action, which may have no children.
    pub fn output(&self) -> Option<&'static Node> {
        self.children().get(1).copied().filter(|child| matches!(child.kind, Kind::Output))
    }

    /// Whether it is configuration. State is not, and neither is anything in an operation.
    #[inline]
    pub fn is_config(&self) -> bool {
        self.config
    }

    /// Whether it has `mandatory true`.
    pub fn is_mandatory(&self) -> bool {
        self.mandatory
    }

    /// Whether its value is kept out of messages and diffs.
    pub fn is_secret(&self) -> bool {
        self.secret
    }

    /// Whether it has `nacm:default-deny-all` itself (RFC 8341), which holds for all below it too.
    pub fn has_default_deny_all(&self) -> bool {
        self.deny_all
    }

    /// Whether it has `nacm:default-deny-write` itself, which holds for all below it too.
    pub fn has_default_deny_write(&self) -> bool {
        self.deny_write
    }

    /// The `min-elements` and `max-elements` of a list or leaf-list. `unbounded` is `usize::MAX`.
    pub fn elements(&self) -> Option<RangeInclusive<usize>> {
        let (Kind::List { bounds, .. } | Kind::LeafList { bounds, .. }) = self.kind else { return None };
        Some(bounds.min..=bounds.max.unwrap_or(usize::MAX))
    }

    /// The default of a leaf or the defaults of a leaf-list, with modules named as in JSON.
    pub fn defaults(&self) -> &[&'static str] {
        &self.defaults
    }

    /// The conditions of its `must` statements.
    pub fn musts(&self) -> impl ExactSizeIterator<Item = XPath> {
        self.musts.iter().map(|must| must.condition.to_xpath())
    }

    /// The conditions of its `when` statements, and of those on the `uses` and `augment` that put it here.
    pub fn whens(&self) -> impl ExactSizeIterator<Item = XPath> {
        self.whens.iter().map(|when| when.condition.to_xpath())
    }

    /// The canonical form of a value for this leaf or leaf-list, with modules named as in JSON.
    ///
    /// # Errors
    /// If the text does not fit the type, or its range, length or patterns.
    pub fn canonical(&'static self, text: &str) -> Result<String, DataError> {
        let scalar = parse_for(self, text.into()).map_err(DataError::invalid)?;
        validate::value(self, &scalar).map_err(|found| DataError::invalid(found[0].message()))?;
        Ok(canonical(self, &scalar.value).to_string())
    }
}

/// Two are equal if they are the same node of the same [`Schema`].
impl PartialEq for Node {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Type {
    /// What it is made from. That of a leafref is its target's.
    pub fn kind(&self) -> TypeKind {
        match self.base {
            Base::Integer { signed, bits, .. } => TypeKind::Integer { signed, bits },
            Base::Decimal { fraction_digits, .. } => TypeKind::Decimal64 { fraction_digits },
            Base::String { format, .. } => match format {
                Format::Plain | Format::Lowercase => TypeKind::String,
                Format::Ipv4Address => TypeKind::Ipv4Address,
                Format::Ipv6Address => TypeKind::Ipv6Address,
                Format::Ipv4Prefix => TypeKind::Ipv4Prefix,
                Format::Ipv6Prefix => TypeKind::Ipv6Prefix,
                Format::MacAddress => TypeKind::MacAddress,
                Format::DateTime => TypeKind::DateAndTime,
                Format::XPath | Format::NodePath => TypeKind::XPath,
            },
            Base::Binary { .. } => TypeKind::Binary,
            Base::Boolean => TypeKind::Boolean,
            Base::Empty => TypeKind::Empty,
            Base::Enumeration(_) => TypeKind::Enumeration,
            Base::Bits(_) => TypeKind::Bits,
            Base::IdentityRef { .. } => TypeKind::IdentityRef,
            Base::InstanceIdentifier { .. } => TypeKind::InstanceIdentifier,
            Base::Union(_) => TypeKind::Union,
        }
    }

    /// The members of a union, none of which is a union.
    pub fn members(&self) -> &[&'static Type] {
        if let Base::Union(members) = &self.base { members } else { &[] }
    }

    /// The `path` of a leafref.
    pub fn leafref(&self) -> Option<XPath> {
        Some(self.leafref.as_ref()?.path.to_xpath())
    }

    /// The parts of its `range`, or none if it has no such restriction. Those of a `decimal64` count in
    /// its last fraction digit.
    pub fn range(&self) -> Vec<RangeInclusive<i128>> {
        let (Base::Integer { range, .. } | Base::Decimal { range, .. }) = &self.base else {
            return Vec::new();
        };
        parts(range.as_ref())
    }

    /// The parts of its `length`, or none if it has no such restriction.
    pub fn length(&self) -> Vec<RangeInclusive<i128>> {
        let (Base::String { length, .. } | Base::Binary { length }) = &self.base else { return Vec::new() };
        parts(length.as_ref())
    }

    /// Each `pattern`, and whether it has `invert-match`.
    pub fn patterns(&self) -> Vec<(&'static str, bool)> {
        let Base::String { patterns, .. } = &self.base else { return Vec::new() };
        patterns.iter().map(|pattern| (pattern.expression, pattern.inverted)).collect()
    }

    /// The names of an enumeration with their values, or those of bits with their positions.
    pub fn labels(&self) -> Vec<(&'static str, i64)> {
        let (Base::Enumeration(labels) | Base::Bits(labels)) = &self.base else { return Vec::new() };
        labels.iter().map(|label| (label.name, label.value)).collect()
    }

    /// The model's identities that an identityref can have as its value.
    pub fn identities(&self) -> Vec<Identity> {
        let Base::IdentityRef { bases } = &self.base else { return Vec::new() };
        let all = bases.first().into_iter().flat_map(|base| &base.module.schema().identities);
        all.filter(|identity| bases.iter().all(|base| identity.has_ancestor(|it| std::ptr::eq(it, *base))))
            .map(|identity| Identity::in_module(ModuleName::Known(identity.module), identity.name))
            .collect()
    }
}

fn parts(intervals: Option<&Intervals>) -> Vec<RangeInclusive<i128>> {
    intervals.iter().flat_map(|intervals| &intervals.parts).map(|(low, high)| *low..=*high).collect()
}

impl Expression {
    fn to_xpath(&self) -> XPath {
        XPath::read(self.text, self)
    }
}
