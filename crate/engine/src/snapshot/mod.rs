//! The state of a run at GVT, from which any processors can go on.
//!
//! A snapshot has one *shard* for each processor, and under a new mapping only the LPs that change
//! hands move, with their events. Threads work on their shards side by side. What ranks do together
//! goes through one `Collective`, which is trivial where there is one process. A
//! shard is written as chunks of about a megabyte (`kernel/src/codec.rs`). A checkpoint is those
//! chunks behind a header, each with a checksum. Its format has a version, and
//! `crate/tests/native/checkpoints/` holds files of each version that must go on resuming. States
//! and events are MessagePack with the names of fields, which suits every serde attribute. Each is
//! read back and compared as it is written, so that a type that does not survive the trip is an
//! error.

mod checkpoint;
mod load;
mod sharded;

pub use self::checkpoint::Checkpoint;
pub(crate) use self::checkpoint::CheckpointHeader;
pub(crate) use self::sharded::ShardedSnapshot;
