//! The sizes beyond which input is refused.

pub const MAX_LPS: usize = 1 << 24;
/// The LPs of a model whose structure every process holds whole: a graph, net, circuit, trace or script.
pub const MAX_NODES: usize = 1 << 20;
pub const MAX_THREADS: usize = 64;
pub const MAX_VIRTUAL_PROCESSORS: usize = 1024;
pub const MAX_RANKS: usize = 4095;
pub const MAX_FILE_BYTES: usize = 64 << 20;
pub const MAX_NESTING: usize = 128;
pub const MAX_FIRST_EVENTS: u64 = 1 << 25;
pub const MAX_STATISTICS: usize = 10_000;
pub const MAX_ARCS: usize = 1 << 24;
/// Beyond this, a result has no counters for each LP.
pub const MAX_COUNTED_LPS: usize = 20_000;
