//! The header of a table of events, which tells its columns.

use std::collections::HashMap;

use formats::attribute::{seconds_in, words};
use formats::number::Notation;
use formats::table::{Cells, Reader, SEPARATORS};

use crate::draft::Problem;

/// So many lines of titles or comments may come before the header.
const MOST_TITLES: usize = 64;
/// So many rows show whether a column `time` is a clock or a latency.
const TELLING_ROWS: usize = 500;

/// A column's own name, and then its spellings in lower case, without separators or a unit.
#[derive(Clone, Copy)]
pub(super) struct Spellings(pub &'static str, &'static str);

pub(super) const BY_CAUSE: [Spellings; 4] = [
    Spellings("id", "id eventid"),
    Spellings("cause", "cause causeid causedby parent parentid"),
    Spellings("entity", "entity entityid lp lpid node nodeid module"),
    Spellings("time", "time timestamp simtime eventtime t"),
];
pub(super) const BY_SENDER: [Spellings; 4] = [
    Spellings("source", "source sender src from sourceid senderid srcid sourcelp srclp"),
    Spellings(
        "send_time",
        "sendtime senttime sent sentat send timesent tsend sendts txtime departure departuretime \
         starttime",
    ),
    Spellings(
        "destination",
        "destination receiver recipient dest dst to target destinationid receiverid destid dstid \
         targetid destlp dstlp",
    ),
    Spellings(
        "receive_time",
        "receivetime receivedtime recvtime received receivedat receive recv timereceived trecv \
         treceive recvts rxtime arrival arrivaltime endtime",
    ),
];
/// The one time of a log of messages. No attribute of a link is called so.
pub(super) const TIMESTAMP: Spellings = Spellings(
    "timestamp",
    "timestamp simtime eventtime sendtime senttime sentat receivetime recvtime receivedat",
);
pub(super) const DELAY: Spellings = Spellings("delay", "delay latency");
pub(super) const KIND: Spellings = Spellings("kind", "kind type eventtype");
/// In seconds, unless it says otherwise.
pub(super) const COST: Spellings = Spellings("cost", "cost costs");
/// Costs for certain, but in no unit that goes without saying.
pub(super) const COMPUTING_TIME: Spellings = Spellings(
    "cost",
    "cpu cputime cpucost wall walltime wallclock wallclocktime exectime executiontime compute \
     computetime computingtime runtime",
);
/// Words of headings over what may be costs, or else logical time or a price.
const LIKE_A_COST: [&str; 6] = ["cost", "duration", "elapsed", "cycles", "processing", "cpu"];

pub(super) struct Heading {
    pub name: String,
    key: String,
    /// The seconds in the unit that it ends with, as `cost_us` and `Time (ms)` do.
    pub unit: Option<f64>,
}

impl Heading {
    fn new(name: &str) -> Self {
        let name = name.trim_matches(['#', ' ']).to_owned();
        let mut words = words(&name);
        let unit = words.last().filter(|_| words.len() > 1).and_then(|word| seconds_in(word));
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| word == "in");
        }
        Self { name, key: words.concat(), unit }
    }

    pub fn is_like_a_cost(&self) -> bool {
        LIKE_A_COST.iter().any(|word| self.key.contains(word))
    }
}

pub(crate) struct Header {
    /// Counted from 1.
    pub(super) line: usize,
    pub(super) separator: u8,
    /// Whether its blanks come in runs. If not, two blanks in a row have an empty cell between them.
    pub(super) is_aligned: bool,
    pub(super) headings: Vec<Heading>,
}

impl Header {
    pub fn find(head: &[u8]) -> Option<Self> {
        let head = String::from_utf8_lossy(head).replace("\r\n", "\n");
        let lines = || head.split(['\n', '\r']);
        (1..=MOST_TITLES).zip(lines()).find_map(|(line, text)| {
            let text = text.strip_prefix("# ").unwrap_or(text);
            let split = |separator: u8| {
                let is_aligned = separator == b' ' && text.trim_end().contains("  ");
                let mut header = Self { line, separator, is_aligned, headings: Vec::new() };
                header.headings = header.cells(text).iter().map(|it| Heading::new(it)).collect();
                header
            };
            let is_of_a_trace = |header: &Self| header.is_of_a_trace(lines().skip(line));
            SEPARATORS.into_iter().map(split).find(is_of_a_trace)
        })
    }

    fn cells(&self, line: &str) -> Vec<String> {
        let (mut reader, mut cells) =
            (Reader::new(line.as_bytes(), self.separator), Cells::default());
        (reader.joins_blanks, reader.skips_comments) = (self.is_aligned, false);
        _ = reader.read(&mut cells);
        cells.iter().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect()
    }

    fn positions(&self, spellings: Spellings) -> impl Iterator<Item = usize> {
        let is_spelt = move |key: &str| spellings.1.split(' ').any(|known| known == key);
        (0..self.headings.len()).filter(move |&at| is_spelt(&self.headings[at].key))
    }

    pub(super) fn has(&self, spellings: Spellings) -> bool {
        self.positions(spellings).next().is_some()
    }

    pub(super) fn found(&self, form: [Spellings; 4]) -> usize {
        form.into_iter().filter(|&column| self.has(column)).count()
    }

    fn has_ends(&self) -> bool {
        self.has(BY_SENDER[0]) && self.has(BY_SENDER[2])
    }

    /// Whether it is meant as a log of messages, though it may lack one of their ends.
    pub(super) fn is_of_messages(&self) -> bool {
        self.found(BY_CAUSE) < 4 && (self.has_ends() || self.found(BY_SENDER) == 3)
    }

    /// One that lacks a column is still meant as a trace, unless it is a sentence or an edge list.
    fn is_of_a_trace<'a>(&self, rows: impl Iterator<Item = &'a str>) -> bool {
        let has_entity = self.headings.iter().any(|heading| heading.key == "entity");
        let is_likely = self.separator != b' ' && (self.has(BY_CAUSE[1]) || has_entity);
        // A tree may be a list of nodes with their parents.
        let is_timed = self.has(BY_CAUSE[3]) || has_entity;
        let is_sentence = self.separator == b' ' && self.headings.len() > 8;
        !is_sentence
            && (self.found(BY_SENDER) == 4
                || self.separator != b' ' && self.found(BY_SENDER) == 3 && !self.has_ends()
                || self.found(BY_CAUSE) + usize::from(is_likely && is_timed) >= 4
                || self.has_ends() && (self.has(TIMESTAMP) || self.has_a_clock(rows)))
    }

    /// Whether `time` only rises, while links come again. A graph's latencies would not do both.
    fn has_a_clock<'a>(&self, rows: impl Iterator<Item = &'a str>) -> bool {
        let columns = [BY_SENDER[0], BY_SENDER[2], BY_CAUSE[3]].map(|it| self.positions(it).next());
        let [Some(from), Some(to), Some(time)] = columns else { return false };
        let (mut firsts, mut clock, mut repeats) = (HashMap::new(), f64::MIN, 0);
        for row in rows.take(TELLING_ROWS).map(|row| self.cells(row)) {
            let number =
                |text: &String| Notation::Point.parse(text).or(Notation::Comma.parse(text));
            let Some(now) = row.get(time).and_then(number) else { continue };
            if now < std::mem::replace(&mut clock, now) {
                return false;
            }
            let link = [from, to].map(|end| row.get(end).cloned());
            repeats += usize::from(*firsts.entry(link).or_insert(now) < now);
        }
        // A few may be parallel links.
        repeats > 2
    }

    /// Of several that fit, the one that has the column's own name, or else the surest spelling.
    pub(super) fn column(&self, spellings: Spellings) -> Result<Option<usize>, Problem> {
        let rank = |&at: &usize| {
            let Heading { name, key, .. } = &self.headings[at];
            let is_own = name.eq_ignore_ascii_case(spellings.0);
            (!is_own, spellings.1.split(' ').position(|known| known == key))
        };
        let mut found: Vec<usize> = self.positions(spellings).collect();
        found.sort_by_key(rank);
        match &found[..] {
            [first, second, ..] if rank(first) == rank(second) => {
                Err(format!("more than one column could be \"{}\"", spellings.0))
            }
            _ => Ok(found.first().copied()),
        }
    }
}
