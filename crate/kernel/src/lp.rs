//! One logical process, as its kernel holds it.

use model::{ControlBlock, Lp};

#[derive(Clone)]
pub(crate) struct LogicalProcess<S> {
    pub control: ControlBlock,
    pub id: Lp,
    /// The number of its newest history entry.
    pub last_entry: u32,
    /// Its executions that the kernel's counters have not taken over yet.
    pub executed: u32,
    pub state: S,
}
