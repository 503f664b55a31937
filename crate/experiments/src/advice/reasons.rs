//! What limits the chosen run, in plain sentences.
//!
//! - `parallelism`: The critical path.
//! - `rollback`, `cut-arcs`, `synchronisation`, `state-saving`, `imbalance`, `waiting`: Each is
//!   named if it takes 8 % of the processors' time in the chosen run. `cut-arcs` is the cost of
//!   messages between processors, and `synchronisation` that of exchanging clocks where next to no
//!   event crosses.
//! - `latency`: `elastic` is run again with messages that arrive at once.
//! - `lookahead`: The model's least lookahead, and how `chandy-misra` did.

use std::ptr;

use table::text::{number, percent};

use super::findings::{Candidate, Reason};
use super::prediction::Prediction;
use super::survey::{Survey, WORTHWHILE};
use super::verdict::setting;

/// A loss is mentioned if it takes this share of the processors' time.
const NOTABLE: f64 = 0.08;
/// If a smaller share of the events crosses between processors, a better cut would change nothing.
const FEW_CROSSING: f64 = 0.01;

pub(super) struct Evidence<'a> {
    pub survey: &'a Survey,
    /// The fastest first.
    pub tried: Vec<&'a Prediction>,
    /// One protocol on each number of processors, with messages that arrive at once.
    pub instant: Vec<&'a Prediction>,
}

/// A reason, and the share of the processors' time that it costs.
type Loss = (f64, Reason);

impl Evidence<'_> {
    pub(super) fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.tried.iter().map(|prediction| &prediction.candidate)
    }

    /// The critical path, then the losses of the chosen run by their size, then lookahead.
    pub(super) fn reasons(&self, choice: Option<&Candidate>) -> Vec<Reason> {
        if self.survey.pilot.sequential_seconds() == 0.0 {
            return Vec::new();
        }
        let chosen = self
            .tried
            .iter()
            .find(|it| choice.is_some_and(|choice| ptr::eq(choice, &it.candidate)));
        let mut losses = chosen.map(|chosen| self.losses(chosen)).unwrap_or_default();
        losses.retain(|(share, _)| *share >= NOTABLE);
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        [self.parallelism()]
            .into_iter()
            .chain(losses.into_iter().map(|(_, reason)| reason))
            .chain(choice.and_then(|choice| self.lookahead(choice)))
            .collect()
    }

    fn parallelism(&self) -> Reason {
        let path = &self.survey.pilot.critical_path;
        let bound = path.speedup_bound;
        let remark = match self.candidates().find(|candidate| !candidate.cut_short) {
            _ if bound < 2.0 => {
                " Most events depend on the one before, so no protocol or machine can gain much."
            }
            Some(best) if best.speedup > bound / 2.0 => {
                " The best run comes within half of the bound, so the model is the main limit."
            }
            _ => "",
        };
        let mut text = format!(
            "The critical path allows a speed-up of {}, with a processor for each LP and free messages.",
            number(bound)
        );
        let over_time = || path.parallelism.iter().map(|stretch| stretch.parallelism);
        let (least, most) = (over_time().fold(f64::MAX, f64::min), over_time().fold(0.0, f64::max));
        if most >= 2.0 && most > 4.0 * least {
            text += &format!(
                " In the course of the run that varies from {} to {}.",
                number(least),
                number(most)
            );
        }
        Reason { limit: "parallelism", text: text + remark }
    }

    fn losses(&self, Prediction { candidate: best, shares, .. }: &Prediction) -> Vec<Loss> {
        let loss = |limit, share: f64, text| (share, Reason { limit, text });
        let cut = &self.survey.division(best.processors).cut;

        let undoing = shares.rollback + shares.event * best.rolled_back;
        let rollback = format!(
            "With {}, {} of the executions are rolled back, which takes {} of the processors' time.",
            setting(best),
            percent(best.rolled_back),
            percent(undoing)
        );
        let saving =
            shares.event * (1.0 - best.rolled_back) - best.speedup / best.processors as f64;
        let states = format!("Saving states takes {} of the processors' time.", percent(saving));

        let resting = shares.wait + shares.idle;
        // With fewer events ready than processors, an even partition would not keep them busy either.
        let could_be_even = self.survey.pilot.critical_path.speedup_bound >= best.processors as f64;
        // A processor with little to do may fill its time with events that are rolled back.
        let spare = (resting + undoing).min((1.0 - resting - undoing) * (cut.imbalance - 1.0));
        let uneven = if could_be_even { spare } else { 0.0 };
        let load = format!(
            "The busiest processor has {} times the mean work, and the others wait for it or run \
             ahead in vain.",
            number(cut.imbalance)
        );
        let latency = self.latency(best.processors);
        let waiting = format!(
            "The processors spend {} of their time waiting for each other or without an event: at \
             any moment, too few of them have work that is ready.",
            percent(resting)
        );
        let unexplained =
            resting - uneven - latency.as_ref().map_or(0.0, |(share, _)| share.max(0.0));
        let mut losses = vec![
            loss("rollback", undoing - (uneven - resting).max(0.0), rollback),
            communication(cut.crossing, shares.communication),
            loss("state-saving", saving, states),
            loss("imbalance", uneven, load),
            loss("waiting", unexplained, waiting),
        ];
        losses.extend(latency);
        losses
    }

    fn latency(&self, processors: usize) -> Option<Loss> {
        let instant =
            self.instant.iter().map(|it| &it.candidate).find(|it| it.processors == processors)?;
        let real = self
            .candidates()
            .find(|it| it.processors == processors && it.protocol == instant.protocol)?;
        let (setting, with, without) =
            (setting(real), number(real.speedup), number(instant.speedup));
        let text = format!(
            "Latency matters: if messages arrived at once, {setting} would reach {without} in place of {with}."
        );
        Some((1.0 - real.speedup / instant.speedup, Reason { limit: "latency", text }))
    }

    fn lookahead(&self, best: &Candidate) -> Option<Reason> {
        let is_conservative = |it: &Candidate| matches!(&*it.protocol, "chandy-misra" | "yawns");
        let lookahead = self
            .survey
            .pilot
            .lookahead
            .filter(|_| !is_conservative(best) || best.speedup < WORTHWHILE)?;
        let conservative = self.tried.iter().find(|Prediction { candidate, .. }| {
            is_conservative(candidate) && candidate.processors <= best.processors
        });
        let outcome =
            conservative.map(|&&Prediction { ref candidate, nulls_per_event, .. }| {
                let speedup = number(candidate.speedup);
                let nulls =
                    format!(", with {} null messages for each event", number(nulls_per_event));
                let nulls = if nulls_per_event > 0.0 { &nulls } else { "" };
                format!(" At best, {} reaches {speedup}{nulls}.", setting(candidate))
            });
        let keeps_up = |it: &Candidate| it.speedup >= WORTHWHILE.max(best.speedup / WORTHWHILE);
        let text = match conservative.map(|it| &it.candidate) {
            Some(candidate) if keeps_up(candidate) => return None,
            _ if lookahead == 0.0 => "Some links have no lookahead, which leaves a conservative protocol little that is safe to run.".to_owned(),
            Some(candidate) if candidate.speedup * WORTHWHILE < best.speedup => {
                format!("With a least lookahead of {}, a conservative protocol does not keep up.", self.survey.pilot.delay(lookahead))
            }
            _ => return None,
        };
        Some(Reason { limit: "lookahead", text: text + &outcome.unwrap_or_default() })
    }
}

fn communication(crossing: f64, share: f64) -> Loss {
    let time = percent(share);
    let (limit, text) = if crossing < FEW_CROSSING {
        let text = format!(
            "The exchange of clocks takes {time} of the processors' time, though next to no event \
             crosses between them. More work in each event would help."
        );
        ("synchronisation", text)
    } else {
        let text = format!(
            "{} of the events cross between processors. They and the exchange of clocks take {time} \
             of the processors' time. Fewer arcs between the parts, or more work in each event, \
             would help.",
            percent(crossing)
        );
        ("cut-arcs", text)
    };
    (share, Reason { limit, text })
}
