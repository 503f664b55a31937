//! What is wrong with a file, before it is known where.

use model::limits::MAX_NODES;

/// The reader adds where.
pub(super) type Problem = String;

pub(super) fn too_many(parts: &str) -> Problem {
    format!("there are more {parts} than the limit of {MAX_NODES} LPs")
}
