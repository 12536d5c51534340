//! The candidate's operations, and confirmed commits (RFC 6241 §8.3 and §8.4).

use std::time::Duration;

use tokio::time::Instant;

use crate::client::awaitable::awaitable;
use crate::client::dialect::{Comment, markup};
use crate::client::state::lock;
use crate::client::{Reply, Session};
use crate::ietf::rpc;
use crate::protocol::{ErrorTag, RpcError};
use crate::{DataError, Empty, Error, xml};

/// A `commit`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct Commit<'a> {
    session: &'a Session,
    request: rpc::Commit,
    comment: Option<String>,
}

/// A `cancel-commit`. Await it to send it.
#[must_use = "nothing is sent until it is awaited"]
pub struct CancelCommit<'a> {
    session: &'a Session,
    request: rpc::CancelCommit,
}

impl Session {
    /// Makes the candidate the running configuration, and confirms a commit that is on trial.
    pub fn commit(&self) -> Commit<'_> {
        Commit { session: self, request: rpc::Commit::default(), comment: None }
    }

    /// Undoes a commit that is on trial.
    pub fn cancel_commit(&self) -> CancelCommit<'_> {
        CancelCommit { session: self, request: rpc::CancelCommit::default() }
    }

    /// Makes the candidate equal to running again.
    pub async fn discard_changes(&self) -> Result<Reply<()>, Error> {
        self.require("discard-changes", ":candidate")?;
        self.run(rpc::DiscardChanges::default()).await
    }

    /// Rounds up, to what the device's timer counts in and `confirm-timeout` can say.
    pub(in crate::client) fn trial_time(&self, timeout: Duration) -> Duration {
        let unit = self.state.rules.timer_unit;
        let most = u128::from(u32::MAX) / u128::from(unit.as_secs());
        unit * timeout.as_nanos().div_ceil(unit.as_nanos()).clamp(1, most) as u32
    }
}

impl Commit<'_> {
    /// Puts the commit on trial: the device undoes it unless another follows in this time, or if the
    /// session ends. The time is rounded up to seconds, and on Junos to minutes.
    pub fn confirmed(mut self, timeout: Duration) -> Self {
        let seconds = self.session.trial_time(timeout).as_secs().try_into().ok();
        (self.request.confirmed, self.request.confirm_timeout) = (Some(Empty), seconds);
        self
    }

    /// Says in the device's history what the commit is for. Where a device keeps no comments or refuses
    /// this one, the commit goes ahead without, and the reply has a warning.
    pub fn comment(mut self, text: impl Into<String>) -> Self {
        self.comment = Some(text.into()).filter(|text| !text.trim().is_empty());
        self
    }

    /// Puts the commit on a trial that outlives the session. Any session that gives this token as
    /// [`Self::persist_id`] can end it.
    pub fn persist(mut self, token: impl Into<String>) -> Self {
        (self.request.confirmed, self.request.persist) = (Some(Empty), Some(token.into()));
        self
    }

    /// Confirms or extends the trial that was started with this token.
    pub fn persist_id(mut self, token: impl Into<String>) -> Self {
        self.request.persist_id = Some(token.into());
        self
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        let Self { session, request, comment } = self;
        session.require("commit", ":candidate")?;
        if request.persist.is_some() || request.persist_id.is_some() {
            session.require("a persistent confirmed commit", ":confirmed-commit:1.1")?;
        }
        if request.confirmed.is_some() {
            session.require("a confirmed commit", ":confirmed-commit")?;
        }
        let trial =
            request.confirmed.map(|_| Duration::from_secs(request.confirm_timeout_or_default().into()));
        let result = match comment {
            Some(comment) => commit_with(&comment, session, request, trial).await,
            None => session.run(request).await,
        };
        if result.as_ref().map_or_else(|error| trial.is_some() && error.outcome_is_unknown(), |_| true) {
            *lock(&session.state.trial) = trial.map(|timeout| (Instant::now(), timeout));
        }
        result
    }
}

async fn commit_with(
    comment: &str,
    session: &Session,
    request: rpc::Commit,
    trial: Option<Duration>,
) -> Result<Reply<()>, Error> {
    let rules = session.state.rules;
    let end = (0..=comment.len().min(rules.comment_bytes)).rfind(|end| comment.is_char_boundary(*end));
    let (comment, cut) = comment.split_at(end.unwrap_or(0));
    let commented = match rules.comment {
        Comment::Element { name, namespace } => {
            let element = markup::leaf(name, Some(namespace), comment)?;
            Some((name, with_parameter(&request, &element)?))
        }
        Comment::Operation { name, write } if request.persist.is_none() && request.persist_id.is_none() => {
            Some((name, write(trial, comment)?))
        }
        _ => None,
    };
    let warning = match commented {
        None => "the device keeps no comment on a commit".into(),
        Some((name, operation)) => match session.call_xml(operation).await.map(Reply::of_warnings) {
            Err(error) if is_about_element(&error, name) => {
                format!("the commit has no comment, since {error}")
            }
            Ok(reply) if !cut.is_empty() => {
                return Ok(reply.with_warning(format!("the comment is cut to {} bytes", comment.len())));
            }
            result => return result,
        },
    };
    Ok(session.run(request).await?.with_warning(warning))
}

/// Whether the device could not read a request, or names this element of it.
fn is_about_element(error: &Error, name: &str) -> bool {
    let is_named = |error: &RpcError| {
        let texts = error.info.bad_element.iter().chain(&error.message);
        texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '-')).any(|word| word == name)
    };
    !error.outcome_is_unknown()
        && (is_unknown_to_device(error)
            || error.has_tag(ErrorTag::MalformedMessage)
            || error.rpc_errors().iter().any(is_named))
}

/// The stub has no field for what vendors add to it.
fn with_parameter(request: &rpc::Commit, element: &str) -> Result<String, DataError> {
    let plain = xml::to_string(request)?;
    let open = plain.strip_suffix("</commit>").map_or_else(|| plain.replace("/>", ">"), String::from);
    Ok(format!("{open}{element}</commit>"))
}

/// Whether the device refused a request because it does not know the operation, or a part of it.
pub(in crate::client) fn is_unknown_to_device(error: &Error) -> bool {
    [ErrorTag::UnknownElement, ErrorTag::UnknownNamespace, ErrorTag::OperationNotSupported]
        .into_iter()
        .any(|tag| error.has_tag(tag))
}

impl CancelCommit<'_> {
    /// Undoes the trial that was started with this token.
    pub fn persist_id(mut self, token: impl Into<String>) -> Self {
        self.request.persist_id = Some(token.into());
        self
    }

    async fn send(self) -> Result<Reply<()>, Error> {
        self.session.require("cancel-commit", ":confirmed-commit:1.1")?;
        self.session.run(self.request).await.inspect(|_| *lock(&self.session.state.trial) = None)
    }
}

awaitable!(Commit => Reply<()>);
awaitable!(CancelCommit => Reply<()>);
