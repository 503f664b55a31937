//! Notices a run that has no prospect of reaching its end time.

use std::time::Duration;

use engine::Run;
use table::text::number;

const DAY: f64 = 86_400.0;
const SECONDS_BETWEEN_LOOKS: f64 = 1.0;
/// A run's first moments say little of its pace.
const SETTLING_SECONDS: f64 = 2.0;

#[derive(Default)]
pub struct Pace {
    /// The seconds and the fraction done at the last look.
    last: (f64, f64),
    has_warned: bool,
}

impl Pace {
    /// A warning, once, if the rest of the run would take over a week, or more memory than it has.
    pub fn judge(&mut self, elapsed: Duration, run: &mut Run) -> Option<String> {
        let seconds = elapsed.as_secs_f64();
        if self.has_warned || seconds < self.last.0 + SECONDS_BETWEEN_LOOKS {
            return None;
        }
        let progress = run.progress();
        let (before, done) =
            std::mem::replace(&mut self.last, (seconds, progress.fraction.unwrap_or(0.0)));
        if progress.warning.is_some() {
            self.has_warned = true;
            return progress.warning;
        }
        let (fraction, sample) = (progress.fraction?, progress.sample);
        let days = (1.0 - fraction) * (seconds - before) / (fraction - done) / DAY;
        // While one long event runs, or the first ones wait for GVT, there is no pace to judge.
        let has_pace = sample.committed_events > 1000 && (fraction > done || fraction < 1e-9);
        self.has_warned = has_pace && days > 7.0 && seconds >= SETTLING_SECONDS;
        self.has_warned.then(|| {
            let need = if days < 1000.0 { format!("{days:.0} days") } else { "years".to_owned() };
            format!(
                "at this pace the run will not reach its end_time for {need}: logical time is {} after \
                 {seconds:.0} s. Ctrl-C stops it and gives the results so far.",
                number(sample.gvt)
            )
        })
    }
}
