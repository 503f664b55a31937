//! The graph format of METIS and Chaco: a line of counts, then the neighbours of each vertex.

use model::Result;

use super::is_whole;
use crate::builder::{Builder, Direction, Link};
use crate::problem::Problem;
use crate::table::Table;

/// False if the rows are no such graph. If the file's name `claims` that they are, and they are no
/// edge list either, that is an error.
pub(super) fn read(text: &str, table: &Table, claims: bool, builder: &mut Builder) -> Result<bool> {
    let mut rows = table.rows().skip_while(|row| row.line <= 4 && !is_whole(row.cell(0)));
    let Some(header) = rows.next().filter(|row| (2..=4).contains(&row.width)) else {
        return Ok(false);
    };
    let counts: Option<Vec<usize>> = header.cells().map(|cell| cell.parse().ok()).collect();
    let Some(counts) = counts else { return Ok(false) };
    let (vertices, listed) = (counts[0], rows.clone().count());
    let is_ragged = rows.clone().any(|row| row.width != header.width);
    let mut lines: Vec<Vec<&str>> = Vec::new();
    if listed == vertices {
        lines.extend(rows.map(|row| row.cells().collect()));
    } else if listed < vertices && vertices <= text.len() {
        // A vertex without neighbours is an empty line.
        let below = text
            .lines()
            .skip(header.line)
            .filter(|line| !line.trim_start().starts_with(['%', '#']));
        lines.extend(below.take(vertices).map(|line| line.split_whitespace().collect()));
        lines.resize(vertices, Vec::new());
    }
    match arcs(&counts, &lines) {
        Ok(arcs) => {
            build(vertices, arcs, builder).map_err(|problem| header.error(problem))?;
            if counts.get(2).is_some_and(|&flags| flags != 0) {
                builder.notes.add("The file's weights of vertices and edges are ignored.");
            }
            Ok(true)
        }
        Err(problem) if claims && is_ragged => {
            Err(header.error(format!("as a METIS graph, {problem}")))
        }
        Err(_) => Ok(false),
    }
}

fn arcs(counts: &[usize], lines: &[Vec<&str>]) -> Result<Vec<(u32, u32)>, Problem> {
    let (vertices, edges, flags) = (counts[0], counts[1], counts.get(2).copied().unwrap_or(0));
    if lines.len() != vertices || vertices == 0 {
        return Err(format!("this needs one line for each of {vertices} vertices"));
    } else if ![0, 1, 10, 11, 100, 101, 110, 111].contains(&flags) {
        return Err(format!("{flags} is not a known format"));
    }
    let weights = flags / 10 % 10 * counts.get(3).copied().unwrap_or(1);
    let mut arcs = Vec::new();
    for (from, line) in (0..).zip(lines) {
        for cell in line.iter().skip(weights.saturating_add(flags / 100)).step_by(1 + flags % 10) {
            let to = cell.parse::<u32>().ok().and_then(|vertex| vertex.checked_sub(1));
            let to = to.filter(|&to| (to as usize) < vertices && to != from);
            let wrong =
                || format!("vertex {} cannot have the neighbour {}", from + 1, crate::quoted(cell));
            arcs.push((from, to.ok_or_else(wrong)?));
        }
    }
    arcs.sort_unstable();
    if arcs.len() != edges.saturating_mul(2) {
        let found = arcs.len();
        return Err(format!(
            "this promises {edges} edges, each listed twice, but {found} neighbours follow; is the file truncated?"
        ));
    } else if let Some((from, to)) =
        arcs.iter().find(|&&(from, to)| arcs.binary_search(&(to, from)).is_err())
    {
        return Err(format!("vertex {} lists {}, which does not list it", from + 1, to + 1));
    }
    Ok(arcs)
}

fn build(vertices: usize, arcs: Vec<(u32, u32)>, builder: &mut Builder) -> Result<(), Problem> {
    (1..=vertices).try_for_each(|vertex| builder.declare(&vertex.to_string()).map(drop))?;
    arcs.into_iter()
        .try_for_each(|(from, to)| builder.link(from, to, Direction::Forward, &Link::default()))
}
