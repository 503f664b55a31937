//! What committed events have put out.

use model::{Collector, IS_COMPACT, Key, Lp, Note, Record};

#[derive(Clone, Default)]
pub(crate) struct Output {
    pub records: Vec<Record>,
    pub collector: Collector,
    pub terminated: Vec<Lp>,
    /// The numbers of the events beyond the end that were really sent.
    pub deferred: Vec<u32>,
    /// The time of the last event that the model handled.
    pub last_event: f64,
}

impl Output {
    /// Takes a note of the committed event at `key`. Those of one LP come in the order made.
    #[inline]
    pub(crate) fn note(&mut self, lp: Lp, key: Key, note: Note) {
        match note {
            Note::Record(value) => self.records.push(Record::new(lp, key.time(), value)),
            Note::Terminated => self.terminated.push(lp),
            Note::Change { .. } => {}
            Note::Deferred(number) => self.deferred.push(number),
            _ if IS_COMPACT => {}
            _ => self.collector.note(lp, key, note),
        }
    }

    /// How many LPs have terminated.
    pub(crate) fn terminated(&self) -> usize {
        self.terminated.len()
    }

    pub(crate) fn bytes(&self) -> u64 {
        (size_of_val(self.records.as_slice()) + self.collector.bytes()) as u64
    }

    /// Adds the output of other LPs.
    pub(crate) fn absorb(&mut self, other: Self) {
        match self.records.is_empty() {
            true => self.records = other.records,
            false => self.records.extend(other.records),
        }
        self.terminated.extend(other.terminated);
        self.last_event = self.last_event.max(other.last_event);
        match IS_COMPACT {
            true => self.collector = other.collector,
            false => other.collector.deal(&mut [&mut self.collector], |_| 0),
        }
    }

    /// Gives each part the output of its LPs, and the first what is shared.
    pub(crate) fn split(self, parts: usize, part_of: &mut dyn FnMut(Lp) -> usize) -> Vec<Self> {
        if parts == 1 {
            return vec![self];
        }
        let mut parts: Vec<Self> = (0..parts).map(|_| Self::default()).collect();
        parts[0].last_event = self.last_event;
        for record in self.records {
            parts[part_of(record.lp)].records.push(record);
        }
        for lp in self.terminated {
            parts[part_of(lp)].terminated.push(lp);
        }
        let mut collectors: Vec<_> = parts.iter_mut().map(|part| &mut part.collector).collect();
        match IS_COMPACT {
            true => collectors.into_iter().for_each(|part| *part = self.collector.only_cuts()),
            false => self.collector.deal(&mut collectors, part_of),
        }
        parts
    }
}
