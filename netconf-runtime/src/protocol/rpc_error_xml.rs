//! Reading and writing `<rpc-error>`.

use super::fragment::{all_text, detach, normalize, push_declarations, push_leaf};
use super::{ErrorInfo, ErrorPath, ErrorTag, ErrorType, Fault, RpcError, Severity};
use crate::data::xml::capture::prefixes_used;
use crate::data::xml::reader::{self, Reader};
use crate::data::xml::{BASE_NAMESPACE, escape, name};

impl RpcError {
    /// Reads the current element, an `rpc-error`, to its end. Fields may come in any order or not at all.
    pub(crate) fn read(reader: &mut Reader<'_>) -> reader::Result<Self> {
        let mut error = Self::unspecified();
        while let Some(name) = reader.next_element()? {
            match name {
                "error-type" => error.error_type = all_text(reader)?.as_str().into(),
                "error-tag" => error.tag = all_text(reader)?.as_str().into(),
                "error-severity" => {
                    if all_text(reader)?.eq_ignore_ascii_case("warning") {
                        error.severity = Severity::Warning;
                    }
                }
                "error-app-tag" if error.app_tag.is_none() => error.app_tag = Some(all_text(reader)?),
                "error-path" if error.path.is_none() => {
                    let (scope, text) = (reader.scope(), all_text(reader)?);
                    let used = prefixes_used(reader, scope, &text);
                    let prefixes = used.map(|(prefix, uri)| (prefix.into(), uri.into())).collect();
                    error.path = Some(ErrorPath { prefixes, text });
                }
                "error-message" if error.message.is_none() => {
                    let language = reader.attributes().iter().find(|attribute| attribute.name == "lang");
                    error.language = language.map(|attribute| attribute.value.to_string());
                    error.message = Some(all_text(reader)?);
                }
                "error-info" => error.info.read(reader)?,
                _ => error.info.other.push(detach(reader)?),
            }
        }
        Ok(error)
    }

    /// The `<rpc-error>` element, for a reply whose default namespace is NETCONF's.
    ///
    /// Fails on text that XML cannot carry, and if an item of `info.other` is not one element.
    pub fn to_xml(&self) -> Result<String, Fault> {
        let mut xml = String::from("<rpc-error>");
        // The RFC requires both.
        let error_type = Some(&self.error_type).filter(|&given| *given != ErrorType::Unspecified);
        let tag = Some(&self.tag).filter(|&given| *given != ErrorTag::Unspecified);
        push_leaf(&mut xml, "error-type", error_type.unwrap_or(&ErrorType::Application).as_str())?;
        push_leaf(&mut xml, "error-tag", tag.unwrap_or(&ErrorTag::OperationFailed).as_str())?;
        push_leaf(
            &mut xml,
            "error-severity",
            if self.severity == Severity::Error { "error" } else { "warning" },
        )?;
        if let Some(app_tag) = &self.app_tag {
            push_leaf(&mut xml, "error-app-tag", app_tag)?;
        }
        if let Some(path) = &self.path {
            path.prefixes.iter().try_for_each(|(prefix, _)| name::check(prefix)).map_err(Fault::Message)?;
            xml.push_str("<error-path");
            push_declarations(&mut xml, path.prefixes.iter().map(|(prefix, uri)| (&**prefix, &**uri)))
                .map_err(Fault::forbidden)?;
            finish_leaf(&mut xml, "error-path", &path.text)?;
        }
        if let Some(message) = &self.message {
            xml.push_str("<error-message");
            if let Some(language) = &self.language {
                escape::push_attribute(&mut xml, "xml:lang", language).map_err(Fault::forbidden)?;
            }
            finish_leaf(&mut xml, "error-message", message)?;
        }
        if self.info != ErrorInfo::default() {
            self.info.write(&mut xml)?;
        }
        Ok(xml + "</rpc-error>")
    }
}

fn finish_leaf(xml: &mut String, name: &str, text: &str) -> Result<(), Fault> {
    xml.push('>');
    escape::push_text(xml, text).map_err(Fault::forbidden)?;
    xml.extend(["</", name, ">"]);
    Ok(())
}

impl ErrorInfo {
    fn read(&mut self, reader: &mut Reader<'_>) -> reader::Result<()> {
        let own_namespace = reader.namespace().to_owned();
        let mut bare_text = String::new();
        loop {
            let name = match reader.next_mixed()? {
                reader::Item::Element(name) => name,
                reader::Item::Text(text) => {
                    bare_text.push_str(&text);
                    continue;
                }
                reader::Item::End => break,
            };
            let is_standard = [BASE_NAMESPACE, "", &own_namespace].contains(&reader.namespace());
            let xml = detach(reader)?;
            let mut copy = Reader::new(&xml);
            copy.next()?;
            match (name, copy.text()?.filter(|_| is_standard).map(|text| text.trim_ascii().to_owned())) {
                ("bad-attribute", text @ Some(_)) if self.bad_attribute.is_none() => {
                    self.bad_attribute = text
                }
                ("bad-element", text @ Some(_)) if self.bad_element.is_none() => self.bad_element = text,
                ("bad-namespace", text @ Some(_)) if self.bad_namespace.is_none() => {
                    self.bad_namespace = text
                }
                ("session-id", Some(id)) if id.parse::<u32>().is_ok() => self.session_id = id.parse().ok(),
                ("ok-element", Some(text)) => self.ok_elements.push(text),
                ("err-element", Some(text)) => self.err_elements.push(text),
                ("noop-element", Some(text)) => self.noop_elements.push(text),
                _ => self.other.push(xml),
            }
        }
        // Some devices explain themselves in plain text here.
        if !bare_text.trim_ascii().is_empty() {
            let text = quick_xml::escape::partial_escape(bare_text.trim_ascii());
            self.other.push(format!("<error-info xmlns=\"{BASE_NAMESPACE}\">{text}</error-info>"));
        }
        Ok(())
    }

    fn write(&self, xml: &mut String) -> Result<(), Fault> {
        let session_id = self.session_id.map(|id| id.to_string());
        let leaves = [
            ("bad-attribute", self.bad_attribute.as_slice()),
            ("bad-element", self.bad_element.as_slice()),
            ("bad-namespace", self.bad_namespace.as_slice()),
            ("session-id", session_id.as_slice()),
            ("ok-element", &self.ok_elements),
            ("err-element", &self.err_elements),
            ("noop-element", &self.noop_elements),
        ];
        xml.push_str("<error-info>");
        for (name, values) in leaves {
            values.iter().try_for_each(|value| push_leaf(xml, name, value))?;
        }
        for element in &self.other {
            xml.push_str(&normalize(element)?);
        }
        xml.push_str("</error-info>");
        Ok(())
    }
}
