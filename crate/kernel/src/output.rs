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
    /// Takes notes of the committed event at `key`. Those of one LP come in the order made.
    #[inline(never)]
    pub(crate) fn notes(&mut self, lp: Lp, key: Key, notes: &[Note]) {
        for note in notes {
            match *note {
                Note::Record(value) => self.records.push(Record::new(lp, key.time(), value)),
                Note::Terminated => self.terminated.push(lp),
                Note::Change { .. } => {}
                Note::Deferred(number) => self.deferred.push(number),
                _ if IS_COMPACT => {}
                _ => self.collector.note(lp, key, note),
            }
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

    /// Gives each part the output of its LPs, and the first what is shared. Records before the time
    /// `since` also stay with the first: none that is yet to come can tie with them in the final sort.
    pub(crate) fn split(
        mut self,
        parts: usize,
        since: f64,
        part_of: &mut dyn FnMut(Lp) -> usize,
    ) -> Vec<Self> {
        if parts == 1 {
            return vec![self];
        }
        let mut parts: Vec<Self> = (0..parts).map(|_| Self::default()).collect();
        self.records.retain(|&record| {
            let part = if record.time < since { 0 } else { part_of(record.lp) };
            parts[part].records.extend((part > 0).then_some(record));
            part == 0
        });
        (parts[0].records, parts[0].last_event) = (self.records, self.last_event);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_lp_that_moves_takes_along_only_the_records_that_others_may_yet_tie_with() {
        let records = [(1, 1.0), (0, 2.0), (1, 2.0), (1, 2.0)].into_iter().zip(0..);
        let records = records.map(|((lp, time), value)| Record::new(lp, time, f64::from(value)));
        let output = Output { records: records.collect(), ..Output::default() };
        let parts = output.split(2, 2.0, &mut |lp| lp as usize);
        let values = |part: &Output| Vec::from_iter(part.records.iter().map(|it| it.value));
        assert_eq!(Vec::from_iter(parts.iter().map(values)), [[0.0, 1.0], [2.0, 3.0]]);
    }
}
