//! From the last snapshot to the digest and the model's results.

use model::limits::MAX_COUNTED_LPS;
use model::warm_up::Period;
use model::{Digest, LpCounters, Model, Record, WarmUp};

use super::results::{Ending, Results};
use super::rollback_check::checked_results;
use super::shard::Shard;

// These stand apart so that they are not compiled for each model.

pub(crate) fn unordered(lp: &str) -> String {
    format!("the state of {lp} {}", Digest::UNORDERED)
}

fn sort_records(records: &mut [Record]) {
    records.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.lp.cmp(&b.lp)));
}

impl<M: Model> Shard<M> {
    pub(super) fn sum_up(&self) -> Ending {
        self.lps.iter().fold(Ending::default(), |all, lp| {
            let digest = Digest::resume(lp.control.digest).value(&lp.state).word(0);
            let first_unordered = digest.is_unordered.then_some(lp.id);
            all.join(Ending { sum: digest.hash, overran: lp.control.overran, first_unordered })
        })
    }

    pub(super) fn results(self, all: Ending, is_whole: bool, fills_end_time: bool) -> Results {
        let Self { model, conditions, lps, output, mut counters, checked_events, .. } = self;
        let Ending { sum, overran, first_unordered } = all;
        if model.lps() <= MAX_COUNTED_LPS {
            counters.resize_with(model.lps(), LpCounters::default);
        }
        let reaches_end =
            is_whole && (overran || fills_end_time) && conditions.end_time.is_finite();
        let end = if reaches_end { conditions.end_time } else { output.last_event };
        let cuts = conditions
            .cuts()
            .times()
            .filter(|it| *it <= end && output.collector.cuts().contains(it));
        let mut period = Period { warm_up: conditions.warm_up, cuts: cuts.collect(), end };
        // What ends by itself has no steady state.
        if period.warm_up == WarmUp::Auto && !overran {
            period.warm_up = WarmUp::default();
        }
        let states: Vec<M::State> = lps.into_iter().map(|lp| lp.state).collect();
        let mut records = output.records;
        sort_records(&mut records);
        Results {
            digest: Digest::resume(sum).word(model.lps() as u64).hash,
            overran,
            lps: counters,
            model: match first_unordered {
                Some(lp) => Err(unordered(&model.name(lp))),
                None => checked_results(&*model, (&states, &records, &mut period), checked_events),
            },
            collector: output.collector,
            period,
            notes: model.notes(&states, is_whole && !overran),
            typed: Box::new((states, records)),
        }
    }
}
