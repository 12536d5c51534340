//! Pieces of XML that have no model: taken out of a message, or checked on their way into one.

use super::Fault;
use super::message::read;
use crate::data::xml::capture::prefixes_used;
use crate::data::xml::escape::{self, Forbidden};
use crate::data::xml::name;
use crate::data::xml::reader::{self, Item, Reader, SyntaxError, undeclared};

/// Reads the current element to its end. Gives all the text inside it, trimmed.
pub(crate) fn all_text(reader: &mut Reader<'_>) -> reader::Result<String> {
    let (depth, mut text) = (reader.depth(), String::new());
    while reader.depth() >= depth.max(1) {
        if let Item::Text(piece) = reader.next_mixed()? {
            text.push_str(&piece);
        }
    }
    Ok(text.trim_ascii().to_owned())
}

/// Reads the current element to its end. Gives it with the declarations that it inherits and may need.
pub fn detach(reader: &mut Reader<'_>) -> reader::Result<String> {
    let (source, tag) = (reader.source(), reader.tag());
    let after_name = reader.offset() + "<".len() + tag.len();
    let (scope, own): (_, foldhash::HashSet<&str>) =
        (reader.scope(), reader.own_bindings().map(|(prefix, _)| prefix).collect());
    let content = reader.skip()?;
    let (whole, rest) = (&source[after_name - tag.len()..content.end], &source[after_name..content.end]);
    let default = reader.resolve_in(scope, "").map(|namespace| ("", namespace));
    let needed = default.into_iter().chain(prefixes_used(reader, scope, whole));

    let mut xml = format!("<{tag}");
    push_declarations(&mut xml, needed.filter(|(prefix, _)| !own.contains(prefix)))
        .map_err(|cause| SyntaxError { offset: after_name, cause: cause.to_string() })?;
    xml.push_str(rest);
    if !source[..content.start].ends_with("/>") {
        xml.extend(["</", tag, ">"]);
    }
    Ok(xml)
}

/// Checks that `xml` is one well-formed element, and writes it anew. Declarations and comments go and
/// every `>` in a value is escaped, so it can stand in any message and cannot end one.
pub fn normalize(xml: &str) -> Result<String, Fault> {
    read(xml.trim_start_matches('\u{FEFF}'), |reader| {
        let mut out = String::with_capacity(xml.len());
        let (mut open, mut in_start_tag) = (Vec::new(), false);
        loop {
            let item = if open.is_empty() { reader.next()? } else { reader.next_mixed()? };
            if in_start_tag {
                out.push_str(if matches!(item, Item::End) { "/>" } else { ">" });
            }
            let was_empty = std::mem::replace(&mut in_start_tag, matches!(item, Item::Element(_)));
            let written = match item {
                Item::Element(_) if open.is_empty() && !out.is_empty() => {
                    Err("expected one element, found a second".to_owned())
                }
                Item::Element(_) => {
                    open.push(reader.tag());
                    push_start_tag(&mut out, reader)
                }
                Item::Text(_) if open.is_empty() => Err("there is text outside the element".to_owned()),
                Item::Text(text) => escape::push_text(&mut out, &text).map_err(|cause| cause.to_string()),
                Item::End => match open.pop() {
                    Some(_) if was_empty => Ok(()),
                    Some(tag) => {
                        out.extend(["</", tag, ">"]);
                        Ok(())
                    }
                    None if out.is_empty() => Err("expected an element, found none".to_owned()),
                    None => return Ok(out),
                },
            };
            written.map_err(|cause| SyntaxError { offset: reader.offset(), cause })?;
        }
    })
}

fn push_start_tag(out: &mut String, reader: &Reader<'_>) -> Result<(), String> {
    name::check_qualified(reader.tag())?;
    check_attributes(reader)?;
    out.extend(["<", reader.tag()]);
    push_declarations(out, reader.own_bindings())
        .and_then(|()| push_attributes(out, reader))
        .map_err(|cause| cause.to_string())
}

/// Whether the attributes and declarations of the current element can be written again.
pub(super) fn check_attributes(reader: &Reader<'_>) -> Result<(), String> {
    for (prefix, _) in reader.own_bindings().filter(|(prefix, _)| !prefix.is_empty()) {
        name::check(prefix)?;
    }
    for attribute in reader.attributes() {
        name::check(attribute.name)?;
        reader.resolve(attribute.prefix).ok_or_else(|| undeclared(attribute.prefix))?;
    }
    Ok(())
}

pub(super) fn push_declarations<'a>(
    out: &mut String,
    mut bindings: impl Iterator<Item = (&'a str, &'a str)>,
) -> Result<(), Forbidden> {
    bindings.try_for_each(|(prefix, namespace)| match prefix {
        "" => escape::push_attribute(out, "xmlns", namespace),
        _ => escape::push_attribute(out, &format!("xmlns:{prefix}"), namespace),
    })
}

pub(super) fn push_attributes(out: &mut String, reader: &Reader<'_>) -> Result<(), Forbidden> {
    reader.attributes().iter().try_for_each(|attribute| match attribute.prefix {
        "" => escape::push_attribute(out, attribute.name, &attribute.value),
        prefix => escape::push_attribute(out, &format!("{prefix}:{}", attribute.name), &attribute.value),
    })
}

pub(super) fn push_leaf(out: &mut String, name: &str, text: &str) -> Result<(), Fault> {
    out.extend(["<", name, ">"]);
    escape::push_text(out, text).map_err(Fault::forbidden)?;
    out.extend(["</", name, ">"]);
    Ok(())
}
