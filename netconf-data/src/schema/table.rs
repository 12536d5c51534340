//! Builds a [`Schema`] from the statements of its table. docs/architecture.md has the format.

use std::sync::OnceLock;

use super::absence::{Absent, Skipped};
use super::statement::{self, Result, Statement, number};
use super::{
    AnnotationDef, Base, Bounds, ErrorText, Expression, Format, IdentityDef, Intervals, Kind, Label, LeafRef,
    Module, Must, Node, Pattern, Schema, Type, When,
};
use crate::value::canonical::has_spellings;

const FORMAT: &str = "1";

#[derive(Default)]
struct Builder {
    modules: Vec<&'static Module>,
    identities: Vec<&'static IdentityDef>,
    types: Vec<&'static Type>,
    nodes: Vec<&'static Node>,
    next_id: usize,
}

/// What a node takes from its surroundings.
#[derive(Clone, Copy)]
struct Inherited {
    module: &'static Module,
    config: bool,
    is_input: bool,
    index: usize,
}

pub fn read(table: &'static str) -> Result<&'static Schema> {
    let statements = statement::parse(table)?;
    if !statements.first().is_some_and(|first| first.keyword == "format" && *first.arguments == [FORMAT]) {
        return Err(format!("it is not in format {FORMAT}; generate it again"));
    }
    let mut builder = Builder::default();
    let (mut annotations, mut skipped) = (Vec::new(), Vec::new());
    let no_module: &'static Module = Box::leak(Box::default());
    for statement in &statements[1..] {
        match statement.keyword {
            "module" => builder.modules.push(leak(module(statement)?)),
            "identity" => builder.identities.push(leak(builder.identity(statement)?)),
            "type" => builder.types.push(leak(builder.ty(statement)?)),
            "annotation" => annotations.push(AnnotationDef {
                module: builder.module(statement.argument(0)?)?,
                name: statement.argument(1)?,
                ty: pick(&builder.types, number(statement.argument(2)?)?)?,
            }),
            "skipped" => skipped.push(Skipped {
                name: statement.argument(0)?,
                namespace: statement.argument(1)?,
                cause: statement.argument(2)?,
            }),
            "root" if builder.nodes.is_empty() => {
                builder.node(
                    statement,
                    Inherited { module: no_module, config: true, is_input: false, index: 0 },
                    &mut 0,
                )?;
            }
            other => return Err(format!("{other:?} is out of place")),
        }
    }

    let Builder { modules, identities, types, mut nodes, .. } = builder;
    nodes.sort_unstable_by_key(|node| node.id);
    pick(&nodes, 0)?;
    for base in identities.iter().flat_map(|identity| &identity.bases) {
        pick(&identities, *base)?;
    }
    let by_namespace = modules.iter().map(|module| (module.namespace, *module)).collect();
    let by_name = modules.iter().map(|module| (module.name, *module)).collect();
    let schema = leak(Schema {
        modules,
        identities,
        annotations,
        types,
        nodes,
        skipped,
        by_namespace,
        by_name,
        table,
    });
    for module in schema.modules.iter().chain([&no_module]) {
        module.schema.get_or_init(|| schema);
    }
    Ok(schema)
}

fn module(statement: &Statement) -> Result<Module> {
    let feature = |feature: &Statement| Ok((feature.argument(0)?, !feature.has("off")));
    Ok(Module {
        name: statement.argument(0)?,
        namespace: statement.argument(1)?,
        prefix: statement.argument(2)?,
        revision: statement.text("revision"),
        yang_1_1: statement.after(3).contains(&"yang-1.1"),
        implemented: statement.after(3).contains(&"implemented"),
        features: statement.all("feature").map(feature).collect::<Result<_>>()?,
        deviated_by: statement.all("deviated-by").map(|by| by.argument(0)).collect::<Result<_>>()?,
        source: statement.text("source"),
        submodules: statement.all("submodule").map(submodule).collect::<Result<_>>()?,
        ..Module::default()
    })
}

fn submodule(statement: &Statement) -> Result<super::Submodule> {
    let (revision, source) = (statement.text("revision"), statement.text("source"));
    Ok(super::Submodule { name: statement.argument(0)?, revision, source })
}

impl Builder {
    fn module(&self, word: &str) -> Result<&'static Module> {
        pick(&self.modules, number(word)?)
    }

    fn identity(&self, statement: &Statement) -> Result<IdentityDef> {
        let (module, name) = (self.module(statement.argument(0)?)?, statement.argument(1)?);
        Ok(IdentityDef { module, name, bases: numbers(statement.after(2))? })
    }

    fn ty(&self, statement: &Statement) -> Result<Type> {
        let (range, length) = (intervals(statement, "range")?, intervals(statement, "length")?);
        let base = match statement.argument(0)? {
            "decimal64" => match number(statement.argument(1)?)? {
                fraction_digits @ 1..=18 => Base::Decimal { fraction_digits, range },
                other => return Err(format!("decimal64 cannot have {other} fraction digits")),
            },
            "string" => {
                let pattern =
                    |p: &Statement| Ok(Pattern::new(p.argument(0)?, p.has("inverted"), error_text(p)));
                let patterns = statement.all("pattern").map(pattern).collect::<Result<_>>()?;
                Base::String { format: format(statement.after(1))?, length, patterns }
            }
            "binary" => Base::Binary { length },
            "boolean" => Base::Boolean,
            "empty" => Base::Empty,
            "enumeration" => Base::Enumeration(labels(statement)?),
            "bits" => Base::Bits(labels(statement)?),
            "identityref" => Base::IdentityRef { bases: pick_all(&self.identities, statement.after(1))? },
            "instance-identifier" => {
                Base::InstanceIdentifier { require_instance: !statement.has("optional") }
            }
            "union" => Base::Union(pick_all(&self.types, statement.after(1))?),
            name => match name.split_once("int") {
                Some((sign @ ("" | "u"), bits @ ("8" | "16" | "32" | "64"))) => {
                    Base::Integer { signed: sign.is_empty(), bits: number(bits)?, range }
                }
                _ => return Err(format!("{name:?} is not a type")),
            },
        };
        let leafref = statement.all("leafref").next().map(|leafref| {
            let require_instance = leafref.all("optional").next().is_none();
            self.expression(leafref).map(|path| LeafRef { path, require_instance })
        });
        Ok(Type { base, leafref: leafref.transpose()? })
    }

    fn expression(&self, statement: &Statement) -> Result<Expression> {
        let pairs = statement.after(2).chunks_exact(2);
        Ok(Expression {
            text: statement.argument(0)?,
            module: self.module(statement.argument(1)?)?,
            prefixes: pairs.map(|pair| Ok((pair[0], self.module(pair[1])?))).collect::<Result<_>>()?,
            parsed: OnceLock::new(),
        })
    }

    fn kind(&self, statement: &Statement) -> Result<Kind> {
        let ty = || pick(&self.types, statement.setting("type")?.ok_or("a leaf has no type")?);
        let bounds = || -> Result<Bounds> {
            Ok(Bounds { min: statement.setting("min")?.unwrap_or(0), max: statement.setting("max")? })
        };
        let user_ordered = statement.has("user-ordered");
        Ok(match statement.keyword {
            "root" => Kind::Root,
            "container" => Kind::Container { presence: statement.has("presence") },
            "list" => Kind::List {
                keys: statement.setting("keys")?.unwrap_or(0),
                bounds: bounds()?,
                user_ordered,
                uniques: statement
                    .all("unique")
                    .map(|unique| numbers(&unique.arguments))
                    .collect::<Result<_>>()?,
            },
            "leaf" => Kind::Leaf(ty()?),
            "leaf-list" => Kind::LeafList { ty: ty()?, bounds: bounds()?, user_ordered },
            "choice" => Kind::Choice { default: statement.setting("default")? },
            "case" => Kind::Case,
            "anydata" => Kind::AnyData,
            "anyxml" => Kind::AnyXml,
            "rest" => Kind::Rest,
            "rpc" => Kind::Rpc,
            "action" => Kind::Action,
            "input" => Kind::Input,
            "output" => Kind::Output,
            "notification" => Kind::Notification,
            "structure" => Kind::Structure,
            "yang-data" => Kind::YangData,
            other => return Err(format!("{other:?} is not a kind of node")),
        })
    }

    /// `slots` counts the members and choices of the data parent.
    fn node(&mut self, statement: &Statement, place: Inherited, slots: &mut usize) -> Result<&'static Node> {
        let kind = self.kind(statement)?;
        let module =
            statement.setting("module")?.map_or(Ok(place.module), |index| pick(&self.modules, index))?;
        let config = place.config && !statement.has("state") && !is_operation(&kind);
        let is_input = place.is_input || matches!(kind, Kind::Input);
        let must =
            |must: &Statement| Ok(Must { condition: self.expression(must)?, error_text: error_text(must) });
        let when = |when: &Statement| {
            let context_is_self = when.all("on-parent").next().is_none();
            let needs_state = when.all("needs-state").next().is_some();
            Ok(When { condition: self.expression(when)?, context_is_self, needs_state })
        };
        let omitted = |node: &Statement| Ok((self.module(node.argument(1)?)?, node.argument(0)?));
        let absent = |node: &Statement| {
            let (name, module) = (node.argument(0)?, self.module(node.argument(1)?)?);
            Ok(Absent { name, module, cause: node.argument(2)? })
        };
        let mut node = Node {
            id: self.next_id,
            name: statement.arguments.first().copied().unwrap_or_default(),
            module,
            kind,
            config,
            mandatory: statement.has("mandatory"),
            required: statement.has("required"),
            has_required: false,
            is_input,
            secret: statement.has("secret"),
            only_denied: statement.has("only-denied"),
            has_spellings: false,
            deny_all: statement.has("deny-all"),
            deny_write: statement.has("deny-write"),
            children: Vec::new(),
            members: Vec::new(),
            operations: Vec::new(),
            omitted: statement.all("omitted").map(omitted).collect::<Result<_>>()?,
            absent: statement.all("absent").map(absent).collect::<Result<_>>()?,
            index: place.index,
            slot: *slots,
            defaults: statement.all("default").map(|default| default.argument(0)).collect::<Result<_>>()?,
            musts: statement.all("must").map(must).collect::<Result<_>>()?,
            whens: statement.all("when").map(when).collect::<Result<_>>()?,
            parent: OnceLock::new(),
            untyped_shape: OnceLock::new(),
        };
        self.next_id += 1;
        *slots += 1;

        let mut own_slots = 0;
        let slots =
            if matches!(node.kind, Kind::Choice { .. } | Kind::Case) { slots } else { &mut own_slots };
        let is_node = |child: &&Statement| {
            !matches!(child.keyword, "default" | "must" | "when" | "unique" | "omitted" | "absent")
        };
        for child in statement.children.iter().filter(is_node) {
            let child =
                self.node(child, Inherited { module, config, is_input, index: node.children.len() }, slots)?;
            if is_operation(&child.kind) {
                node.operations.push(child);
                continue;
            }
            node.children.push(child);
            node.has_required |= child.required
                || child.has_required && matches!(child.kind, Kind::Choice { .. } | Kind::Case);
            match child.kind {
                Kind::Choice { .. } | Kind::Case => node.members.extend(&child.members),
                Kind::Rest | Kind::Input | Kind::Output => {}
                _ => node.members.push(child),
            }
        }
        match node.kind {
            Kind::List { keys, .. } if keys > node.children.len() => {
                return Err(format!("{} lacks a key", node.name));
            }
            Kind::Rpc | Kind::Action if node.children.len() != 2 => {
                return Err(format!("{} lacks its input or output", node.name));
            }
            _ => {}
        }

        node.has_spellings =
            node.ty().is_some_and(has_spellings) || node.keys().iter().any(|key| key.has_spellings);

        let node = leak(node);
        for child in node.children.iter().chain(&node.operations) {
            child.parent.get_or_init(|| node);
        }
        self.nodes.push(node);
        Ok(node)
    }
}

fn is_operation(kind: &Kind) -> bool {
    matches!(kind, Kind::Rpc | Kind::Action | Kind::Notification | Kind::Structure | Kind::YangData)
}

fn format(words: &[&str]) -> Result<Format> {
    Ok(match words {
        [] => Format::Plain,
        ["ipv4-address"] => Format::Ipv4Address,
        ["ipv6-address"] => Format::Ipv6Address,
        ["ipv4-prefix"] => Format::Ipv4Prefix,
        ["ipv6-prefix"] => Format::Ipv6Prefix,
        ["mac-address"] => Format::MacAddress,
        ["date-and-time"] => Format::DateTime,
        ["xpath"] => Format::XPath,
        ["node-path"] => Format::NodePath,
        ["lowercase"] => Format::Lowercase,
        other => return Err(format!("{other:?} is not a format")),
    })
}

fn intervals(statement: &Statement, keyword: &str) -> Result<Option<Intervals>> {
    let Some(intervals) = statement.all(keyword).next() else { return Ok(None) };
    let parts = intervals.arguments.chunks_exact(2).map(|pair| Ok((number(pair[0])?, number(pair[1])?)));
    Ok(Some(Intervals { parts: parts.collect::<Result<_>>()?, error_text: error_text(intervals) }))
}

fn labels(statement: &Statement) -> Result<Vec<Label>> {
    let label =
        |label: &Statement| Ok(Label { name: label.argument(0)?, value: number(label.argument(1)?)? });
    statement.all("label").map(label).collect()
}

fn error_text(statement: &Statement) -> ErrorText {
    ErrorText { message: statement.text("error-message"), app_tag: statement.text("error-app-tag") }
}

fn numbers(words: &[&str]) -> Result<Vec<usize>> {
    words.iter().map(|word| number(word)).collect()
}

fn pick<T: Copy>(items: &[T], index: usize) -> Result<T> {
    items.get(index).copied().ok_or_else(|| format!("nothing has the number {index}"))
}

fn pick_all<T: Copy>(items: &[T], words: &[&str]) -> Result<Vec<T>> {
    words.iter().map(|word| pick(items, number(word)?)).collect()
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}
