//! Which column of a table holds what, and the event in a row.

use formats::attribute::{is_missing, scaled, seconds_in, split_unit};
use formats::number::Notation;
use formats::table::Cells;
use formats::{TRACE_COLUMNS, listed, quoted};
use model::Digest;

use super::header::{
    BY_CAUSE, BY_SENDER, COMPUTING_TIME, COST, DELAY, Header, KIND, Spellings, TIMESTAMP,
};
use crate::draft::{Cause, Draft, HASHED, Problem};

/// A column of times or costs, with the seconds in the unit of its heading.
#[derive(Clone, Copy)]
struct Figures {
    at: usize,
    unit: Option<f64>,
}

/// Where a row says what caused its event.
enum Origin {
    Ids { id: usize, cause: usize },
    Sender { source: usize, sent: Sent },
}

enum Sent {
    At(Figures),
    /// The row's time is that of sending, and the event is so much later.
    Delayed(Figures),
    /// The row's time is that of the event, which was sent so much earlier.
    Earlier(Figures),
    AtOnce,
}

/// How sure it is that a column holds costs.
#[derive(Clone, Copy, PartialEq)]
enum Certainty {
    Whole,
    ButForTheUnit,
    Guess,
}

pub(super) struct Columns<'a> {
    header: &'a Header,
    entity: usize,
    time: Figures,
    origin: Origin,
    cost: Option<(Figures, Certainty)>,
    kind: Option<usize>,
    /// The last one that an event needs.
    last_needed: usize,
    /// Cells in front of the first heading.
    row_names: usize,
}

impl<'a> Columns<'a> {
    pub fn of(header: &'a Header, draft: &mut Draft) -> Result<Self, Problem> {
        let figures = |at: usize| Figures { at, unit: header.headings[at].unit };
        let mut used = Vec::new();
        let mut need = |column: Spellings| {
            let lacking =
                || format!("there is no column \"{}\"; a trace has {TRACE_COLUMNS}", column.0);
            header.column(column)?.ok_or_else(lacking).inspect(|&at| used.push(at))
        };
        let (entity, time, origin) = if !header.is_of_messages() {
            let [id, cause, entity, time] = BY_CAUSE.map(&mut need);
            let origin = Origin::Ids { id: id?, cause: cause? };
            (entity?, time?, origin)
        } else {
            let (source, entity) = (need(BY_SENDER[0])?, need(BY_SENDER[2])?);
            let (has_sent, has_received) = (header.has(BY_SENDER[1]), header.has(BY_SENDER[3]));
            let clock = if header.has(TIMESTAMP) { TIMESTAMP } else { BY_CAUSE[3] };
            let (time, sent) = match (has_sent && has_received, header.has(DELAY)) {
                (true, _) => (need(BY_SENDER[3])?, Sent::At(figures(need(BY_SENDER[1])?))),
                (_, true) if has_received => (need(clock)?, Sent::Earlier(figures(need(DELAY)?))),
                (_, true) => (need(clock)?, Sent::Delayed(figures(need(DELAY)?))),
                (_, false) => (need(clock)?, Sent::AtOnce),
            };
            if matches!(sent, Sent::AtOnce) {
                let note = "The trace has one time for each message, so each arrives at once.";
                draft.legend.notes.push(note.to_owned());
            }
            (entity, time, Origin::Sender { source, sent })
        };
        let last_needed = used.iter().copied().max().unwrap_or(0);
        let kind = header.column(KIND)?;
        let guess = header.headings.iter().position(|heading| heading.is_like_a_cost());
        let cost = match (header.column(COST)?, header.column(COMPUTING_TIME)?) {
            (Some(at), _) => Some((figures(at), Certainty::Whole)),
            (_, Some(at)) if figures(at).unit.is_some() => Some((figures(at), Certainty::Whole)),
            (_, Some(at)) => Some((figures(at), Certainty::ButForTheUnit)),
            _ => guess.map(|at| (figures(at), Certainty::Guess)),
        };
        used.extend(kind.into_iter().chain(cost.map(|cost| cost.0.at)));
        // R and pandas put row numbers in front.
        let is_named = |name: &&str| !name.is_empty() && !name.starts_with("Unnamed: ");
        let unused = header.headings.iter().enumerate().filter(|(at, _)| !used.contains(at));
        let unused = listed(unused.map(|(_, heading)| heading.name.as_str()).filter(is_named));
        if !unused.is_empty() {
            draft.legend.notes.push(format!("These columns of the trace are not used: {unused}."));
        }
        let mut columns = Self {
            header,
            entity,
            time: figures(time),
            origin,
            cost,
            kind,
            last_needed,
            row_names: 0,
        };
        columns.share_unit();
        draft.legend.counts_seconds = columns.time.unit.is_some();
        draft.legend.cost_unit = cost.and_then(|cost| cost.0.unit);
        Ok(columns)
    }

    /// If only one of a row's two times names its unit, the other has the same.
    fn share_unit(&mut self) {
        use Sent::{At, Delayed, Earlier};
        if let Origin::Sender { sent: At(other) | Delayed(other) | Earlier(other), .. } =
            &mut self.origin
        {
            self.time.unit = self.time.unit.or(other.unit);
            other.unit = other.unit.or(self.time.unit);
        }
    }

    /// How many cells a row has.
    pub fn count(&self) -> usize {
        let last = self.header.headings.iter().rposition(|heading| !heading.name.is_empty());
        self.row_names + last.map_or(0, |at| at + 1)
    }

    /// R writes no heading above them.
    pub fn pass_over_row_names(&mut self) {
        self.row_names = 1;
    }

    fn cell<'r>(&self, row: &'r Cells, at: usize) -> &'r [u8] {
        row.get(self.row_names + at)
    }

    /// The cells that hold times, and the one that holds the cost.
    pub fn figures<'r>(&self, row: &'r Cells) -> ([&'r [u8]; 2], &'r [u8]) {
        use Sent::{At, Delayed, Earlier};
        let other = match self.origin {
            Origin::Sender { sent: At(other) | Delayed(other) | Earlier(other), .. } => Some(other),
            _ => None,
        };
        let cell = |column: Option<Figures>| column.map_or(&b""[..], |it| self.cell(row, it.at));
        ([Some(self.time), other].map(cell), cell(self.cost.map(|cost| cost.0)))
    }

    pub fn read(
        &self,
        row: &Cells,
        [times, costs]: [Notation; 2],
        draft: &mut Draft,
    ) -> Result<(), Problem> {
        let (cells, count) = (row.iter().len(), self.count());
        if cells <= self.row_names + self.last_needed || cells > count && row.width() > count {
            return Err(format!("the row has {cells} cells, but the header {count}"));
        }
        let cell = |at: usize| self.cell(row, at);
        let time_in = |what: &str, column: Figures| -> Result<f64, Problem> {
            let (number, unit) = quantity(what, cell(column.at), times)?;
            Ok(unit.or(column.unit).map_or(number, |unit| scaled(number, unit)))
        };
        let mut time = time_in("the time", self.time)?;
        if cell(self.entity).is_empty() {
            return Err("the entity is missing".to_owned());
        }
        let cause = match &self.origin {
            Origin::Ids { id: own, cause } => {
                let id = |&at: &usize| id(cell(at), self.header.separator == b';');
                Cause::Id(id(own).ok_or("the id is missing")?, id(cause))
            }
            Origin::Sender { source, sent } => {
                let sent_at;
                (sent_at, time) = match *sent {
                    Sent::At(it) if it.unit == self.time.unit => {
                        (time_in("the send time", it)?, time)
                    }
                    Sent::At(it) => (as_typed(time_in("the send time", it)?), as_typed(time)),
                    Sent::Delayed(it) => {
                        (as_typed(time), as_typed(time + time_in("the delay", it)?))
                    }
                    Sent::Earlier(it) => {
                        (as_typed(time - time_in("the delay", it)?), as_typed(time))
                    }
                    Sent::AtOnce => (time, time),
                };
                Cause::Sender(draft.entities.number(name(cell(*source))), sent_at)
            }
        };
        let cost = self.cost_in(row, costs, draft)?;
        let entity = draft.entities.number(name(cell(self.entity)));
        draft.push(entity, time, cause)?;
        self.cost.iter().for_each(|_| draft.push_cost(cost));
        self.kind.iter().for_each(|&at| draft.push_kind(name(cell(at))));
        Ok(())
    }

    /// In the unit of its heading, or else in seconds if the cell has a unit.
    fn cost_in(
        &self,
        row: &Cells,
        notation: Notation,
        draft: &mut Draft,
    ) -> Result<Option<f32>, Problem> {
        let Some((column, certainty)) = self.cost else { return Ok(None) };
        let text = self.cell(row, column.at);
        if is_blank(text) {
            return Ok(None);
        }
        let is_valid = |&(cost, _): &(f64, _)| (cost as f32).is_finite() && cost >= 0.0;
        let (cost, unit) = match quantity("the cost", text, notation) {
            Ok(found) if is_valid(&found) => found,
            _ if certainty == Certainty::Guess => return Ok(None),
            Ok((wrong, _)) => return Err(format!("the cost is {wrong}, but must be 0 or more")),
            Err(problem) => return Err(problem),
        };
        let legend = &mut draft.legend;
        if unit.is_some() {
            legend.cost_unit.get_or_insert(1.0);
        }
        if certainty == Certainty::Guess || certainty == Certainty::ButForTheUnit && unit.is_none()
        {
            let heading = &self.header.headings[column.at].name;
            legend.doubts.cost_column.get_or_insert_with(|| heading.clone());
        }
        Ok(Some(unit.map_or(cost, |unit| cost * unit / column.unit.unwrap_or(1.0)) as f32))
    }
}

/// Without the rounding error of a sum or a change of unit, which could put a send before its cause.
fn as_typed(time: f64) -> f64 {
    if time.fract() == 0.0 { time } else { format!("{time:.14e}").parse().unwrap_or(time) }
}

/// A number, and the seconds in its unit if it has one. `what` is for the message.
fn quantity(what: &str, text: &[u8], notation: Notation) -> Result<(f64, Option<f64>), Problem> {
    let spelt = str::from_utf8(text).unwrap_or_default();
    if let Some(number) = notation.parse(spelt) {
        return Ok((number, None));
    }
    let (digits, unit) = split_unit(spelt);
    if let Some((number, unit)) = notation.parse(digits).zip(seconds_in(unit)) {
        Ok((number, Some(unit)))
    } else if Notation::either(spelt).is_some() {
        let text = quoted(spelt);
        Err(format!("{what} is {text}, but the numbers above it have another decimal mark"))
    } else {
        Ok((crate::stream::number(what, text)?, None))
    }
}

/// Without the apostrophe that keeps a spreadsheet from taking it for a formula.
fn name(text: &[u8]) -> &[u8] {
    match text {
        [b'\'', b'=' | b'+' | b'-' | b'@', ..] => &text[1..],
        _ => text,
    }
}

fn is_blank(text: &[u8]) -> bool {
    !text.first().is_some_and(u8::is_ascii_digit)
        && str::from_utf8(text)
            .is_ok_and(|text| is_missing(text) || text.eq_ignore_ascii_case("nil"))
}

/// pandas writes `7.0` in a column with gaps, and R writes `1e+05`.
fn id(text: &[u8], points_group: bool) -> Option<u64> {
    let spelt = str::from_utf8(text).unwrap_or_default();
    if let Some(whole) = spelt.parse::<u64>().ok().filter(|whole| whole & HASHED == 0) {
        return Some(whole);
    }
    let is_whole = |number: &f64| number.fract() == 0.0;
    let grouped = || {
        Notation::Comma
            .parse(spelt)
            .filter(|number| points_group && is_whole(number) && !spelt.ends_with(",000"))
    };
    let number = || grouped().or_else(|| Notation::Point.parse(spelt));
    match formats::quantity::looks_numeric(spelt).then(number).flatten() {
        _ if is_blank(text) => None,
        Some(-1.0) => None,
        Some(whole) if whole.fract() == 0.0 && (0.0..9e15).contains(&whole) => Some(whole as u64),
        _ => Some(Digest::default().value(&text).hash >> 2 | HASHED),
    }
}
