//! What committed events have put out.

use model::{Collector, Key, Lp, Note, Record};

use super::Placement;

#[derive(Default)]
pub(crate) struct Output {
    pub records: Vec<Record>,
    pub collector: Collector,
    terminated: Vec<Lp>,
}

impl Output {
    /// Takes a note of the committed event at `key`. Those of one LP come in the order made.
    pub(crate) fn note(&mut self, lp: Lp, key: Key, note: Note) {
        match note {
            Note::Record(value) => self.records.push(Record::new(lp, key.time(), value)),
            Note::Terminated => self.terminated.push(lp),
            Note::Change { .. } => {}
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
        self.records.extend(other.records);
        self.terminated.extend(other.terminated);
        other.collector.deal(&mut [&mut self.collector], |_| 0);
    }

    /// Gives each processor the output of its LPs.
    pub(crate) fn split(self, placement: &Placement) -> Vec<Self> {
        if placement.members.len() == 1 {
            return vec![self];
        }
        let mut parts: Vec<Self> = placement.members.iter().map(|_| Self::default()).collect();
        for record in self.records {
            parts[placement.processor_of(record.lp)].records.push(record);
        }
        for lp in self.terminated {
            parts[placement.processor_of(lp)].terminated.push(lp);
        }
        let mut collectors: Vec<_> = parts.iter_mut().map(|part| &mut part.collector).collect();
        self.collector.deal(&mut collectors, |lp| placement.processor_of(lp));
        parts
    }
}
