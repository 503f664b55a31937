//! Gathering the notes of committed events.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::histogram::Bins;
use super::log::Lines;
use super::moments::{Held, Moments};
use super::sketch::Sketch;
use super::windows::{Windows, position};
use crate::limits::MAX_STATISTICS;
use crate::{Conditions, Error, Key, Lp, LpObserved, Note, Result, WarmUp, rounded_time};

/// An LP with no more names than these is searched by them, which is faster than by the map.
const FEW_NAMES: usize = 8;

/// Sums of floats are kept for each LP, whose events commit in one order everywhere, and only what
/// adds up exactly is shared. So the figures have the same bits on every platform and partition.
///
/// The times at which the warm-up may end cut the run into *segments*, each with sums of its own.
///
/// Checkpoints hold it as serde writes it, so its fields, and those of its parts, are a format.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Collector {
    /// The text of the note that is to come.
    text: Vec<u8>,
    pub(super) series: Vec<Series>,
    pub(super) series_by_name: BTreeMap<(Vec<u8>, bool), usize>,
    /// Each LP's in the order of `series`. A map, so that a processor holds only those of its own.
    pub(super) by_lp: foldhash::HashMap<Lp, Vec<Entry>>,
    /// Where earlier checkpoints have those, by the LP's number.
    lps: Vec<Vec<Entry>>,
    /// The sums of the segments that an LP has left.
    pub(super) earlier: Vec<(Lp, Entry)>,
    pub(super) cuts: Vec<f64>,
    /// The time that 100 windows would cover. It is 0 if the run began in release 0.1, which kept
    /// neither those nor percentiles.
    pub(super) span: f64,
    entries: usize,
    buckets: usize,
    /// Only in a checkpoint of release 0.1, which kept 64 names for each LP.
    pub(super) has_dropped_names: bool,
    pub(super) lines: Lines,
}

/// What all LPs share of a statistic.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Series {
    pub name: Vec<u8>,
    pub is_level: bool,
    /// Where release 0.1 has those of its one segment.
    bins: Option<Box<Bins>>,
    pub segments: Vec<Segment>,
    pub windows: Windows,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Segment {
    pub bins: Option<Box<Bins>>,
    pub sketch: Sketch,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Entry {
    pub series: u32,
    #[serde(default)]
    pub segment: u32,
    pub sums: Sums,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Sums {
    Observed(Moments),
    Level(Held),
    /// A level whose mean is the ratio of two others.
    Utilisation(Held),
}

impl Segment {
    pub fn absorb(&mut self, other: Self) {
        if let Some(bins) = other.bins {
            self.bins.get_or_insert_default().absorb(*bins);
        }
        self.sketch.absorb(&other.sketch);
    }
}

impl Series {
    #[inline]
    fn segment(&mut self, index: usize) -> &mut Segment {
        if index >= self.segments.len() {
            self.segments.resize_with(index + 1, Segment::default);
        }
        &mut self.segments[index]
    }

    /// Takes an LP's entry through the segments up to `time`, and a level to that time itself.
    /// `leave` gets the sums of each segment that it leaves. Gives how many buckets are new.
    #[inline(always)]
    pub fn bring_up_to(
        &mut self,
        entry: &mut Entry,
        time: f64,
        cuts: &[f64],
        mut leave: impl FnMut(Entry),
    ) -> usize {
        let mut buckets = 0;
        loop {
            let cut = cuts.get(entry.segment as usize).copied().filter(|&cut| cut <= time);
            if let Sums::Level(held) | Sums::Utilisation(held) = &mut entry.sums
                && let until = cut.unwrap_or(time)
                && until > held.since
            {
                let sketch = &mut self.segment(entry.segment as usize).sketch;
                buckets += sketch.add(held.value, until - held.since);
                held.hold_until(until);
            }
            let Some(cut) = cut else { return buckets };
            leave(*entry);
            entry.segment += 1;
            match &mut entry.sums {
                Sums::Level(held) | Sums::Utilisation(held) => *held = Held::new(cut, held.value),
                Sums::Observed(moments) => *moments = Moments::NONE,
            }
        }
    }
}

impl Collector {
    pub fn new(conditions: &Conditions) -> Self {
        let span = Some(conditions.final_time).filter(|time| time.is_normal()).unwrap_or(100.0);
        Self { span, cuts: conditions.cuts().times().collect(), ..Self::default() }
    }

    /// Makes it fit a run that goes on under other conditions, after an event at `last_event`.
    pub fn go_on(&mut self, conditions: &Conditions, last_event: f64) -> Result<()> {
        self.cuts.retain(|&cut| cut <= last_event);
        self.cuts.extend(conditions.cuts().times().filter(|&cut| cut > last_event));
        match conditions.warm_up {
            WarmUp::Until(time) if time > 0.0 && !self.cuts.contains(&time) => {
                let reason = format!(
                    "the checkpoint has its statistics up to time {} added up already; give a later \
                     time, or the one that it was written with",
                    rounded_time(last_event)
                );
                Err(Error::at("warm_up", reason))
            }
            _ => Ok(()),
        }
    }

    /// An empty one for the same run.
    pub fn only_cuts(&self) -> Self {
        Self { span: self.span, cuts: self.cuts.clone(), ..Self::default() }
    }

    /// The times at which its sums are kept apart.
    pub fn cuts(&self) -> &[f64] {
        &self.cuts
    }

    /// Takes a note of the committed event at `key`. Those of one event come together, and those
    /// of one LP in order.
    #[inline(always)]
    pub fn note(&mut self, lp: Lp, key: Key, note: &Note) {
        match note {
            Note::Text { length, bytes } => return self.spell(bytes, (*length).into()),
            Note::Log => self.lines.add(lp, key, &self.text),
            Note::Observe { name, value }
            | Note::Level { name, value }
            | Note::Utilisation { name, value } => {
                let mut word = [0; 8];
                word[1..].copy_from_slice(name);
                let zeros = u64::from_le_bytes(word).leading_zeros() as usize / 8;
                self.spell(name, name.len().saturating_sub(zeros));
                self.measure(lp, note, key.time(), *value);
            }
            _ => {}
        }
        self.text.clear();
    }

    /// A copy of a fixed size needs no call.
    #[inline(always)]
    fn spell<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        let end = self.text.len() + length;
        self.text.extend_from_slice(bytes);
        self.text.truncate(end);
    }

    #[inline(never)]
    fn measure(&mut self, lp: Lp, note: &Note, time: f64, value: f64) {
        let Self { text, series, series_by_name, by_lp, earlier, cuts, buckets, span, .. } = self;
        let is_level = !matches!(note, Note::Observe { .. });
        let entry = by_lp.get_mut(&lp).and_then(|own| {
            if own.len() <= FEW_NAMES {
                let is_it = |it: &Series| it.is_level == is_level && it.name == *text;
                return own.iter_mut().find(|entry| is_it(&series[entry.series as usize]));
            }
            let key = (std::mem::take(text), is_level);
            let index = series_by_name.get(&key).copied();
            *text = key.0;
            let at = own.binary_search_by_key(&index?, |entry| entry.series as usize).ok()?;
            own.get_mut(at)
        });
        let Some(entry) = entry else { return self.measure_first(lp, note, time, value) };
        let series = &mut series[entry.series as usize];
        *buckets += series.bring_up_to(entry, time, cuts, |left| earlier.push((lp, left)));
        let terms = match &mut entry.sums {
            Sums::Level(held) | Sums::Utilisation(held) => {
                let change = value - held.value;
                held.set(value);
                [change, change * time]
            }
            Sums::Observed(moments) => {
                moments.add(value);
                let Segment { bins, sketch } = series.segment(entry.segment as usize);
                bins.get_or_insert_default().add(value);
                *buckets += sketch.add(value, 1.0);
                [1.0, value]
            }
        };
        if *span > 0.0 {
            series.windows.add(position(time, *span), terms);
        }
    }

    #[cold]
    fn measure_first(&mut self, lp: Lp, note: &Note, time: f64, value: f64) {
        let sums = match note {
            Note::Level { .. } => Sums::Level(Held::new(0.0, 0.0)),
            Note::Utilisation { .. } => Sums::Utilisation(Held::new(0.0, 0.0)),
            _ => Sums::Observed(Moments::NONE),
        };
        let series = self.series_named(&self.text.clone(), !matches!(sums, Sums::Observed(_)));
        self.insert(lp, Entry { series, segment: 0, sums });
        self.measure(lp, note, time, value);
    }

    fn series_named(&mut self, name: &[u8], is_level: bool) -> u32 {
        *self.series_by_name.entry((name.to_owned(), is_level)).or_insert_with(|| {
            self.series.push(Series { name: name.to_owned(), is_level, ..Series::default() });
            self.series.len() - 1
        }) as u32
    }

    fn insert(&mut self, lp: Lp, entry: Entry) {
        let own = self.by_lp.entry(lp).or_default();
        if own.len() == own.capacity() {
            own.reserve_exact(1 + own.len() / 8);
        }
        own.insert(own.partition_point(|other| other.series < entry.series), entry);
        self.entries += 1;
    }

    /// Those of its statistics, in order.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.series_by_name.keys().map(|(name, _)| String::from_utf8_lossy(name).into_owned())
    }

    /// For each of so many LPs: its level of this name now, or the mean of its samples so far.
    pub fn latest(&self, name: &str, lps: usize) -> Vec<Option<f64>> {
        let series = self.series.iter().position(|it| it.name == name.as_bytes());
        let of = |lp: Lp| {
            let entry =
                self.by_lp.get(&lp)?.iter().find(|it| Some(it.series as usize) == series)?;
            Some(match entry.sums {
                Sums::Level(held) | Sums::Utilisation(held) => held.value,
                Sums::Observed(moments) => moments.at(lp).mean,
            })
        };
        (0..lps as Lp).map(of).collect()
    }

    /// With what its report will take.
    pub fn bytes(&self) -> usize {
        self.entries * (size_of::<Entry>() + size_of::<LpObserved>())
            + size_of_val(self.earlier.as_slice())
            + self.by_lp.len() * size_of::<(Lp, Vec<Entry>)>()
            + self.series.len() * (Bins::BYTES + Windows::BYTES)
            + self.buckets * Sketch::BUCKET_BYTES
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
    /// first. They take over its cuts and its span.
    pub fn deal(self, parts: &mut [&mut Self], mut part_of: impl FnMut(Lp) -> usize) {
        for part in parts.iter_mut() {
            (part.span, part.cuts) = (self.span, self.cuts.clone());
        }
        let renumbered = |part: &mut Self, entry: Entry| {
            let Series { name, is_level, .. } = &self.series[entry.series as usize];
            Entry { series: part.series_named(name, *is_level), ..entry }
        };
        for (lp, entries) in (0..).zip(self.lps).chain(self.by_lp) {
            for entry in entries {
                let part = &mut *parts[part_of(lp)];
                let entry = renumbered(part, entry);
                part.insert(lp, entry);
            }
        }
        for (lp, entry) in self.earlier {
            let part = &mut *parts[part_of(lp)];
            let entry = renumbered(part, entry);
            part.earlier.push((lp, entry));
        }
        let first = &mut *parts[0];
        for Series { name, is_level, bins, mut segments, windows } in self.series {
            segments.extend(bins.map(|bins| Segment { bins: Some(bins), ..Segment::default() }));
            let index = first.series_named(&name, is_level) as usize;
            first.series[index].windows.absorb(&windows);
            for (at, segment) in segments.into_iter().enumerate() {
                let own = first.series[index].segment(at);
                first.buckets -= own.sketch.buckets();
                own.absorb(segment);
                first.buckets += own.sketch.buckets();
            }
        }
        first.has_dropped_names |= self.has_dropped_names;
        first.lines.absorb(self.lines);
    }
}
