//! Notices a model that keeps growing, long before it has filled its memory.
//!
//! It may yet level off, so that is a warning. Only the budget itself is an error.

use model::Sample;

/// Less is the warming up of queues and histories.
const LEAST_BYTES: f64 = 4e6;
const LEAST_SAMPLES: usize = 16;

pub(super) fn warning(samples: &[Sample], end_time: Option<f64>, budget: u64) -> Option<String> {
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
        warning(&(0..100).map(sample).collect::<Vec<_>>(), end_time, 1 << 30).is_some()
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
