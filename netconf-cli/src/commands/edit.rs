//! `netconf edit`.

use std::path::PathBuf;

use netconf_runtime::client::{Content, DefaultOperation, ErrorOption, TestOption};
use netconf_runtime::{AnyData, Datastore, Session};

use crate::device::{Device, hang_up, heard};
use crate::document::{Document, Format, markup};
use crate::failure::{Failure, Result, Status};
use crate::interrupt::Interrupt;
use crate::model::Model;
use crate::terminal;
use crate::values::mode;

#[derive(clap::Args)]
#[command(override_usage = "netconf edit [OPTIONS] <DEVICE | --command COMMAND> <FILE>")]
pub struct Edit {
    #[command(flatten)]
    device: Device,
    /// The content of <config>, or - for standard input. With a model it is checked, and may be JSON or YAML
    file: Option<PathBuf>,
    /// The datastore [default: the candidate if there is one]
    #[arg(long, value_name = "DATASTORE")]
    target: Option<Target>,
    /// What happens to nodes without an `operation` attribute [default: merge]
    #[arg(long, value_name = "OPERATION", value_parser = mode::<DefaultOperation>())]
    default_operation: Option<DefaultOperation>,
    /// Have the device check the edit, and change nothing
    #[arg(long)]
    test_only: bool,
    /// Leave the edit in the candidate, which is not locked
    #[arg(long, conflicts_with_all = ["test_only", "target"])]
    no_commit: bool,
    #[command(flatten)]
    model: Model,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Running,
    Candidate,
}

impl Edit {
    pub async fn run(mut self) -> Result {
        let document = Document::read(&self.device.file_after(self.file.take())?)?;
        let content = self.content(&document).map_err(Failure::fatal)?;
        let session = self.device.connect().await?;
        let target = match self.target {
            None if self.no_commit || session.capabilities().has(":candidate") => Datastore::Candidate,
            Some(Target::Candidate) => Datastore::Candidate,
            _ => Datastore::Running,
        };
        let result = self.send(&session, target, content, &Interrupt::catch()?).await;
        hang_up(&session).await;
        result
    }

    fn content(&self, document: &Document) -> Result<Content> {
        let edit = match (self.model.schema_if_given()?, document.format) {
            (None, Format::Xml) => return Ok(AnyData::from_xml(&raw(document)?)?.into()),
            (None, _) => return Err(document.failure("JSON and YAML need a model: give -p DIR", None)),
            // The file itself gives a fault its line, but an edit has no place for a reply's wrappers.
            (Some(schema), Format::Xml) => {
                let bare = raw(document)?;
                netconf_runtime::Edit::from_xml(schema, document.bytes())
                    .or_else(|error| {
                        netconf_runtime::Edit::from_xml(schema, bare.as_bytes()).map_err(|_| error)
                    })
                    .map_err(|error| document.rejected(&error))?
            }
            (Some(schema), _) => (&document.part(schema)?).into(),
        };
        if edit.is_empty() {
            Err(document.failure("it holds nothing to send", None))
        } else {
            Ok(edit.into())
        }
    }

    async fn send(
        &self,
        session: &Session,
        target: Datastore,
        content: Content,
        interrupt: &Interrupt,
    ) -> Result {
        let mut request = session.edit_config(target, content);
        request =
            self.default_operation.into_iter().fold(request, |it, operation| it.default_operation(operation));
        if self.test_only {
            request = request.test_option(TestOption::TestOnly);
        } else if session.capabilities().has(":rollback-on-error") {
            request = request.error_option(ErrorOption::RollbackOnError);
        }
        if self.test_only || self.no_commit {
            heard(request.await.map_err(Failure::of_write)?);
            terminal::note(match self.test_only {
                true => "The device would take the change.",
                false => "The change is in the candidate, and is not committed.",
            });
            return Ok(Status::Done);
        }
        // The lock fails if somebody has changes in the candidate, so ours are all that is committed.
        heard(interrupt.unless(session.lock(target)).await.ok_or_else(Failure::interrupted)??);
        let written = match target {
            Datastore::Candidate => {
                let committed = match interrupt.unless(request).await {
                    Some(Ok(reply)) => {
                        heard(reply);
                        session.commit().await.map_err(Failure::of_write)
                    }
                    Some(Err(error)) => Err(error.into()),
                    None => Err(Failure::new(Status::Interrupted, "interrupted; nothing was committed")),
                };
                if committed.is_err() {
                    // If this fails, the end of the session discards them (RFC 6241 §8.3.5.2).
                    let _ = session.discard_changes().await;
                }
                committed
            }
            _ => request.await.map_err(Failure::of_write),
        };
        heard(written?);
        terminal::note("The change is in running.");
        Ok(Status::Done)
    }
}

fn raw(document: &Document) -> Result<String> {
    Ok(markup::elements(document, &["rpc-reply", "data", "config"])?.concat())
}
