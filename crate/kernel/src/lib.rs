//! One processor's share of a simulation: its queue, history, rollback, cancellation and commit.
//!
//! The kernel is generic over the model and nothing else. It knows no protocol: it executes what
//! a [`Permit`] allows. Arriving events and antimessages alike just join the queue, and a
//! straggler is recognised when it comes to the front.
//!
//! Kernels are made from a GVT snapshot, and gathered into one again: see [`AnySnapshot`].

mod any_kernel;
mod any_model;
mod bytes;
mod codec;
mod counters;
mod equality;
mod erase;
mod event;
mod execute;
mod footprint;
mod fork;
mod fossils;
mod history;
mod kernel;
mod lazy_rollback;
mod log;
mod lp;
mod outbox;
mod output;
mod pending;
mod placement;
mod profile;
mod queue;
mod rollback;
mod rollback_check;
mod saving;
mod saving_interval;
mod snapshot;
mod start;
mod withheld;
mod work;

pub use any_kernel::{Action, AnyKernel, Fault, HeldSends, Permit, Status};
pub use any_model::{AnyModel, AnySnapshot, Codec, Results, Stopped};
pub use bytes::{Reader, Writer};
pub use counters::KernelCounters;
pub use erase::{erase, erase_comparable, erase_portable};
pub use event::{AnyEvents, Envelope, MessageBatch, Place};
pub use execute::guarded;
pub use kernel::KernelConfig;
pub use placement::{Placement, Shard};
pub use profile::Profile;
pub use saving::Saving;
pub use work::{CostModel, WorkMode};
