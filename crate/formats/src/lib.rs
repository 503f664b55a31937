//! Users' files: one decoding step, detection by content, and one reader per format.

pub mod bench;
mod builder;
mod decode;
mod detect;
mod dot;
mod edge_list;
mod entities;
mod export;
pub mod generate;
mod gml;
mod graph;
mod graphml;
mod inspect;
mod not_data;
pub mod number;
pub mod pnml;
mod source;
pub mod table;
mod topology;
mod xml;

use std::fmt::Display;

pub use decode::{clean, decode, read_file};
pub use detect::{Format, detect};
pub use export::export;
pub use graph::{Arc, Graph};
pub use inspect::{Inspection, inspect};
use model::{Error, Result};
pub use source::Source;
pub use topology::Topology;

/// Reads a graph in any format. A circuit or a net gives the graph of its parts.
pub fn read_graph(name: &str, text: &str) -> Result<Graph> {
    match detect(name, text)? {
        Format::GraphMl => graphml::read(name, text),
        Format::Script => Err(Format::Script.instead_of("a graph, circuit or net", name)),
        Format::Gml => gml::read(name, text),
        Format::Dot => dot::read(name, text),
        Format::EdgeList => edge_list::read(name, text),
        Format::Bench => Ok(bench::read(name, text)?.graph()),
        Format::Pnml => Ok(pnml::read(name, text)?.graph()),
        Format::Scenario => Err(Format::Scenario.instead_of("a graph, circuit or net", name)),
    }
}

fn in_file(name: &str, problem: impl Display) -> Error {
    Error::input(format!("{name}: {problem}"))
}

fn at_line(name: &str, line: usize, problem: impl Display) -> Error {
    Error::input(format!("{name}, line {line}: {problem}"))
}

/// Takes linear time, so readers keep offsets and call this only for an error.
fn at_offset(name: &str, text: impl AsRef<[u8]>, offset: usize, problem: impl Display) -> Error {
    let line = 1 + text.as_ref().iter().take(offset).filter(|&&byte| byte == b'\n').count();
    at_line(name, line, problem)
}

/// The start of something that a user wrote, in quotes, for a message.
pub fn quoted(text: &str) -> String {
    let mut shown: String =
        text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        shown.push('…');
    }
    format!("\"{shown}\"")
}

fn starts_with_any_case(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}
