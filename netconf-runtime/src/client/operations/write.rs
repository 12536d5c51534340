//! `edit-config`, `edit-data` and `copy-config`.

use super::content::{Content, ContentKind, Source, SourceKind, Target};
use super::datastore::{Datastore, case_of, misfit};
use super::{WithDefaults, WithSystem};
use crate::client::awaitable::awaitable;
use crate::client::{Reply, Session};
use crate::edit::Operation;
use crate::ietf::rpc;
pub use crate::ietf::rpc::edit_config::{DefaultOperation, ErrorOption, TestOption};
use crate::{Error, Identity};

/// An `edit-config`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct EditConfig<'a> {
    session: &'a Session,
    target: Datastore,
    content: Content,
    default_operation: Option<DefaultOperation>,
    test_option: Option<TestOption>,
    error_option: Option<ErrorOption>,
}

/// An `edit-data`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct EditData<'a> {
    session: &'a Session,
    datastore: Identity,
    content: Content,
    default_operation: Option<DefaultOperation>,
}

/// A `copy-config`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct CopyConfig<'a> {
    session: &'a Session,
    source: Source,
    target: Target,
    with_defaults: Option<WithDefaults>,
    with_system: Option<WithSystem>,
}

impl Session {
    /// Changes a datastore by an [`Edit`](crate::Edit), or merges other [`Content`] into it.
    pub fn edit_config(&self, target: Datastore, content: impl Into<Content>) -> EditConfig<'_> {
        let content = content.into();
        EditConfig {
            session: self,
            target,
            content,
            default_operation: None,
            test_option: None,
            error_option: None,
        }
    }

    /// Changes any writable datastore, wholly or not at all (RFC 8526 §3.1.2).
    pub fn edit_data(&self, datastore: impl Into<Identity>, content: impl Into<Content>) -> EditData<'_> {
        EditData {
            session: self,
            datastore: datastore.into(),
            content: content.into(),
            default_operation: None,
        }
    }

    /// Replaces all of `to` with `from`.
    pub fn copy_config(&self, from: impl Into<Source>, to: impl Into<Target>) -> CopyConfig<'_> {
        CopyConfig {
            session: self,
            source: from.into(),
            target: to.into(),
            with_defaults: None,
            with_system: None,
        }
    }

    fn check_writable(&self, datastore: &Identity) -> Result<(), Error> {
        match *datastore == Datastore::Running.into() {
            true => self.require("writing to running", ":writable-running"),
            false => self.check_datastore(datastore),
        }
    }

    fn edit_content(
        &self,
        content: Content,
        default: Option<DefaultOperation>,
    ) -> Result<rpc::edit_config::EditContent, Error> {
        use rpc::edit_config::EditContent;
        let default = match default {
            None | Some(DefaultOperation::Merge) => Operation::Merge,
            Some(DefaultOperation::Replace) => Operation::Replace,
            Some(DefaultOperation::None) => Operation::None,
        };
        match content.0 {
            ContentKind::Url(url) => self.check_url(&url).map(|()| EditContent::Url(url.0)),
            ContentKind::Inline(inline) => {
                self.check_inline(&inline)?;
                Ok(EditContent::Config(inline.into_xml(default)?))
            }
        }
    }
}

impl EditConfig<'_> {
    /// What happens to nodes that name no operation. `Replace` makes the content all that there is.
    pub fn default_operation(self, operation: DefaultOperation) -> Self {
        Self { default_operation: Some(operation), ..self }
    }

    /// Whether the device validates the edit, applies it, or both.
    pub fn test_option(self, option: TestOption) -> Self {
        Self { test_option: Some(option), ..self }
    }

    /// What the device does after an error. Unless told, it stops and keeps what it has applied.
    pub fn error_option(self, option: ErrorOption) -> Self {
        Self { error_option: Some(option), ..self }
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        use rpc::edit_config::{Target, target::ConfigTarget};
        let Self { session, default_operation, test_option, error_option, .. } = self;
        let target = Target::new(match self.target {
            Datastore::Running => ConfigTarget::Running,
            Datastore::Candidate => ConfigTarget::Candidate,
            other => return Err(misfit("edit-config", other, "it edits running or the candidate")),
        });
        session.check_writable(&self.target.into())?;
        match test_option {
            Some(TestOption::TestOnly) => session.require("test-only", ":validate:1.1")?,
            Some(_) => session.require("test-option", ":validate")?,
            None => {}
        }
        if error_option == Some(ErrorOption::RollbackOnError) {
            session.require("rollback-on-error", ":rollback-on-error")?;
        }
        let edit_content = session.edit_content(self.content, default_operation)?;
        let augments = None;
        session
            .run(rpc::EditConfig {
                target,
                default_operation,
                test_option,
                error_option,
                edit_content,
                augments,
            })
            .await
    }
}

impl EditData<'_> {
    /// What happens to nodes that name no operation. `Replace` makes the content all that there is.
    pub fn default_operation(self, operation: DefaultOperation) -> Self {
        Self { default_operation: Some(operation), ..self }
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        use rpc::{edit_config, edit_data};
        self.session.require_nmda("edit-data")?;
        self.session.check_writable(&self.datastore)?;
        let content = match self.session.edit_content(self.content, self.default_operation)? {
            edit_config::EditContent::Config(config) => edit_data::EditContent::Config(config),
            edit_config::EditContent::Url(url) => edit_data::EditContent::Url(url),
        };
        let mut request = rpc::EditData::new(self.datastore, content);
        request.default_operation = self.default_operation.map(|operation| match operation {
            DefaultOperation::Merge => edit_data::DefaultOperation::Merge,
            DefaultOperation::Replace => edit_data::DefaultOperation::Replace,
            DefaultOperation::None => edit_data::DefaultOperation::None,
        });
        self.session.run(request).await
    }
}

impl CopyConfig<'_> {
    /// How default values are written to a URL (RFC 6243).
    pub fn with_defaults(self, mode: WithDefaults) -> Self {
        Self { with_defaults: Some(mode), ..self }
    }

    /// How the configuration that the device supplies is copied.
    pub fn with_system(self, mode: WithSystem) -> Self {
        Self { with_system: Some(mode), ..self }
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        use rpc::copy_config::{self, source::ConfigSource, target::ConfigTarget};
        let Self { session, with_defaults, with_system, .. } = self;
        let refuse = |other| Err(misfit("copy-config", other, "it takes running, the candidate or startup"));
        session.check_modes(with_defaults, with_system)?;
        let source = copy_config::Source::new(match session.check_source(self.source.0)? {
            SourceKind::Datastore(datastore) => {
                case_of!(datastore, ConfigSource, other => return refuse(other))
            }
            SourceKind::Url(url) => ConfigSource::Url(url.0),
            SourceKind::Inline(content) => ConfigSource::Config(content.into_whole()?),
        });
        let target = copy_config::Target::new(match session.check_target(self.target)? {
            Target::Datastore(datastore) => {
                session.check_writable(&datastore.into())?;
                case_of!(datastore, ConfigTarget, other => return refuse(other))
            }
            Target::Url(url) => ConfigTarget::Url(url.0),
        });
        session.run(rpc::CopyConfig { target, source, with_defaults, with_system, augments: None }).await
    }
}

awaitable!(EditConfig => Reply<()>);
awaitable!(EditData => Reply<()>);
awaitable!(CopyConfig => Reply<()>);
