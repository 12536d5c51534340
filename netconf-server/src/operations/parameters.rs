//! The parameters of the protocol's own operations.

use std::str::FromStr;
use std::time::SystemTime;

use netconf_runtime::DateTime;
use netconf_runtime::protocol::ErrorTag;
use netconf_runtime::xml::Element;

use crate::datastores::Store;
use crate::refusal::{Outcome, Refusal};
use crate::settings::Settings;

/// The children of an element that have not been taken yet. They go by name, since clients
/// disagree about the namespaces of those that modules augment.
pub struct Parameters(Element);

/// The content of a `<source>` or `<target>`.
pub enum Location {
    Store(Store),
    Url(String),
    Inline(Element),
}

impl Parameters {
    pub fn new(element: Element) -> Self {
        Self(element)
    }

    pub fn take(&mut self, name: &str) -> Option<Element> {
        let at = self.0.children().iter().position(|child| child.name() == name)?;
        Some(self.0.children_mut().remove(at))
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn get(&self, name: &str) -> Option<&Element> {
        self.0.children().iter().find(|child| child.name() == name)
    }

    pub fn take_all(&mut self, name: &str) -> Vec<Element> {
        self.0.children_mut().extract_if(.., |child| child.name() == name).collect()
    }

    pub fn need(&mut self, name: &str) -> Outcome<Element> {
        self.take(name).ok_or_else(|| self.missing(name))
    }

    pub fn missing(&self, name: &str) -> Refusal {
        Refusal::protocol(ErrorTag::MissingElement, format_args!("<{}> needs <{name}>", self.0.name()))
            .element(name)
    }

    /// A leaf of the type `empty`.
    pub fn flag(&mut self, name: &str) -> Outcome<bool> {
        Ok(self.read(name, "empty", |text| text.is_empty().then_some(()))?.is_some())
    }

    /// A string, as it is.
    pub fn text(&mut self, name: &str) -> Option<String> {
        self.take(name).map(|element| element.text().into())
    }

    pub fn parse<T: FromStr>(&mut self, name: &str, expected: &str) -> Outcome<Option<T>> {
        self.read(name, expected, |text| text.parse().ok())
    }

    pub fn number(&mut self, name: &str) -> Outcome<Option<u32>> {
        self.parse(name, "a 32-bit number")
    }

    pub fn need_number(&mut self, name: &str) -> Outcome<u32> {
        self.number(name)?.ok_or_else(|| self.missing(name))
    }

    pub fn date(&mut self, name: &str) -> Outcome<Option<SystemTime>> {
        self.read(name, "a date and time", |text| text.parse::<DateTime>().ok()?.to_system_time())
    }

    pub fn keyword<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Outcome<Option<T>> {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let find = |text: &str| choices.iter().find(|(name, _)| *name == text).map(|(_, value)| *value);
        self.read(name, &format!("one of {}", names.join(", ")), find)
    }

    pub fn read<T>(
        &mut self,
        name: &str,
        expected: &str,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Outcome<Option<T>> {
        let value =
            self.take(name).map(|leaf| read(leaf.text().trim_ascii()).filter(|_| leaf.children().is_empty()));
        value.map(|value| value.ok_or_else(|| invalid(name, format_args!("must be {expected}")))).transpose()
    }

    /// The identity of a datastore that the server has (RFC 8526 §3.1.1).
    pub fn datastore(&mut self, settings: &Settings) -> Outcome<Store> {
        let leaf = self.need("datastore")?;
        let is_named = |store: &Store| leaf.text_as_name() == (store.identity().namespace(), store.name());
        let found = Store::ALL.into_iter().find(is_named).filter(|store| store.exists(settings));
        found.ok_or_else(|| invalid("datastore", "names no datastore of this server"))
    }

    /// Reads `<source>` or `<target>`.
    pub fn location(&mut self, name: &str, settings: &Settings) -> Outcome<Location> {
        let mut inner = Self(self.need(name)?);
        let Some(first) = inner.0.children().first().map(|first| first.name().to_owned()) else {
            return Err(
                Refusal::protocol(ErrorTag::MissingElement, format_args!("<{name}> is empty")).element(name)
            );
        };
        let classic = Store::ALL.into_iter().find(|store| store.is_classic() && store.name() == first);
        let location = match (&*first, classic) {
            ("datastore", _) => Location::Store(inner.datastore(settings)?),
            ("url", _) => Location::Url(inner.need("url")?.text().trim_ascii().into()),
            ("config", _) if name == "source" => Location::Inline(inner.need("config")?),
            (_, Some(store)) if store.exists(settings) => {
                inner.flag(&first).map(|_| Location::Store(store))?
            }
            (_, Some(_)) => {
                return Err(invalid(name, format_args!("names {first}, which this server does not have")));
            }
            (_, None) => return Err(unknown(&first)),
        };
        inner.finish().map(|()| location)
    }

    /// As [`Self::location`], where only a datastore of RFC 6241 will do.
    pub fn store(&mut self, name: &str, settings: &Settings) -> Outcome<Store> {
        match self.location(name, settings)? {
            Location::Store(store) if store.is_classic() => Ok(store),
            _ => Err(invalid(name, "must be running, candidate or startup")),
        }
    }

    /// Fails if any parameter is left.
    pub fn finish(self) -> Outcome {
        match self.0.children().first() {
            Some(extra) => Err(unknown(extra.name())),
            None if self.0.text().trim_ascii().is_empty() => Ok(()),
            None => Err(invalid(self.0.name(), "holds text, where it should hold elements")),
        }
    }
}

pub fn invalid(name: &str, cause: impl std::fmt::Display) -> Refusal {
    Refusal::protocol(ErrorTag::InvalidValue, format_args!("<{name}> {cause}")).element(name)
}

fn unknown(name: &str) -> Refusal {
    let message = format_args!("<{name}> is not a parameter here, or conflicts with another");
    Refusal::protocol(ErrorTag::UnknownElement, message).element(name)
}
