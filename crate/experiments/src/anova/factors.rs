//! Which columns of a table are factors, where the user has named none.

use std::collections::{HashMap, HashSet};

use formats::attribute::words;
use formats::listed;
use model::{Error, Result};

use super::levels::{Level, identity, levels};
use super::sheet::Sheet;

/// Words for columns that number the replications.
const REPLICATIONS: &str =
    "rep replication replicate replica repetition repeat run trial seed observation obs rng";
/// Words that may do so too, or may name a factor.
const NUMBERS: &str = "iteration iter sample id no nr num number index idx row random";
const MAX_COLUMNS: usize = 1024;

struct Column<'a> {
    index: usize,
    name: &'a str,
    levels: Vec<Level<'a>>,
    /// The number of levels, less those that look like typing errors.
    count: usize,
    groups: Groups,
}

/// A division of the rows: the group of each, and how many there are.
#[derive(Clone)]
struct Groups {
    of_row: Vec<usize>,
    count: usize,
}

impl Groups {
    fn by<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut known = HashMap::new();
        let group = |key| {
            let next = known.len();
            *known.entry(key).or_insert(next)
        };
        Self { of_row: keys.map(group).collect(), count: known.len() }
    }

    fn and(&self, other: &Self) -> Self {
        Self::by(self.of_row.iter().zip(&other.of_row))
    }

    fn decides(&self, other: &Self) -> bool {
        self.and(other).count == self.count
    }

    fn are_equal_in_size(&self) -> bool {
        let mut sizes = vec![0; self.count];
        self.of_row.iter().for_each(|&group| sizes[group] += 1);
        sizes.iter().all(|&size| size == sizes[0])
    }
}

pub(super) fn find(sheet: &mut Sheet, response: usize) -> Result<Vec<usize>> {
    let names: Vec<&str> = sheet.header.cells().collect();
    if names.len() > MAX_COLUMNS {
        return Err(sheet
            .header
            .error("there are too many columns to look through; name the factors"));
    }
    // Our own tables have the varied fields first, and then only what came of them.
    let own = names
        .windows(3)
        .position(|three| matches!(three, ["replication", "seed" | "run_seed", "clock"]));
    let column = |index: usize| {
        let levels = levels(&sheet.rows, index);
        let groups = Groups::by(sheet.rows.iter().map(|row| identity(row.cell(index))));
        let count = sheet.stray(&levels).unwrap_or(levels.len());
        let is_empty = names[index].is_empty() || levels[0].written.is_empty();
        (index != response && count > 1 && !is_empty).then(|| Column {
            index,
            name: names[index],
            levels,
            count,
            groups,
        })
    };
    let columns: Vec<_> = (0..own.unwrap_or(names.len())).filter_map(column).collect();
    let factors = match own {
        Some(_) => columns.iter().filter(|column| column.name != "seed").collect(),
        None => crossed(&columns, response, sheet.rows.len())?,
    };
    if factors.is_empty() {
        return Err(sheet.header.error("no column has levels that repeat, so there is no factor"));
    }
    let mut chosen = factors.iter().map(|it| sheet.column(it.name)).collect::<Result<Vec<_>>>()?;
    chosen.sort_unstable();
    let others = columns.iter().filter(|column| !chosen.contains(&column.index));
    let others = listed(others.map(|column| column.name));
    if !others.is_empty() {
        sheet.notes.push(format!("Taken for counters or outcomes, and not for factors: {others}."));
    }
    Ok(chosen)
}

/// The columns whose levels meet every combination of the others'. It is an error if a further one
/// may be a factor too.
fn crossed<'c, 'a>(
    columns: &'c [Column<'a>],
    response: usize,
    rows: usize,
) -> Result<Vec<&'c Column<'a>>> {
    let (counters, mut rest): (Vec<_>, Vec<_>) =
        columns.iter().partition(|column| column.is_named(false) && column.is_numbered());
    // Outcomes tend to follow the response, unless that comes first.
    let has_order = rest.iter().any(|column| column.index < response);
    let is_late = |column: &Column| has_order && column.index > response;
    let may_count = |column: &Column| column.is_named(true) && column.counts_up();
    rest.sort_by_key(|column| (may_count(column), is_late(column), column.count));
    let (mut factors, mut left_out) = (Vec::<&Column>::new(), Vec::new());
    let (mut cells, mut combinations) = (Groups::by((0..rows).map(|_| ())), 1usize);
    for column in rest {
        let (with, wanted) = (cells.and(&column.groups), combinations.saturating_mul(column.count));
        let is_like = |other: &&Column| {
            other.groups.count == column.groups.count && other.groups.decides(&column.groups)
        };
        // A digest, say, has one value for each seed.
        let is_counter = with.count == rows
            && (may_count(column) || is_late(column) && counters.iter().any(is_like))
            && (column.count > 2 || !factors.is_empty());
        let is_crossed = with.count >= wanted && (column.count < rows || rows == 2);
        // Measured values fall among the cells by chance, and so unevenly.
        let is_by_design = !is_late(column) || with.are_equal_in_size();
        if is_counter {
            continue;
        } else if is_crossed && is_by_design || column.count == 2 && !is_late(column) {
            factors.push(column);
            (cells, combinations) = (with, wanted);
        } else {
            left_out.push(column);
        }
    }
    let may_be_a_factor = |column: &&Column| {
        let singles = column.levels.iter().filter(|level| level.rows == 1).count();
        let is_derived = cells.decides(&column.groups)
            && (is_late(column)
                || column.groups.count == cells.count
                || factors.iter().any(|factor| factor.groups.decides(&column.groups)));
        singles <= 1 && !is_derived
    };
    match left_out.into_iter().find(may_be_a_factor) {
        None => Ok(factors),
        Some(column) => Err(doubt(column, factors)),
    }
}

fn doubt(column: &Column, mut factors: Vec<&Column>) -> Error {
    factors.sort_by_key(|factor| factor.index);
    let sure = factors.iter().map(|factor| factor.name).collect::<Vec<_>>().join(",");
    let name = column.name;
    Error::at(
        "factors",
        format!(
            "is {name} a factor or an outcome? Its values repeat, but not equally often with every \
             combination of the others. Name the factors: --factors {sure},{name} or --factors {sure}"
        ),
    )
}

impl Column<'_> {
    /// `run` and `run_id` are names of replications, and `index` and `#` loosely so. `protocol_id`
    /// is neither.
    fn is_named(&self, loosely: bool) -> bool {
        let is_among = |word: &str, list: &str| {
            let stems =
                ["", "id", "no", "num"].into_iter().filter_map(|end| word.strip_suffix(end));
            stems.into_iter().any(|stem| list.split(' ').any(|known| known == stem))
        };
        let all = words(self.name);
        all.iter().all(|word| is_among(word, REPLICATIONS) || is_among(word, NUMBERS))
            && (loosely || all.iter().any(|word| is_among(word, REPLICATIONS)))
    }

    /// Its values differ only in their digits, or are single letters. `cold` and `warm` do not.
    fn is_numbered(&self) -> bool {
        let stem = |level: &Level| level.identity.replace(|c: char| !c.is_alphabetic(), "");
        self.levels.iter().map(stem).collect::<HashSet<_>>().len() == 1
            || self.levels.iter().all(|level| level.identity.len() == 1)
    }

    /// Its values are whole numbers in a row.
    fn counts_up(&self) -> bool {
        let numbers = self.levels.iter().map(|level| level.identity.parse::<u64>().ok());
        let Some(mut numbers) = numbers.collect::<Option<Vec<_>>>() else { return false };
        numbers.sort_unstable();
        numbers.windows(2).all(|pair| pair[1] - pair[0] == 1)
    }
}
