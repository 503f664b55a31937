//! A researcher's own mapping, within a protocol's parameters.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

/// A mapping that was given through the Rust API. A stored scenario can only say that there was one.
pub struct Custom<T: ?Sized>(pub(super) Arc<T>);

impl<T: ?Sized> Clone for Custom<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> fmt::Debug for Custom<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl<T: ?Sized> Serialize for Custom<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit()
    }
}
