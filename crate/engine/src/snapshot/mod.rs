//! The state of a run at GVT, from which any processors can go on.

mod checkpoint;
mod sharded;

pub use self::checkpoint::Checkpoint;
pub(crate) use self::checkpoint::CheckpointHeader;
pub(crate) use self::sharded::ShardedSnapshot;
