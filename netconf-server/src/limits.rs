//! How much one client may ask of the server.

use std::time::Duration;

/// The server's limits, for [`Builder::limits`](crate::Builder::limits).
///
/// Some are fixed. A hello has at most 4 MiB, a request's start tag 64 KiB, a `persist` token 16 KiB, and a reply
/// 100 errors. Connections leave the last 8 file descriptors for saving, and the 4 before those for administrators.
///
/// ```
/// let mut limits = netconf_server::Limits::default();
/// limits.sessions = 8;
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one request: 256 MiB. A larger one gets `too-big`, and ends its session.
    pub message_bytes: usize,
    /// Bytes of memory for the requests, replies and subscriptions of all users who are no administrators: 1.5 GiB.
    ///
    /// A request is weighed before it is read into a tree: 6 bytes for each of its bytes, 300 for each element or
    /// attribute, and 400 more for each entry of a list. Long namespaces, long keys, XPath and `continue-on-error`
    /// weigh more. One that weighs over 3/8 of this limit is `too-big`. One that finds no room waits, or is
    /// `resource-denied`. An on-change subscription whose copy of the data no longer fits ends with
    /// `filter-unavailable`.
    ///
    /// | part | is for |
    /// |---|---|
    /// | 1/2 | requests that are being carried out |
    /// | 1/8 | requests that are arriving or waiting |
    /// | 1/8 | the copies that reads make, of which four always fit |
    /// | 1/8 | replies and notifications that are being sent, of which one always fits |
    /// | 1/16 | subscriptions and partial locks |
    /// | 1/16 | what SSH has taken ahead |
    ///
    /// One user can have 3/4 of each part. Beyond all this are the datastores, the copies for the one change that
    /// is under way, one costly XPath filter, and room in each session for a small request and its reply.
    pub memory: usize,
    /// As [`Self::memory`], for all administrators, whom other users so cannot crowd out: 16 GiB.
    pub admin_memory: usize,
    /// The depth of elements in a request: 128, and never over 512. Deeper is `too-big`.
    pub nesting: usize,
    /// Elements and attributes in a filter, an action or other parameters: 250,000. More is `too-big`.
    /// Configuration and the input of an rpc do not count.
    pub elements: usize,
    /// Open sessions: 2,048. One more is told so, and closed, unless fewer than 8 are administrators' and it is one.
    pub sessions: usize,
    /// Connections of one listener that have not logged in: 1,024. More wait for their turn.
    ///
    /// While one waits, for this or for a file descriptor, connections without a session are closed after a
    /// sixth of the [`Self::login_timeout`].
    pub logins: usize,
    /// The time for logging in, and again for the hello: 60 seconds.
    pub login_timeout: Duration,
    /// How long a client may take none of what is sent to it before its session ends: 120 seconds.
    pub stall_timeout: Duration,
    /// Steps for one XPath or subtree filter, each about one node visited: 20 million. More is
    /// `resource-denied`.
    pub filter_work: u64,
    /// Steps for the XPath of the model in one validation: 1,000 million.
    pub validation_work: u64,
    /// Subscriptions of one session: 64. One more is `resource-denied`.
    pub subscriptions: usize,
    /// Partial locks of one session: 64. One more is `resource-denied`.
    pub partial_locks: usize,
    /// The shortest period of a YANG-Push subscription: 100 milliseconds.
    pub shortest_period: Duration,
    /// Events that are kept for replay: 1,000.
    pub replay_events: usize,
    /// Notifications that wait for one client, beyond a replay: 10,000. One more ends its session.
    pub notification_backlog: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            message_bytes: 256 << 20,
            memory: 1536 << 20,
            admin_memory: usize::try_from(16_u64 << 30).unwrap_or(usize::MAX),
            nesting: 128,
            elements: 250_000,
            sessions: 2048,
            logins: 1024,
            login_timeout: Duration::from_secs(60),
            stall_timeout: Duration::from_secs(120),
            filter_work: 20_000_000,
            validation_work: 1_000_000_000,
            subscriptions: 64,
            partial_locks: 64,
            shortest_period: Duration::from_millis(100),
            replay_events: 1000,
            notification_backlog: 10_000,
        }
    }
}
