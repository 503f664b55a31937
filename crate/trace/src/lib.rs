//! The model kind `trace`: the events of a run of some other simulator, replayed.

mod doubts;
mod draft;
mod events;
mod excerpt;
mod kind;
mod ns3;
mod omnet;
mod open;
mod packed;
mod replay;
mod ross;
mod stream;
mod table;

pub use events::Trace;
pub use excerpt::{Recorded, pack_excerpt, replay_excerpt};
pub use kind::{TraceKind, inspect, watch_reading};
pub use open::{is_trace, is_trace_file, read};
pub use packed::pack;
