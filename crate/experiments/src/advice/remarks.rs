//! What to do about the verdict, in plain sentences.

use super::findings::{AdviceSummary, Candidate, Cut, CutLink, Remark};
use super::pilot::Pilot;
use super::survey::Survey;
use super::verdict::WORTHWHILE;
use crate::text::{duration, factor, percent, rounded};

/// Below this share of the ideal speed-up, whole runs side by side gain clearly more.
const EFFICIENT: f64 = 0.8;
/// An entity with less of the critical path is not worth naming.
const NOTABLE_SHARE: f64 = 0.05;

pub(super) const TRACE_LIMITS: &str = "A trace shows neither state that entities share outside of \
    events, so the bound is hopeful, nor what a false event would have done, so cascades of \
    rollbacks are approximate and lazy cancellation looks too good. A lookahead that was observed \
    is no guarantee.";

/// Trials with events of several costs.
pub(super) struct CostTrials {
    pub processors: usize,
    pub protocol: String,
    /// The mean seconds of an event, rising, each with its speed-up.
    pub speedups: Vec<(f64, f64)>,
}

impl CostTrials {
    /// The cost of an event from which the speed-up is worthwhile, if there is one.
    pub fn break_even(&self) -> Option<f64> {
        let Some(below) = self.speedups.iter().rposition(|trial| trial.1 < WORTHWHILE) else {
            return self.speedups.first().map(|trial| trial.0);
        };
        let (low, high) = (self.speedups[below], self.speedups.get(below + 1)?);
        let share = (WORTHWHILE - low.1) / (high.1 - low.1);
        Some(rounded(low.0 * libm::pow(high.0 / low.0, share), 1))
    }

    fn sentence(&self, mean_seconds: Option<f64>) -> Option<String> {
        let (first, last) = (self.speedups.first()?, self.speedups.last()?);
        let setting = format!("With {} on {} processors", self.protocol, self.processors);
        let finding = match self.break_even() {
            None => {
                format!("{setting}, even events of {} would gain under 10 %.", duration(last.0))
            }
            Some(cost) if cost <= first.0 => {
                format!("{setting}, even events of {} gain 10 % or more.", duration(cost))
            }
            Some(cost) => format!(
                "{setting}, parallelising pays once an event takes about {}.",
                duration(cost)
            ),
        };
        let own = mean_seconds.map(|mean| format!(" Yours take {} on average.", duration(mean)));
        Some(finding + &own.unwrap_or_default())
    }
}

/// `mean_seconds` is that of an event, if the model's own costs are known.
pub(super) fn remarks(
    summary: &AdviceSummary,
    pilot: &Pilot,
    survey: &Survey,
    choice: &Candidate,
    cost_trials: &CostTrials,
    mean_seconds: Option<f64>,
) -> Vec<Remark> {
    if pilot.sequential_seconds == 0.0 {
        return Vec::new();
    }
    let remarks = [
        ("partition", summary.cut.as_ref().map(partition)),
        ("cut-lookahead", summary.cut.as_ref().and_then(|cut| lookahead(cut, pilot, survey))),
        ("critical-path", critical_path(summary, survey)),
        ("event-cost", cost_trials.sentence(mean_seconds)),
        ("replications", replications(choice)),
    ];
    remarks.into_iter().filter_map(|(topic, text)| Some(Remark { topic, text: text? })).collect()
}

fn partition(cut: &Cut) -> String {
    format!(
        "In the advised partition for {} processors, the busiest has {} times the mean work, and {} of the events \
         cross between processors.",
        cut.processors,
        factor(cut.imbalance),
        percent(cut.crossing)
    )
}

fn lookahead(cut: &Cut, pilot: &Pilot, survey: &Survey) -> Option<String> {
    let describe = |CutLink { from, to, lookahead, .. }: &CutLink| {
        format!("{} to {} ({})", survey.mention(from), survey.mention(to), pilot.delay(*lookahead))
    };
    let links: Vec<_> = cut.limiting_links.iter().take(3).map(describe).collect();
    let among = if cut.links > links.len() {
        format!(", among {} links,", cut.links)
    } else {
        String::new()
    };
    Some(format!(
        "The least delay in logical time seen across that partition, its lookahead, is {}. What \
         limits it{among} is the traffic from {}.",
        pilot.delay(cut.lookahead?),
        links.join(", from ")
    ))
}

fn critical_path(summary: &AdviceSummary, survey: &Survey) -> Option<String> {
    let (first, entities) = (summary.critical_entities.first()?, summary.critical_entities.iter());
    let notable = entities.filter(|entity| entity.share >= NOTABLE_SHARE);
    let named: Vec<_> =
        notable.map(|it| format!("{} ({})", survey.mention(&it.name), percent(it.share))).collect();
    Some(match named.is_empty() {
        true => format!(
            "The critical path is spread widely: no entity has more than {} of it.",
            percent(first.share)
        ),
        false => format!("The critical path runs through {}.", named.join(", ")),
    })
}

fn replications(choice: &Candidate) -> Option<String> {
    let count = choice.processors;
    (choice.speedup < EFFICIENT * count as f64).then(|| {
        format!(
            "If you need several runs anyway, for seeds or parameters, run those replications side by side: {count} \
             at once get nearly {count} times as much done, where one parallel run gets {}.",
            factor(choice.speedup)
        )
    })
}
