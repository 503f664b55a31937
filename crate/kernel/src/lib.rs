//! One processor's share of a simulation: its queue, history, rollback, cancellation and commit.
//!
//! The kernel is generic over the model and nothing else. It knows no protocol: it executes what
//! a [`Permit`] allows. Arriving events and antimessages alike just join the queue, and a
//! straggler is recognised when it comes to the front.
//!
//! Kernels are dealt from a cut, and gathered into one again: see [`AnyCut`].

mod any_kernel;
mod any_model;
mod bytes;
mod cut;
mod equality;
mod event;
mod execute;
mod footprint;
mod fossils;
mod history;
mod kernel;
mod lazy_rollback;
mod log;
mod outbox;
mod output;
mod pending;
mod placement;
mod profile;
mod queue;
mod rollback;
mod rollback_check;
mod saving;
mod start;
mod suspended;
mod wire;
mod work;

pub use any_kernel::{Action, AnyKernel, Fault, HeldSends, Permit, Status, Tally};
pub use any_model::{AnyCut, AnyModel, Results, Stopped, erase, erase_comparable, erase_portable};
pub use bytes::{Reader, Writer};
pub use event::{Batch, Envelope, Parcel, Place};
pub use execute::guarded;
pub use kernel::Setup;
pub use placement::Placement;
pub use profile::Profile;
pub use saving::Saving;
pub use wire::{Share, Wire};
pub use work::{Pace, Prices};
