//! Named statistics and the log: what committed events put out, in bounded memory.

mod histogram;
mod log;
mod moments;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use self::histogram::Bins;
use self::log::Lines;
use self::moments::{Held, Moments};
use crate::{Key, Level, Lp, Note, Observed, Report, Statistic};

const MAX_NAMES_PER_LP: usize = 64;
const MAX_NAMES: usize = 1024;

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
    /// By the LP's number.
    lps: Vec<Vec<Entry>>,
    entries: usize,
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
}

impl Collector {
    /// Takes a note of the committed event at `key`. Those of one event come together, and those
    /// of one LP in order.
    pub fn note(&mut self, lp: Lp, key: Key, note: Note) {
        match note {
            Note::Text { length, bytes } => return self.text.extend(&bytes[..length.into()]),
            Note::Log => self.lines.add(lp, key, &self.text),
            Note::Observe { name, value } | Note::Level { name, value } => {
                self.text.extend(name.into_iter().take_while(|&byte| byte != 0));
                self.measure(lp as usize, matches!(note, Note::Level { .. }), key.time(), value);
            }
            Note::Record(_) | Note::Change { .. } | Note::Terminated => {}
        }
        self.text.clear();
    }

    fn measure(&mut self, lp: usize, is_level: bool, time: f64, value: f64) {
        let is_named = |entry: &&mut Entry| {
            let series = &self.series[entry.series];
            series.is_level == is_level && series.name.iter().eq(&self.text)
        };
        let Some(entry) = self.lps.get_mut(lp).and_then(|own| own.iter_mut().find(is_named)) else {
            return self.measure_first(lp, is_level, time, value);
        };
        match &mut entry.sums {
            Sums::Level(held) => held.set(time, value),
            Sums::Observed(moments) => {
                moments.add(value);
                self.series[entry.series].bins.get_or_insert_default().add(value);
            }
        }
    }

    #[cold]
    fn measure_first(&mut self, lp: usize, is_level: bool, time: f64, value: f64) {
        if self.lps.get(lp).is_some_and(|own| own.len() == MAX_NAMES_PER_LP) {
            self.has_dropped_names = true;
            return;
        }
        let sums = if is_level { Sums::Level(Held::NEW) } else { Sums::Observed(Moments::NONE) };
        self.insert(lp, &self.text.clone(), sums);
        self.measure(lp, is_level, time, value);
    }

    fn series_named(&mut self, name: &[u8], is_level: bool) -> usize {
        *self.series_by_name.entry((name.to_owned(), is_level)).or_insert_with(|| {
            self.series.push(Series { name: name.to_owned(), is_level, bins: None });
            self.series.len() - 1
        })
    }

    fn insert(&mut self, lp: usize, name: &[u8], sums: Sums) {
        let series = self.series_named(name, matches!(sums, Sums::Level(_)));
        self.lps.resize_with(self.lps.len().max(lp + 1), Vec::new);
        self.lps[lp].reserve_exact(1);
        self.lps[lp].push(Entry { series, sums });
        self.entries += 1;
    }

    pub fn bytes(&self) -> usize {
        self.entries * size_of::<Entry>() + self.series.len() * Bins::BYTES
    }

    /// Moves each LP's sums to the collector that `part_of` names, and all that is shared to the
    /// first.
    pub fn deal(self, parts: &mut [&mut Self], part_of: impl Fn(Lp) -> usize) {
        for (lp, entries) in self.lps.iter().enumerate() {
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
        let mut observed = vec![Vec::new(); self.series.len()];
        let mut levels = vec![Vec::new(); self.series.len()];
        for (lp, entries) in (0..).zip(&self.lps) {
            for entry in entries {
                match entry.sums {
                    Sums::Observed(moments) => observed[entry.series].push((lp, moments)),
                    Sums::Level(held) => levels[entry.series].push(held.until(lp, end)),
                }
            }
        }
        for ((name, is_level), &index) in self.series_by_name.iter().take(MAX_NAMES) {
            let mut name = String::from_utf8_lossy(name).into_owned();
            if report.statistics.contains_key(&name) {
                name += if *is_level { " (level)" } else { " (observed)" };
            }
            let statistic = match &self.series[index].bins {
                Some(bins) => Statistic::Observed(Observed::of(&observed[index], bins.histogram())),
                None => Statistic::Level(Level::of(std::mem::take(&mut levels[index]))),
            };
            report.statistics.insert(name, statistic);
        }
        if self.has_dropped_names || self.series.len() > MAX_NAMES {
            report.notes.push(format!(
                "Some statistics were left out: an LP may have {MAX_NAMES_PER_LP} names, and a run \
                 {MAX_NAMES}. LPs can share a name, since each has its own figures."
            ));
        }
        self.lines.report(report);
    }
}

#[cfg(test)]
mod tests;
