//! The first lines that committed events logged.

use serde::{Deserialize, Serialize};

use crate::{Key, LogLine, Lp, Report};

const MAX_LINES: usize = 1000;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Lines {
    /// Those of one event stay in order, since the sort is stable.
    kept: Vec<(Key, LogLine)>,
    /// A line from here on is not among the first.
    last: Option<Key>,
    count: u64,
}

impl Lines {
    pub fn add(&mut self, lp: Lp, key: Key, text: &[u8]) {
        self.count += 1;
        if self.last.is_none_or(|last| key < last) {
            let text = String::from_utf8_lossy(text).into_owned();
            self.kept.push((key, LogLine { time: key.time(), lp, text }));
            if self.kept.len() >= 2 * MAX_LINES {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        self.kept.sort_by_key(|(key, _)| *key);
        self.kept.truncate(MAX_LINES);
        self.last = self.kept.get(MAX_LINES - 1).map(|(key, _)| *key);
    }

    pub fn absorb(&mut self, other: Self) {
        self.count += other.count;
        self.kept.extend(other.kept);
        self.trim();
    }

    pub fn report(mut self, report: &mut Report) {
        self.trim();
        if self.count > MAX_LINES as u64 {
            let note = format!("The log has the first {MAX_LINES} of {} lines.", self.count);
            report.note(crate::NoteKind::Truncated, note);
        }
        report.log = self.kept.into_iter().map(|(_, line)| line).collect();
    }
}
