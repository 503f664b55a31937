//! Named statistics and the log: what committed events put out, in bounded memory.

mod histogram;
mod log;
mod moments;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::histogram::Bins;
use self::log::Lines;
use self::moments::{Held, Moments};
use crate::limits::MAX_STATISTICS;
use crate::{Key, Level, Lp, LpObserved, Note, Observed, Report, Statistic};

/// An LP with no more names than these is searched by them, which is faster than by the map.
const FEW_NAMES: usize = 8;

/// Gathers the notes of committed events. Sums are kept for each LP, whose events commit in one
/// order everywhere, and only counts are shared. So the figures have the same bits on every
/// platform and partition.
///
/// Checkpoints hold it as serde writes it, so its fields, and those of its parts, are a format.
#[derive(Default, Serialize, Deserialize)]
pub struct Collector {
    /// The text of the note that is to come.
    text: Vec<u8>,
    series: Vec<Series>,
    series_by_name: BTreeMap<(Vec<u8>, bool), usize>,
    /// By the LP's number, and each in the order of `series`.
    lps: Vec<Vec<Entry>>,
    entries: usize,
    /// Only in a checkpoint of release 0.1, which kept 64 names for each LP.
    has_dropped_names: bool,
    lines: Lines,
}

/// What all LPs share of a statistic.
#[derive(Serialize, Deserialize)]
struct Series {
    name: Vec<u8>,
    is_level: bool,
    bins: Option<Box<Bins>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Entry {
    series: usize,
    sums: Sums,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Sums {
    Observed(Moments),
    Level(Held),
    /// A level whose mean is the ratio of two others.
    Utilisation(Held),
}

impl Collector {
    /// Takes a note of the committed event at `key`. Those of one event come together, and those
    /// of one LP in order.
    pub fn note(&mut self, lp: Lp, key: Key, note: Note) {
        match note {
            Note::Text { length, bytes } => return self.text.extend(&bytes[..length.into()]),
            Note::Log => self.lines.add(lp, key, &self.text),
            Note::Observe { name, value }
            | Note::Level { name, value }
            | Note::Utilisation { name, value } => {
                self.text.extend_from_slice(&name);
                while self.text.pop_if(|byte| *byte == 0).is_some() {}
                self.measure(lp as usize, note, key.time(), value);
            }
            Note::Record(_) | Note::Change { .. } | Note::Terminated => {}
        }
        self.text.clear();
    }

    fn find(&mut self, lp: usize, is_level: bool) -> Option<usize> {
        let own = self.lps.get(lp)?;
        if own.len() <= FEW_NAMES {
            return own.iter().position(|entry| {
                let series = &self.series[entry.series];
                series.is_level == is_level && series.name == self.text
            });
        }
        let key = (std::mem::take(&mut self.text), is_level);
        let series = self.series_by_name.get(&key).copied();
        self.text = key.0;
        own.binary_search_by_key(&series?, |entry| entry.series).ok()
    }

    fn measure(&mut self, lp: usize, note: Note, time: f64, value: f64) {
        let Some(position) = self.find(lp, !matches!(note, Note::Observe { .. })) else {
            return self.measure_first(lp, note, time, value);
        };
        let entry = &mut self.lps[lp][position];
        match &mut entry.sums {
            Sums::Level(held) | Sums::Utilisation(held) => held.set(time, value),
            Sums::Observed(moments) => {
                moments.add(value);
                self.series[entry.series].bins.get_or_insert_default().add(value);
            }
        }
    }

    #[cold]
    fn measure_first(&mut self, lp: usize, note: Note, time: f64, value: f64) {
        let sums = match note {
            Note::Level { .. } => Sums::Level(Held::NEW),
            Note::Utilisation { .. } => Sums::Utilisation(Held::NEW),
            _ => Sums::Observed(Moments::NONE),
        };
        self.insert(lp, &self.text.clone(), sums);
        self.measure(lp, note, time, value);
    }

    fn series_named(&mut self, name: &[u8], is_level: bool) -> usize {
        *self.series_by_name.entry((name.to_owned(), is_level)).or_insert_with(|| {
            self.series.push(Series { name: name.to_owned(), is_level, bins: None });
            self.series.len() - 1
        })
    }

    fn insert(&mut self, lp: usize, name: &[u8], sums: Sums) {
        let series = self.series_named(name, !matches!(sums, Sums::Observed(_)));
        self.lps.resize_with(self.lps.len().max(lp + 1), Vec::new);
        let own = &mut self.lps[lp];
        if own.len() == own.capacity() {
            own.reserve_exact(1 + own.len() / 8);
        }
        own.insert(own.partition_point(|entry| entry.series < series), Entry { series, sums });
        self.entries += 1;
    }

    /// With what its report will take.
    pub fn bytes(&self) -> usize {
        self.entries * (size_of::<Entry>() + size_of::<LpObserved>())
            + self.lps.len() * size_of::<Vec<Entry>>()
            + self.series.len() * Bins::BYTES
    }

    /// The error of a model that has too many statistics.
    pub fn excess(&self) -> Option<String> {
        (self.series.len() > MAX_STATISTICS).then(|| {
            "the model's statistics have more names than the limit of 10,000; LPs can share a name, \
             since each has its own figures, and what differs from event to event belongs in the value"
                .to_owned()
        })
    }

    /// Moves each LP's sums to the collector that `part_of` names, and all that is shared to the
    /// first.
    pub fn deal(self, parts: &mut [&mut Self], part_of: impl Fn(Lp) -> usize) {
        for (lp, entries) in self.lps.into_iter().enumerate() {
            for entry in entries {
                parts[part_of(lp as Lp)].insert(lp, &self.series[entry.series].name, entry.sums);
            }
        }
        let first = &mut *parts[0];
        for Series { name, bins, .. } in self.series {
            if let Some(bins) = bins {
                let series = first.series_named(&name, false);
                first.series[series].bins.get_or_insert_default().absorb(*bins);
            }
        }
        first.has_dropped_names |= self.has_dropped_names;
        first.lines.absorb(self.lines);
    }

    /// Writes the statistics and the log of a run that ended at the logical time `end`.
    pub fn report(self, end: f64, report: &mut Report) {
        let mut observed = vec![(Moments::NONE, Vec::new()); self.series.len()];
        let mut levels = vec![Vec::new(); self.series.len()];
        let mut is_utilisation = vec![false; self.series.len()];
        for (lp, entries) in (0..).zip(self.lps) {
            for entry in entries {
                match entry.sums {
                    Sums::Observed(moments) => {
                        observed[entry.series].0.join(moments);
                        observed[entry.series].1.push(moments.at(lp));
                    }
                    Sums::Level(held) | Sums::Utilisation(held) => {
                        levels[entry.series].push(held.until(lp, end));
                    }
                }
                is_utilisation[entry.series] |= matches!(entry.sums, Sums::Utilisation(_));
            }
        }
        let mut levels: Vec<_> = levels.into_iter().map(|lps| Some(Level::of(lps))).collect();
        for index in (0..levels.len()).filter(|&index| is_utilisation[index]) {
            let mut own = levels[index].take();
            let stem = self.series[index].name.strip_suffix(b"utilisation").unwrap_or_default();
            let sibling = |suffix: &[u8]| {
                levels[*self.series_by_name.get(&([stem, suffix].concat(), true))?].as_ref()
            };
            if let (Some(own), Some(busy), Some(capacity)) =
                (&mut own, sibling(b"busy"), sibling(b"capacity"))
            {
                own.take_means_from(busy, capacity);
            }
            levels[index] = own;
        }
        for ((name, is_level), &index) in &self.series_by_name {
            let mut name = String::from_utf8_lossy(name).into_owned();
            if report.statistics.contains_key(&name) {
                name += if *is_level { " (level)" } else { " (observed)" };
            }
            let statistic = match (&self.series[index].bins, levels[index].take()) {
                (Some(bins), _) => {
                    let (all, lps) = &mut observed[index];
                    Statistic::Observed(Observed::of(*all, std::mem::take(lps), bins.histogram()))
                }
                (None, Some(level)) => Statistic::Level(level),
                (None, None) => continue,
            };
            report.statistics.insert(name, statistic);
        }
        if self.has_dropped_names {
            let note = "The checkpoint lacks the statistics beyond an LP's first 64 names. A run \
                        from the start keeps them all.";
            report.note(crate::NoteKind::Truncated, note.into());
        }
        self.lines.report(report);
    }
}

#[cfg(test)]
mod tests;
