//! Users' files: one decoding step, detection by content, and one reader per format.

pub mod attribute;
mod builder;
mod choices;
pub mod circuit;
mod decode;
mod detect;
mod dot;
mod export;
pub mod generate;
mod gml;
mod graph;
mod graphml;
mod inspect;
mod lists;
mod node_link;
mod not_data;
mod notes;
pub mod number;
mod opened;
mod other_tools;
pub mod pnml;
mod problem;
pub mod quantity;
mod roads;
mod source;
pub mod table;
mod topology;
mod traps;
mod xml;

use std::borrow::Cow;
use std::fmt::Display;

use builder::Builder;
use choices::Choices;
pub use choices::Purpose;
pub use decode::{clean, composed, decode, read_file, text_of};
pub use detect::{Format, detect};
pub use export::export;
pub use graph::{Arc, Graph};
pub use inspect::{Inspection, inspect};
use model::{Error, Result};
pub use not_data::CHECKPOINT_MAGIC;
pub use notes::listed;
pub use opened::{Opened, open_file, open_files_with};
pub use source::Source;
pub use topology::Topology;

/// For messages about a table that is no graph, and no trace either.
pub const TRACE_COLUMNS: &str =
    "id, cause, entity and time, or source, destination, send_time and receive_time";

/// Reads a graph in any format, and names that. A circuit or a net gives the graph of its parts.
fn read_graph(
    name: &str,
    text: &str,
    choices: &Choices,
    purpose: Purpose,
) -> Result<(Graph, &'static str)> {
    let format = detect(name, text)?;
    let of_parts = |mut graph: Graph| {
        if choices.undirected == Some(true) {
            graph.add_reverse_arcs();
        }
        Ok((graph, format.id()))
    };
    let (mut builder, mut id) = (Builder::new(name, choices, purpose), format.id());
    match format {
        Format::GraphMl => graphml::read(&composed(text), &mut builder)?,
        Format::Gml => gml::read(&composed(text), &mut builder)?,
        Format::Dot => dot::read(&composed(text), &mut builder)?,
        Format::NodeLink => node_link::read(&composed(text), &mut builder)?,
        Format::Sumo => roads::read_sumo(&composed(text), &mut builder)?,
        Format::Tntp => roads::read_tntp(text, &mut builder)?,
        Format::EdgeList => id = lists::read(text, &mut builder)?,
        Format::Bench | Format::Blif => {
            return of_parts(circuit::read(name, text, Default::default())?.graph());
        }
        Format::Pnml => return of_parts(pnml::read(name, text)?.graph()),
        Format::Scenario | Format::Script => {
            return Err(format.instead_of("a graph, circuit or net", name));
        }
    }
    Ok((builder.finish()?, id))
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

/// GML and DOT write labels with character entities such as `&eacute;`. A name is easier to type
/// with a plain space.
fn unescaped(label: &str) -> Cow<'_, str> {
    match html_escape::decode_html_entities(label) {
        Cow::Owned(decoded) => decoded.replace('\u{a0}', " ").into(),
        unchanged => unchanged,
    }
}

fn starts_with_any_case(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}
