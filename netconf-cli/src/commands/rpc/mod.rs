//! `netconf rpc`. This file reads and sends the operations, and `modelled` adds what needs a model.

mod modelled;

use std::path::{Path, PathBuf};

use netconf_runtime::protocol::RawReply;
use netconf_runtime::xml::normalize;
use netconf_runtime::{Error, Schema, Session};

use self::modelled::Answer;
use crate::device::{Device, hang_up};
use crate::document::{Document, Format, markup};
use crate::failure::{Failure, Result, Status};
use crate::leftovers::Leftovers;
use crate::model::Model;
use crate::terminal::{self, Escape};

#[derive(clap::Args)]
#[command(override_usage = "netconf rpc [OPTIONS] <DEVICE | --command COMMAND> <FILE>...")]
pub struct Rpc {
    #[command(flatten)]
    device: Device,
    /// Operations as XML, each alone or inside <rpc>, or - for standard input. They are sent in order, up to
    /// the first that fails
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The format to print each output in. JSON and YAML need a model
    #[arg(long, value_name = "FORMAT", default_value = "xml")]
    to: Format,
    #[command(flatten)]
    model: Model,
}

struct Operation {
    xml: String,
    name: String,
    /// Such as `<commit> at change.xml:12`.
    label: String,
    /// What the model says of its reply.
    answer: Option<Answer>,
}

impl Rpc {
    pub async fn run(mut self) -> Result {
        let schema = self.model.schema_if_given()?;
        if schema.is_none() && self.to != Format::Xml {
            return Err(Failure::cannot_run("JSON and YAML need a model: give -p DIR"));
        }
        let operations = self.operations(schema)?;
        let session = self.device.connect().await?;
        let (mut status, mut leftovers) = (Status::Done, Leftovers::default());
        for (at, operation) in operations.iter().enumerate() {
            status = send(&session, operation, self.to).await.unwrap_or_else(Failure::report);
            if status != Status::Done {
                report_stop(&operations, at, status);
                break;
            }
            leftovers.record(at, &operation.xml);
        }
        hang_up(&session).await;
        for (at, leftover) in leftovers.iter() {
            terminal::warn(format_args!("{}: {leftover}", operations[*at].label));
        }
        Ok(status)
    }

    fn operations(&mut self, schema: Option<&'static Schema>) -> Result<Vec<Operation>> {
        if self.device.command.is_some() || self.files.is_empty() {
            self.files.insert(0, self.device.file_after(None)?);
        }
        let (mut operations, mut faults) = (Vec::new(), Vec::new());
        for file in &self.files {
            match read(file, schema) {
                Ok(more) => operations.extend(more),
                Err(failure) => faults.extend(failure.faults),
            }
        }
        if !faults.is_empty() {
            return Err(Failure { status: Status::CouldNotRun, faults });
        }
        if let Some([close, next]) = operations.windows(2).find(|pair| pair[0].name == "close-session") {
            return Err(Failure::cannot_run(format_args!("{} cannot follow {}", next.label, close.label)));
        }
        Ok(operations)
    }
}

fn read(file: &Path, schema: Option<&'static Schema>) -> Result<Vec<Operation>> {
    let document = Document::read(file)?;
    let (elements, text) = (markup::placed_elements(&document, &["rpc"])?, document.text()?);
    let (mut operations, mut line, mut counted) = (Vec::new(), 1, 0);
    let mut faults = Vec::new();
    for markup::Element { xml, name, offset, shares_wrapper } in elements {
        let fault = |cause: &str| document.failure_at(offset, cause);
        // A slip such as <commit/><confirmed/> must not commit for good.
        if shares_wrapper {
            return Err(fault("expected one operation in an <rpc>, found several"));
        }
        if matches!(&*name, "hello" | "rpc-reply") {
            return Err(fault(&format!("<{name}> is a message, and no operation; leave it out")));
        }
        let xml = normalize(&xml).map_err(|error| fault(error.message()))?;
        line += text.as_bytes()[counted..offset].iter().filter(|byte| **byte == b'\n').count();
        counted = offset;
        let label = format!("<{name}> at {}:{line}", document.name());
        let answer = schema.map_or(Ok(None), |schema| modelled::check(schema, &xml, &label)).unwrap_or_else(
            |causes| {
                faults.extend(causes.iter().flat_map(|cause| fault(cause).faults));
                None
            },
        );
        operations.push(Operation { xml, name, label, answer });
    }
    Failure::unless_empty(faults).map(|()| operations)
}

/// Prints whatever reply comes.
async fn send(session: &Session, operation: &Operation, format: Format) -> Result {
    let error = match session.call_raw(&operation.xml).await {
        Ok(reply) if format == Format::Xml => return show(&reply).map(|()| Status::Done),
        Ok(reply) => return show_output(&reply, operation, format).map(|()| Status::Done),
        Err(error) => error,
    };
    if let Some(text) = error.malformed_reply() {
        print(text)?;
    }
    if let Error::Device(refusal) = &error {
        if format == Format::Xml || error.outcome_is_unknown() {
            show(refusal.reply())?;
        }
        if !error.outcome_is_unknown() {
            refusal.errors().iter().for_each(terminal::error);
            return Ok(Status::No);
        }
    }
    Err(Failure::of_write(error))
}

fn show(reply: &RawReply) -> Result<()> {
    print(reply.before_mending().unwrap_or(reply.as_str()))?;
    if reply.before_mending().is_some() {
        terminal::warn("the reply is not well-formed XML: the device did not escape its text");
    }
    reply.warnings().iter().for_each(terminal::warn);
    Ok(())
}

/// The operation has run, so an output that cannot be converted is no failure, and must not be lost.
fn show_output(reply: &RawReply, operation: &Operation, format: Format) -> Result<()> {
    match modelled::output(operation.answer, reply.as_str(), format) {
        Ok(text) => {
            reply.warnings().iter().for_each(terminal::warn);
            terminal::print_safe(&text)
        }
        Err(failure) => {
            terminal::warn(format_args!(
                "{}: the reply is printed as XML: {}",
                operation.label,
                failure.summary()
            ));
            show(reply)
        }
    }
}

fn print(xml: &str) -> Result<()> {
    terminal::print_safe(&terminal::finished(xml.trim().into(), Escape::Xml))
}

fn report_stop(operations: &[Operation], at: usize, status: Status) {
    if operations.len() == 1 {
        return;
    }
    let outcome = match status {
        Status::No => "failed",
        Status::Uncertain => "may or may not have run",
        _ => "stopped the run",
    };
    terminal::error(format_args!(
        "operation {} of {}, {}, {outcome}",
        at + 1,
        operations.len(),
        operations[at].label
    ));
    for operation in &operations[at + 1..] {
        terminal::error(format_args!("not sent: {}", operation.label));
    }
}
