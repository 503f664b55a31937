//! The primitives of the lock-free parts. Under `--cfg loom` they are loom's, so that its tests
//! explore the real code.

#[cfg(not(all(test, loom)))]
pub(crate) use std::sync::{Arc, Mutex, atomic};

#[cfg(all(test, loom))]
pub(crate) use loom::sync::{Arc, Mutex, atomic};

/// A panic under a lock ends the run anyway, so poisoning says nothing new.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

#[cfg(test)]
thread_local!(pub(crate) static ACCESSES: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

/// Tests count a thread's accesses to shared slots, and to the nodes of its trees.
#[inline(always)]
pub(crate) fn count_access() {
    #[cfg(test)]
    ACCESSES.set(ACCESSES.get() + 1);
}
