//! Pieces of XML that have no model: taken out of a document, or checked on their way into one.

use super::capture::{Capture, prefixes_used};
use super::reader::{Item, Reader, Result, split_name};
use super::{Writer, escape};
use crate::value::{AnyData, XPath};

impl<'a> Reader<'a> {
    /// The name of the element opened last, without its prefix.
    pub fn name(&self) -> &'a str {
        split_name(self.tag()).1
    }

    /// Reads the current element to its end. Gives all the text inside it, trimmed.
    pub fn all_text(&mut self) -> Result<String> {
        let (depth, mut text) = (self.depth(), String::new());
        while self.depth() >= depth.max(1) {
            if let Item::Text(piece) = self.next_mixed()? {
                text.push_str(&piece);
            }
        }
        Ok(text.trim_ascii().to_owned())
    }

    /// As [`Self::all_text`], with the prefixes that the text uses.
    pub fn xpath(&mut self) -> Result<XPath> {
        let (scope, text) = (self.scope(), self.all_text()?);
        let used = prefixes_used(self, scope, &text);
        Ok(used.fold(XPath::new(&text), |xpath, (prefix, namespace)| xpath.with_prefix(prefix, namespace)))
    }

    /// Reads the current element to its end. Gives it with the declarations that it inherits and may need.
    pub fn detach(&mut self) -> Result<String> {
        let (source, tag) = (self.source(), self.tag());
        let after_name = self.offset() + "<".len() + tag.len();
        let is_fresh = source.get(after_name - tag.len()..after_name) == Some(tag) && self.depth() > 0;
        if !is_fresh {
            return Err(self.error(self.offset(), "no element has just been opened"));
        }
        let (scope, own): (_, foldhash::HashSet<&str>) =
            (self.scope(), self.own_bindings().map(|(prefix, _)| prefix).collect());
        let content = self.skip()?;
        let (whole, rest) = (&source[after_name - tag.len()..content.end], &source[after_name..content.end]);
        let default = self.resolve_in(scope, "").map(|namespace| ("", namespace));
        let needed = default.into_iter().chain(prefixes_used(self, scope, whole));

        let mut xml = format!("<{tag}");
        for (prefix, namespace) in needed.filter(|(prefix, _)| !own.contains(prefix)) {
            let name = if prefix.is_empty() { "xmlns" } else { &format!("xmlns:{prefix}") };
            escape::push_attribute(&mut xml, name, namespace)
                .map_err(|cause| self.error(after_name, cause))?;
        }
        xml.push_str(rest);
        if !source[..content.start].ends_with("/>") {
            xml.extend(["</", tag, ">"]);
        }
        Ok(xml)
    }

    /// Reads the current element to its end, and gives its content as that of an anydata.
    pub fn any_data(&mut self) -> Result<AnyData> {
        let mut capture = Capture::new(false);
        capture.content(self).and_then(|()| capture.finish()).map_err(|error| error.located(self.source()))
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.position() == self.source().len()
    }
}

/// Checks that the text is one well-formed element, and writes it anew. Declarations and comments go and
/// every `>` in a value is escaped, so it can stand in any message and cannot end one.
pub fn normalize(xml: &str) -> Result<String> {
    let (mut reader, mut writer, mut has_element) = (Reader::new(xml), Writer::new(), false);
    loop {
        let is_top = reader.depth() == 0;
        let item = if is_top { reader.next()? } else { reader.next_mixed()? };
        let fault = |cause: &str| Err(reader.error(reader.offset(), cause));
        match item {
            Item::Element(_) if is_top && has_element => {
                return fault("expected one element, found a second");
            }
            Item::Text(_) if is_top => return fault("there is text outside the element"),
            Item::End if is_top && !has_element => return fault("expected an element, found none"),
            Item::End if is_top => return writer.finish(),
            Item::Element(_) => {
                has_element = true;
                writer.start(reader.tag());
                reader.own_bindings().for_each(|(prefix, namespace)| _ = writer.namespace(prefix, namespace));
                writer.attributes_of(&reader)
            }
            Item::Text(text) => writer.text(text),
            Item::End => writer.end(),
        };
        if let Some(error) = &writer.fault {
            return fault(error.message());
        }
    }
}
