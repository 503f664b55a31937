//! The primitives of the lock-free parts. Under `--cfg loom` they are loom's, so that its tests
//! explore the real code.

#[cfg(not(all(test, loom)))]
pub(crate) use std::sync::{Mutex, atomic};

#[cfg(all(test, loom))]
pub(crate) use loom::sync::{Mutex, atomic};

/// A panic under a lock ends the run anyway, so poisoning says nothing new.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
