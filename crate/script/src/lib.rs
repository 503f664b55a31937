//! Models and throttling rules written in a subset of JavaScript.
//!
//! No JavaScript engine can copy an LP's heap in nanoseconds, stop an event that never returns, or
//! give the same floats everywhere. So a library parses the script, and this crate compiles it for
//! a register machine of its own. A script that is accepted means what it means in JavaScript.
//!
//! ```
//! use elastic_time_script::{Module, Nodes, Script};
//!
//! let source = "
//!     export const lps = 2;
//!     export function start(lp) { lp.schedule(1, 'tick'); return { ticks: 0 }; }
//!     export function handle(state) { state.ticks++; }";
//! let model = Script::new(Module::load(source, &Default::default())?, Nodes::default())?;
//! # Ok::<(), elastic_time_script::ScriptError>(())
//! ```

mod compile;
mod diagnosis;
mod examples;
mod exports;
mod fault;
mod fold;
mod heap;
mod interface;
mod json;
mod kind;
mod known;
mod layout;
mod limits;
mod machine;
mod message;
mod module;
mod network;
mod number;
mod op;
mod open;
mod outline;
mod parameters;
mod picture;
mod program;
mod rule;
mod script;
mod state;
mod text;
mod value;

pub use examples::{EXAMPLES, Example, RULES};
pub use fault::ScriptError;
pub use kind::ScriptKind;
pub use message::Message;
pub use module::Module;
pub use outline::Outline;
pub use parameters::{Parameter, Table};
pub use picture::{Focus, Frame, Picture};
pub use rule::{Now, Rule};
pub use script::{Nodes, Script};
pub use state::State;
