//! What the registries of models and of protocols share.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use schemars::Schema;
use serde_json::Value;

/// Of all registries. It rises while that registry is locked, so it guards nothing by itself.
static REGISTRATIONS: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn add<T>(registry: &Mutex<Vec<T>>, entry: T) {
    let mut entries = lock(registry);
    entries.push(entry);
    REGISTRATIONS.fetch_add(1, Relaxed);
}

/// The entries, but for those that a later one of the same name replaces.
pub(crate) fn replacing<T>(entries: impl Iterator<Item = T>, name: fn(&T) -> &str) -> Vec<T> {
    let mut standing = Vec::new();
    for entry in entries {
        standing.retain(|earlier| name(earlier) != name(&entry));
        standing.push(entry);
    }
    standing
}

/// A schema that lists the kinds of model and protocol, and so is generated again after a registration.
pub struct CachedSchema {
    generate: fn() -> Schema,
    /// With the number of registrations that it knows of.
    cached: Mutex<Option<(usize, Arc<Value>)>>,
}

impl CachedSchema {
    pub const fn new(generate: fn() -> Schema) -> Self {
        Self { generate, cached: Mutex::new(None) }
    }

    pub fn get(&self) -> Arc<Value> {
        let registrations = REGISTRATIONS.load(Relaxed);
        let mut cached = lock(&self.cached);
        cached.take_if(|cached| cached.0 != registrations);
        let generate = || (registrations, Arc::new((self.generate)().to_value()));
        cached.get_or_insert_with(generate).1.clone()
    }
}
