//! The `holds` of a node in format 2: what occurs below it, which lets the engine pass over a subtree unread.
//!
//! The engine works out the same for format 1, and refuses a table that claims less.

use netconf_syntax::holds::{CONFIG_DEFAULT, DEFAULT, DEMAND, DENY_ALL, WHEN};

use crate::schema::{Base, Kind, Node, Type};

/// What a node adds to its parent, given what is below the node itself.
pub fn of(node: &Node, below: u8, starts_state: bool) -> u8 {
    let (has_must, is_demand_below) = (!node.musts.is_empty(), below & DEMAND != 0);
    let (has_default, is_demanding) = match &node.kind {
        Kind::Leaf { ty, default: Some(_), .. } => (true, has_must || refers(ty)),
        Kind::LeafList { ty, defaults, .. } if !defaults.is_empty() => (true, has_must || refers(ty)),
        Kind::List { bounds, .. } | Kind::LeafList { bounds, .. } => (false, bounds.min > 0),
        Kind::Container { presence } => (false, !presence && (has_must || is_demand_below)),
        Kind::Choice { default } => (false, node.mandatory || default.is_some() && is_demand_below),
        Kind::Case => (false, is_demand_below),
        kind if kind.is_operation() => return 0,
        _ => (false, node.mandatory),
    };
    let holds = below & !DEMAND
        | if has_default { DEFAULT | CONFIG_DEFAULT } else { 0 }
        | if node.whens.is_empty() { 0 } else { WHEN }
        | if node.deny_all { DENY_ALL } else { 0 }
        | if is_demanding { DEMAND } else { 0 };
    if starts_state { holds & !CONFIG_DEFAULT } else { holds }
}

fn refers(ty: &Type) -> bool {
    match &ty.base {
        Base::Union(members) => members.iter().any(|member| refers(member)),
        base => matches!(base, Base::LeafRef { .. } | Base::InstanceIdentifier { .. }),
    }
}
