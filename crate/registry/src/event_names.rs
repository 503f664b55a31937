//! Names of events that are known only at run time.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// A model names its events by static strings, so each distinct name is kept for good. That is
/// bounded, since a script can make up any number.
pub fn static_event_name(name: &str) -> Option<&'static str> {
    const MAX_NAMES: usize = 1 << 16;
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    if names.len() < MAX_NAMES && !names.contains(name) {
        names.insert(name.to_owned().leak());
    }
    names.get(name).copied()
}
