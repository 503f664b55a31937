//! Adjacency and routing matrices: square tables, with or without labels, and Matrix Market.

use model::Result;

use super::square::{Square, names_ends, refuse_damaged, word_value};
use super::{column_name, id, is_number, is_whole, whole};
use crate::attribute::{is_among, seconds_in, words};
use crate::builder::{Builder, Direction, Link, ROUNDED_SUM_ERROR};
use crate::choices::Role;
use crate::number::Notation;
use crate::problem::Problem;
use crate::table::{Row, Table};
use crate::{in_file, quoted};

/// What `attributes` calls the numbers of a matrix.
const ENTRIES: &str = "entries";

/// A row, a column and what stands there.
type Entry = (u32, u32, f64);

/// False if the table is no square matrix.
pub(super) fn read(table: &Table, builder: &mut Builder) -> Result<bool> {
    let widest = table.rows().take(64).map(|row| row.width).max().unwrap_or(0);
    let rows: Vec<Row> = table.rows().take(widest + 5).collect();
    if rows.len() == widest + 5 {
        return Ok(false);
    }
    // A title of several words is a row of its own.
    let is_title = |row: &&Row| !row.cells().any(is_number) && !names_ends(**row);
    let titles = rows.iter().take(3).take_while(is_title).count();
    let Some(square) = (0..=titles).find_map(|skipped| Square::find(&rows[skipped..])) else {
        return (0..=titles)
            .try_for_each(|skipped| refuse_damaged(&rows[skipped..]))
            .map(|()| false);
    };
    if square.is_doubtful && builder.choices.role_of(ENTRIES).is_none() {
        let ends = [Role::Source, Role::Target]
            .into_iter()
            .enumerate()
            .map(|(at, role)| (column_name(at), role));
        let entries = |role| vec![(ENTRIES.to_owned(), role)];
        let answers = [
            ("A matrix of shares".to_owned(), entries(Role::Probability)),
            ("A matrix of plain links".to_owned(), entries(Role::Nothing)),
            ("An edge list".to_owned(), ends.collect()),
        ];
        return Err(builder.choices.ask_for_roles(
            builder.name,
            "the table is square; is it a matrix or an edge list?",
            answers,
        ));
    }
    let cells = || {
        square
            .rows
            .iter()
            .flat_map(|row| row.cells().skip(square.offset).map(move |cell| (*row, cell)))
    };
    let notation = builder.choices.decimal.map_or_else(|| table.notation(cells()), Ok)?;
    let mut entries = Vec::new();
    for (name, row) in square.names.iter().zip(square.rows) {
        builder.declare(name).map_err(|problem| row.error(problem))?;
    }
    for (from, row) in (0..).zip(square.rows) {
        for (column, cell) in square.columns.iter().zip(row.cells().skip(square.offset)) {
            let wrong = || {
                row.error(format!("{} in this matrix should be a number, 0 or more", quoted(cell)))
            };
            let value = word_value(cell).or_else(|| notation.parse(cell));
            let value = value.filter(|value| *value >= 0.0).ok_or_else(wrong)?;
            let to = builder.declared(column).map_err(|problem| row.error(problem))?;
            entries.extend((value > 0.0).then_some((from, to, value)));
        }
    }
    let above = rows.iter().take_while(|row| row.line < square.rows[0].line);
    let caption = table.titles().flat_map(Row::cells).chain(
        above.map(|row| row.cell(0)).filter(|cell| !square.names.iter().any(|name| name == cell)),
    );
    let (role, name) = meaning(builder, &entries, &caption.collect::<Vec<_>>().join(" "))?;
    // A half of an undirected graph's matrix leaves its direction as open as an edge list does.
    let is_half = [true, false].iter().any(|&upper| {
        entries.iter().all(|entry| entry.0 == entry.1 || (entry.0 < entry.1) == upper)
    });
    let direction = if is_half { Direction::Unstated } else { Direction::Forward };
    link(builder, &entries, role, &name, direction)
        .map_err(|problem| square.rows[0].error(problem))?;
    Ok(true)
}

/// What is known of a matrix's numbers by their sums.
struct Sums {
    of_rows: Vec<f64>,
    are_alike: bool,
}

impl Sums {
    fn new(nodes: usize, entries: &[Entry]) -> Self {
        let mut of_rows = vec![0.0; nodes];
        entries.iter().for_each(|&(from, _, value)| of_rows[from as usize] += value);
        Self { of_rows, are_alike: entries.iter().all(|entry| entry.2 == entries[0].2) }
    }

    fn are_whole(&self) -> bool {
        let are = |total: f64| {
            self.of_rows
                .iter()
                .all(|sum| *sum == 0.0 || (sum / total - 1.0).abs() < ROUNDED_SUM_ERROR)
        };
        are(1.0) || are(100.0)
    }

    /// Whether they are probabilities of which some are left out.
    fn fall_short(&self) -> bool {
        let most = self.of_rows.iter().copied().fold(0.0, f64::max);
        !self.are_whole()
            && (most < 1.0 + ROUNDED_SUM_ERROR || !self.are_alike && (most - 100.0).abs() < 0.5)
    }
}

/// What the entries are, and a name that says so. `caption` is what stands in the title and the corner.
fn meaning(builder: &mut Builder, entries: &[Entry], caption: &str) -> Result<(Role, String)> {
    let (sums, caption) = (Sums::new(builder.nodes(), entries), words(caption));
    let says = |list: &str| caption.iter().any(|word| is_among(word, list));
    let unit = caption.iter().find(|word| {
        word.len() > 1 && word.ends_with('s') && seconds_in(word).is_some() || *word == "min"
    });
    let is_symmetric = || {
        let values: foldhash::HashMap<_, _> =
            entries.iter().map(|&(from, to, value)| ((from, to), value)).collect();
        entries
            .iter()
            .all(|&(from, to, value)| values.get(&(to, from)).is_none_or(|&back| back == value))
    };
    let role = match builder.choices.role_of(ENTRIES) {
        Some(role) => role,
        None if sums.are_whole() => Role::Probability,
        None if says("latency latencies delay delays time times") || unit.is_some() => {
            Role::Latency
        }
        None if says("distance distances km miles length lengths cost costs") => Role::Nothing,
        None if sums.fall_short() || says("trips counts count flow flows moves traffic") => {
            Role::Probability
        }
        None if sums.are_alike => Role::Nothing,
        None if is_symmetric() => {
            builder.notes.add(format!("The matrix is symmetric, as one of distances is, so each entry is a plain link. {WAY_IN}"));
            Role::Nothing
        }
        None => {
            let answers = [
                ("Amounts of traffic", Role::Probability),
                ("Travel times", Role::Latency),
                ("Distances or the like: plain links", Role::Nothing),
            ];
            let answers =
                answers.map(|(label, role)| (label.to_owned(), vec![(ENTRIES.to_owned(), role)]));
            let doubt = "the matrix's rows do not sum to 1; what are its entries?";
            return Err(builder.choices.ask_for_roles(builder.name, doubt, answers));
        }
    };
    Ok(match (role, unit) {
        (Role::Latency, Some(unit)) => {
            (role, if unit == "min" { "minutes".to_owned() } else { unit.clone() })
        }
        (Role::Latency, None) => (role, "latency".to_owned()),
        _ => (role, "probability".to_owned()),
    })
}

const WAY_IN: &str =
    "To use the entries, set `attributes` to {\"entries\": \"probability\"} or \"latency\".";

/// `name` is what an edge list would call a figure with this `role`.
fn link(
    builder: &mut Builder,
    entries: &[Entry],
    role: Role,
    name: &str,
    direction: Direction,
) -> Result<(), Problem> {
    let (sums, attribute) =
        (Sums::new(builder.nodes(), entries), builder.link_attribute_like(ENTRIES, name)?);
    let fall_short = sums.fall_short();
    entries.iter().try_for_each(|&(from, to, value)| {
        let figure = match role {
            Role::Latency => Some(value),
            Role::Probability if fall_short => Some(value),
            Role::Probability if !sums.are_alike => Some(value / sums.of_rows[from as usize]),
            _ => None,
        };
        let mut link = Link::default();
        figure.iter().try_for_each(|figure| {
            builder.set(&mut link, attribute, &figure.to_string(), Notation::Point)
        })?;
        builder.link(from, to, direction, &link)
    })
}

/// The coordinate form of Matrix Market.
pub(super) fn read_market(banner: &str, table: &Table, builder: &mut Builder) -> Result<()> {
    let name = builder.name;
    let banner = banner.to_ascii_lowercase();
    let mut rows = table.rows().skip_while(|row| !is_whole(row.cell(0)));
    let header = rows.next().filter(|_| banner.contains("coordinate"));
    let header = header.ok_or_else(|| {
        in_file(name, "only the coordinate form of Matrix Market is read, with its line of sizes")
    })?;
    let [Some(size), Some(columns), Some(promised)] =
        [0, 1, 2].map(|column| whole(header.cell(column)))
    else {
        return Err(header.error("expected the numbers of rows, columns and entries"));
    };
    let listed = rows.clone().count() as u64;
    if size != columns {
        return Err(header
            .error(format!("a matrix of {size} by {columns} is not square, so it is no graph")));
    } else if listed != promised {
        return Err(header.error(format!(
            "this promises {promised} entries, but {listed} follow; is the file truncated?"
        )));
    }
    let mut entries = Vec::new();
    for node in 1..=size {
        builder.declare(&node.to_string()).map_err(|problem| header.error(problem))?;
    }
    let is_mirrored = banner.contains("symmetric") || banner.contains("hermitian");
    for row in rows {
        let end =
            |column| builder.declared(&id(row.cell(column))).map_err(|problem| row.error(problem));
        let (from, to) = (end(0)?, end(1)?);
        let value = if row.width == 2 { Some(1.0) } else { Notation::either(row.cell(2)) };
        let value =
            value.ok_or_else(|| row.error(format!("{} is not a number", quoted(row.cell(2)))))?;
        if value != 0.0 || row.width > 3 {
            entries.push((from, to, value));
            entries.extend((is_mirrored && from != to).then_some((to, from, value)));
        }
    }
    // Most such matrices are systems of equations, whose entries are nothing to a simulation.
    let sums = Sums::new(builder.nodes(), &entries);
    let is_routing = sums.are_whole() && entries.iter().all(|entry| entry.2 > 0.0);
    let role = builder.choices.role_of(ENTRIES).unwrap_or_else(|| {
        if !is_routing && !sums.are_alike {
            builder.notes.add(format!(
                "The matrix's rows do not sum to 1, so each entry is a plain link. {WAY_IN}"
            ));
        }
        if is_routing { Role::Probability } else { Role::Nothing }
    });
    link(builder, &entries, role, "probability", Direction::Forward)
        .map_err(|problem| header.error(problem))
}
