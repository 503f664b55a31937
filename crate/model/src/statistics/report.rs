//! From the sums of a finished run to its statistics.

use super::collector::{Collector, Segment, Series, Sums};
use super::moments::{Held, Moments};
use crate::warm_up::{BATCHES, Period, first_of_the_least, is_drifting, marginal_error};
use crate::{Course, Level, Lp, NoteKind, Observed, Report, Statistic, WarmUp, rounded_time};

/// The means of the windows from `first` on, five at a time as in MSER-5.
fn batch_means(series: &[Option<f64>], first: usize) -> Vec<f64> {
    let batches = series[first.min(series.len())..].chunks(100 / BATCHES);
    let mean = |batch: &[Option<f64>]| {
        let known = || batch.iter().flatten();
        (known().count() > 0).then(|| known().sum::<f64>() / known().count() as f64)
    };
    batches.filter_map(mean).collect()
}

/// The latest of the times that each statistic would choose among the `cuts` of the run's first half.
fn find_warm_up(courses: &[Course], cuts: &[f64], end: f64) -> f64 {
    let early = cuts.iter().copied().filter(|&cut| cut <= end / 2.0);
    let times: Vec<f64> = [0.0].into_iter().chain(early).collect();
    let choice = |course: &Course| {
        let error = |time: &f64| {
            let means = batch_means(&course.series, libm::round(time / course.window) as usize);
            if means.len() >= 5 { marginal_error(&means) } else { f64::INFINITY }
        };
        times[first_of_the_least(&times.iter().map(error).collect::<Vec<_>>())]
    };
    courses.iter().map(choice).fold(0.0, f64::max)
}

impl Collector {
    /// Writes the statistics, the warm-up and the log.
    pub fn report(mut self, Period { warm_up, end, .. }: Period, report: &mut Report) {
        let mut courses = self.close(end);
        let from = match warm_up {
            WarmUp::Auto => find_warm_up(&courses, &self.cuts, end),
            WarmUp::Until(time) => time,
        };
        report.warm_up = from;
        let first_segment = self.cuts.partition_point(|&cut| cut <= from);
        let mut statistics: Vec<_> = (self.by_series(first_segment).into_iter())
            .zip(self.series.iter_mut().zip(&mut courses))
            .map(|(lps, (series, course))| {
                let mut all = Segment::default();
                series.segments.drain(..).skip(first_segment).for_each(|it| all.absorb(it));
                statistic(&lps, all, std::mem::take(course), from)
            })
            .collect();
        for index in 0..statistics.len() {
            self.settle_utilisation(index, &mut statistics);
        }
        for ((name, is_level), &index) in &self.series_by_name {
            let mut name = String::from_utf8_lossy(name).into_owned();
            if report.statistics.contains_key(&name) {
                name += if *is_level { " (level)" } else { " (observed)" };
            }
            report.statistics.extend(statistics[index].take().map(|(it, _)| (name, it)));
        }
        if end < from {
            let time = rounded_time(end);
            let note = format!(
                "The run ended at time {time}, within its warm-up, so no statistic counts anything."
            );
            report.note(NoteKind::Truncated, note);
        }
        if self.has_dropped_names {
            let note = "The checkpoint lacks the statistics beyond an LP's first 64 names. A run \
                        from the start keeps them all.";
            report.note(NoteKind::Truncated, note.into());
        }
        self.lines.report(report);
    }

    /// Brings all sums to the `end`, and gives the series of each statistic.
    fn close(&mut self, end: f64) -> Vec<Course> {
        for (&lp, entries) in &mut self.by_lp {
            for entry in entries {
                let leave = |left| self.earlier.push((lp, left));
                self.series[entry.series as usize].bring_up_to(entry, end, &self.cuts, leave);
            }
        }
        let course = |Series { windows, is_level, .. }: &mut Series| match self.span > 0.0 {
            true => {
                let (window, series) = std::mem::take(windows).means(*is_level, self.span, end);
                Course { window, series, ..Course::default() }
            }
            false => Course::default(),
        };
        self.series.iter_mut().map(course).collect()
    }

    /// For each statistic, each LP's sums from this segment on.
    fn by_series(&mut self, first_segment: usize) -> Vec<Vec<(Lp, Sums)>> {
        let mut earlier = std::mem::take(&mut self.earlier);
        earlier.sort_by_key(|(lp, entry)| (*lp, entry.segment));
        let mut earlier = earlier.into_iter().peekable();
        let mut all = vec![Vec::new(); self.series.len()];
        let mut lps = Vec::from_iter(std::mem::take(&mut self.by_lp));
        lps.sort_unstable_by_key(|it| it.0);
        for (lp, last) in lps {
            let own = std::iter::from_fn(|| earlier.next_if(|it| it.0 == lp).map(|it| it.1));
            for entry in own.chain(last).filter(|it| it.segment as usize >= first_segment) {
                let lps: &mut Vec<(Lp, Sums)> = &mut all[entry.series as usize];
                match (lps.last_mut().filter(|it| it.0 == lp).map(|it| &mut it.1), entry.sums) {
                    (_, Sums::Observed(later)) if later.is_empty() => {}
                    (Some(Sums::Observed(sums)), Sums::Observed(later)) => sums.join(later),
                    (Some(Sums::Level(sums)), Sums::Level(later))
                    | (Some(Sums::Utilisation(sums)), Sums::Utilisation(later)) => sums.join(later),
                    _ => lps.push((lp, entry.sums)),
                }
            }
        }
        all
    }

    /// Gives `X_utilisation` the means of `X_busy` over those of `X_capacity`.
    fn settle_utilisation(&self, index: usize, all: &mut [Option<(Statistic, bool)>]) {
        let mut own = all[index].take();
        let stem = self.series[index].name.strip_suffix(b"utilisation").unwrap_or_default();
        let sibling = |suffix: &[u8]| match &all
            [*self.series_by_name.get(&([stem, suffix].concat(), true))?]
        {
            Some((Statistic::Level(level), _)) => Some(level),
            _ => None,
        };
        if let Some((Statistic::Level(own), true)) = &mut own
            && let (Some(busy), Some(capacity)) = (sibling(b"busy"), sibling(b"capacity"))
        {
            own.take_means_from(busy, capacity);
        }
        all[index] = own;
    }
}

/// Also gives whether it is a utilisation. There is none if nothing was measured after `from`.
fn statistic(
    lps: &[(Lp, Sums)],
    Segment { bins, sketch }: Segment,
    mut course: Course,
    from: f64,
) -> Option<(Statistic, bool)> {
    let it = &mut course;
    it.unsettled = is_drifting(&batch_means(&it.series, 0));
    if !it.series.is_empty() {
        [it.p5, it.p25, it.p50, it.p75, it.p90, it.p95, it.p99] =
            sketch.percentiles([5.0, 25.0, 50.0, 75.0, 90.0, 95.0, 99.0]);
    }
    let (mut all, mut observed, mut levels) = (Moments::NONE, Vec::new(), Vec::new());
    for &(lp, sums) in lps {
        match sums {
            Sums::Observed(moments) => {
                all.join(moments);
                observed.push(moments.at(lp));
            }
            Sums::Level(held) | Sums::Utilisation(held) => levels.push(Held::at(held, lp, from)),
        }
    }
    let is_utilisation = matches!(lps.first()?.1, Sums::Utilisation(_));
    let statistic = match bins {
        Some(bins) => Statistic::Observed(Observed {
            course,
            ..Observed::of(all, observed, bins.histogram())
        }),
        None => {
            it.series.iter_mut().flatten().for_each(|sum| *sum /= levels.len() as f64);
            Statistic::Level(Level { course, ..Level::of(levels) })
        }
    };
    Some((statistic, is_utilisation))
}
