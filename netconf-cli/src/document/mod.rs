//! Users' files: reading them in any format, and saying where one is at fault.
//!
//! A `Document` is a file's bytes. `reading` makes data of it by a model, with `yaml` for that format, and `locate`
//! finds the line of a fault. `markup` and `operations` handle XML without a model, and `output` writes data.

mod locate;
pub mod markup;
pub mod operations;
mod output;
mod reading;
pub mod yaml;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::{fs, io};

use netconf_runtime::{DataError, FileContent, InstanceId, Tree, Violation, xml};

pub use self::output::{Output, render};
pub use self::reading::{AnyReading, Reading};
use crate::failure::{Failure, Fault, FilePosition, Result, Status, in_our_words};

/// How many faults show their line. Each search for one reads the file from its start.
const SHOWN: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Xml,
    Json,
    #[value(alias = "yml")]
    Yaml,
}

impl Format {
    fn of_extension(path: &Path) -> Option<Self> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }
}

/// The whole of a file, or of standard input.
pub struct Document {
    name: String,
    bytes: Vec<u8>,
    pub format: Format,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self> {
        if path.extension().is_some_and(|extension| extension == "yang") {
            let advice =
                "is a module, where data is expected; `netconf tree -p DIR -m MODULE` checks a module";
            return Err(Failure::cannot_run(format_args!("{} {advice}", path.display())));
        }
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".into() } else { path.display().to_string() };
        let mut bytes = Vec::new();
        let read = if is_stdin { io::stdin().read_to_end(&mut bytes).map(|_| bytes) } else { fs::read(path) };
        let bytes = read.map_err(Failure::io("read", Path::new(&name)))?;
        Ok(Self { format: detect(path, &bytes), name, bytes })
    }

    /// For some of a file's bytes.
    pub fn of_bytes(path: &Path, bytes: Vec<u8>) -> Self {
        Self { format: detect(path, &bytes), name: path.display().to_string(), bytes }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Fails if it has bytes that its encoding does not allow.
    pub fn text(&self) -> Result<Cow<'_, str>> {
        let text = xml::to_text(&self.bytes).map_err(|error| self.rejected(&error))?;
        match text.find(xml::DAMAGED) {
            Some(offset) => {
                Err(self
                    .failure_at(offset, "these bytes are not valid in the encoding; save the file as UTF-8"))
            }
            None => Ok(text),
        }
    }

    pub fn rejected(&self, error: &DataError) -> Failure {
        Failure { status: Status::No, faults: vec![self.refusal(error, position_of(error))] }
    }

    fn refusal(&self, error: &DataError, position: Option<(usize, usize)>) -> Fault {
        self.fault(&in_our_words(format_args!("{error:#}")), Some(error.path()), position)
    }

    pub fn violated<'a>(&self, tree: &Tree, violations: impl Iterator<Item = &'a Violation>) -> Failure {
        let faults = self.violations(violations, |text, path| locate::find(text, self.format, tree, path, 0));
        Failure { status: Status::No, faults }
    }

    pub fn violated_in(&self, content: &FileContent, violations: &[Violation]) -> Vec<Fault> {
        self.violations(violations.iter(), |text, path| locate::find_in(text, self.format, content, path))
    }

    fn violations<'a>(
        &self,
        violations: impl Iterator<Item = &'a Violation>,
        find: impl Fn(&str, &InstanceId) -> Option<(usize, usize)>,
    ) -> Vec<Fault> {
        let text = xml::to_text(&self.bytes).unwrap_or_default();
        let fault = |(number, violation): (usize, &Violation)| {
            let position = (number < SHOWN).then(|| find(&text, violation.path())).flatten();
            self.fault(&violation.to_string(), Some(violation.path()), position)
        };
        violations.enumerate().map(fault).collect()
    }

    pub fn failure(&self, message: &str, position: Option<(usize, usize)>) -> Failure {
        Failure { status: Status::No, faults: vec![self.fault(message, None, position)] }
    }

    pub fn failure_at(&self, offset: usize, message: &str) -> Failure {
        self.failure(message, Some(locate::position(&xml::to_text(&self.bytes).unwrap_or_default(), offset)))
    }

    fn fault(&self, message: &str, path: Option<&InstanceId>, position: Option<(usize, usize)>) -> Fault {
        let is_secret =
            path.is_some_and(|path| path.steps().iter().filter_map(|it| it.node()).any(|it| it.is_secret()));
        let (line, column) = position.unzip();
        let text = line.filter(|_| !is_secret).and_then(|line| line_of(&self.bytes, line));
        Fault {
            message: message.into(),
            path: path.filter(|path| !path.is_root()).map(InstanceId::to_string),
            place: Some(FilePosition { file: self.name.clone(), line, column, text }),
        }
    }
}

fn position_of(error: &DataError) -> Option<(usize, usize)> {
    error.position().map(|position| (position.line, position.column))
}

fn line_of(bytes: &[u8], number: usize) -> Option<String> {
    const LONGEST: usize = 100_000;
    let text = xml::to_text(bytes).ok()?;
    text.lines().nth(number.checked_sub(1)?).filter(|line| line.len() <= LONGEST).map(String::from)
}

/// A fault in a YANG file, with the caret at the start of its statement.
pub fn yang_fault(diagnostic: &netconf_codegen::Diagnostic) -> Fault {
    let place = diagnostic.file().map(|file| {
        let line = diagnostic.line().map(|line| line as usize);
        let text = line.and_then(|line| line_of(&fs::read(file).ok()?, line));
        let column = text.as_ref().map(|text| text.chars().take_while(|c| c.is_whitespace()).count() + 1);
        FilePosition { file: file.display().to_string(), line, column, text }
    });
    Fault { message: diagnostic.message().into(), path: None, place }
}

/// The first character decides where it can, since a name may be wrong or missing.
fn detect(path: &Path, bytes: &[u8]) -> Format {
    // Byte-order marks and the zero bytes of UTF-16 are not graphic.
    let first = bytes.iter().find(|byte| byte.is_ascii_graphic());
    match (first, Format::of_extension(path)) {
        (Some(b'<'), _) => Format::Xml,
        (_, Some(Format::Yaml)) => Format::Yaml,
        (Some(b'{' | b'['), _) | (_, Some(Format::Json)) => Format::Json,
        (None, _) | (_, Some(Format::Xml)) => Format::Xml,
        _ => Format::Yaml,
    }
}
