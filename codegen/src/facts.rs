//! What both the table and the Rust types need to know of a node, beyond what its module says.

use heck::ToSnakeCase;

use crate::schema::{Base, Kind, NodeId, Schema, Type};

/// Each vector is by node.
pub struct Facts {
    /// Its field cannot be absent: it is a mandatory input, or a container that holds one.
    pub required: Vec<bool>,
    /// Its value stays out of `Debug` and of messages.
    pub secret: Vec<bool>,
}

impl Facts {
    pub fn of(schema: &Schema) -> Self {
        let mut facts =
            Self { required: vec![false; schema.nodes.len()], secret: vec![false; schema.nodes.len()] };
        schema.top.iter().for_each(|id| facts.visit(schema, *id, false, false));
        facts
    }

    fn visit(&mut self, schema: &Schema, id: NodeId, is_input: bool, is_denied: bool) {
        let node = &schema.nodes[id];
        // On an operation, `default-deny-all` says who may call it, not that its content is secret.
        let is_denied = is_denied || node.deny_all && !node.kind.is_operation();
        for &child in &node.children {
            self.visit(schema, child, is_input || matches!(node.kind, Kind::Input), is_denied);
        }
        let holds_required =
            matches!(node.kind, Kind::Container { presence: false }) && self.has_required(schema, id);
        // Under a `when`, a mandatory node may have to be absent.
        self.required[id] = is_input && node.whens.is_empty() && (node.mandatory || holds_required);
        self.secret[id] = is_denied
            || matches!(&node.kind, Kind::Leaf { ty, .. } | Kind::LeafList { ty, .. } if is_password(&node.name, ty));
    }

    pub fn has_required(&self, schema: &Schema, id: NodeId) -> bool {
        schema.nodes[id].children.iter().any(|child| self.required[*child])
    }
}

/// Few models mark their passwords, so the name of the leaf or of its typedef decides.
fn is_password(name: &str, ty: &Type) -> bool {
    match &ty.base {
        Base::String { .. } | Base::Binary { .. } => {
            sounds_secret(name) || ty.typedefs.iter().any(|typedef| sounds_secret(&typedef.name))
        }
        Base::Union(members) => members.iter().any(|member| is_password(name, member)),
        _ => false,
    }
}

fn sounds_secret(name: &str) -> bool {
    const WORDS: [&str; 6] = ["password", "passwd", "passphrase", "secret", "psk", "crypt_hash"];
    const KEYS: [&str; 8] =
        ["private", "shared", "preshared", "auth", "authentication", "encryption", "md5", "symmetric"];
    const AFTER: [&str; 7] = ["", "_hashed", "_hash", "_type", "_key", "_string", "_value"];
    if !["ass", "ecret", "psk", "hash", "ey"].iter().any(|part| name.contains(part)) {
        return false;
    }
    let name = format!("_{}", name.to_snake_case());
    AFTER.iter().filter_map(|after| name.strip_suffix(after)).any(|stem| {
        let ends_with =
            |stem: &str, word: &str| stem.strip_suffix(word).is_some_and(|before| before.ends_with('_'));
        WORDS.iter().any(|word| ends_with(stem, word))
            || stem.strip_suffix("_key").is_some_and(|stem| KEYS.iter().any(|word| ends_with(stem, word)))
    })
}

/// A string typedef of RFC 6991 that has a Rust type of its own.
pub struct Format {
    /// In the table.
    pub keyword: &'static str,
    pub has_zone: bool,
}

/// Other modules' address types stay strings: they have no canonical form, so a device may take
/// another spelling for another key.
pub fn format_of(schema: &Schema, ty: &Type) -> Option<Format> {
    ty.typedefs.iter().find_map(|typedef| {
        let (keyword, has_zone) = match (&*schema.modules[typedef.module].name, &*typedef.name) {
            ("ietf-inet-types", "ipv4-address-no-zone") => ("ipv4-address", false),
            ("ietf-inet-types", "ipv6-address-no-zone") => ("ipv6-address", false),
            ("ietf-inet-types", "ipv4-address") => ("ipv4-address", true),
            ("ietf-inet-types", "ipv6-address") => ("ipv6-address", true),
            ("ietf-inet-types", "ipv4-prefix") => ("ipv4-prefix", false),
            ("ietf-inet-types", "ipv6-prefix") => ("ipv6-prefix", false),
            ("ietf-yang-types", "mac-address") => ("mac-address", false),
            ("ietf-yang-types", "date-and-time") => ("date-and-time", false),
            ("ietf-yang-types", "xpath1.0") => ("xpath", false),
            _ => return None,
        };
        Some(Format { keyword, has_zone })
    })
}
