//! A table with a row for each event.

mod header;

use formats::attribute::is_missing;
use formats::number::{Evidence, Notation};
use formats::table::{Cells, Reader, UNCLOSED_QUOTE, is_total_row, may_be_row_name};
use formats::{listed, quoted};
use model::{Digest, Result};

use self::header::{BY_CAUSE, BY_SENDER, COST, KIND};
pub(crate) use self::header::{COLUMNS, Header};
use crate::draft::{Cause, Draft, HASHED, Problem};
use crate::stream::{Stream, at_line, in_file, note_cut, unreadable};

/// So many rows wait for a number that shows the decimal mark.
const MOST_WAITING_ROWS: usize = 10_000;

struct Columns {
    is_by_sender: bool,
    /// In the order of [`BY_CAUSE`] or [`BY_SENDER`].
    needed: [usize; 4],
    cost: Option<usize>,
    kind: Option<usize>,
    count: usize,
    /// Whether an id such as `1.000` is a thousand.
    points_group_ids: bool,
}

impl Columns {
    fn of(header: &Header, draft: &mut Draft) -> Result<Self, Problem> {
        let is_by_sender = header.found(BY_CAUSE) < 4 && header.found(BY_SENDER) == 4;
        let mut needed = [0; 4];
        for (at, column) in needed.iter_mut().zip(if is_by_sender { BY_SENDER } else { BY_CAUSE }) {
            let lacking = || format!("there is no column \"{}\"; a trace has {COLUMNS}", column[0]);
            *at = header.column(column)?.ok_or_else(lacking)?;
        }
        let (cost, kind) = (header.column(COST)?, header.column(KIND)?);
        let is_used = |at: usize| needed.contains(&at) || [cost, kind].contains(&Some(at));
        // R and pandas put row numbers in front.
        let is_named = |name: &str| !name.is_empty() && !name.starts_with("Unnamed: ");
        let unused =
            header.names.iter().enumerate().filter(|(at, it)| !is_used(*at) && is_named(it));
        let unused = listed(unused.map(|(_, name)| name.as_str()));
        if !unused.is_empty() {
            draft.notes.push(format!("These columns of the trace are not used: {unused}."));
        }
        let count = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        let points_group_ids = header.separator == b';';
        Ok(Self { is_by_sender, needed, cost, kind, count, points_group_ids })
    }

    /// R writes no heading above them.
    fn pass_over_row_names(&mut self) {
        let others = self.cost.iter_mut().chain(&mut self.kind).chain([&mut self.count]);
        self.needed.iter_mut().chain(others).for_each(|column| *column += 1);
    }

    fn read(
        &self,
        row: &Cells,
        [times, costs]: [Notation; 2],
        draft: &mut Draft,
    ) -> Result<(), Problem> {
        let (last_needed, cells) = (self.needed.into_iter().max().unwrap_or(0), row.iter().len());
        if cells <= last_needed || cells > self.count && row.width() > self.count {
            return Err(format!("the row has {cells} cells, but the header {}", self.count));
        }
        let (cell, id) = (|at: usize| row.get(at), |text| id(text, self.points_group_ids));
        let [first, second, entity, time] = self.needed.map(cell);
        let time = number("the time", time, times)?;
        if entity.is_empty() {
            return Err("the entity is missing".to_owned());
        }
        let cause = match self.is_by_sender {
            true => Cause::Sender(
                draft.entities.number(name(first)),
                number("the send time", second, times)?,
            ),
            false => Cause::Id(id(first).ok_or("the id is missing")?, id(second)),
        };
        let cost = self.cost.map(cell).filter(|text| !is_blank(text));
        let cost = cost.map(|text| number("the cost", text, costs)).transpose()?;
        if let Some(wrong) = cost.filter(|cost| !(0.0..=1e6).contains(cost)) {
            return Err(format!("the cost is {wrong}, but must be from 0 to 1e6 seconds"));
        }
        let entity = draft.entities.number(name(entity));
        draft.push(entity, time, cause)?;
        self.cost.iter().for_each(|_| draft.push_cost(cost.map(|cost| cost as f32)));
        self.kind.iter().for_each(|&at| draft.push_kind(name(cell(at))));
        Ok(())
    }
}

/// `what` is for the message.
fn number(what: &str, text: &[u8], notation: Notation) -> Result<f64, Problem> {
    let spelt = str::from_utf8(text).ok();
    match spelt.and_then(|spelt| notation.parse(spelt)) {
        Some(number) => Ok(number),
        None if spelt.and_then(Notation::either).is_none() => crate::stream::number(what, text),
        None => {
            let text = quoted(spelt.unwrap_or_default());
            Err(format!("{what} is {text}, but the numbers above it have another decimal mark"))
        }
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

fn texts(row: &Cells) -> impl Iterator<Item = &str> {
    row.iter().map(|cell| str::from_utf8(cell).unwrap_or("\u{fffd}"))
}

/// The rows of one table on their way into a draft.
struct Rows<'a> {
    name: &'a str,
    header: &'a Header,
    columns: Columns,
    /// Of the times, and of the costs.
    evidence: [Evidence; 2],
    /// Rows from the first one whose numbers could be read in two ways.
    waiting: Vec<Cells>,
    /// The line of a row that sums the table up, with what is wrong if events follow it.
    total: Option<(usize, Problem)>,
}

impl Rows<'_> {
    fn take(&mut self, row: &Cells, draft: &mut Draft) -> Result<()> {
        let Columns { needed, cost, is_by_sender, .. } = self.columns;
        let [times, costs] = &mut self.evidence;
        let see = |evidence: &mut Evidence, column: usize| {
            if evidence.notation.is_none() {
                evidence.see(row.line, str::from_utf8(row.get(column)).unwrap_or_default());
            }
        };
        see(times, needed[3]);
        if is_by_sender {
            see(times, needed[1]);
        }
        if let Some(cost) = cost {
            see(costs, cost);
        }
        if !times.is_open() && !costs.is_open() && self.waiting.is_empty() {
            return self.add(row, draft);
        }
        self.waiting.push(row.clone());
        let waits = (times.is_open() || costs.is_open()) && self.waiting.len() < MOST_WAITING_ROWS;
        if waits { Ok(()) } else { self.flush(draft) }
    }

    /// Adds the rows that wait, or asks for their decimal mark.
    fn flush(&mut self, draft: &mut Draft) -> Result<()> {
        for evidence in self.evidence.iter_mut().filter(|evidence| evidence.is_open()) {
            evidence.notation = Some(evidence.settle(self.name, self.header.separator)?);
        }
        std::mem::take(&mut self.waiting).iter().try_for_each(|row| self.add(row, draft))
    }

    fn add(&mut self, row: &Cells, draft: &mut Draft) -> Result<()> {
        let notation = |kind: usize| self.evidence[kind].notation.unwrap_or(Notation::Point);
        let notations = [notation(0), notation(1)];
        let names = || self.header.names.iter().map(String::as_str).filter(|name| !name.is_empty());
        let refuse = |line: usize, problem| Err(in_file(self.name, at_line(line as u64, problem)));
        match self.columns.read(row, notations, draft) {
            Ok(()) => {
                return self.total.take().map_or(Ok(()), |(line, problem)| refuse(line, problem));
            }
            Err(_)
                if row.get(0).starts_with(b"#")
                    || texts(row).filter(|cell| !cell.is_empty()).eq(names()) => {}
            Err(problem) if is_total_row(texts(row)) => {
                _ = self.total.get_or_insert((row.line, problem))
            }
            Err(_) if !row.is_ended && draft.len() > 0 => note_cut(draft),
            Err(problem) => return refuse(row.line, problem),
        }
        Ok(())
    }
}

pub(crate) fn read(
    name: &str,
    stream: &mut Stream,
    header: &Header,
    decimal: Option<Notation>,
    draft: &mut Draft,
) -> Result<()> {
    let refuse = |line: usize, problem| in_file(name, at_line(line as u64, problem));
    let unreadable = |error| in_file(name, unreadable(error));
    let columns = Columns::of(header, draft).map_err(|problem| refuse(header.line, problem))?;
    let mut evidence = Evidence::default();
    evidence.notation = decimal;
    let evidence = [evidence.clone(), evidence];
    let mut rows = Rows { name, header, columns, evidence, waiting: Vec::new(), total: None };
    let (mut reader, mut row) = (Reader::new(stream, header.separator), Cells::default());
    // An entity's name may start as a comment does.
    (reader.joins_blanks, reader.skips_comments) = (header.is_aligned, false);
    reader.skip_lines(header.line).map_err(unreadable)?;
    let mut is_first = true;
    while reader.read(&mut row).map_err(unreadable)? {
        let is_cut_off = reader.source().get_ref().is_cut_off;
        if row.is_unclosed && reader.line > row.line {
            return Err(refuse(row.line, UNCLOSED_QUOTE.to_owned()));
        } else if row.width() == 0 {
            continue;
        } else if !row.is_ended
            && (is_cut_off || row.is_unclosed || row.iter().len() < rows.columns.count)
            && !is_total_row(texts(&row))
        {
            note_cut(draft);
            break;
        }
        if std::mem::take(&mut is_first)
            && row.width() == rows.columns.count + 1
            && may_be_row_name(header.separator, row.is_quoted)
        {
            rows.columns.pass_over_row_names();
        }
        rows.take(&row, draft)?;
    }
    rows.flush(draft)?;
    draft.notes.extend(
        rows.total.map(|(line, _)| format!("Line {line} sums the table up, and was left out.")),
    );
    Ok(())
}
