//! How far a script may go. Passing a limit is an error of the event, the same on every platform.

pub const MAX_SOURCE_BYTES: usize = 4 << 20;
/// About one for each instruction.
pub const FUEL: i64 = 150_000_000;
/// Of one event. Nothing can interrupt them, so the built-in models have this bound too.
pub const MAX_WORK_SECONDS: f64 = 10.0;
/// The fuel for something that the kernel has to keep, which bounds an event's use of its memory.
pub const KEPT_FUEL: usize = 150;
pub const MAX_CALL_DEPTH: usize = 5000;
/// Of generators, accessors and `toString` within each other, which nest on the thread's own stack.
pub const MAX_NESTED_RUNS: usize = 200;
pub const STACK_WORDS: usize = 1 << 17;
/// What one event may allocate, garbage included.
pub const MAX_EVENT_WORDS: usize = 8 << 20;
pub const MAX_STATE_WORDS: usize = 6 << 20;
pub const MAX_STRING_UNITS: usize = 1 << 22;
/// Of a string in a state that is still being added to. Each addition copies it, so one that only
/// grows would take days to reach the limit of all strings.
pub const MAX_GROWING_UNITS: usize = 50_000;
/// Of values that are turned into text or JSON.
pub const MAX_DATA_DEPTH: usize = 64;
