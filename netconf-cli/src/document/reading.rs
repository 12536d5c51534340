//! From a document to data: the options for that, and what is said of all that does not fit.

use netconf_runtime::schema::NodeKind;
use netconf_runtime::{
    DataError, DataErrorKind, FileContent, FileReader, InstanceId, Schema, Tree, Validator, json,
};

use super::{Document, Format, SHOWN, position_of, yaml};
use crate::failure::{Failure, Fault, FilePosition, Result, in_our_words};
use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Read as a device's reply is read: leave out what does not fit the model, with a warning
    #[arg(long)]
    pub lenient: bool,
    /// The data starts at this node, as from RESTCONF or gNMI, such as /interfaces/interface[name='eth0']
    #[arg(long, value_name = "PATH")]
    at: Option<String>,
}

/// For a command that also takes an rpc, a reply or a notification.
#[derive(clap::Args)]
pub struct AnyReading {
    #[command(flatten)]
    pub data: Reading,
    /// The file is the reply to this rpc, or to the action at this path
    #[arg(long, value_name = "OPERATION", conflicts_with = "at")]
    reply_to: Option<String>,
}

impl Reading {
    fn reader(&self, schema: &'static Schema) -> Result<FileReader> {
        let reader = if self.lenient { FileReader::new(schema).lenient() } else { FileReader::new(schema) };
        Ok(reader.at(self.at.as_deref().map_or(Ok(InstanceId::default()), |text| path(schema, text))?))
    }

    /// Reads a datastore or a part of one, without validating it.
    pub fn tree(&self, document: &Document, schema: &'static Schema) -> Result<Tree> {
        let (content, faults) = document.content_with_advice(&self.reader(schema)?)?;
        Failure::unless_empty(faults)?;
        document.datastore(content).map(|content| content.data)
    }
}

impl AnyReading {
    /// Gives what could be read, and a fault for all else.
    pub fn content(&self, document: &Document, schema: &'static Schema) -> Result<(FileContent, Vec<Fault>)> {
        let reader = self.data.reader(schema)?;
        document.content_with_advice(&match &self.reply_to {
            Some(operation) => reader.reply_to(path(schema, operation)?),
            None => reader,
        })
    }
}

/// A path as in `--path`, or as in the URL of a RESTCONF request.
fn path(schema: &'static Schema, text: &str) -> Result<InstanceId> {
    let text = format!("/{}", text.trim_start_matches('/'));
    let parsed = InstanceId::parse(schema, &text);
    Ok(parsed.or_else(|error| InstanceId::parse_resource(schema, &text).ok().flatten().ok_or(error))?)
}

impl Document {
    /// The features that the device had which saved it, if it says.
    pub fn features(&self) -> Option<Vec<String>> {
        (self.format == Format::Json).then(|| json::enabled_features(&self.bytes)).flatten()
    }

    /// Reads strictly what may be only part of a datastore, so that only its values can be judged.
    pub fn part(&self, schema: &'static Schema) -> Result<Tree> {
        let content = self.sound_part(schema)?;
        self.warn_of(&content.left_out);
        Ok(content.data)
    }

    /// As [`Self::part`], for what a device is to have.
    pub fn intended(&self, schema: &'static Schema) -> Result<Tree> {
        let content = self.sound_part(schema)?;
        // Leaving a deactivated statement out would delete it from the device.
        if let Some(finding) = content.left_out.iter().find(|it| it.kind() == DataErrorKind::UnknownAttribute)
        {
            let mut failure = self.rejected(finding);
            let advice = "; take the statement out to delete it, or its attribute to activate it";
            failure.faults.iter_mut().for_each(|fault| fault.message.push_str(advice));
            return Err(failure);
        }
        self.warn_of(&content.left_out);
        Ok(content.data)
    }

    fn sound_part(&self, schema: &'static Schema) -> Result<FileContent> {
        let (content, mut faults) = self.content(&FileReader::new(schema))?;
        faults.extend(self.check(&content, Validator::new().values_only()));
        Failure::unless_empty(faults)?;
        self.datastore(content)
    }

    pub fn check(&self, content: &FileContent, validator: Validator<'_>) -> Vec<Fault> {
        content.validate(validator).err().map_or_else(Vec::new, |found| self.violated_in(content, &found))
    }

    fn datastore(&self, content: FileContent) -> Result<FileContent> {
        match content.data.node().kind() {
            NodeKind::Root => Ok(content),
            _ => {
                Err(self.failure("it holds an rpc, a reply or a notification, where data is expected", None))
            }
        }
    }

    fn content_with_advice(&self, reader: &FileReader) -> Result<(FileContent, Vec<Fault>)> {
        let (content, mut faults) = self.content(reader)?;
        self.warn_of(&content.left_out);
        if let Some(last) = faults.last_mut() {
            last.message.push_str("; --lenient reads what it can");
        }
        Ok((content, faults))
    }

    fn content(&self, reader: &FileReader) -> Result<(FileContent, Vec<Fault>)> {
        let content = match self.format {
            Format::Xml => reader.xml(&self.bytes).map_err(|error| self.rejected(&error))?,
            Format::Json => reader.json(&self.bytes).map_err(|error| self.rejected(&error))?,
            Format::Yaml => yaml::content(self, reader)?,
        };
        let fault = |(before, error): (usize, &DataError)| match self.format {
            _ if before >= SHOWN => {
                let (line, column) = position_of(error).unzip();
                let place = Some(FilePosition { file: self.name.clone(), line, column, text: None });
                Fault { place, ..self.refusal(error, None) }
            }
            Format::Yaml => self.refusal(error, yaml::position_of_fault(self, reader, before)),
            _ => self.refusal(error, position_of(error)),
        };
        let faults = content.faults.iter().enumerate().map(fault).collect();
        Ok((content, faults))
    }

    fn warn_of(&self, left_out: &[DataError]) {
        for finding in left_out {
            terminal::warn(format_args!("{}: left out: {}", self.name, in_our_words(finding)));
        }
    }
}
