//! What a series of operations leaves behind that does not outlast their session.

use std::fmt;

use netconf_runtime::DataError;
use netconf_runtime::xml::{Reader, split_name};

/// Something that the end of the session undoes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Leftover {
    /// Of the datastore with this name (RFC 6241 §7.5).
    Lock(String),
    /// RFC 5717 §2.1.
    PartialLock,
    /// Junos's `open-configuration`.
    OpenDatabase,
    /// Changes in the candidate (RFC 6241 §8.3.5.2).
    Uncommitted,
    /// RFC 6241 §8.4.1.
    ConfirmedCommit,
    Subscription,
}

/// Each leftover, with the number of the operation that made it.
#[derive(Debug, Default)]
pub struct Leftovers(Vec<(usize, Leftover)>);

impl Leftovers {
    /// Takes account of an operation that has succeeded. It goes by local names, as devices do.
    pub fn record(&mut self, number: usize, operation: &str) {
        let Ok(request) = Request::read(operation) else { return };
        let lock = || Leftover::Lock(request.target.clone().unwrap_or_else(|| "candidate".into()));
        let made = match request.name {
            "lock" | "lock-configuration" => Some(lock()),
            "unlock" | "unlock-configuration" => self.end(&lock()),
            "partial-lock" => Some(Leftover::PartialLock),
            "partial-unlock" => self.end(&Leftover::PartialLock),
            "open-configuration" => Some(Leftover::OpenDatabase),
            "close-configuration" => self.end(&Leftover::OpenDatabase),
            "edit-config" | "edit-data" | "copy-config" if !request.edits_candidate() => None,
            "edit-config" | "edit-data" | "copy-config" | "load-configuration" => {
                self.end(&Leftover::Uncommitted);
                Some(Leftover::Uncommitted)
            }
            "discard-changes" => self.end(&Leftover::Uncommitted),
            "cancel-commit" => self.end(&Leftover::ConfirmedCommit),
            // On Junos, a check confirms too.
            "commit-configuration" if request.has("check") => self.end(&Leftover::ConfirmedCommit),
            "commit" | "commit-configuration" => {
                self.end(&Leftover::Uncommitted);
                self.end(&Leftover::ConfirmedCommit);
                (request.has("confirmed") && !request.has("persist")).then_some(Leftover::ConfirmedCommit)
            }
            "create-subscription" | "establish-subscription" => Some(Leftover::Subscription),
            "delete-subscription" => self.end(&Leftover::Subscription),
            _ => None,
        };
        self.0.extend(made.map(|leftover| (number, leftover)));
    }

    /// In the order in which they were made.
    pub fn iter(&self) -> impl Iterator<Item = &(usize, Leftover)> {
        self.0.iter()
    }

    /// Gives what an operation that ends something leaves: nothing.
    fn end(&mut self, leftover: &Leftover) -> Option<Leftover> {
        let latest = self.0.iter().rposition(|(_, held)| held == leftover)?;
        self.0.remove(latest);
        None
    }
}

#[derive(Default)]
struct Request<'a> {
    name: &'a str,
    parameters: Vec<&'a str>,
    /// The name of the datastore that it acts on.
    target: Option<String>,
    is_test: bool,
}

impl<'a> Request<'a> {
    fn read(operation: &'a str) -> Result<Self, DataError> {
        let mut reader = Reader::new(operation);
        let mut request = Self { name: reader.next_element()?.unwrap_or_default(), ..Self::default() };
        while let Some(parameter) = reader.next_element()? {
            request.parameters.push(parameter);
            match parameter {
                "target" => {
                    while let Some(name) = reader.next_element()? {
                        let text = reader.all_text()?;
                        request.target =
                            Some(if name == "datastore" { split_name(&text).1 } else { name }.into());
                    }
                }
                "datastore" => request.target = Some(split_name(&reader.all_text()?).1.into()),
                "test-option" => request.is_test = reader.all_text()? == "test-only",
                _ => _ = reader.skip()?,
            }
        }
        Ok(request)
    }

    fn has(&self, parameter: &str) -> bool {
        self.parameters.contains(&parameter)
    }

    fn edits_candidate(&self) -> bool {
        self.target.as_deref() == Some("candidate") && !self.is_test
    }
}

impl fmt::Display for Leftover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lock(datastore) => return write!(f, "the lock on {datastore} ends with this session"),
            Self::PartialLock => "the partial lock ends with this session",
            Self::OpenDatabase => "the database that it opened closes with this session",
            Self::Uncommitted => {
                "the change is not committed, and ends with this session if the candidate is locked or private"
            }
            // Junos may wait for the timeout.
            Self::ConfirmedCommit => {
                "the commit is not confirmed, so the device undoes it at the end of this session or at its timeout"
            }
            Self::Subscription => "the subscription ends with this session",
        })
    }
}
