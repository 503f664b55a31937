//! One processor's share of a simulation: its queue, history, rollback, cancellation and commit.
//!
//! The kernel is generic over the model and nothing else. It knows no protocol: it executes what
//! a [`Permit`] allows. Arriving events and antimessages alike just join the queue, and a
//! straggler is recognised when it comes to the front.
//!
//! Kernels are made from the shards of a GVT snapshot, and become shards again: see [`AnyShard`].

mod any_kernel;
mod any_model;
mod bytes;
mod codec;
mod counters;
mod equality;
mod erase;
mod event;
mod execute;
mod finish;
mod footprint;
mod fork;
mod fossils;
mod history;
mod kernel;
mod lazy_rollback;
mod log;
mod lp;
mod migration;
mod outbox;
mod output;
mod pending;
mod placement;
mod profile;
mod queue;
mod results;
mod rollback;
mod rollback_check;
mod saving;
mod saving_interval;
mod shard;
mod start;
mod withheld;
mod work;

pub use any_kernel::{Action, AnyKernel, Fault, HeldSends, Permit, Status};
pub use any_model::{AnyModel, AnyShard, Codec, Parts};
pub use bytes::{Reader, Writer};
pub use codec::deal_chunk;
pub use counters::KernelCounters;
pub use erase::{erase, erase_comparable, erase_portable};
pub use event::{AnyEvents, Envelope, MessageBatch, Place};
pub use execute::guarded;
pub use kernel::KernelConfig;
pub use placement::{Assignment, Placement};
pub use profile::Profile;
pub use results::{Ending, Results};
pub use saving::Saving;
pub use work::{CostModel, WorkMode};
