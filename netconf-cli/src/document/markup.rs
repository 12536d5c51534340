//! XML that has no model: taking it out of its wrappers, and indenting it.

use netconf_runtime::DataError;
use netconf_runtime::xml::{BASE_NAMESPACE, Item, Reader, Scanner, TagKind};

use super::{Document, Format};
use crate::failure::Result;

pub fn is_wrapper(reader: &Reader<'_>, name: &str, wrappers: &[&str]) -> bool {
    const NAMESPACES: [&str; 6] = [
        "",
        BASE_NAMESPACE,
        "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda",
        "urn:ietf:params:xml:ns:netconf:notification:1.0",
        "urn:ietf:params:xml:ns:yang:ietf-restconf",
        "http://tail-f.com/ns/config/1.0",
    ];
    wrappers.contains(&name) && NAMESPACES.contains(&reader.namespace())
}

/// The elements of a document, each able to stand alone, without the wrappers around them. Never none.
pub fn elements(document: &Document, wrappers: &[&str]) -> Result<Vec<String>> {
    Ok(placed_elements(document, wrappers)?.into_iter().map(|element| element.xml).collect())
}

pub struct Element {
    pub xml: String,
    /// Without its prefix.
    pub name: String,
    /// Where it starts in the document's text.
    pub offset: usize,
    /// Another element comes before it in the same wrapper.
    pub shares_wrapper: bool,
}

/// As [`elements`], with where each is.
pub fn placed_elements(document: &Document, wrappers: &[&str]) -> Result<Vec<Element>> {
    if document.format != Format::Xml {
        return Err(document.failure("expected XML", None).fatal());
    }
    let text = document.text().map_err(|failure| failure.fatal())?;
    let fault = |offset, message: &str| document.failure_at(offset, message).fatal();
    let malformed = |error: DataError| fault(error.position().map_or(0, |it| it.offset), error.message());
    // What was pasted from a terminal ends with its framing.
    let mut reader = Reader::new(text.trim_end().trim_end_matches("]]>]]>"));
    let (mut elements, mut before_wrapper, mut is_reply) = (Vec::new(), 0, false);
    loop {
        let is_top = reader.depth() == 0;
        if is_top {
            before_wrapper = elements.len();
        }
        match reader.next().map_err(malformed)? {
            Item::Element(name) if is_wrapper(&reader, name, wrappers) => {
                is_reply |= name == "rpc-reply";
                // Dropping it with the wrapper would turn a replace into a merge.
                if reader.attributes().iter().any(|it| it.name == "operation" && it.value != "merge") {
                    let cause = format!("<{name}> takes no operation; put it on the elements inside");
                    return Err(fault(reader.offset(), &cause));
                }
            }
            Item::Element("rpc-error") if is_wrapper(&reader, "rpc-error", &["rpc-error"]) => {
                return Err(fault(reader.offset(), "this is a device's error, and nothing to send"));
            }
            // Junos ends the output of `| display xml` with its prompt.
            Item::Element(name) if is_reply && reader.depth() == 2 && is_wrapper(&reader, name, &["cli"]) => {
                reader.skip().map_err(malformed)?;
            }
            Item::Element(name) => {
                let (start, offset) = (format!("<{}", reader.tag()), reader.offset());
                let element = reader.detach().map_err(malformed)?;
                // An element without a namespace is meant to take that of the message around it.
                let rest = element[start.len()..].strip_prefix(" xmlns=\"\"");
                let xml = rest.map_or_else(|| element.clone(), |rest| start + rest);
                let shares_wrapper = elements.len() > before_wrapper;
                elements.push(Element { xml, name: name.into(), offset, shares_wrapper });
            }
            Item::Text(text) if is_top && text.trim() == "]]>]]>" => {}
            Item::Text(_) => return Err(fault(reader.offset(), "expected an element, found text")),
            Item::End if !is_top => {}
            Item::End if elements.is_empty() => {
                return Err(document.failure("it holds nothing to send", None).fatal());
            }
            Item::End => return Ok(elements),
        }
    }
}

/// Puts each element on a line of its own, except inside one that holds text.
pub fn indented(xml: &str) -> String {
    #[derive(PartialEq)]
    enum Piece {
        Start { has_text: bool },
        End,
        Other,
    }
    let (mut scanner, mut pieces, mut open, mut end) = (Scanner::new(), Vec::new(), Vec::new(), 0);
    while end < xml.len() {
        let Some(tag) = scanner.next_tag(xml.as_bytes()) else { return xml.into() };
        let (text, markup) = (&xml[end..tag.span.start], &xml[tag.span.clone()]);
        end = tag.span.end;
        if !text.is_empty() || markup.starts_with("<![") {
            let Some(&own) = open.last() else { return xml.into() };
            mark(&mut pieces, own);
            pieces.push((Piece::Other, text));
        }
        let piece = match tag.kind {
            TagKind::Start => {
                open.push(pieces.len());
                Piece::Start { has_text: false }
            }
            TagKind::End => {
                let Some(own) = open.pop() else { return xml.into() };
                // White space would be the value of an element that has none.
                if own + 1 == pieces.len() {
                    mark(&mut pieces, own);
                }
                Piece::End
            }
            TagKind::Empty | TagKind::Other => Piece::Other,
        };
        pieces.push((piece, markup));
    }
    fn mark(pieces: &mut [(Piece, &str)], start: usize) {
        pieces[start].0 = Piece::Start { has_text: true };
    }

    let (mut out, mut depth, mut verbatim_from) = (String::with_capacity(xml.len() * 2), 0, None);
    for (piece, text) in pieces {
        depth -= usize::from(piece == Piece::End);
        if verbatim_from.is_none() && !out.is_empty() {
            out.push('\n');
            out.extend(std::iter::repeat_n("  ", depth));
        }
        out.push_str(text);
        match piece {
            Piece::Start { has_text } => {
                verbatim_from = verbatim_from.or(has_text.then_some(depth));
                depth += 1;
            }
            Piece::End => verbatim_from = verbatim_from.filter(|from| *from != depth),
            Piece::Other => {}
        }
    }
    out
}
