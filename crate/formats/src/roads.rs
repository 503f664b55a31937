//! Road networks of SUMO and TNTP. A road's latency is its travel time in free flow.

use model::Result;
use roxmltree::Node;

use super::attribute::words;
use super::builder::{Builder, Direction, Link};
use super::number::Notation;
use super::xml::{Xml, attribute, children};
use super::{at_line, in_file, quoted, starts_with_any_case};

/// Junctions are nodes and roads are arcs, in seconds. What lies within a junction is left out.
pub(super) fn read_sumo(text: &str, builder: &mut Builder) -> Result<()> {
    let xml = Xml::parse(builder.name, text)?;
    let is_road = |edge: &Node| {
        !matches!(attribute(*edge, "function"), Some("internal" | "crossing" | "walkingarea"))
    };
    for junction in
        children(xml.root(), "junction").filter(|it| attribute(*it, "type") != Some("internal"))
    {
        let node = builder
            .declare(xml.required(junction, "id")?)
            .map_err(|problem| xml.error(junction, problem))?;
        if let [Some(x), Some(north)] =
            ["x", "y"].map(|axis| attribute(junction, axis)?.parse::<f64>().ok())
        {
            builder.place(node, [x, -north]);
        }
    }
    let above_zero = |lane: Node, name: &str| {
        let value = xml.required(lane, name)?;
        let wrong =
            || xml.error(lane, format!("the {name} {} should be a number above 0", quoted(value)));
        Notation::Point
            .parse(value)
            .filter(|number| *number > 0.0 || *number == 0.0 && name == "length")
            .ok_or_else(wrong)
    };
    for edge in children(xml.root(), "edge").filter(is_road) {
        let here = |problem| xml.error(edge, problem);
        let from = builder.declared(xml.required(edge, "from")?).map_err(here)?;
        let to = builder.declared(xml.required(edge, "to")?).map_err(here)?;
        let mut quickest = f64::INFINITY;
        for lane in children(edge, "lane") {
            quickest = quickest.min(above_zero(lane, "length")? / above_zero(lane, "speed")?);
        }
        if quickest.is_infinite() {
            return Err(here("this road has no <lane>".to_owned()));
        }
        let mut link = Link::default();
        builder.describe_link(&mut link, "latency", &format!("{quickest} s")).map_err(here)?;
        builder.link(from, to, Direction::Forward, &link).map_err(here)?;
    }
    Ok(())
}

pub(super) fn is_tntp(start: &str) -> bool {
    let lines = start.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.take(4).any(|line| {
        starts_with_any_case(line, "<number of ") || starts_with_any_case(line, "<end of metadata")
    })
}

/// Lines such as `<NUMBER OF LINKS> 76`, and then a link in each row. Times are in the file's own unit.
pub(super) fn read_tntp(text: &str, builder: &mut Builder) -> Result<()> {
    let name = builder.name;
    let (mut nodes, mut links, mut time_column) = (None, None, 4);
    let mut rows: Vec<(usize, Vec<&str>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let cells = || line.split([' ', '\t', ';']).filter(|cell| !cell.is_empty());
        if let Some((tag, value)) = line.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
            let count = value.trim().parse::<usize>().ok();
            match words(tag).concat().as_str() {
                "numberofnodes" => nodes = count,
                "numberoflinks" => links = count,
                "totalodflow" => {
                    return Err(in_file(
                        name,
                        "this is a TNTP table of trips; open the network, whose name ends in _net.tntp",
                    ));
                }
                _ => {}
            }
        } else if let Some(header) = line.strip_prefix('~') {
            let mut names =
                header.split('\t').map(|name| words(name).concat()).filter(|key| !key.is_empty());
            time_column = names
                .position(|key| key.starts_with("freeflow") || key.starts_with("fft"))
                .filter(|&at| at > 1)
                .unwrap_or(time_column);
        } else if cells()
            .next()
            .is_some_and(|first| !rows.is_empty() || first.parse::<u64>().is_ok())
        {
            rows.push((number, cells().take(time_column + 1).collect()));
        }
    }
    if let Some(promised) = links.filter(|&promised| promised > rows.len()) {
        let listed = rows.len();
        return Err(in_file(
            name,
            format!("this promises {promised} links, but {listed} follow; is the file truncated?"),
        ));
    }
    // Nodes count from 1, where no number is left out.
    let mut ids: Vec<u64> = rows
        .iter()
        .flat_map(|(_, cells)| cells.iter().take(2))
        .filter_map(|cell| cell.parse().ok())
        .collect();
    ids.sort_unstable();
    ids.dedup();
    if let Some(nodes) = nodes.filter(|&nodes| {
        nodes <= 2 * ids.len() && ids.iter().all(|id| (1..=nodes as u64).contains(id))
    }) {
        ids = (1..=nodes as u64).collect();
    }
    for id in ids {
        builder.declare(&id.to_string()).map_err(|problem| in_file(name, problem))?;
    }
    for (number, cells) in rows {
        let here = |problem| at_line(name, number, problem);
        let Some(time) = cells.get(time_column) else {
            return Err(here(
                "a link needs its two nodes, capacity, length and free-flow time".to_owned(),
            ));
        };
        let (from, to) =
            (builder.declared(cells[0]).map_err(here)?, builder.declared(cells[1]).map_err(here)?);
        let mut link = Link::default();
        builder.describe_link(&mut link, "latency", time).map_err(here)?;
        builder.link(from, to, Direction::Forward, &link).map_err(here)?;
    }
    Ok(())
}
