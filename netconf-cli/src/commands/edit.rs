//! `netconf edit`.

use std::path::PathBuf;

use netconf_runtime::client::{Caveat, Commit, Content, DefaultOperation, ErrorOption, TestOption};
use netconf_runtime::{AnyData, Datastore, Session};

use crate::device::{Device, Locking, hang_up, heard};
use crate::document::{Document, Format, markup, operations};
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
    /// The datastore to edit [default: the candidate if there is one]
    #[arg(long, value_name = "DATASTORE")]
    target: Option<Editable>,
    /// What happens to nodes without an `operation` attribute [default: merge]
    #[arg(long, value_name = "OPERATION", value_parser = mode::<DefaultOperation>())]
    default_operation: Option<DefaultOperation>,
    /// Have the device check the edit, and change nothing
    #[arg(long)]
    test_only: bool,
    /// Leave the edit in the candidate, which is not locked
    #[arg(long, conflicts_with_all = ["test_only", "target"])]
    no_commit: bool,
    /// Say in the device's history what the commit is for
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["test_only", "no_commit"])]
    comment: Option<String>,
    #[command(flatten)]
    locking: Locking,
    #[command(flatten)]
    model: Model,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Editable {
    Running,
    Candidate,
}

impl Edit {
    pub async fn run(mut self) -> Result {
        let document = Document::read(&self.device.file_after(self.file.take())?)?;
        let content = self.content(&document).map_err(Failure::fatal)?;
        self.device.wants_private_candidate = self.locking.private;
        let session = self.locking.apply(&self.device.connect().await?, self.device.name());
        let target = match self.target {
            None if self.no_commit || session.capabilities().has(":candidate") => Datastore::Candidate,
            Some(Editable::Candidate) => Datastore::Candidate,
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
        if self.no_commit && session.has_private_candidate() {
            return Err(Failure::cannot_run(
                "--no-commit would lose the change: this candidate ends with its session",
            ));
        }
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
            if self.test_only {
                terminal::note("The device would take the change.");
            } else {
                terminal::note("The change was put in the candidate, and is not committed.");
                terminal::warn(
                    "a device that has a candidate for each session drops the change as this one ends",
                );
            }
            return Ok(Status::Done);
        }
        // The lock fails if somebody has changes in the candidate, so ours are all that is committed.
        heard(interrupt.unless(session.lock_for_edit(target)).await.ok_or_else(Failure::interrupted)??);
        let written = match target {
            Datastore::Candidate => {
                let committed = match interrupt.unless(request).await {
                    Some(Ok(reply)) => {
                        heard(reply);
                        self.comment
                            .iter()
                            .fold(session.commit(), Commit::comment)
                            .await
                            .map_err(Failure::of_write)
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
            _ => {
                if self.comment.is_some() {
                    terminal::warn("an edit of running has no commit, so the comment is not kept");
                }
                request.await.map_err(Failure::of_write)
            }
        };
        heard(written?);
        terminal::note("The change is in running.");
        if session.needs_saving() {
            terminal::warn(format_args!("{}; `netconf apply` saves", Caveat::NotSaved));
        }
        Ok(Status::Done)
    }
}

fn raw(document: &Document) -> Result<String> {
    Ok(operations::qualified(&markup::elements(document, &["rpc-reply", "data", "config"])?.concat()))
}
