//! Defaults to their canonical text, in the form of RFC 7951.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use netconf_syntax::pattern::Matcher;
use netconf_syntax::value::{
    integer_limits, parse_binary, parse_bits, parse_decimal, parse_label, split_zone, write_decimal,
};

use super::catalog::Catalog;
use super::intervals::{LENGTH, allow};
use super::sources::Stmt;
use super::statement::Keyword;
use crate::schema::{Base, Pattern, Text, Type};

/// By expression.
pub type Matchers = HashMap<Text, Matcher>;

/// `None` if the default is no value of the type.
pub fn canonical(catalog: &Catalog, matchers: &mut Matchers, ty: &Type, default: Stmt) -> Option<String> {
    let text = default.text();
    match &ty.base {
        Base::Integer { signed, bits, range } => {
            let value = integer(text.trim())?;
            allow(range, integer_limits(*signed, *bits), value).then(|| value.to_string())
        }
        Base::Decimal { fraction_digits, range } => {
            // Some modules write `1.` for a whole number.
            let value = parse_decimal(text.trim().trim_end_matches('.'), *fraction_digits).ok()?;
            let mut canonical = String::new();
            write_decimal(&mut canonical, value, *fraction_digits);
            allow(range, integer_limits(true, 64), value.into()).then_some(canonical)
        }
        Base::String { length, patterns } => {
            let accepts = |Pattern { expression, inverted, .. }: &Pattern| {
                matchers.entry(expression.clone()).or_default().matches(expression, text) != Some(*inverted)
            };
            let fits = allow(length, LENGTH, text.chars().count() as i128) && patterns.iter().all(accepts);
            fits.then(|| standard_form(catalog, ty, text).unwrap_or_else(|| text.to_owned()))
        }
        Base::Binary { length } => allow(length, LENGTH, parse_binary(text).ok()?.len() as i128)
            .then(|| text.split_whitespace().collect()),
        Base::Boolean => matches!(text, "true" | "false").then(|| text.to_owned()),
        Base::Empty => None,
        Base::Enumeration(labels) => {
            let index = parse_label(labels.iter().map(|label| &*label.name), text.trim()).ok()?;
            Some(labels[index].name.to_string())
        }
        Base::Bits(labels) => Some(parse_bits(labels.iter().map(|label| &*label.name), text).ok()?.join(" ")),
        Base::IdentityRef { bases } => {
            let id = catalog.identity(default.resolve(Keyword::Identity, text).ok()?)?;
            let identity = &catalog.identities[id];
            let fits = bases.iter().all(|&base| catalog.derives(id, base));
            fits.then(|| format!("{}:{}", catalog.module_name(identity.module), identity.name))
        }
        Base::InstanceIdentifier { .. } => instance_identifier(catalog, default),
        Base::LeafRef { resolved, .. } => canonical(catalog, matchers, resolved, default),
        Base::Union(members) => {
            members.iter().find_map(|member| canonical(catalog, matchers, member, default))
        }
    }
}

// RFC 7950 §9.2.1: a default may be hexadecimal or octal.
fn integer(text: &str) -> Option<i128> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(hexadecimal) => (hexadecimal, 16),
        None => (digits, if digits.starts_with('0') { 8 } else { 10 }),
    };
    let value = i128::from(u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?);
    Some(if text.starts_with('-') { -value } else { value })
}

/// The canonical forms of RFC 6991. A time stays as written: its form depends on the device's zone.
fn standard_form(catalog: &Catalog, ty: &Type, text: &str) -> Option<String> {
    ty.typedefs.iter().find_map(|typedef| match (&**catalog.module_name(typedef.module), &*typedef.name) {
        ("ietf-yang-types", "phys-address" | "mac-address" | "hex-string" | "uuid") => {
            Some(text.to_lowercase())
        }
        ("ietf-inet-types", "ipv6-address") => {
            let (address, zone) = split_zone(text);
            let zone = zone.map_or(String::new(), |zone| format!("%{zone}"));
            Some(format!("{}{zone}", address.parse::<Ipv6Addr>().ok()?))
        }
        ("ietf-inet-types", "ipv4-prefix" | "ipv6-prefix") => {
            let (address, length) = text.split_once('/')?;
            let length: u32 = length.parse().ok()?;
            let network: IpAddr = match address.parse().ok()? {
                IpAddr::V4(v4) => (v4 & Ipv4Addr::from_bits(!u32::MAX.unbounded_shr(length))).into(),
                IpAddr::V6(v6) => (v6 & Ipv6Addr::from_bits(!u128::MAX.unbounded_shr(length))).into(),
            };
            Some(format!("{network}/{length}"))
        }
        _ => None,
    })
}

// RFC 7951 §6.11: a name has its module only where that differs from its parent's.
fn instance_identifier(catalog: &Catalog, default: Stmt) -> Option<String> {
    let mut rest = Some(default.text().trim()).filter(|text| text.starts_with('/'))?;
    let (mut path, mut current) = (String::new(), None);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '\'' | '"' => rest[1..].find(first)? + 2,
            'a'..='z' | 'A'..='Z' | '_' => {
                let (name, tail) = rest.split_at(rest.find(['/', '[', ']', '=', ' ']).unwrap_or(rest.len()));
                let (module, local) = default.qualify(name).ok()?;
                let module = catalog.module_id(module);
                if path.ends_with('/') && current.replace(module) != Some(module) {
                    path += catalog.module_name(module);
                    path.push(':');
                }
                path += local;
                rest = tail;
                continue;
            }
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() {
            path += &rest[..length];
        }
        rest = &rest[length..];
    }
    Some(path)
}
