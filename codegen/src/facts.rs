//! What both the table and the Rust types need to know of a node, beyond what its module says.

use heck::ToSnakeCase;

use crate::schema::{Base, Kind, NodeId, Schema, Type};

/// Each vector is by node.
pub struct Facts {
    /// Its field cannot be absent: it is a mandatory input, or a container that holds one.
    pub required: Vec<bool>,
    /// Its value stays out of `Debug` and of messages.
    pub secret: Vec<bool>,
    /// It has a value, which is secret for no other reason than `default-deny-all`.
    pub only_denied: Vec<bool>,
}

impl Facts {
    pub fn of(schema: &Schema) -> Self {
        let none = vec![false; schema.nodes.len()];
        let mut facts = Self { required: none.clone(), secret: none.clone(), only_denied: none };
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
        let is_secret = node.kind.ty().is_some_and(|ty| is_marked(ty) || is_password(&node.name, ty));
        self.secret[id] = is_denied || is_secret;
        let has_value = node.kind.ty().is_some() || matches!(node.kind, Kind::AnyData | Kind::AnyXml);
        self.only_denied[id] = is_denied && has_value && !is_secret;
    }

    pub fn has_required(&self, schema: &Schema, id: NodeId) -> bool {
        schema.nodes[id].children.iter().any(|child| self.required[*child])
    }
}

/// A reference to a secret holds the secret too.
fn is_marked(ty: &Type) -> bool {
    ty.is_secret
        || match &ty.base {
            Base::Union(members) => members.iter().any(|member| is_marked(member)),
            Base::LeafRef { resolved, .. } => is_marked(resolved),
            _ => false,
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
    if !may_sound_secret(name.as_bytes()) {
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

/// Rules out most names, more quickly than an unoptimised `contains` would.
fn may_sound_secret(mut name: &[u8]) -> bool {
    loop {
        match name {
            [b'a', b's', b's' | b'h', ..]
            | [b'e', b'c', b'r', ..]
            | [b'p', b's', b'k', ..]
            | [b'e', b'y', ..] => return true,
            [_, rest @ ..] => name = rest,
            [] => return false,
        }
    }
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
            ("ietf-netconf-acm", "node-instance-identifier") => ("node-path", false),
            ("ietf-yang-types", "xpath1.0") => ("xpath", false),
            _ => return None,
        };
        Some(Format { keyword, has_zone })
    })
}

/// Whether it is a string typedef of RFC 6991 or RFC 9911 whose canonical form is in lower case.
pub fn is_lowercase(schema: &Schema, ty: &Type) -> bool {
    ty.typedefs.iter().any(|typedef| {
        matches!(
            (&*schema.modules[typedef.module].name, &*typedef.name),
            ("ietf-inet-types", "domain-name")
                | ("ietf-yang-types", "phys-address" | "hex-string" | "uuid" | "language-tag")
        )
    })
}
