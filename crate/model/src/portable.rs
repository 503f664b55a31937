//! Values that can leave their process: for a checkpoint, or for another MPI rank.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// A state or an event that can be written as bytes and read back whole.
///
/// Every type that is `Serialize` and `Deserialize` is one. Implement it yourself for a type whose
/// `Serialize` leaves something out, as by `#[serde(skip)]`. All that is written is read back and
/// compared by `==`, so what would be lost on the way is an error.
///
/// ```
/// # extern crate elastic_time_model as elastic_time;
/// use elastic_time::{Portable, Result};
///
/// #[derive(Clone, PartialEq, serde::Serialize)]
/// struct Queue {
///     jobs: u32,
///     #[serde(skip)] // no part of the digest
///     longest: u32,
/// }
///
/// impl Portable for Queue {
///     fn write(&self, bytes: &mut Vec<u8>) -> Result<()> {
///         (self.jobs, self.longest).write(bytes)
///     }
///
///     fn read(bytes: &[u8]) -> Result<Self> {
///         Portable::read(bytes).map(|(jobs, longest)| Self { jobs, longest })
///     }
/// }
/// ```
pub trait Portable: Sized {
    /// Appends it to `bytes`.
    fn write(&self, bytes: &mut Vec<u8>) -> Result<()>;
    /// Reads exactly what [`write`](Self::write) appended.
    fn read(bytes: &[u8]) -> Result<Self>;
}

// MessagePack with the names of fields: it suits every serde attribute, and a type that has
// changed is refused, not misread.
impl<T: Serialize + DeserializeOwned> Portable for T {
    fn write(&self, bytes: &mut Vec<u8>) -> Result<()> {
        rmp_serde::encode::write_named(bytes, self).map_err(|error| Error::run(error.to_string()))
    }

    fn read(bytes: &[u8]) -> Result<Self> {
        rmp_serde::from_slice(bytes).map_err(|error| Error::run(error.to_string()))
    }
}
