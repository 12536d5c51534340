//! The record of a device's modules that `netconf schemas` saves beside them, and loading by it.

use std::collections::HashSet;
use std::path::Path;
use std::{fmt, fs};

use super::encoding::decode;
use super::index::{Index, pick};
use super::{Loaded, Request, load_modules};
use crate::error::{Diagnostic, Error};

const FORMAT: &str = "1";

/// Which modules a device has. `Display` gives the text of its [file](Self::FILE).
// docs/command.md has the format. Users keep these files, so every later version must read it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// One for each line of the file.
    pub modules: Vec<Listed>,
}

/// A module or submodule that a device has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// What it is to the device.
    pub role: Role,
    /// Its name, which must be a YANG identifier.
    pub name: String,
    /// The newest revision that its text lists.
    pub revision: Option<String>,
    /// The features that the device enables.
    pub features: Vec<String>,
    /// The modules that deviate it.
    pub deviations: Vec<String>,
}

impl Listed {
    /// One without features and deviations.
    pub fn new(role: Role, name: impl Into<String>, revision: Option<String>) -> Self {
        Self { role, name: name.into(), revision, features: Vec::new(), deviations: Vec::new() }
    }
}

/// What a module is to a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Role {
    /// The device has its nodes.
    Implemented,
    /// Only other modules need it.
    Imported,
    /// It is a part of a module.
    Submodule,
}

const ROLES: [(Role, &str); 3] =
    [(Role::Implemented, "module"), (Role::Imported, "import"), (Role::Submodule, "submodule")];

impl Record {
    /// The name of the record in its folder.
    pub const FILE: &str = "device-modules.txt";

    /// A record of these modules.
    pub fn new(modules: Vec<Listed>) -> Self {
        Self { modules }
    }

    /// Reads the record in a folder.
    pub fn read(folder: &Path) -> Result<Self, Diagnostic> {
        let file = folder.join(Self::FILE);
        let fault = |line, message| Diagnostic::at(Some(file.clone()), line, message);
        let bytes = fs::read(&file).map_err(|cause| {
            fault(None, format!("cannot read it ({cause}); `netconf schemas` writes it")).caused_by(cause)
        })?;
        let text = decode(&bytes);
        let mut lines = (1..).zip(text.lines()).filter_map(|(number, line)| {
            let words: Vec<&str> = line.split('#').next()?.split_whitespace().collect();
            (!words.is_empty()).then_some((number, words))
        });
        let (number, first) = lines.next().unwrap_or((1, Vec::new()));
        let cause = match first[..] {
            ["format", FORMAT] => None,
            ["format", other] => Some(format!("format {other} needs a newer netconf-codegen")),
            _ => Some(format!("expected \"format {FORMAT}\"")),
        };
        if let Some(cause) = cause {
            return Err(fault(Some(number), cause));
        }
        let modules = lines.map(|(number, words)| listed(&words).map_err(|cause| fault(Some(number), cause)));
        Ok(Self { modules: modules.collect::<Result<_, _>>()? })
    }
}

fn listed(words: &[&str]) -> Result<Listed, String> {
    let role = ROLES.iter().find(|(_, word)| Some(word) == words.first());
    let (Some(&(role, _)), [_, module, lists @ ..]) = (role, words) else {
        return Err("expected \"module\", \"import\" or \"submodule\", and a name".into());
    };
    let (name, revision) =
        module.split_once('@').map_or((*module, None), |(name, it)| (name, Some(it.into())));
    let (mut features, mut deviations) = (Vec::new(), Vec::new());
    for list in lists {
        let (names, text) = match list.split_once('=') {
            Some(("features", text)) => (&mut features, text),
            Some(("deviations", text)) => (&mut deviations, text),
            _ => return Err(format!("expected features=A,B or deviations=A,B, found {list:?}")),
        };
        names.extend(text.split(',').filter(|name| !name.is_empty()).map(String::from));
    }
    Ok(Listed { role, name: name.into(), revision, features, deviations })
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# The modules of a device, from `netconf schemas`.\nformat {FORMAT}")?;
        for module in &self.modules {
            write!(f, "{} {}", ROLES[module.role as usize].1, module.name)?;
            module.revision.iter().try_for_each(|revision| write!(f, "@{revision}"))?;
            for (key, names) in [("features", &module.features), ("deviations", &module.deviations)] {
                if !names.is_empty() {
                    write!(f, " {key}={}", names.join(","))?;
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

pub(super) fn load(given: &Request, folder: &Path) -> Result<Loaded, Error> {
    let (mut record, index) = (Record::read(folder)?, Index::new(given)?);
    // The first of a name counts: the one that is implemented, or else the newest (RFC 7950 §5.6.5).
    record.modules.sort_by(|a, b| a.role.cmp(&b.role).then(b.revision.cmp(&a.revision)));
    let mut request = given.clone();
    for Listed { role, name, revision, features, .. } in &record.modules {
        request.reported_features.entry(name.clone()).or_insert_with(|| features.clone());
        let is_pinned =
            given.modules.iter().any(|asked| asked.split_once('@').is_some_and(|it| it.0 == name));
        let files = index.named(name, *role == Role::Submodule);
        if let Some(revision) = revision.as_ref().filter(|it| !is_pinned && pick(&files, Some(it)).is_some())
        {
            request.revisions.entry(name.clone()).or_insert_with(|| revision.clone());
        }
        if *role == Role::Implemented && given.modules.is_empty() {
            request.optional.push(name.clone());
        }
    }
    // Which modules get nodes, and so whose deviations count, shows only by loading.
    loop {
        let mut loaded = load_modules(&request)?;
        let implemented = loaded.schema.modules.iter().filter(|module| module.implemented);
        let implemented: HashSet<&str> = implemented.map(|module| &*module.name).collect();
        let has_nodes = |name: &str| implemented.contains(name);
        let deviations = record.modules.iter().filter(|it| has_nodes(&it.name)).flat_map(|it| &it.deviations);
        let more: Vec<_> = deviations.filter(|it| !has_nodes(it) && !request.optional.contains(it)).collect();
        if more.is_empty() {
            loaded.files.push(folder.join(Record::FILE));
            return Ok(loaded);
        }
        request.optional.extend(more.into_iter().cloned());
    }
}
