//! An edit as XML.

use super::Edit;
use super::node::{Anchor, EditNode, Operation};
use crate::error::DataError;
use crate::path::{Predicate, Step};
use crate::schema::{Kind, Module};
use crate::value::{AnyData, Naming, Prefixes, Value};
use crate::xml::encode::Encoder;
use crate::xml::{BASE_NAMESPACE, YANG_NAMESPACE, junos};

type Result<T = ()> = std::result::Result<T, DataError>;

impl Edit {
    /// The `<config>` element of an `edit-config` whose default operation is `merge`.
    pub fn to_xml(&self) -> Result<String> {
        let content = self.to_content(Operation::Merge)?;
        Ok(format!("<config xmlns=\"{BASE_NAMESPACE}\">{content}</config>"))
    }

    /// What goes inside `<config>`, given the request's default operation.
    ///
    /// # Errors
    /// Also for a diff under `replace`, which would erase all that it leaves out.
    pub fn to_content(&self, default: Operation) -> Result<AnyData> {
        self.check()?;
        if default == Operation::Replace && self.has_node(|node| node.is_from_diff()) {
            return Err(DataError::invalid(
                "a diff under default-operation replace would erase all that it leaves out",
            ));
        }
        let mut encoder = Encoder::default();
        siblings(&mut encoder, &self.top, None, default)?;
        Ok(AnyData::from_parts(encoder.out, Vec::new()))
    }
}

fn siblings(
    encoder: &mut Encoder,
    edits: &[EditNode],
    outer: Option<&Module>,
    inherited: Operation,
) -> Result {
    let mut sent = edits.iter().filter(|edit| !edit.is_implied);
    sent.try_for_each(|edit| {
        element(encoder, edit, outer, inherited).map_err(|error| error.inside(edit.step()))
    })
}

fn element(encoder: &mut Encoder, edit: &EditNode, outer: Option<&Module>, inherited: Operation) -> Result {
    let node = edit.node;
    if let (Kind::Rest, Some(Value::Any(content))) =
        (&node.kind, edit.value.as_ref().map(|scalar| &scalar.value))
    {
        encoder.out.push_str(content.whole_xml().map_err(DataError::invalid)?);
        return Ok(());
    }
    encoder.start(node, outer)?;
    if edit.activates {
        let (name, value) = junos::ACTIVATE;
        encoder.attribute(name, value)?;
    }
    // What a diff adds or changes has no operation of its own, and under `none` would do nothing.
    let is_written = matches!(edit.was, super::Was::Absent | super::Was::Value(_))
        || edit.anchor.is_some()
        || edit.activates;
    let operation = edit.operation.unwrap_or(if is_written && inherited == Operation::None {
        Operation::Merge
    } else {
        inherited
    });
    let mut prefixes =
        (operation != inherited || edit.anchor.is_some()).then(|| Prefixes::new(Some(node.schema())));
    if let Some(prefixes) = &mut prefixes {
        // The content's own prefixes cannot change, so ours step aside.
        if let Some(Value::Any(content)) = edit.value.as_ref().map(|scalar| &scalar.value) {
            let declared =
                content.attributes().filter_map(|(name, uri)| Some((name.strip_prefix("xmlns:")?, uri)));
            declared.for_each(|(prefix, namespace)| _ = prefixes.bind_exactly(prefix, namespace));
        }
        if operation != inherited {
            let prefix = prefixes.bind("nc".into(), BASE_NAMESPACE.into());
            encoder.attribute(&format!("{prefix}:operation"), operation.name())?;
        }
        edit.anchor.iter().try_for_each(|anchor| insertion(encoder, anchor, prefixes))?;
    }
    if let Some(scalar) = &edit.value {
        return encoder.value(node, &scalar.value, prefixes);
    }
    prefixes.iter().try_for_each(|prefixes| encoder.declare(prefixes))?;
    encoder.body(node, |encoder| siblings(encoder, &edit.children, Some(node.module), operation)).map(drop)
}

fn insertion(encoder: &mut Encoder, anchor: &Anchor, prefixes: &mut Prefixes) -> Result {
    let prefix = prefixes.bind("yang".into(), YANG_NAMESPACE.into()).to_owned();
    let (word, sibling) = anchor.parts();
    encoder.attribute(&format!("{prefix}:insert"), word)?;
    let Some(sibling) = sibling else { return Ok(()) };
    let (mut text, naming) = (String::new(), &mut Naming::Xml(prefixes));
    let (name, written) = match &sibling.predicates[..] {
        [Predicate::Value(scalar)] => ("value", scalar.value.write(&mut text, naming)),
        _ => ("key", sibling.write_keys(&mut text, naming)),
    };
    written.map_err(DataError::invalid)?;
    encoder.attribute(&format!("{prefix}:{name}"), &text)
}

impl Anchor {
    /// The value of `insert`, and the entry that it is relative to.
    pub(super) fn parts(&self) -> (&'static str, Option<&Step>) {
        match self {
            Self::First => ("first", None),
            Self::Last => ("last", None),
            Self::Before(sibling) => ("before", Some(sibling)),
            Self::After(sibling) => ("after", Some(sibling)),
        }
    }
}
