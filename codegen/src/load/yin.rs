//! YIN to YANG (RFC 7950 §13), with each statement on the line of its element.
//!
//! libyang's own conversion would lose the lines, and `yang2` cannot ask it for a submodule.

use std::fmt::Display;

use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{Namespace, ResolveResult};

use super::statement::{MAX_DEPTH, Remark};

const NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:yin:1";

#[derive(Default)]
struct Element {
    /// A keyword, or the `prefix:name` of an extension.
    keyword: String,
    line: u32,
    attribute: Option<String>,
    text: String,
    children: Vec<Element>,
}

pub fn to_yang(text: &str) -> Result<String, Remark> {
    let (mut yang, mut line) = (String::new(), 1);
    for element in &read(text)? {
        write(element, &mut yang, &mut line);
    }
    Ok(yang)
}

fn read(text: &str) -> Result<Vec<Element>, Remark> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut current, mut open) = (Element::default(), Vec::<Element>::new());
    let (mut line, mut counted) = (1, 0);
    loop {
        let position = reader.buffer_position() as usize;
        line += text.as_bytes()[counted..position].iter().filter(|&&byte| byte == b'\n').count() as u32;
        counted = position;
        let fault = |cause: &dyn Display| (line, format!("invalid YIN: {cause}"));
        match reader.read_resolved_event().map_err(|cause| fault(&cause))? {
            (_, Event::Start(_)) if open.len() > MAX_DEPTH => {
                return Err(fault(&format_args!("elements are nested more than {MAX_DEPTH} deep")));
            }
            (namespace, Event::Start(tag)) => {
                let element = Element { line, ..opened(&namespace, &tag).map_err(|cause| fault(&cause))? };
                open.push(std::mem::replace(&mut current, element));
            }
            (_, Event::End(_)) => {
                let parent = open.pop().ok_or_else(|| fault(&"an end tag has no start"))?;
                let closed = std::mem::replace(&mut current, parent);
                current.children.push(closed);
            }
            (_, Event::Text(part)) => current.text.push_str(&part),
            (_, Event::CData(part)) => current.text.push_str(&part),
            (_, Event::GeneralRef(name)) => {
                let reference = format!("&{};", &*name);
                current.text += &quick_xml::escape::unescape(&reference).map_err(|cause| fault(&cause))?;
            }
            (_, Event::Eof) if open.is_empty() => return Ok(current.children),
            (_, Event::Eof) => return Err((current.line, format!("<{}> is never closed", current.keyword))),
            _ => {}
        }
    }
}

fn opened(namespace: &ResolveResult, tag: &BytesStart) -> Result<Element, Box<dyn std::error::Error>> {
    let keyword = match namespace {
        ResolveResult::Bound(Namespace(NAMESPACE)) => tag.local_name().into_inner(),
        _ if tag.name().prefix().is_some() => tag.name().into_inner(),
        _ => return Err(format!("<{}> is not in the namespace {NAMESPACE}", tag.name().into_inner()).into()),
    };
    let mut element = Element { keyword: keyword.into(), ..Element::default() };
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let is_argument = attribute.key.prefix().is_none() && attribute.key.as_namespace_binding().is_none();
        let value = attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0)?;
        if is_argument && element.attribute.replace(value.into()).is_some() {
            return Err(format!("<{keyword}> has more than one argument").into());
        }
    }
    Ok(element)
}

fn write(element: &Element, yang: &mut String, line: &mut u32) {
    while *line < element.line {
        yang.push('\n');
        *line += 1;
    }
    let (argument, children) = match (&element.attribute, element.children.split_first()) {
        (None, Some((first, rest))) if holds_argument(element, first) => (Some(&first.text), rest),
        (attribute, _) => (attribute.as_ref(), &element.children[..]),
    };
    yang.push_str(&element.keyword);
    if let Some(argument) = argument {
        let escaped = argument.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
        yang.extend([" \"", &escaped, "\""]);
    }
    if children.is_empty() && !matches!(&*element.keyword, "module" | "submodule") {
        return yang.push(';');
    }
    yang.push_str(" {");
    children.iter().for_each(|child| write(child, yang, line));
    yang.push('}');
}

/// Whether the first child is the argument, as `yin-element true` has it. No statement has text of its own.
fn holds_argument(parent: &Element, first: &Element) -> bool {
    matches!(&*parent.keyword, "contact" | "description" | "error-message" | "organization" | "reference")
        || (parent.keyword.contains(':') && !first.text.trim().is_empty())
}
