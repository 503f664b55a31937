//! Synchronous gate-level circuits, from `.bench` and BLIF files.

mod bench;
mod blif;
mod function;
mod wiring;

use model::Result;

pub use self::bench::{MuxOrder, read as read_bench};
pub use self::function::{Function, Gate, GateKind, Netlist};
use super::{Format, detect};

/// Reads a circuit in either format. `mux` says how to take a `MUX` in a `.bench` file.
pub fn read(name: &str, text: &str, mux: Option<MuxOrder>) -> Result<Netlist> {
    match detect(name, text)? {
        Format::Bench | Format::EdgeList => bench::read(name, text, mux),
        Format::Blif => blif::read(name, text),
        other => Err(other.instead_of("a .bench circuit or a BLIF circuit", name)),
    }
}
