//! What a run measures of itself.

mod counters;
mod critical_path;
mod time_breakdown;
mod totals;
mod trace;

pub use self::counters::ProtocolCounter;
pub(crate) use self::counters::{ProcessorCounters, ProtocolCounters};
pub(crate) use self::critical_path::CriticalPathFinder;
pub use self::critical_path::Executed;
pub(crate) use self::time_breakdown::{Pause, TimeBreakdown};
pub(crate) use self::totals::RunMetrics;
pub(crate) use self::trace::{Recorder, TraceCapacity};
