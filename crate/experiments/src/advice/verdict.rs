//! Which setting to use, on which machine.

use engine::Protocol;
use engine::internal::Machine;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::findings::Candidate;
use super::pilot::Pilot;
use crate::text::{duration, factor, plain};

/// A smaller gain is within the error of a prediction.
pub(super) const WORTHWHILE: f64 = 1.1;
/// Speed-ups within this factor are a tie, which fewer processors or a commoner protocol decide.
const NEARLY: f64 = 1.05;

/// The machine that the predictions are for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Host {
    pub machine: Machine,
    /// The user's cores, if the machine is like theirs.
    pub cores: Option<usize>,
    /// Whether it has costs other than those of its name.
    pub is_adjusted: bool,
    pub is_calibrated: bool,
    pub has_timed_events: bool,
    pub runs_a_trace: bool,
}

impl Host {
    pub fn name(&self) -> String {
        let name = plain(&json!(self.machine));
        match self.cores {
            Some(_) if self.is_calibrated => "this machine, as calibrated".to_owned(),
            Some(_) => "this machine, at the costs of a typical multicore".to_owned(),
            None if self.is_adjusted => {
                format!("the virtual machine `{name}`, with the costs given")
            }
            None => format!("the virtual machine `{name}`"),
        }
    }

    /// The user's cores, if any of these counts fits them.
    pub fn fitting(&self, mut counts: impl Iterator<Item = usize>) -> Option<usize> {
        self.cores.filter(|&cores| counts.any(|count| count <= cores))
    }
}

pub(super) fn setting(candidate: &Candidate) -> String {
    format!("{} on {} processors", candidate.protocol, candidate.processors)
}

/// The protocols that win a tie, in order, each with the reason.
fn preferred() -> [(&'static str, &'static str); 3] {
    let best_known = "the best known";
    [
        (Protocol::default().kind(), "the default"),
        ("time-warp", best_known),
        ("chandy-misra", best_known),
    ]
}

/// The settings that ran, the fastest first.
pub(super) struct Contenders<'a> {
    pub host: &'a Host,
    pub pilot: &'a Pilot,
    pub candidates: Vec<&'a Candidate>,
}

impl<'a> Contenders<'a> {
    fn cores(&self) -> Option<usize> {
        self.host.fitting(self.candidates.iter().map(|it| it.processors))
    }

    fn up_to(&self, processors: Option<usize>) -> impl Iterator<Item = &'a Candidate> + Clone {
        self.candidates
            .iter()
            .copied()
            .filter(move |it| processors.is_none_or(|most| it.processors <= most))
    }

    /// The settings that are nearly as fast as the fastest of `among`. One that gains too little
    /// does not tie with one that gains enough, and only a trial that ran to its end can gain.
    fn nearly_fastest(among: impl Iterator<Item = &'a Candidate>) -> Vec<&'a Candidate> {
        let mut trusted: Vec<_> = among.filter(|it| !it.cut_short || it.speedup <= 1.0).collect();
        let best = trusted.first().map_or(0.0, |it| it.speedup);
        trusted.retain(|it| it.speedup >= (best / NEARLY).max(best.min(WORTHWHILE)));
        trusted
    }

    fn tied_on(&self, processors: usize) -> Vec<&'a Candidate> {
        Self::nearly_fastest(self.up_to(None).filter(|it| it.processors == processors))
    }

    /// The fastest on so many processors, unless a preferred protocol ties with it.
    fn choice_on(&self, processors: usize) -> Option<&'a Candidate> {
        let tied = self.tied_on(processors);
        let under = |(kind, _)| tied.iter().find(|it| it.protocol == kind && !it.cut_short);
        preferred().into_iter().find_map(under).or(tied.first()).copied()
    }

    /// The choice on the fewest processors that are nearly the fastest.
    fn choice_up_to(&self, processors: Option<usize>) -> Option<&'a Candidate> {
        let nearly = Self::nearly_fastest(self.up_to(processors));
        self.choice_on(nearly.iter().map(|it| it.processors).min()?)
    }

    /// The best parallel setting on the machine that the verdict leads with, whether it pays or not.
    pub fn choice(&self) -> Option<&'a Candidate> {
        self.choice_up_to(self.cores())
    }

    pub fn verdict(&self) -> String {
        if self.pilot.sequential_seconds == 0.0 {
            return "Sequential is best: the run has no events, or they cost nothing on this machine.".to_owned();
        }
        let Some(choice) = self.choice() else {
            return "No parallel run has finished, so there is no advice yet.".to_owned();
        };
        let (chosen, speedup) = (setting(choice), factor(choice.speedup));
        let [parallel, sequential] = [choice.seconds, self.pilot.sequential_seconds].map(duration);
        let here = self
            .cores()
            .map_or(String::new(), |cores| format!(" with this machine's {cores} cores"));
        let lead = if choice.speedup >= WORTHWHILE {
            format!(
                "Use {chosen}{here}: a predicted {parallel} in place of {sequential}, a speed-up of {speedup}."
            )
        } else {
            let gain =
                if choice.speedup > 1.0 { ", which is too small a gain to count on" } else { "" };
            format!(
                "Sequential is best{here}, at {sequential}. The best parallel run, {chosen}, would take {parallel}{gain}."
            )
        };
        let sentences = [
            Some(lead),
            self.tie(choice),
            self.with_more(choice),
            self.unconfirmed(choice),
            Some(self.assumptions()),
        ];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn tie(&self, choice: &Candidate) -> Option<String> {
        let mut others = self.tied_on(choice.processors);
        others.retain(|it| it.protocol != choice.protocol && !it.cut_short);
        let more = match others.len().checked_sub(1)? {
            0 => String::new(),
            1 => " and one more protocol".to_owned(),
            count => format!(" and {count} more protocols"),
        };
        let reason = preferred().into_iter().find(|(kind, _)| choice.protocol == *kind);
        let reason = reason.map_or(String::new(), |(_, reason)| format!(", so {reason} is named"));
        Some(format!("That is a tie with {}{more}{reason}.", setting(others[0])))
    }

    fn with_more(&self, choice: &Candidate) -> Option<String> {
        let best = self.choice_on(self.up_to(None).find(|it| !it.cut_short)?.processors)?;
        let beyond = self.choice_up_to(None).filter(|it| it.processors > choice.processors);
        if let Some(beyond) = beyond.filter(|it| it.speedup >= WORTHWHILE) {
            Some(format!(
                "With more cores, {} would reach {}.",
                setting(beyond),
                factor(beyond.speedup)
            ))
        } else if choice.speedup >= WORTHWHILE && best.processors > choice.processors {
            Some(format!(
                "More processors gain little: {} reaches {}.",
                setting(best),
                factor(best.speedup)
            ))
        } else {
            let has_more =
                self.up_to(None).any(|it| it.processors > choice.processors && !it.cut_short);
            has_more.then(|| "More processors do not help.".to_owned())
        }
    }

    fn unconfirmed(&self, choice: &Candidate) -> Option<String> {
        let best = self.up_to(self.cores()).next()?;
        (best.cut_short && best.speedup > WORTHWHILE * choice.speedup.max(1.0)).then(|| {
            format!(
                "The trial of {} began faster, but was cut short and does not count.",
                setting(best)
            )
        })
    }

    fn assumptions(&self) -> String {
        let Host { cores, has_timed_events, runs_a_trace, .. } = *self.host;
        let machine = match cores.filter(|_| self.cores().is_none()) {
            Some(cores) => format!(
                "a larger multicore; this machine has {cores} core{}",
                if cores == 1 { "" } else { "s" }
            ),
            None => self.host.name(),
        };
        let event = duration(self.pilot.event_seconds);
        let costs = match (self.pilot.lacks_costs, runs_a_trace) {
            (true, true) => format!(
                " The trace has no costs, so they assume {event} an event: set model.cost to your own."
            ),
            (true, false) if !has_timed_events && cores.is_some() => {
                format!(" They assume {event} an event, since the model's events were not timed.")
            }
            _ => String::new(),
        };
        format!("The figures are for {machine}.{costs}")
    }
}
