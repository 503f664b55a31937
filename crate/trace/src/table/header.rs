//! The header of a table of events, which tells its columns.

use formats::table::{Cells, Reader, SEPARATORS};

use crate::draft::Problem;

pub(crate) const COLUMNS: &str =
    "id, cause, entity and time, or source, destination, send_time and receive_time";
/// So many lines of titles or comments may come before the header.
const MOST_TITLES: usize = 64;

/// Each column's spellings, in lower case and without separators. The first is its own name.
pub(super) type Spellings = &'static [&'static str];
pub(super) const BY_CAUSE: [Spellings; 4] = [
    &["id", "eventid"],
    &["cause", "causeid", "parent", "parentid"],
    &["entity", "lp"],
    &["time", "timestamp"],
];
pub(super) const BY_SENDER: [Spellings; 4] = [
    &["source", "sender", "src", "from"],
    &["send_time", "sendtime", "senttime", "sent"],
    &["destination", "receiver", "dest", "dst", "to", "target"],
    &["receive_time", "receivetime", "recvtime", "received"],
];
pub(super) const COST: Spellings = &["cost", "costs", "cost(s)", "costseconds"];
pub(super) const KIND: Spellings = &["kind", "type", "eventtype"];

pub(crate) struct Header {
    /// Counted from 1.
    pub(super) line: usize,
    pub(super) separator: u8,
    /// Whether its blanks come in runs. If not, two blanks in a row have an empty cell between them.
    pub(super) is_aligned: bool,
    pub(super) names: Vec<String>,
}

impl Header {
    pub fn find(head: &[u8]) -> Option<Self> {
        let head = String::from_utf8_lossy(head).replace("\r\n", "\n");
        (1..=MOST_TITLES).zip(head.split(['\n', '\r'])).find_map(|(line, text)| {
            let text = text.strip_prefix("# ").unwrap_or(text);
            let split = |separator: u8| {
                let is_aligned = separator == b' ' && text.trim_end().contains("  ");
                let (mut reader, mut cells) =
                    (Reader::new(text.as_bytes(), separator), Cells::default());
                (reader.joins_blanks, reader.skips_comments) = (is_aligned, false);
                reader.read(&mut cells).ok()?;
                let name = |name| String::from_utf8_lossy(name).trim_matches(['#', ' ']).to_owned();
                Some(Self { line, separator, is_aligned, names: cells.iter().map(name).collect() })
            };
            SEPARATORS.into_iter().filter_map(split).find(Self::is_of_a_trace)
        })
    }

    fn positions(&self, spellings: Spellings) -> impl Iterator<Item = usize> {
        let is_spelt = move |name: &str| {
            spellings
                .contains(&name.to_ascii_lowercase().replace([' ', '_', '-', '.'], "").as_str())
        };
        (0..self.names.len()).filter(move |&at| is_spelt(&self.names[at]))
    }

    pub(super) fn found(&self, form: [Spellings; 4]) -> usize {
        form.iter().filter(|column| self.positions(column).next().is_some()).count()
    }

    /// One that lacks a column is still meant as a trace, unless it is a sentence or an edge list.
    fn is_of_a_trace(&self) -> bool {
        let has_cause = self.positions(BY_CAUSE[1]).next().is_some();
        let is_likely =
            self.separator != b' ' && (has_cause || self.names.contains(&"entity".into()));
        let is_sentence = self.separator == b' ' && self.names.len() > 8;
        !is_sentence
            && (self.found(BY_SENDER) == 4 || self.found(BY_CAUSE) + usize::from(is_likely) >= 4)
    }

    pub(super) fn column(&self, spellings: Spellings) -> Result<Option<usize>, Problem> {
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
