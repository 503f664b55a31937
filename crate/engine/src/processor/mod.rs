//! One processor: a kernel, its protocol, and the step that every platform repeats.

mod assembly;
mod batching;
mod event_limit;
mod limits;
mod livelock;
mod quiescence;
mod step;

pub(crate) use self::assembly::assemble;
pub(crate) use self::batching::batch_duration;
pub use self::batching::{BATCH, STEP_SHARE};
pub(crate) use self::quiescence::{Agreement, exchange_final_messages};
pub(crate) use self::step::{Interruption, Processor, Step};
