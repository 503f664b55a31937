//! The sequential run that comes before the advice: how long the model takes, its critical path,
//! and how much of it is enough to try the protocols on.

use engine::{Options, Platform};
use model::{CriticalPath, Links, Result};
use scenario::Scenario;
use serde::{Deserialize, Serialize};

use super::findings::Candidate;
use crate::case::{self, Case, Role};
use crate::measurement::Measurement;
use crate::statistics::median;
use crate::text::rounded;

/// In real seconds.
const PILOT_LIMIT: f64 = 2.0;
const TIMING_LIMIT: f64 = 0.1;
/// A sample has this many events for each LP, within bounds.
const EVENTS_PER_LP: f64 = 10.0;
const SAMPLE_EVENTS: (f64, f64) = (60_000.0, 300_000.0);
const FEW_EVENTS: f64 = 1000.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Pilot {
    pub lps: usize,
    /// The least lookahead between two LPs, if any are linked.
    pub lookahead: Option<f64>,
    /// Of the whole run.
    pub events: f64,
    pub sequential_seconds: f64,
    /// Of as much of the run as the pilot got through.
    pub critical_path: CriticalPath,
    pub sample_end: Option<f64>,
    /// Whether the pilot got to the end, and if not, whether it could tell how far off that was.
    whole: bool,
    scaled: bool,
}

impl Pilot {
    pub(super) fn run(scenario: &Scenario) -> Result<Self> {
        let model = scenario.build()?.0.model;
        let (lps, lookahead) = (model.lps(), least_lookahead(&model.links()));
        let (sequential, options) =
            Case::default().in_role(Role::CriticalPath).scenario(scenario)?;
        let (report, whole) = case::run_briefly(&sequential, &options, PILOT_LIMIT)?;
        let (end, reached) =
            (scenario.fields.end_time, report.series.last().map_or(0.0, |last| last.gvt));
        let scale =
            end.filter(|_| !whole).map(|end| end / reached).filter(|scale| scale.is_finite());
        let (events, critical_path) =
            (report.totals.committed_events as f64, report.critical_path.unwrap_or_default());
        let wanted = (EVENTS_PER_LP * lps as f64).clamp(SAMPLE_EVENTS.0, SAMPLE_EVENTS.1);
        let cut = reached * (wanted / events).min(1.0);
        // Two digits, so that the sample hardly depends on how far a pilot happened to get.
        let sample_end = if whole && (events < 1.5 * wanted || cut == 0.0) {
            end
        } else {
            Some(rounded(cut, 2))
        };
        Ok(Self {
            lps,
            lookahead,
            events: events * scale.unwrap_or(1.0),
            sequential_seconds: critical_path.total_seconds * scale.unwrap_or(1.0),
            critical_path,
            sample_end,
            whole,
            scaled: scale.is_some(),
        })
    }

    /// Scales a run on the sample up to the whole, which cannot beat its critical path.
    pub(super) fn predict(
        &self,
        protocol: &str,
        processors: usize,
        run: &Measurement,
        sample: &Measurement,
    ) -> Option<Candidate> {
        let speedup = (run.response("event_rate")? / sample.response("event_rate")?)
            .min(self.critical_path.speedup_bound);
        let seconds = self.sequential_seconds / speedup;
        let scale = seconds / run.response("completion_seconds")?;
        seconds.is_finite().then(|| Candidate {
            protocol: protocol.to_owned(),
            processors,
            seconds,
            speedup,
            rolled_back: 1.0 - run.response("efficiency").unwrap_or(1.0),
            cut_short: run.digest.is_none(),
            time_use: run.processors.iter().map(|time_use| time_use.scaled(scale)).collect(),
        })
    }

    pub(super) fn caveat(&self) -> Option<String> {
        if self.whole && self.events < FEW_EVENTS {
            return Some(format!(
                "The run has only {} events, so chance and start-up decide much.",
                self.events
            ));
        }
        let consequence = if self.scaled {
            "its length is extrapolated"
        } else {
            "all times are for that part only"
        };
        (!self.whole).then(|| format!("The sequential run is long, so the critical path is that of its start, and {consequence}."))
    }
}

/// The real seconds that one of the model's events takes here, besides any work that it declares.
pub(crate) fn event_cost(scenario: &Scenario) -> Result<Option<f64>> {
    let (mut sequential, mut options) = (scenario.clone(), Options::default());
    (sequential.fields.platform, options.skip_work) = (Platform::sequential(), true);
    let once = |_| {
        let (report, _) = case::run_briefly(&sequential, &options, TIMING_LIMIT)?;
        Ok(report.completion_seconds / report.totals.committed_events as f64)
    };
    Ok(median((0..3).map(once).collect::<Result<_>>()?).filter(|cost| cost.is_normal()))
}

fn least_lookahead(links: &Links) -> Option<f64> {
    let between_lps = links.arcs.iter().filter(|(from, to, _)| from != to).map(|arc| arc.2);
    between_lps.chain(links.all).chain(links.announced).reduce(f64::min)
}
