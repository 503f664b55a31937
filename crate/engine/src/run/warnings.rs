//! What a run in progress warns of. Either may yet pass, so neither is an error.

use model::{Sample, Seconds};

/// Less is the warming up of queues and histories.
const LEAST_BYTES: f64 = 4e6;
const LEAST_SAMPLES: usize = 16;

/// A run thrashes if it undoes this share of its executions, and is worth a word after so long.
const THRASHING_SHARE: f64 = 0.8;
const THRASHING_SECONDS: Seconds = Seconds(1.5);

/// It goes by the later half of the samples. `elapsed` is real time.
pub(super) fn thrashing(samples: &[Sample], elapsed: Seconds, is_elastic: bool) -> Option<String> {
    let (first, last) = (samples.get(samples.len() / 2)?, samples.last()?);
    let executed = last.executed_events.saturating_sub(first.executed_events) as f64;
    let share = last.rolled_back_events.saturating_sub(first.rolled_back_events) as f64 / executed;
    (elapsed > THRASHING_SECONDS && executed >= 100.0 && share > THRASHING_SHARE).then(|| {
        let remedy = match is_elastic {
            true => "chandy-misra never runs ahead, and the platform sequential needs none",
            false => "elastic holds back the processors that run too far ahead",
        };
        let percent = (100.0 * share).min(99.0);
        format!(
            "The run is thrashing: it undoes {percent:.0} % of its events. The protocol {remedy}."
        )
    })
}

/// Notices a model that keeps growing, long before it has filled its memory.
pub(super) fn growth(samples: &[Sample], end_time: Option<f64>, budget: u64) -> Option<String> {
    let quarter = Some(samples.len()).filter(|&count| count >= LEAST_SAMPLES)? / 4;
    // Histories come and go, so the least of each quarter is what lasts.
    let least = |back: usize| {
        let part = samples.iter().rev().skip(back * quarter).take(quarter);
        part.min_by_key(|sample| sample.bytes).map(|sample| (sample.gvt, sample.bytes as f64))
    };
    let (first, second, last) = (least(2)?, least(1)?, least(0)?);
    let slope = |from: (f64, f64), to: (f64, f64)| (to.1 - from.1) / (to.0 - from.0);
    let (earlier, later) = (slope(first, second), slope(second, last));
    let is_steady = earlier > 0.0 && later > earlier / 2.0 && last.1 > 1.5 * first.1;
    let full_at = last.0 + (budget as f64 - last.1) / later;
    (is_steady && last.1 > LEAST_BYTES && end_time.is_none_or(|end| full_at < end)).then(|| {
        format!(
            "The model's states or events keep growing, and at this rate will fill the memory \
             budget before the run ends: {:.0} MB so far. Does something in them only grow?",
            last.1 / 1e6
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warns(end_time: Option<f64>, megabytes: impl Fn(f64) -> f64) -> bool {
        let sample = |time: u32| {
            let mut sample = Sample::default();
            (sample.gvt, sample.bytes) = (time.into(), (1e6 * megabytes(time.into())) as u64);
            sample
        };
        growth(&(0..100).map(sample).collect::<Vec<_>>(), end_time, 1 << 30).is_some()
    }

    #[test]
    fn a_run_that_has_lately_undone_most_of_its_work_is_told_of_another_protocol() {
        let warning = |seconds: f64, is_elastic: bool, undone: fn(u64) -> u64| {
            let sample = |step: u64| {
                let mut sample = Sample::default();
                (sample.executed_events, sample.rolled_back_events) = (100 * step, undone(step));
                sample
            };
            let samples: Vec<_> = (0..100).map(sample).collect();
            thrashing(&samples, Seconds(seconds), is_elastic).unwrap_or_default()
        };
        assert!(
            warning(2.0, false, |step| 99 * step)
                .contains("99 % of its events. The protocol elastic")
        );
        assert!(warning(2.0, true, |step| 90 * step.saturating_sub(50)).contains("chandy-misra"));
        assert_eq!(warning(0.1, false, |step| 99 * step), "");
        assert_eq!(warning(2.0, false, |step| 99 * step.min(50)), "");
    }

    #[test]
    fn only_growth_that_would_outlast_the_budget_is_warned_of() {
        let with_history = |time: f64| time / 4.0 + time % 7.0;
        assert!(warns(Some(1e6), with_history) && warns(None, with_history));
        assert!(!warns(Some(1000.0), with_history));
        assert!(!warns(None, |time| time.min(40.0)));
        assert!(!warns(None, |time| 50.0 + time % 7.0 * 20.0));
    }
}
