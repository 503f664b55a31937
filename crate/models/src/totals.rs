//! The totals of a built-in model's LPs at the times at which its warm-up may end.
//!
//! An event that is the first at its LP after such a time records that time and the totals up to
//! it. So a mean over any later part of the run is a difference.

use model::warm_up::{Period, first_of_the_least, is_drifting, marginal_error};
use model::{Context, Lp, Record, WarmUp};

/// Gives an LP's totals from time 0 to a time before its next event. The first are areas under levels.
pub(crate) trait Tally<S> {
    fn totals(&self, lp: Lp, state: &S, time: f64) -> Vec<f64>;
    fn levels(&self, lp: Lp) -> usize;

    /// To be called before an event changes the state.
    #[inline]
    fn record<E>(&self, state: &S, context: &mut Context<E>) {
        context.at_cuts(|time, context| {
            context.record(time);
            self.totals(context.lp(), state, time).into_iter().for_each(|it| context.record(it));
        });
    }

    /// Finds the warm-up, if the period leaves that open.
    fn means(&self, states: &[S], records: &[Record], period: &mut Period) -> Vec<Means> {
        let totals = |lp: Lp, time: f64| self.totals(lp, &states[lp as usize], time);
        means_of(states.len(), &totals, &|lp| self.levels(lp), records, period)
    }
}

pub(crate) struct Means {
    /// Each total per unit of time, after the warm-up.
    pub values: Vec<f64>,
    /// For each level, if the warm-up was to be found.
    pub unsettled: Vec<bool>,
}

fn means_of(
    lps: usize,
    last_totals: &dyn Fn(Lp, f64) -> Vec<f64>,
    levels: &dyn Fn(Lp) -> usize,
    records: &[Record],
    period: &mut Period,
) -> Vec<Means> {
    let mut recorded = vec![Vec::new(); if records.is_empty() { 0 } else { lps }];
    records.iter().for_each(|record| recorded[record.lp as usize].push(record.value));
    let totals = |lp: Lp, time: f64| {
        let mut totals = last_totals(lp, time);
        let own = recorded.get(lp as usize).map_or(&[][..], Vec::as_slice);
        match own.chunks_exact(1 + totals.len()).find(|row| row[0] == time) {
            _ if time == 0.0 => totals.fill(0.0),
            Some(row) => totals.copy_from_slice(&row[1..]),
            None => {}
        }
        totals
    };
    let mut unsettled = vec![Vec::new(); lps];
    if period.warm_up == WarmUp::Auto {
        let times = [&[0.0][..], &period.cuts, &[period.end]].concat();
        let mut errors = vec![0.0; times.partition_point(|&time| time <= period.end / 2.0)];
        for (lp, unsettled) in (0..).zip(&mut unsettled) {
            let rows: Vec<_> = times.iter().map(|&time| totals(lp, time)).collect();
            for level in 0..levels(lp) {
                let areas: Vec<_> = rows.iter().map(|row| row[level]).collect();
                let mean = |at: usize| (areas[at] - areas[at - 1]) / (times[at] - times[at - 1]);
                let means: Vec<_> = (1..times.len()).map(mean).collect();
                let later = (0..means.len()).map(|first| marginal_error(&means[first..]));
                errors.iter_mut().zip(later).for_each(|(sum, error)| *sum += error);
                unsettled.push(is_drifting(&means));
            }
        }
        period.warm_up = WarmUp::Until(times[first_of_the_least(&errors)]);
    }
    let from = if let WarmUp::Until(time) = period.warm_up { time } else { 0.0 };
    let means = (0..).zip(unsettled).map(|(lp, unsettled)| {
        let pairs = last_totals(lp, period.end).into_iter().zip(totals(lp, from));
        let mean = |(all, early)| {
            if period.end > from { (all - early) / (period.end - from) } else { 0.0 }
        };
        Means { values: pairs.map(mean).collect(), unsettled }
    });
    means.collect()
}
