//! Reading and writing `<rpc-error>`.

use super::{ErrorInfo, ErrorTag, ErrorType, Fault, RpcError, Severity};
use crate::DataError;
use crate::xml::{self, BASE_NAMESPACE, Item, Reader, Writer};

impl RpcError {
    /// Reads the current element, an `rpc-error`, to its end. Fields may come in any order or not at all.
    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Self, DataError> {
        let mut error = Self::unspecified();
        while let Some(name) = reader.next_element()? {
            match name {
                "error-type" => error.error_type = reader.all_text()?.as_str().into(),
                "error-tag" => error.tag = reader.all_text()?.as_str().into(),
                "error-severity" => {
                    if reader.all_text()?.eq_ignore_ascii_case("warning") {
                        error.severity = Severity::Warning;
                    }
                }
                "error-app-tag" if error.app_tag.is_none() => error.app_tag = Some(reader.all_text()?),
                "error-path" if error.path.is_none() => error.path = Some(reader.xpath()?.into()),
                "error-message" if error.message.is_none() => {
                    let language = reader.attributes().iter().find(|attribute| attribute.name == "lang");
                    error.language = language.map(|attribute| attribute.value.to_string());
                    error.message = Some(reader.all_text()?);
                }
                "error-info" => error.info.read(reader)?,
                _ => error.info.other.push(reader.detach()?),
            }
        }
        Ok(error)
    }

    /// The `<rpc-error>` element, for a reply whose default namespace is NETCONF's.
    ///
    /// Fails on text that XML cannot carry, and if an item of `info.other` is not one element.
    pub fn to_xml(&self) -> Result<String, Fault> {
        let mut xml = Writer::new();
        xml.start("rpc-error");
        // The RFC requires both.
        let error_type = Some(&self.error_type).filter(|&given| *given != ErrorType::Unspecified);
        let tag = Some(&self.tag).filter(|&given| *given != ErrorTag::Unspecified);
        xml.leaf("error-type", error_type.unwrap_or(&ErrorType::Application).as_str());
        xml.leaf("error-tag", tag.unwrap_or(&ErrorTag::OperationFailed).as_str());
        xml.leaf("error-severity", if self.severity == Severity::Error { "error" } else { "warning" });
        if let Some(app_tag) = &self.app_tag {
            xml.leaf("error-app-tag", app_tag);
        }
        if let Some(path) = &self.path {
            path.write(&mut xml, "error-path", None);
        }
        if let Some(message) = &self.message {
            xml.start("error-message");
            if let Some(language) = &self.language {
                xml.attribute("xml:lang", language);
            }
            xml.text(message).end();
        }
        if self.info != ErrorInfo::default() {
            self.info.write(&mut xml)?;
        }
        xml.finish().map_err(Fault::message)
    }
}

impl super::ErrorPath {
    /// Writes it as an element, which without a namespace is in that of its parent.
    pub(super) fn write(&self, xml: &mut Writer, name: &str, namespace: Option<&str>) {
        xml.start(name);
        if let Some(namespace) = namespace {
            xml.namespace("", namespace);
        }
        for (prefix, namespace) in &self.prefixes {
            xml.attribute(&format!("xmlns:{prefix}"), namespace);
        }
        xml.text(&self.text).end();
    }
}

impl ErrorInfo {
    fn read(&mut self, reader: &mut Reader<'_>) -> Result<(), DataError> {
        let own_namespace = reader.namespace().to_owned();
        let mut bare_text = String::new();
        loop {
            let name = match reader.next_mixed()? {
                Item::Element(name) => name,
                Item::Text(text) => {
                    bare_text.push_str(&text);
                    continue;
                }
                Item::End => break,
            };
            let is_standard = [BASE_NAMESPACE, "", &own_namespace].contains(&reader.namespace());
            let xml = reader.detach()?;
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
            let text = xml::replace_forbidden(bare_text.trim_ascii());
            self.other
                .push(Writer::new().start("error-info").namespace("", BASE_NAMESPACE).text(text).finish()?);
        }
        Ok(())
    }

    fn write(&self, xml: &mut Writer) -> Result<(), Fault> {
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
        xml.start("error-info");
        for (name, values) in leaves {
            values.iter().for_each(|value| _ = xml.leaf(name, value));
        }
        for element in &self.other {
            xml.raw(&xml::normalize(element).map_err(Fault::syntax)?);
        }
        xml.end();
        Ok(())
    }
}
