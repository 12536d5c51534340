//! Locks that outlive a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No hook runs under a lock, and what a lock guards is replaced whole, so poison means nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
