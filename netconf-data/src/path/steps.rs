//! Taking paths apart, and putting them together.

use std::borrow::Cow;
use std::fmt::Display;

use super::{InstanceId, Name, Predicate, Step};
use crate::error::{DataError, quoted};
use crate::schema::{Kind, Module, Node, Schema};
use crate::value::{ModuleName, Naming, Prefixes, Scope, XPath, parse_for};
use crate::xml::escape;

impl InstanceId {
    /// Its steps, from the top down.
    #[inline]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// What the model says of the node at its end. `None` for the root, and for a node that the model lacks.
    pub fn node(&self) -> Option<&'static Node> {
        self.steps.last()?.node()
    }

    /// The node that must be stored for this one to exist: a container without `presence` exists wherever
    /// its parent does. For any other node, that is the same path.
    #[must_use]
    pub fn owner(&self) -> Self {
        let last = self.steps.iter().rposition(|step| !step.node().is_some_and(Node::is_only_grouping));
        self.steps[..last.map_or(0, |last| last + 1)].into()
    }

    /// Reads a path as a device writes it in XML, given the prefixes that are declared there and their namespaces.
    ///
    /// Devices leave prefixes undeclared, and then mean a module's name or its own prefix.
    pub fn parse_xml(
        schema: &'static Schema,
        text: &str,
        prefixes: &[(String, String)],
    ) -> Result<Self, DataError> {
        Self::read(text, &DeviceScope { prefixes, schema }).map_err(DataError::invalid)
    }

    /// The path as XPath for XML, as in an `error-path`. It ends before a key or name that XML cannot carry.
    pub fn to_xpath(&self) -> XPath {
        let schema = self.steps.iter().find_map(Step::node).map(Node::schema);
        let mut path = self.clone();
        loop {
            let (mut text, mut prefixes) = (String::new(), Prefixes::new(schema));
            let is_written = path.write_xpath(&mut text, &mut Naming::Xml(&mut prefixes)).is_ok();
            let is_carried = |text| escape::check(text).is_ok();
            if is_written && is_carried(&text) && prefixes.iter().all(|(_, namespace)| is_carried(namespace))
            {
                return prefixes
                    .iter()
                    .fold(XPath::new(text), |xpath, (prefix, to)| xpath.with_prefix(prefix, to));
            }
            if path.steps.last_mut().is_some_and(|last| std::mem::take(&mut last.predicates).is_empty()) {
                path.steps.pop();
            }
        }
    }
}

impl From<&[Step]> for InstanceId {
    fn from(steps: &[Step]) -> Self {
        Self { steps: steps.to_vec() }
    }
}

impl FromIterator<Step> for InstanceId {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self { steps: steps.into_iter().collect() }
    }
}

impl Step {
    /// The step to one entry, by its keys in order. For a leaf-list give its value, and for a list without
    /// keys its position, counted from 1. Unlike in the text of a path, nothing needs quoting.
    ///
    /// # Errors
    /// If there are too few or too many, or one is no value of its type.
    ///
    /// # Examples
    /// ```
    /// # use netconf_runtime::{Tree, Typed, YangData};
    /// use netconf_runtime::path::{InstanceId, Step};
    /// # #[derive(YangData)]
    /// # #[yang(module = "acme", namespace = "urn:example:acme")]
    /// # struct Router { port: Vec<Port> }
    /// # #[derive(YangData)]
    /// # struct Port { #[yang(key)] name: String }
    /// # let schema = Router::schema();
    ///
    /// let port = schema.root().child("port").ok_or("the model has no ports")?;
    /// let mut tree = Tree::new(schema);
    /// tree.create(InstanceId::from_iter([Step::to_entry(port, ["Bob's \"uplink\""])?]))?;
    /// assert_eq!(tree.select("/port/name")?[0].value::<String>()?, "Bob's \"uplink\"");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_entry(
        node: &'static Node,
        keys: impl IntoIterator<Item = impl Display>,
    ) -> Result<Self, DataError> {
        let texts = keys.into_iter().map(|key| key.to_string()).collect();
        Self::of_texts(node, texts).map_err(|cause| DataError::invalid(cause).inside(Self::new(node)))
    }

    pub(crate) fn of_texts(node: &'static Node, mut texts: Vec<String>) -> Result<Self, String> {
        let predicates = match (&node.kind, texts.len()) {
            (Kind::LeafList { .. }, 1) => vec![Predicate::Value(parse_for(node, texts.remove(0))?)],
            (Kind::List { keys: 0, .. }, 1) => match texts[0].parse() {
                Ok(position @ 1..) => vec![Predicate::Position(position)],
                _ => {
                    return Err(format!(
                        "{} has no keys, and {} is no position",
                        quoted(node.name),
                        quoted(&texts[0])
                    ));
                }
            },
            (Kind::List { keys, .. }, given @ 1..) if given == *keys => {
                let key = |(key, text): (&&'static Node, _)| {
                    Ok(Predicate::Key(Name::Node(key), parse_for(key, text)?))
                };
                node.keys().iter().zip(texts).map(key).collect::<Result<_, String>>()?
            }
            (Kind::List { keys: keys @ 1.., .. }, _) => {
                return Err(format!("{} needs {keys} keys", quoted(node.name)));
            }
            _ => return Err(format!("{} has no keys", quoted(node.name))),
        };
        Ok(Self { name: Name::Node(node), predicates })
    }

    /// The name of its node, without a prefix.
    pub fn name(&self) -> &str {
        self.name.local()
    }

    /// The module of its node, if the model has that module, even if not the node.
    pub fn module(&self) -> Option<&'static Module> {
        self.name.module().known()
    }

    /// The namespace of its node, unless that is unknown and the path came from JSON.
    pub fn namespace(&self) -> Option<&str> {
        match &self.name {
            Name::Node(node) => Some(node.module.namespace),
            Name::Other(other) => other.0.namespace(),
        }
    }

    /// The text of each key that it gives, or of its value in a leaf-list.
    pub fn keys(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.predicates.iter().filter_map(|predicate| match predicate {
            Predicate::Key(_, scalar) | Predicate::Value(scalar) => Some(scalar.value.text()),
            Predicate::Position(_) => None,
        })
    }

    /// Whether it has all that it takes to tell one entry from the others (RFC 7950 §9.13).
    pub(crate) fn names_one(&self) -> bool {
        self.node().is_none_or(|node| match node.kind {
            Kind::List { keys: keys @ 1.., .. } => {
                self.predicates.iter().filter(|it| matches!(it, Predicate::Key(..))).count() == keys
            }
            Kind::List { .. } | Kind::LeafList { .. } => self.predicates.len() == 1,
            _ => true,
        })
    }

    /// Whether it is a step that `pattern` stands for, in which a key that is left out matches any value.
    pub fn matches(&self, pattern: &Self) -> bool {
        self.name == pattern.name
            && pattern
                .predicates
                .iter()
                .all(|wanted| self.predicates.iter().any(|own| self.agree(own, wanted)))
    }
}

struct DeviceScope<'a> {
    prefixes: &'a [(String, String)],
    schema: &'static Schema,
}

impl Scope for DeviceScope<'_> {
    fn schema(&self) -> &'static Schema {
        self.schema
    }

    fn module(&self, prefix: &str) -> Option<ModuleName> {
        let declared = self.prefixes.iter().find(|(declared, _)| declared == prefix);
        declared.map(|(_, namespace)| ModuleName::of_namespace(self.schema, namespace)).or_else(|| {
            let mut by_prefix = self.schema.modules.iter().copied().filter(|module| module.prefix == prefix);
            let only = by_prefix.next().filter(|_| by_prefix.next().is_none());
            self.schema.module_by_name(prefix).or(only).map(ModuleName::Known)
        })
    }
}
