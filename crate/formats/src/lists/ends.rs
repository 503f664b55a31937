//! Which two columns are the ends, where their headings leave a choice. The ends of links have many
//! values in common.

use std::collections::HashSet;

use model::{Error, Result};

use super::columns::Columns;
use super::headings::{self, Ends};
use super::{columns_of_both, id, is_number};
use crate::builder::Builder;
use crate::choices::Role;
use crate::table::Table;
use crate::{in_file, quoted};

/// Each pair of columns that is tried takes a pass through the table.
const MOST_TRIED: usize = 16;
/// Columns with this share of their values in common join up as links do.
const GOOD_OVERLAP: f64 = 0.5;

impl<'a> Columns<'a> {
    pub(super) fn choose_ends(&mut self, table: &'a Table, builder: &mut Builder) -> Result<()> {
        let width = self
            .links(table)
            .take(64)
            .map(|row| row.width)
            .max()
            .unwrap_or(0)
            .max(self.names.len());
        let chosen = [Role::Source, Role::Target].map(|role| {
            (0..width).find(|&column| builder.choices.role_of(&self.name(column)) == Some(role))
        });
        if chosen != [None, None] {
            self.ends = [0, 1].map(|end| chosen[end].unwrap_or(self.ends[end]));
            self.is_guess = false;
            return match self.ends {
                [source, target] if source == target => {
                    Err(in_file(builder.name, "`attributes` must name both a source and a target"))
                }
                _ => Ok(()),
            };
        } else if self.names.is_empty() {
            return self.pass_over_row_numbers(table, builder);
        }
        let is_usual = !headings::usual(&self.names).is_empty();
        let is_ours =
            self.ends.map(|column| headings::key(self.names[column])) == ["source", "target"];
        if is_ours || self.rivals.is_empty() && (is_usual || width == 2) {
            self.note_guess(builder);
            return Ok(());
        }
        let named = [self.ends].into_iter().chain(self.rivals.iter().copied()).take(MOST_TRIED);
        let joining: Vec<Ends> = named.filter(|&ends| self.overlap(table, ends) > 0.0).collect();
        match joining[..] {
            // Ids and names of the same nodes give the same graph.
            [first, ref others @ ..]
                if others
                    .iter()
                    .all(|&ends| self.shape(table, ends).eq(self.shape(table, first))) =>
            {
                self.ends = first;
            }
            [] if is_usual => {}
            [] => self.try_neighbours(table, width, builder)?,
            _ => return Err(self.ask(&joining, builder)),
        }
        let is_timed = self.names.iter().any(|name| headings::is_moment(name, width));
        if self.is_guess && (is_timed || self.overlap(table, self.ends) == 0.0) {
            let doubt =
                format!("the header is that of no graph and no trace; {}", columns_of_both());
            return Err(self.ask_for_ends(&doubt, &[self.ends], builder));
        }
        self.note_guess(builder);
        Ok(())
    }

    fn note_guess(&self, builder: &mut Builder) {
        let [source, target] = self.ends.map(|column| quoted(&self.name(column)));
        if self.is_guess {
            builder
                .notes
                .add(format!("Links are taken to run from the column {source} to {target}."));
        }
    }

    /// The ends of all links, with the nodes numbered as they come.
    fn shape(&self, table: &'a Table, ends: Ends) -> impl Iterator<Item = usize> {
        let mut nodes = indexmap::IndexSet::<_, foldhash::fast::RandomState>::default();
        let cells = self.links(table).flat_map(move |row| ends.map(|column| id(row.cell(column))));
        cells.map(move |node| nodes.insert_full(node).0)
    }

    /// The columns so far have no value in common, so two others side by side may be the ends.
    fn try_neighbours(&mut self, table: &'a Table, width: usize, builder: &Builder) -> Result<()> {
        let pairs = (1..width.min(MOST_TRIED)).map(|target| [target - 1, target]);
        let joining: Vec<Ends> =
            pairs.filter(|&ends| self.overlap(table, ends) >= GOOD_OVERLAP).collect();
        let mut seen = HashSet::new();
        let names_rows =
            self.is_guess && self.links(table).all(|row| seen.insert(row.cell(self.ends[0])));
        match joining[..] {
            [] => {}
            [first, ..] if names_rows && (joining.len() == 1 || first[0] == self.ends[1]) => {
                self.ends = first
            }
            _ => return Err(self.ask(&[&[self.ends], &joining[..]].concat(), builder)),
        }
        Ok(())
    }

    /// pandas may write its row numbers without a header.
    fn pass_over_row_numbers(&mut self, table: &'a Table, builder: &mut Builder) -> Result<()> {
        if !self.counts_rows(table) || self.links(table).any(|row| row.width < 3) {
            return Ok(());
        }
        let is_word = |cell: &str| !cell.is_empty() && !is_number(cell) && !cell.starts_with('{');
        let has_words = self.links(table).all(|row| row.width == 3)
            && self.links(table).any(|row| is_word(row.cell(1)) && is_word(row.cell(2)));
        let [first, second] = [[0, 1], [1, 2]].map(|ends| self.overlap(table, ends));
        let joins_better = self.links(table).nth(2).is_some() && second > first;
        if has_words || joins_better && first == 0.0 {
            builder.notes.add("The first column was taken to number the rows.");
            self.ends = [1, 2];
        } else if joins_better && second == 1.0 {
            return Err(self.ask(&[[1, 2], [0, 1]], builder));
        }
        Ok(())
    }

    fn ask(&self, candidates: &[Ends], builder: &Builder) -> Error {
        let doubt = "more than one pair of columns could be the ends of the links";
        match self.is_guess {
            true => {
                self.ask_for_ends(&format!("{doubt}; {}", columns_of_both()), candidates, builder)
            }
            false => self.ask_for_ends(doubt, candidates, builder),
        }
    }

    fn ask_for_ends(&self, doubt: &str, candidates: &[Ends], builder: &Builder) -> Error {
        let answer = |ends: &Ends| {
            let [source, target] = ends.map(|column| self.name(column));
            let label = format!("From {} to {}", quoted(&source), quoted(&target));
            (label, vec![(source, Role::Source), (target, Role::Target)])
        };
        builder.choices.ask_for_roles(builder.name, doubt, candidates.iter().map(answer))
    }
}
