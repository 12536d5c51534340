//! How much memory users may take, as [`Limits::memory`] has it.
//!
//! `cost` weighs a request or a datastore. Each user has an `Account` of `pool`s, which draw on those of all
//! administrators or of all others. Whoever holds a share of one pool waits only for pools that come after it
//! in `Pools`, so no two wait for each other.

mod cost;
mod pool;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

pub use cost::{Cost, Vocabulary, forest_bytes, path_bytes};
use netconf_runtime::protocol::ErrorTag;
pub use pool::{Pool, Share};

use crate::Limits;
use crate::peer::Login;
use crate::refusal::{Outcome, Refusal};
use crate::sync::lock;

/// A request or reply of this size needs no share, so no crowd keeps a session from small things.
pub const SMALL_BYTES: usize = 64 << 10;
/// What a read counts as at least, which also limits how many threads reads take.
const LEAST_READ_BYTES: usize = 8 << 20;

pub struct Memory {
    admins: Pools,
    others: Pools,
    patience: Duration,
    accounts: Mutex<HashMap<(String, bool), Weak<Account>>>,
    /// Held for a costly XPath filter of a user who is no administrator.
    pub costly_filter: Mutex<()>,
}

pub struct Pools {
    #[cfg(feature = "ssh")]
    pub windows: Pool,
    pub input: Pool,
    requests: Pool,
    reads: Pool,
    output: Pool,
    kept: Pool,
}

/// What the sessions of one user share.
pub struct Account {
    pub pools: Pools,
    /// Held while waiting for the device's turn, so that a user with many sessions has one place in that queue.
    pub turn: tokio::sync::Mutex<()>,
    patience: Duration,
}

impl Memory {
    pub fn new(limits: &Limits) -> Self {
        Self {
            admins: Pools::new(limits.admin_memory),
            others: Pools::new(limits.memory),
            patience: limits.stall_timeout,
            accounts: Mutex::default(),
            costly_filter: Mutex::default(),
        }
    }

    pub fn account(&self, login: &Login) -> Arc<Account> {
        let (mut accounts, key) = (lock(&self.accounts), (login.user.clone(), login.is_admin));
        accounts.get(&key).and_then(Weak::upgrade).unwrap_or_else(|| {
            let pools = if login.is_admin { &self.admins } else { &self.others }.of_one_user();
            let account = Arc::new(Account { pools, turn: Default::default(), patience: self.patience });
            accounts.retain(|_, other| other.strong_count() > 0);
            accounts.insert(key, Arc::downgrade(&account));
            account
        })
    }
}

impl Pools {
    fn new(bytes: usize) -> Self {
        Self {
            #[cfg(feature = "ssh")]
            windows: Pool::new(bytes / 16),
            input: Pool::new(bytes / 8),
            requests: Pool::new(bytes / 2),
            reads: Pool::new(bytes / 8),
            output: Pool::new(bytes / 8),
            kept: Pool::new(bytes / 16),
        }
    }

    fn of_one_user(&self) -> Self {
        Self {
            #[cfg(feature = "ssh")]
            windows: self.windows.of_one_user(),
            input: self.input.of_one_user(),
            requests: self.requests.of_one_user(),
            reads: self.reads.of_one_user(),
            output: self.output.of_one_user(),
            kept: self.kept.of_one_user(),
        }
    }
}

impl Account {
    pub fn largest_request(&self) -> usize {
        self.pools.requests.bytes().max(SMALL_BYTES)
    }

    pub async fn for_request(&self, cost: &Cost) -> Outcome<Share> {
        if cost.bytes > self.largest_request() {
            return Err(too_big(self.largest_request()));
        }
        self.unless_small(&self.pools.requests, cost.bytes).await
    }

    /// For work that may copy a datastore of this size.
    pub async fn for_read(&self, bytes: usize) -> Share {
        let reads = &self.pools.reads;
        reads.take(bytes.max(LEAST_READ_BYTES).min(reads.bytes() / 3)).await
    }

    pub async fn for_output(&self, message: &str) -> Outcome<Share> {
        self.unless_small(&self.pools.output, message.len()).await
    }

    /// For what outlasts its request.
    pub fn keep(&self, bytes: usize) -> Outcome<Share> {
        let mut share = Share::default();
        self.pools.kept.resize(&mut share, bytes).then_some(share).ok_or_else(no_room)
    }

    /// For a copy of a datastore that is kept in place of another. Three always fit.
    pub fn keep_copy(&self, share: &mut Share, bytes: usize) -> Outcome {
        let kept = &self.pools.kept;
        kept.resize(share, bytes.min(kept.bytes() / 4)).then_some(()).ok_or_else(no_room)
    }

    async fn unless_small(&self, pool: &Pool, bytes: usize) -> Outcome<Share> {
        if bytes <= SMALL_BYTES {
            return Ok(Share::default());
        }
        tokio::time::timeout(self.patience, pool.take(bytes)).await.map_err(|_| no_room())
    }
}

pub fn too_big(limit: usize) -> Refusal {
    let message =
        format_args!("the request needs more than the limit of {limit} bytes of memory; send it in parts");
    Refusal::rpc(ErrorTag::TooBig, message)
}

pub fn no_room() -> Refusal {
    Refusal::rpc(ErrorTag::ResourceDenied, "the server has no memory to spare for this now; try again later")
}
