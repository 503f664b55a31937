//! The primitives of the lock-free parts. Under `--cfg loom` they are loom's, so that its tests
//! explore the real code.

#[cfg(not(all(test, loom)))]
pub(crate) use std::sync::{Mutex, atomic};

#[cfg(all(test, loom))]
pub(crate) use loom::sync::{Mutex, atomic};
