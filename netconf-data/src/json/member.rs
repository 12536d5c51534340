//! The names of members (RFC 7951 §4): with a module at the top, and wherever the module changes.

use crate::builder::Level;
use crate::error::{DataError, DataErrorKind, quoted, suggestion};
use crate::path::Step;
use crate::schema::{Kind, Module, Node};
use crate::value::ModuleName;

/// The module, if the name has one, and the rest.
#[inline]
pub(crate) fn split(name: &str) -> (Option<&str>, &str) {
    name.split_once(':').map_or((None, name), |(module, local)| (Some(module), local))
}

/// The module that the members of a node need not name.
#[inline]
pub(crate) fn inherited(parent: &Node) -> Option<&'static Module> {
    (!matches!(parent.kind, Kind::Root | Kind::YangData)).then_some(parent.module)
}

pub(crate) fn qualified(node: &Node) -> String {
    format!("{}:{}", node.module.name, node.name)
}

/// The child that a member names. With `is_lenient`, any name will do that fits only one.
#[inline]
pub(crate) fn find(level: &mut Level, name: &str, is_lenient: bool) -> Option<&'static Node> {
    let (members, outer) = (level.node.data_children(), inherited(level.node));
    let is_it = |at: &usize| {
        let member = members[*at];
        match name.len() == member.name.len() {
            true => name == member.name && outer.is_some_and(|outer| std::ptr::eq(outer, member.module)),
            false => {
                name.strip_suffix(member.name).and_then(|it| it.strip_suffix(':')) == Some(member.module.name)
            }
        }
    };
    // Documents mostly follow the schema's order.
    if let Some(found) = (level.cursor..members.len()).chain(0..level.cursor).find(is_it) {
        level.cursor = found + 1;
        return Some(members[found]);
    }
    let mut named = members.iter().copied().filter(|member| is_lenient && member.name == name);
    named.next().filter(|_| named.next().is_none())
}

/// The error for a name that is no member of `parent`.
#[cold]
pub(crate) fn unknown(parent: &'static Node, name: &str) -> DataError {
    let (module, local) = split(name);
    let namesakes = parent.data_children().iter().filter(|member| member.name == local);
    let namesakes: Vec<String> = namesakes.map(|member| quoted(&qualified(member))).collect();
    let module =
        module.map_or(ModuleName::Known(parent.module), |it| ModuleName::of_name(parent.schema(), it));
    let message = if let Some(message) = parent.why_it_lacks(&module, local) {
        message
    } else if !namesakes.is_empty() {
        format!("the model has this node as {}, not {}", namesakes.join(" or "), quoted(name))
    } else if parent.omitted.iter().any(|(_, omitted)| *omitted == local) {
        "it was left out of the generated model".into()
    } else {
        format!(
            "the model has no such node{}",
            suggestion(local, parent.data_children().iter().map(|it| it.name))
        )
    };
    DataError::new(DataErrorKind::UnknownNode, message).inside(Step::other(module, local))
}

/// Whether the member belongs to data that is mounted at `parent`, or that augments it.
pub(crate) fn is_for_rest(parent: &Node, name: &str) -> bool {
    // Without a module of its own, it is a misspelt child.
    parent.rest().is_some() && split(name.trim_start_matches('@')).0.is_some()
}

/// An object holds all of a list in one member.
#[cold]
pub(crate) fn repeated(node: &'static Node) -> DataError {
    DataError::new(DataErrorKind::Duplicate, "it occurs twice").inside(Step::new(node))
}
