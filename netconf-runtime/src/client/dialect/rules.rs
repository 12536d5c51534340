//! What can differ between devices. Each vendor starts from [`Rules::STANDARD`].

use std::time::Duration;

use crate::DataError;
use crate::Datastore::{self, Running, Startup};

pub(in crate::client) struct Rules {
    pub name: &'static str,
    /// A hello is of this dialect if one of its capabilities starts with one of these.
    pub marks: &'static [&'static str],

    /// When it reads the first call together with the hello, it sits on it until more bytes come.
    pub sits_on_first_call: bool,
    /// It does not read while it writes. If more bytes of requests than this wait behind the one that it
    /// is answering, it hangs for good.
    pub backlog_limit: Option<usize>,
    /// The most bytes of an operation that go into one chunk.
    pub chunk_size: usize,

    /// Turns a request from what the modules say into what the device takes.
    pub respell: Option<Respell>,

    /// It says ok to `insert`, and keeps another order.
    pub ignores_insert: bool,
    /// Validating its candidate makes it forget what was edited: the next commit says ok and discards it.
    pub validation_spoils_candidate: bool,
    /// An edit of its candidate removes neither the other cases of a choice, nor what a `when` rules out.
    pub needs_explicit_removals: bool,
    /// It may say ok to an edit and leave out a part. If it warns of that, the warning has these words.
    pub ignored_warning: Option<&'static str>,
    /// Reading all of running fails, or gives the same configuration in several models.
    pub checkpoints_only_edited: bool,
    /// Each session has a candidate of its own, without asking.
    pub has_candidate_per_session: bool,
    pub private_candidate: PrivateCandidate,
    pub text: Option<TextOperations>,

    /// What can be locked beside the candidate.
    pub other_locks: &'static [Datastore],
    /// It cannot roll back while running is locked.
    pub lock_blocks_rollback: bool,

    /// What the timer of a confirmed commit counts in.
    pub timer_unit: Duration,
    pub comment: Comment,
    /// The longest comment that it takes.
    pub comment_bytes: usize,
    pub history: Option<History>,

    /// Running is lost at a reboot, even if the hello has no `:startup`.
    pub needs_saving: bool,
    /// What saves running if the hello has no `:startup`.
    pub save: Option<Save>,
}

impl Rules {
    pub const STANDARD: Self = Self {
        name: "standard",
        marks: &[],
        sits_on_first_call: false,
        backlog_limit: None,
        chunk_size: 32 * 1024,
        respell: None,
        ignores_insert: false,
        validation_spoils_candidate: false,
        needs_explicit_removals: false,
        ignored_warning: None,
        checkpoints_only_edited: false,
        has_candidate_per_session: false,
        // draft-ietf-netconf-privcand, as netopeer2's tests use it.
        private_candidate: PrivateCandidate::Announced(
            "urn:ietf:params:netconf:capability:private-candidate:1.0",
        ),
        text: None,
        other_locks: &[Running, Startup],
        lock_blocks_rollback: false,
        timer_unit: Duration::from_secs(1),
        comment: Comment::None,
        comment_bytes: usize::MAX,
        history: None,
        needs_saving: false,
        save: None,
    };

    /// Whether the device's timer undoes only the last of a trial's commits.
    pub fn extending_confirms(&self) -> bool {
        self.history.is_some()
    }
}

type Respell = fn(String) -> Result<String, DataError>;

/// How a session gets a candidate that no other shares.
#[derive(Clone, Copy)]
pub(in crate::client) enum PrivateCandidate {
    /// Both hellos have this capability. Locks and trials work as in the shared candidate.
    Announced(&'static str),
    /// Our hello has this capability, and the device does not say whether it knows it. No lock is taken.
    Requested(&'static str),
    /// This operation opens it. It has neither locks nor trials.
    Opened(&'static str),
}

/// Where a commit's comment goes.
#[derive(Clone, Copy)]
pub(in crate::client) enum Comment {
    None,
    /// In this element of `<commit>`.
    Element {
        name: &'static str,
        namespace: &'static str,
    },
    /// In the element of this name, in an operation that stands in for `<commit>`.
    Operation {
        name: &'static str,
        write: fn(Option<Duration>, &str) -> Result<String, DataError>,
    },
}

/// A list of past commits, on a device whose trials neither end with their session nor keep others from
/// locking. Another commit or a validation confirms such a trial, and so does extending it.
#[derive(Clone, Copy)]
pub(in crate::client) struct History {
    /// The operation that reads it.
    pub read: &'static str,
    /// Whether the reply to that shows a commit that is on trial. `None` if it shows no history.
    pub has_trial: fn(&str) -> Option<bool>,
    /// The operation that puts running as it was this many commits ago into the candidate.
    pub load: fn(usize) -> String,
}

/// Configuration in the syntax of the device's command line.
#[derive(Clone, Copy)]
pub(in crate::client) struct TextOperations {
    /// The operation that puts text into the candidate.
    pub load: fn(&str) -> Result<String, DataError>,
    /// The operation that compares the candidate with running.
    pub compare: &'static str,
    /// The differences in the reply to that, without secrets.
    pub differences: fn(&str) -> Result<String, DataError>,
    /// The paths of what is deactivated in a configuration, and is named in a text.
    pub deactivated: fn(&str, &str) -> Vec<String>,
}

#[derive(Clone, Copy)]
pub(in crate::client) struct Save {
    pub operation: &'static str,
    /// What a reply without errors says, if that is anything but success.
    pub failure: fn(&str) -> Option<String>,
}
