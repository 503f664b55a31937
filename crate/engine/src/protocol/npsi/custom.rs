//! A researcher's own mapping, within a protocol's parameters.

use std::sync::Arc;

use derive_where::derive_where;
use serde::{Serialize, Serializer};

/// A mapping that was given through the Rust API. A stored scenario can only say that there was one.
#[derive_where(Clone, Debug)]
#[derive_where(skip_inner)]
pub struct Custom<T: ?Sized>(pub(super) Arc<T>);

impl<T: ?Sized> Serialize for Custom<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit()
    }
}
