//! A change that a program defines, in place of files of intended configuration.

use std::error::Error;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use netconf_runtime::Session;
use netconf_runtime::client::Transaction;

type Describe = dyn Fn(&str, &Session) -> Transaction<'static> + Send + Sync;
type Check = dyn Fn(String, Session) -> BoxFuture<'static, Result<(), String>> + Send + Sync;

/// A typed change, and its check. Give the same to each [`Worker`](crate::Worker) and to the
/// [`Rollout`](crate::Rollout).
#[derive(Clone)]
pub struct Change {
    pub(crate) name: String,
    pub(crate) describe: Arc<Describe>,
    pub(crate) check: Option<Arc<Check>>,
}

impl Change {
    /// `describe` is given a device's name and session, and says what to change. Only workers that have a
    /// change of this name take part in its rollouts.
    ///
    /// It is called for the plan, and again before the change is made, which fails unless the two agree.
    /// Only the transaction's dry run is used: options come from the [`Settings`](crate::Settings), and
    /// checks from [`Self::check`].
    pub fn new(
        name: impl Into<String>,
        describe: impl Fn(&str, &Session) -> Transaction<'static> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), describe: Arc::new(describe), check: None }
    }

    /// Runs for each device while its change is on trial, and rolls back by failing or by outlasting the
    /// trial's time. It runs again if its worker dies. It must not edit or commit.
    #[must_use]
    pub fn check<F, E>(self, check: impl Fn(String, Session) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<(), E>> + Send + 'static,
        E: Into<Box<dyn Error + Send + Sync>>,
    {
        let as_text = |result: Result<(), E>| result.map_err(|error| error.into().to_string());
        Self { check: Some(Arc::new(move |name, session| check(name, session).map(as_text).boxed())), ..self }
    }
}
