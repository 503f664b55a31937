//! A table with a row for each event. Its header tells the columns.

use std::io::Read;

use csv::{ByteRecord, ReaderBuilder};
use formats::listed;
use model::Digest;

use crate::draft::{Cause, Draft, HASHED, Problem};
use crate::stream::{Stream, at_line, note_cut, number, unreadable};

pub(crate) const COLUMNS: &str =
    "id, cause, entity and time, or source, destination, send_time and receive_time";
/// So many lines of titles or comments may come before the header.
const MOST_TITLES: usize = 32;

/// Each column's spellings, in lower case and without separators. The first is its own name.
type Spellings = &'static [&'static str];
const BY_CAUSE: [Spellings; 4] = [
    &["id", "eventid"],
    &["cause", "causeid", "parent", "parentid"],
    &["entity", "lp"],
    &["time", "timestamp"],
];
const BY_SENDER: [Spellings; 4] = [
    &["source", "sender", "src"],
    &["send_time", "sendtime", "senttime"],
    &["destination", "receiver", "dest", "dst"],
    &["receive_time", "receivetime", "recvtime"],
];
const COST: Spellings = &["cost", "costs", "cost(s)", "costseconds"];
const KIND: Spellings = &["kind", "type", "eventtype"];

pub(crate) struct Header {
    /// The bytes and the lines before it.
    offset: usize,
    line: u64,
    delimiter: u8,
    names: Vec<String>,
}

fn reader<R: Read>(source: R, delimiter: u8) -> csv::Reader<R> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(source)
}

impl Header {
    pub fn find(head: &[u8]) -> Option<Self> {
        let mut offset = 0;
        let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        for text in head.split_inclusive(is_end).take(2 * MOST_TITLES) {
            let line = head[..offset].iter().filter(|&&byte| byte == b'\n').count() as u64;
            let split = |&delimiter: &u8| {
                let row = reader(text, delimiter).byte_records().next()?.ok()?;
                let name =
                    |name| String::from_utf8_lossy(name).trim_matches(['#', ' ', '"']).to_owned();
                Some(Self { offset, line, delimiter, names: row.iter().map(name).collect() })
            };
            // Every file comes here, and a reader takes long to make. A header has three columns or more.
            let is_used =
                |delimiter: &&u8| text.iter().filter(|byte| byte == delimiter).count() > 1;
            let found =
                b",;\t| ".iter().filter(is_used).filter_map(split).find(Self::is_of_a_trace);
            if found.is_some() {
                return found;
            }
            offset += text.len();
        }
        None
    }

    fn positions(&self, spellings: Spellings) -> impl Iterator<Item = usize> {
        let is_spelt = move |name: &str| {
            spellings
                .contains(&name.to_ascii_lowercase().replace([' ', '_', '-', '.'], "").as_str())
        };
        (0..self.names.len()).filter(move |&at| is_spelt(&self.names[at]))
    }

    fn found(&self, form: [Spellings; 4]) -> usize {
        form.iter().filter(|column| self.positions(column).next().is_some()).count()
    }

    /// One that lacks a column is still meant as a trace, unless it is a sentence or an edge list.
    fn is_of_a_trace(&self) -> bool {
        let has_cause = self.positions(BY_CAUSE[1]).next().is_some();
        let is_likely =
            self.delimiter != b' ' && (has_cause || self.names.contains(&"entity".into()));
        let is_sentence = self.delimiter == b' ' && self.names.len() > 8;
        !is_sentence
            && (self.found(BY_SENDER) == 4 || self.found(BY_CAUSE) + usize::from(is_likely) >= 4)
    }

    fn column(&self, spellings: Spellings) -> Result<Option<usize>, Problem> {
        let found: Vec<usize> = self.positions(spellings).collect();
        let exact: Vec<usize> = found
            .iter()
            .copied()
            .filter(|&at| self.names[at].eq_ignore_ascii_case(spellings[0]))
            .collect();
        match (&found[..], &exact[..]) {
            ([], _) => Ok(None),
            (&[only], _) | (_, &[only]) => Ok(Some(only)),
            _ => Err(format!("more than one column could be \"{}\"", spellings[0])),
        }
    }
}

struct Columns {
    is_by_sender: bool,
    /// In the order of [`BY_CAUSE`] or [`BY_SENDER`].
    needed: [usize; 4],
    cost: Option<usize>,
    kind: Option<usize>,
    count: usize,
    /// Whether a number may have a decimal comma, and whether one had.
    commas: Option<bool>,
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
        let commas = (header.delimiter != b',').then_some(false);
        Ok(Self { is_by_sender, needed, cost, kind, count, commas })
    }

    fn number(&mut self, what: &str, text: &[u8]) -> Result<f64, Problem> {
        number(what, text).or_else(|problem| {
            let Some(seen) = &mut self.commas else { return Err(problem) };
            *seen = true;
            let pointed = String::from_utf8_lossy(text).replace(',', ".");
            pointed.parse().map_err(|_| problem)
        })
    }

    fn read(&mut self, row: &ByteRecord, draft: &mut Draft) -> Result<(), Problem> {
        let last_needed = self.needed.into_iter().max().unwrap_or(0);
        if row.len() <= last_needed
            || row.iter().skip(self.count).any(|it| !it.trim_ascii().is_empty())
        {
            return Err(format!("the row has {} cells, but the header {}", row.len(), self.count));
        }
        let cell = |at: usize| row.get(at).unwrap_or_default().trim_ascii();
        let [first, second, entity, time] = self.needed.map(cell);
        let time = self.number("the time", time)?;
        if entity.is_empty() {
            return Err("the entity is missing".to_owned());
        }
        let cause = match self.is_by_sender {
            true => Cause::Sender(
                draft.entities.number(name(first)),
                self.number("the send time", second)?,
            ),
            false => Cause::Id(id(first).ok_or("the id is missing")?, id(second)),
        };
        let cost = self.cost.map(cell).filter(|text| !is_blank(text));
        let cost = cost.map(|text| self.number("the cost", text)).transpose()?;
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

/// Without the apostrophe that keeps a spreadsheet from taking it for a formula.
fn name(text: &[u8]) -> &[u8] {
    match text {
        [b'\'', b'=' | b'+' | b'-' | b'@', ..] => &text[1..],
        _ => text,
    }
}

fn is_blank(text: &[u8]) -> bool {
    let words: [&[u8]; 9] = [b"", b"-", b"na", b"nan", b"n/a", b"<na>", b"none", b"null", b"nil"];
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// pandas writes `7.0` in a column with gaps, and R writes `1e+05`.
fn id(text: &[u8]) -> Option<u64> {
    let spelt = str::from_utf8(text).unwrap_or_default();
    if let Some(whole) = spelt.parse::<u64>().ok().filter(|whole| whole & HASHED == 0) {
        return Some(whole);
    }
    match spelt.parse::<f64>() {
        _ if is_blank(text) => None,
        Ok(-1.0) => None,
        Ok(whole) if whole.fract() == 0.0 && (0.0..9e15).contains(&whole) => Some(whole as u64),
        _ => Some(Digest::default().value(&text).hash >> 2 | HASHED),
    }
}

pub(crate) fn read(stream: &mut Stream, header: &Header, draft: &mut Draft) -> Result<(), Problem> {
    let mut columns = Columns::of(header, draft).map_err(|it| at_line(header.line + 1, it))?;
    stream.read_exact(&mut vec![0; header.offset]).map_err(unreadable)?;
    let mut rows = reader(stream, header.delimiter);
    let next = |rows: &mut csv::Reader<&mut Stream>, row: &mut ByteRecord| {
        rows.read_byte_record(row).map_err(|error| unreadable(error.into()))
    };
    let (mut names, mut row, mut ahead) = <(ByteRecord, ByteRecord, ByteRecord)>::default();
    next(&mut rows, &mut names)?;
    let mut has_more = next(&mut rows, &mut ahead)?;
    while has_more {
        std::mem::swap(&mut row, &mut ahead);
        has_more = next(&mut rows, &mut ahead)?;
        if row == names || row.as_slice().trim_ascii().is_empty() {
            continue;
        }
        let bytes = rows.get_ref().get_ref();
        let is_open = !has_more && !matches!(bytes.last_byte, b'\n' | b'\r');
        if is_open && (bytes.is_cut_off || row.len() < columns.count) {
            note_cut(draft);
            break;
        }
        match columns.read(&row, draft) {
            Ok(()) => {}
            Err(_) if row[0].starts_with(b"#") => {}
            Err(_) if is_open && draft.len() > 0 => note_cut(draft),
            Err(problem) => {
                let line = header.line + row.position().map_or(0, |position| position.line());
                return Err(at_line(line, problem));
            }
        }
    }
    if columns.commas == Some(true) {
        draft.notes.push("A comma in a number of the trace is read as a decimal mark.".to_owned());
    }
    Ok(())
}
