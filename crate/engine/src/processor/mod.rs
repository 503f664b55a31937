//! One processor: a kernel, its protocol, and the step that every platform repeats.
//!
//! An LP on processor A sends an event to an LP on processor B, under an optimistic protocol.
//!
//! 1. The model calls `context.send`. When its handler returns, A's kernel gives the event its key,
//!    notes it in the history entry of the sending event, and puts it in the outbox
//!    (`kernel/src/execute.rs`).
//! 2. At the end of the step the `Policy` sends the outbox, as one message batch for each receiver.
//!    Until B has taken it, A counts it in its v and answers for it in GVT
//!    (`engine/src/processor/step.rs`).
//! 3. B's next step takes the batch from its `Transport`, and pushes the event into its queue.
//! 4. The event comes to the front. If its LP has executed a later one, it is a straggler: the LP's
//!    state is restored, the undone events go back into the queue, and antimessages follow what
//!    they sent (`kernel/src/rollback.rs`).
//! 5. B asks its `Policy`, which answers with a wait or a *permit*: a last key and a number of
//!    events. The kernel saves the LP's state if that is due, adds a history entry, and calls the
//!    model's `handle`.
//! 6. GVT passes the event's key. Fossil collection frees the entry, and only now do its records,
//!    statistics and any error count (`kernel/src/fossils.rs`).
//!
//! Had A rolled back first, an antimessage would have taken the same way. It lies in B's queue just
//! before its event, and the two vanish when they reach the front.
//!
//! Nothing above the `Transport` assumes shared memory, and a transport knows no protocol. What
//! protocols tell each other, such as null messages, travels as opaque control messages.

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
