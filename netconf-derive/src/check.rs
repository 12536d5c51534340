//! Turns the user's type into an [`Item`], or into all that is wrong with it.
//!
//! What depends on other types is left to the compiler, through the code that `emit` writes.

use syn::ext::IdentExt;
use syn::{Data, DataEnum, DeriveInput, Field, Fields, GenericArgument, Ident, LitStr, PathArguments, Type};

use crate::attributes::Attributes;
use crate::errors::Errors;
use crate::model::{Body, Holding, Intervals, Item, Member, Module, PathSegment, Pick, Role, Top};
use crate::names;

pub fn item(input: &DeriveInput) -> syn::Result<Item<'_>> {
    let mut checker = Checker { errors: Errors::default(), ident: &input.ident };
    let attributes = Attributes::parse(&input.attrs, &mut checker.errors);
    if !input.generics.params.is_empty() {
        checker.errors.on(&input.generics, "a type that derives `YangData` cannot be generic");
    }
    let body = match &input.data {
        Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => {
            checker.structure(&data.fields, attributes)
        }
        Data::Enum(data) if !data.variants.is_empty() => checker.enumeration_or_choice(data, attributes),
        _ => {
            checker
                .errors
                .on(&input.ident, "`YangData` needs a struct with named fields, or an enum with variants");
            Body::Choice(Vec::new())
        }
    };
    checker.errors.or(Item { ident: &input.ident, body })
}

struct Checker<'a> {
    errors: Errors,
    ident: &'a Ident,
}

impl<'a> Checker<'a> {
    fn structure(&mut self, fields: &'a Fields, mut attributes: Attributes) -> Body<'a> {
        let fields = fields.iter().filter_map(|field| Some((field.ident.as_ref()?, field)));
        if let Some(at) = attributes.ty("at") {
            attributes.finish("a struct with `at`, which takes it from the model", &mut self.errors);
            let picks: Vec<Pick<'_>> = fields.map(|(ident, field)| self.pick(ident, field)).collect();
            self.distinct_picks(&picks);
            return Body::View { at: at.into(), picks };
        }
        let top = self.top(attributes);
        let mut members: Vec<Member<'_>> =
            fields.map(|(ident, field)| self.field(ident, field, top.is_some())).collect();
        members.sort_by_key(|member| member.key.is_none());
        Body::Struct { members, top }
    }

    fn top(&mut self, mut attributes: Attributes) -> Option<Top> {
        let has_module = attributes.has("module") || attributes.has("namespace");
        let module = self.module(&mut attributes);
        let (keyword, role, place) = if let Some(keyword) = attributes.flag("rpc") {
            let (name, output) =
                (self.name(self.ident, &mut attributes), attributes.ty("output").map(Box::new));
            (Some(keyword), Role::Rpc { name, output }, "an rpc")
        } else if let Some(keyword) = attributes.flag("notification") {
            (
                Some(keyword),
                Role::Notification { name: self.name(self.ident, &mut attributes) },
                "a notification",
            )
        } else {
            (None, Role::Module, "a struct that is no rpc or notification")
        };
        if let Some(keyword) = keyword.filter(|_| !has_module) {
            self.errors.on(keyword, format!("{place} needs `module = \"…\"` and `namespace = \"…\"`"));
        }
        attributes.finish(place, &mut self.errors);
        Some(Top { module: module?, role })
    }

    fn module(&mut self, attributes: &mut Attributes) -> Option<Module> {
        match (attributes.text("module"), attributes.text("namespace")) {
            (Some(name), Some(namespace)) => {
                self.identifier(&name.value(), &name);
                if !namespace.value().contains(':') {
                    self.errors.on(&namespace, "a namespace is a URI, such as \"urn:example:system\"");
                }
                return Some(Module { name, namespace });
            }
            (Some(half), None) | (None, Some(half)) => {
                self.errors
                    .on(half, "`module` and `namespace` go together: JSON needs the one, and XML the other");
            }
            (None, None) => {}
        }
        None
    }

    fn name(&mut self, ident: &Ident, attributes: &mut Attributes) -> String {
        let given = attributes.text("name");
        let name = given.as_ref().map_or_else(|| names::yang(ident), LitStr::value);
        match given {
            Some(given) => self.identifier(&name, given),
            None => self.identifier(&name, ident),
        }
        name
    }

    fn identifier(&mut self, name: &str, tokens: impl quote::ToTokens) {
        if !names::is_identifier(name) {
            let rule = "it starts with an ASCII letter or `_`, and goes on with those, digits, `-` and `.`";
            self.errors.on(tokens, format!("{name:?} is not a YANG name: {rule}"));
        }
    }

    fn field(&mut self, ident: &'a Ident, field: &'a Field, is_top: bool) -> Member<'a> {
        let mut attributes = Attributes::parse(&field.attrs, &mut self.errors);
        let (key, holding) = (attributes.flag("key"), holding(&field.ty));
        match (&key, holding) {
            (Some(key), _) if is_top => self.errors.on(key, "a module, rpc or notification has no key"),
            (Some(_), Holding::Optional(_) | Holding::Many(_)) => {
                self.errors
                    .on(&field.ty, "a key has exactly one value, so it cannot be an `Option` or a `Vec`");
            }
            _ => {}
        }
        Member { key, ..self.member(ident, holding, attributes, "a field of a struct without `at`") }
    }

    fn member(
        &mut self,
        ident: &'a Ident,
        holding: Holding<'a>,
        mut attributes: Attributes,
        place: &str,
    ) -> Member<'a> {
        if let Some(ordered) =
            (!matches!(holding, Holding::Many(_))).then(|| attributes.flag("ordered")).flatten()
        {
            self.errors.on(ordered, "only a `Vec` can be `ordered`");
        }
        let flags: &[&str] =
            if matches!(holding, Holding::Case(_)) { &["state"] } else { &["state", "secret", "ordered"] };
        let member = Member {
            ident,
            name: self.name(ident, &mut attributes),
            holding,
            module: self.module(&mut attributes),
            key: None,
            flags: flags.iter().filter_map(|flag| attributes.flag(flag)).collect(),
            range: attributes.text("range").and_then(|text| self.intervals(text, i64::MIN.into())),
            length: attributes.text("length").and_then(|text| self.intervals(text, 0)),
            patterns: std::iter::from_fn(|| attributes.text("pattern")).collect(),
        };
        attributes.finish(place, &mut self.errors);
        member
    }

    /// RFC 7950 §9.2.4, with whole numbers.
    fn intervals(&mut self, text: LitStr, min: i128) -> Option<Intervals> {
        let max = i128::from(u64::MAX);
        let bound = |word: &str| match word.trim() {
            "min" => Some(min),
            "max" => Some(max),
            number => number.parse().ok().filter(|number| (min..=max).contains(number)),
        };
        let part = |part: &str| {
            let (low, high) = part.split_once("..").unwrap_or((part, part));
            bound(low).zip(bound(high)).filter(|(low, high)| low <= high)
        };
        let parts = text.value().split('|').map(part).collect::<Option<Vec<_>>>();
        if parts.is_none() {
            self.errors.on(&text, "expected rising whole numbers, as in \"1..10 | 20..max\"");
        }
        Some(Intervals { parts: parts?, text })
    }

    fn enumeration_or_choice(&mut self, data: &'a DataEnum, mut attributes: Attributes) -> Body<'a> {
        let has_payload = data.variants.iter().any(|variant| !variant.fields.is_empty());
        if attributes.flag("choice").is_some() || has_payload {
            attributes.finish("a choice", &mut self.errors);
            return Body::Choice(data.variants.iter().map(|variant| self.case(variant)).collect());
        }
        let is_bits = attributes.flag("bits").is_some();
        attributes.finish("an enumeration", &mut self.errors);
        let mut labels: Vec<(&Ident, String)> = Vec::new();
        for variant in &data.variants {
            let mut attributes = Attributes::parse(&variant.attrs, &mut self.errors);
            // RFC 7950 §9.6.4: unlike a bit, a value of an enumeration may be nearly any text.
            let name = match (!is_bits).then(|| attributes.text("name")).flatten() {
                Some(text) if text.value().is_empty() || text.value().trim() != text.value() => {
                    self.errors
                        .on(&text, "the name of a value cannot be empty, or have white space at its ends");
                    continue;
                }
                Some(text) => text.value(),
                None => self.name(&variant.ident, &mut attributes),
            };
            if labels.iter().any(|(_, earlier)| *earlier == name) {
                self.errors.on(&variant.ident, format!("an earlier variant has the name {name:?} too"));
            }
            attributes.finish("a value of an enumeration", &mut self.errors);
            labels.push((&variant.ident, name));
        }
        Body::Enumeration { labels, is_bits }
    }

    fn case(&mut self, variant: &'a syn::Variant) -> Member<'a> {
        let mut attributes = Attributes::parse(&variant.attrs, &mut self.errors);
        let holding = match &variant.fields {
            fields if fields.is_empty() => Holding::Unit,
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                let Field { ty, attrs, .. } = &fields.unnamed[0];
                Attributes::parse(attrs, &mut self.errors)
                    .finish("the payload; put it on the variant", &mut self.errors);
                if attributes.flag("case").is_some() { Holding::Case(ty) } else { holding(ty) }
            }
            fields => {
                self.errors.on(fields, "a variant holds one type; put several nodes in a struct, and mark the variant `#[yang(case)]`");
                Holding::Unit
            }
        };
        if matches!(holding, Holding::Optional(_)) {
            self.errors
                .on(&variant.fields, "a case is there only if its node is, so that cannot be an `Option`");
        }
        self.member(&variant.ident, holding, attributes, "this variant of a choice")
    }

    fn pick(&mut self, ident: &'a Ident, field: &'a Field) -> Pick<'a> {
        let mut attributes = Attributes::parse(&field.attrs, &mut self.errors);
        let steps = match attributes.text("path") {
            None => vec![PathSegment { name: ident.unraw().to_string(), method: ident.clone() }],
            Some(path) => {
                let step = |name: &str| {
                    Some(PathSegment { name: name.into(), method: names::method(name, path.span())? })
                };
                path.value().split('/').map(step).collect::<Option<_>>().unwrap_or_else(|| {
                    let form = "as in \"ipv4/mtu\", without prefixes, keys or a leading `/`";
                    self.errors
                        .on(&path, format!("expected the names of nodes below the struct's place, {form}"));
                    Vec::new()
                })
            }
        };
        attributes.finish("a field of a struct with `at`, which takes only `path`", &mut self.errors);
        Pick { ident, ty: &field.ty, steps }
    }

    /// Of two fields for one node, only one could be written.
    fn distinct_picks(&mut self, picks: &[Pick<'_>]) {
        if picks.is_empty() {
            self.errors.on(self.ident, "a struct with `at` needs at least one field");
        }
        let overlap = |a: &Pick<'_>, b: &Pick<'_>| {
            let mut pairs = a.steps.iter().zip(&b.steps);
            pairs.len() > 0 && pairs.all(|(a, b)| a.method.unraw() == b.method.unraw())
        };
        for (place, pick) in picks.iter().enumerate() {
            if let Some(earlier) = picks[..place].iter().find(|earlier| overlap(earlier, pick)) {
                self.errors.on(
                    pick.ident,
                    format!(
                        "this field and `{}` stand for the same node, or one lies inside the other",
                        earlier.ident
                    ),
                );
            }
        }
    }
}

/// Goes by the spelling, so an alias of `Option` or `Vec` is not seen through.
fn holding(ty: &Type) -> Holding<'_> {
    let last = match ty {
        Type::Group(group) => return holding(&group.elem),
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    };
    let Some((wrapper, PathArguments::AngleBracketed(arguments))) =
        last.map(|last| (&last.ident, &last.arguments))
    else {
        return Holding::One(ty);
    };
    match arguments.args.first() {
        Some(GenericArgument::Type(inner)) if wrapper == "Option" => Holding::Optional(inner),
        Some(GenericArgument::Type(inner)) if wrapper == "Vec" => Holding::Many(inner),
        _ => Holding::One(ty),
    }
}
