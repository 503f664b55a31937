//! Which setting to use, on which machine.

use engine::Protocol;
use table::text::{counted, number, percent, seconds};

use super::findings::Candidate;
use super::survey::{Survey, WORTHWHILE};

/// Speed-ups within this factor are a tie, which fewer processors or a commoner protocol decide.
const NEARLY: f64 = 1.05;
/// Below this share of the ideal speed-up, whole runs side by side gain clearly more.
const EFFICIENT: f64 = 0.8;
/// A run of fewer seconds would not repay starting threads.
const SHORT_RUN: f64 = 0.01;
const IF_UNLINKED: &str = "If the groups are independent models, run them side by side as separate \
    programs, which needs no protocol. If they share variables, which a trace cannot show, make them \
    one entity and record again. The figures below hold only if they are independent.";

pub(super) fn is_inefficient(candidate: &Candidate) -> bool {
    candidate.speedup < EFFICIENT * candidate.processors as f64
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
    pub survey: &'a Survey,
    pub candidates: Vec<&'a Candidate>,
}

impl<'a> Contenders<'a> {
    /// The user's cores, if any setting fits them.
    fn cores(&self) -> Option<usize> {
        let fits = |&cores: &usize| self.candidates.iter().any(|it| it.processors <= cores);
        self.survey.host.cores.filter(fits)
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

    /// What to do, and the sentences that follow it.
    pub fn verdict(&self) -> (String, String) {
        let only = |headline: &str| (headline.to_owned(), String::new());
        if self.survey.pilot.sequential_seconds() == 0.0 {
            return only(
                "Sequential is best: the run has no events, or they cost nothing on this machine.",
            );
        }
        let Some(choice) = self.choice() else {
            return only("No parallel run has finished, so there is no advice yet.");
        };
        let (headline, sentences) = match self.survey.unlinked_groups {
            Some(groups) if choice.speedup >= WORTHWHILE => (
                format!("Check what the entities share: they {}.", unlinked(groups)),
                vec![Some(IF_UNLINKED.to_owned())],
            ),
            Some(groups) => {
                let (headline, grounds) = self.lead(choice);
                let finding = format!("The entities {} on more cores either.", unlinked(groups));
                (headline, vec![grounds, Some(finding), Some(IF_UNLINKED.to_owned())])
            }
            None => {
                let (headline, grounds) = self.lead(choice);
                (
                    headline,
                    vec![
                        grounds,
                        self.tie(choice),
                        self.with_more(choice),
                        self.unconfirmed(choice),
                    ],
                )
            }
        };
        let sentences = sentences.into_iter().flatten();
        let sentences = sentences.chain(self.unseen()).chain([self.assumptions()]);
        (headline, sentences.collect::<Vec<_>>().join(" "))
    }

    fn lead(&self, choice: &Candidate) -> (String, Option<String>) {
        let Survey { host, pilot, .. } = self.survey;
        let (chosen, speedup) = (setting(choice), number(choice.speedup));
        let [parallel, sequential] = [choice.seconds, pilot.sequential_seconds()].map(seconds);
        let here = self.cores().map(|cores| format!("this machine's {cores} cores"));
        // A trace is often of a shortened run.
        let is_short =
            here.is_some() && !host.runs_a_trace && pilot.sequential_seconds() < SHORT_RUN;
        if choice.speedup >= WORTHWHILE && !is_short {
            let here = here.map_or(String::new(), |here| format!(" with {here}"));
            let instead = "If you need several runs, replications side by side gain more.";
            return (
                format!(
                    "Use {chosen}{here}: a predicted {parallel} in place of {sequential}, a speed-up of {speedup} (likely {}).",
                    choice.likely_range()
                ),
                is_inefficient(choice).then(|| instead.to_owned()),
            );
        }
        let each = here.map_or("each processor".to_owned(), |here| format!("each of {here}"));
        let grounds = if choice.speedup >= WORTHWHILE {
            format!(
                "One run takes only {sequential}, too little to repay starting threads. A longer one \
                 would be {speedup} times as fast with {chosen}."
            )
        } else {
            let gain =
                if choice.speedup > 1.0 { ", which is too small a gain to count on" } else { "" };
            format!(
                "One run takes {sequential}. The best parallel one, {chosen}, would take {parallel}{gain}."
            )
        };
        (
            format!("Sequential is best: run replications side by side, one on {each}."),
            Some(grounds),
        )
    }

    fn unseen(&self) -> Option<String> {
        let pilot = &self.survey.pilot;
        let seen = match pilot.followed {
            _ if pilot.is_whole() => return None,
            Some(share) => {
                format!("{} was followed, and the rest is taken to be like it", percent(share))
            }
            None => format!(
                "{} events were followed, and all times are for those",
                number(pilot.events())
            ),
        };
        Some(format!(
            "The run is long, so only its first {seen}; `pilot_seconds` lets it see more."
        ))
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
                number(beyond.speedup)
            ))
        } else if choice.speedup >= WORTHWHILE && best.processors > choice.processors {
            Some(format!(
                "More processors gain little: {} reaches {}.",
                setting(best),
                number(best.speedup)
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
        let Survey { host, pilot, costs, .. } = self.survey;
        let machine = match host.cores.filter(|_| self.cores().is_none()) {
            Some(cores) => {
                format!("a larger multicore; this machine has {}", counted(cores as u64, "core"))
            }
            None => host.name(),
        };
        let event = seconds(pilot.event_seconds);
        let costs = match (pilot.lacks_costs, host.runs_a_trace) {
            (true, true) => format!(
                " The trace has no costs, so they assume {event} an event: set model.cost to your own."
            ),
            (true, false) if !costs.are_known && host.cores.is_some() => {
                format!(" They assume {event} an event, since the model's events were not timed.")
            }
            _ if costs.are_timed => {
                " The model's events were timed, so they vary a little.".to_owned()
            }
            _ => String::new(),
        };
        format!("The figures are for {machine}.{costs}")
    }
}

fn unlinked(groups: usize) -> String {
    format!("fall into {groups} groups with no event between them, so no speed-up can be promised")
}
