//! Whether the first row of an edge list without a known header is a link.

use std::collections::HashSet;

use model::{Error, Result};

use super::columns::is_arrow;
use super::{is_number, is_whole, whole};
use crate::builder::Builder;
use crate::table::{Row, Table};

fn ask(builder: &Builder, row: Row, doubt: &str, if_no_link: &str) -> Error {
    let doubt = format!("{}, line {}: {} {doubt}", builder.name, row.line, row.quoted());
    Error::question("header", doubt, [("It is a link", false), (if_no_link, true)])
}

/// Passes over the numbers of nodes and links, where a file starts with them, and gives the rows
/// that they take.
pub(super) fn counts<'a>(
    table: &Table,
    rows: impl Iterator<Item = Row<'a>> + Clone,
    builder: &mut Builder,
) -> Result<usize> {
    let header = builder.choices.header;
    let links = rows.clone().count() as u64;
    let single: Vec<Row> = table.titles().filter(|row| is_whole(row.cell(0))).collect();
    let first = rows
        .clone()
        .next()
        .and_then(|row| Some((row, row.cells().map(whole).collect::<Option<Vec<_>>>()?)));
    let (row, nodes, taken) = match (&single[..], first) {
        ([.., last], _) if whole(last.cell(0)) == Some(links) && single.len() <= 2 => {
            (single[0], whole(single[0].cell(0)).filter(|_| single.len() == 2), 0)
        }
        ([row, ..], _) => (*row, whole(row.cell(0)), 0),
        (_, Some((row, numbers))) if header != Some(false) => match numbers[..] {
            [nodes, count] if count + 1 == links && count > 1 => (row, Some(nodes), 1),
            [nodes, again, count] if count + 1 == links && count > 1 && nodes == again => {
                (row, Some(nodes), 1)
            }
            _ => return Ok(usize::from(header == Some(true))),
        },
        _ => return Ok(0),
    };
    let ids: Option<HashSet<u64>> =
        rows.clone().skip(taken).flat_map(|row| row.cells().take(2).map(whole)).collect();
    let ids = ids.unwrap_or_default();
    let start = u64::from(!ids.contains(&0));
    let fits =
        |nodes: u64| nodes <= 2 * ids.len() as u64 && ids.iter().all(|id| id - start < nodes);
    // A link to a node that no other has, a lone self-loop and a repeated link are unlikely.
    let could_be_a_link = |nodes: u64| {
        let (count, mut others) = (links - 1, rows.clone().skip(1));
        row.width == 2
            && start == 1
            && ids.contains(&count)
            && (nodes != count || others.clone().any(|other| other.cell(0) == other.cell(1)))
            && others.all(|other| other.width == 2 && !other.cells().eq(row.cells()))
    };
    match nodes {
        Some(nodes) if !fits(nodes) && taken == 1 => return Ok(usize::from(header == Some(true))),
        Some(nodes) if taken == 1 && header.is_none() && could_be_a_link(nodes) => {
            return Err(ask(
                builder,
                row,
                "could count the nodes and links, or be a link",
                "It counts them",
            ));
        }
        Some(nodes) if !fits(nodes) => {
            return Err(
                row.error(format!("expected a source and a target, but found {}", row.quoted()))
            );
        }
        Some(nodes) => (start..start + nodes)
            .try_for_each(|node| builder.declare(&node.to_string()).map(drop))
            .map_err(|problem| row.error(problem))?,
        None => {}
    }
    builder.notes.add(format!(
        "{} was taken to count the nodes or links, and not to be a link.",
        row.quoted()
    ));
    Ok(taken)
}

/// Two words at the top that never come again may be a header.
pub(super) fn doubt_words<'a>(
    mut rows: impl Iterator<Item = Row<'a>>,
    builder: &Builder,
) -> Result<()> {
    let Some(first) = rows.next().filter(|row| !is_arrow(row.cell(1))) else { return Ok(()) };
    let names = [first.cell(0), first.cell(1)];
    let is_link = builder.choices.header.is_some()
        || names.into_iter().any(is_number)
        || builder.nodes() < 4
        || first.cell(2).starts_with('{')
        || is_number(first.cell(2))
        || rows.any(|row| row.cells().take(2).any(|cell| names.contains(&cell)));
    if is_link {
        Ok(())
    } else {
        Err(ask(builder, first, "could be a header or an edge", "It is a header"))
    }
}
