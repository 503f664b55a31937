//! Synchronous gate-level circuits, from `.bench` and BLIF files.

mod bench;
mod blif;
mod clocks;
mod function;
mod wiring;

use model::Result;

pub use self::bench::MuxOrder;
pub use self::function::{Function, Gate, GateKind, Netlist};
use super::{Format, detect};

/// What a file may leave open.
#[derive(Clone, Copy, Default)]
pub struct Answers {
    pub mux_order: Option<MuxOrder>,
    /// The value of the signals of a BLIF file that nothing drives.
    pub undriven: Option<bool>,
}

/// Reads a circuit in either format. One that cannot be run as it is has an `obstacle`.
pub fn read(name: &str, text: &str, answers: Answers) -> Result<Netlist> {
    // Without readers, only the built-in circuit comes here.
    match if cfg!(feature = "without-readers") { Format::Bench } else { detect(name, text)? } {
        Format::Bench | Format::EdgeList => bench::read(name, text, answers.mux_order),
        Format::Blif => blif::read(name, text, answers.undriven),
        other => Err(other.instead_of("a .bench circuit or a BLIF circuit", name)),
    }
}
