//! A table with a row for each event.

mod columns;
mod header;

use formats::attribute::split_unit;
use formats::number::{Evidence, Notation};
use formats::table::{Cells, Reader, UNCLOSED_QUOTE, is_total_row, may_be_row_name};
use model::Result;

use self::columns::Columns;
pub(crate) use self::header::Header;
use crate::draft::{Draft, Problem};
use crate::stream::{Stream, at_line, in_file, unreadable};

/// So many rows wait for a number that shows the decimal mark.
const MOST_WAITING_ROWS: usize = 10_000;

fn texts(row: &Cells) -> impl Iterator<Item = &str> {
    row.iter().map(|cell| str::from_utf8(cell).unwrap_or("\u{fffd}"))
}

/// The rows of one table on their way into a draft.
struct Rows<'a> {
    name: &'a str,
    header: &'a Header,
    columns: Columns<'a>,
    /// Of the times, and of the costs.
    evidence: [Evidence; 2],
    /// Rows from the first one whose numbers could be read in two ways.
    waiting: Vec<Cells>,
    /// The line of a row that sums the table up, with what is wrong if events follow it.
    total: Option<(usize, Problem)>,
}

impl Rows<'_> {
    fn take(&mut self, row: &Cells, draft: &mut Draft) -> Result<()> {
        let (own_times, own_cost) = self.columns.figures(row);
        let [times, costs] = &mut self.evidence;
        let see = |evidence: &mut Evidence, cell: &[u8]| {
            if evidence.notation.is_none() && !cell.is_empty() {
                evidence.see(row.line, split_unit(str::from_utf8(cell).unwrap_or_default()).0);
            }
        };
        own_times.into_iter().for_each(|cell| see(times, cell));
        see(costs, own_cost);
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
        let names = || self.header.headings.iter().map(|it| &*it.name).filter(|it| !it.is_empty());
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
            Err(_) if !row.is_ended && draft.len() > 0 => draft.mark_cut_off(),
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
            && (is_cut_off || row.is_unclosed || row.iter().len() < rows.columns.count())
            && !is_total_row(texts(&row))
        {
            draft.mark_cut_off();
            break;
        }
        if std::mem::take(&mut is_first)
            && row.width() == rows.columns.count() + 1
            && may_be_row_name(header.separator, row.is_quoted)
        {
            rows.columns.pass_over_row_names();
        }
        rows.take(&row, draft)?;
    }
    rows.flush(draft)?;
    draft.legend.notes.extend(
        rows.total.map(|(line, _)| format!("Line {line} sums the table up, and was left out.")),
    );
    Ok(())
}
