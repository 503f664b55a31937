//! What limits the chosen run, in plain sentences.

use std::ptr;

use super::findings::{Candidate, Reason};
use super::pilot::Pilot;
use super::verdict::{WORTHWHILE, setting};
use crate::measurement::Measurement;
use crate::text::{factor, number, percent};

/// A loss is mentioned if it takes this share of the processors' time.
const NOTABLE: f64 = 0.08;

pub(super) struct Evidence<'a> {
    pub pilot: &'a Pilot,
    /// The fastest first, each with its run.
    pub tried: Vec<(Candidate, &'a Measurement)>,
    /// One protocol on each number of processors, with messages that arrive at once.
    pub instant: Vec<Candidate>,
}

/// A reason, and the share of the processors' time that it costs.
type Loss = (f64, Reason);

impl Evidence<'_> {
    pub(super) fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.tried.iter().map(|(candidate, _)| candidate)
    }

    /// The critical path, then the losses of the chosen run by their size, then lookahead.
    pub(super) fn reasons(&self, choice: Option<&Candidate>) -> Vec<Reason> {
        if self.pilot.sequential_seconds == 0.0 {
            return Vec::new();
        }
        let chosen =
            self.tried.iter().find(|it| choice.is_some_and(|choice| ptr::eq(choice, &it.0)));
        let mut losses = chosen.map(|(choice, run)| self.losses(choice, run)).unwrap_or_default();
        losses.retain(|(share, _)| *share >= NOTABLE);
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        [self.parallelism()]
            .into_iter()
            .chain(losses.into_iter().map(|(_, reason)| reason))
            .chain(choice.and_then(|choice| self.lookahead(choice)))
            .collect()
    }

    fn parallelism(&self) -> Reason {
        let bound = self.pilot.critical_path.speedup_bound;
        let remark = match self.candidates().find(|candidate| !candidate.cut_short) {
            _ if bound < 2.0 => {
                " Most events depend on the one before, so no protocol or machine can gain much."
            }
            Some(best) if best.speedup > bound / 2.0 => {
                " The best run comes within half of that, so the model is the main limit."
            }
            _ => "",
        };
        let mut text = format!(
            "The critical path allows a speed-up of {}, with a processor for each LP and free messages.{remark}",
            factor(bound)
        );
        let over_time =
            || self.pilot.critical_path.parallelism.iter().map(|stretch| stretch.parallelism);
        let (least, most) = (over_time().fold(bound, f64::min), over_time().fold(bound, f64::max));
        // A stretch that barely lengthens the path shows more than the LPs could ever do at once.
        let most = most.min(self.pilot.lps as f64);
        if bound >= 2.0 && most > 4.0 * least {
            text += &format!(
                " In the course of the run that varies from {} to {}.",
                factor(least),
                factor(most)
            );
        }
        Reason { limit: "parallelism", text }
    }

    fn losses(&self, best: &Candidate, run: &Measurement) -> Vec<Loss> {
        let figure = |name: &str| run.response(name).unwrap_or(0.0);
        let share =
            |name: &str| figure(name) / (figure("completion_seconds") * best.processors as f64);
        let loss = |limit, share: f64, text| (share, Reason { limit, text });
        let setting = setting(best);

        let undoing = share("rollback_seconds") + share("event_seconds") * best.rolled_back;
        let rollback = format!(
            "With {setting}, {} of the executions are rolled back, which takes {} of the processors' time.",
            percent(best.rolled_back),
            percent(undoing)
        );
        let communication = share("communication_seconds");
        let messages = format!(
            "Arcs cut by the partition carry {} messages for each 100 events. They and the exchange of clocks \
             take {} of the processors' time. Fewer arcs between the parts, or more work in each event, would help.",
            number((100.0 * figure("messages") / figure("executed_events").max(1.0)).round()),
            percent(communication)
        );
        let saving = share("event_seconds") * (1.0 - best.rolled_back)
            - best.speedup / best.processors as f64;
        let states = format!("Saving states takes {} of the processors' time.", percent(saving));

        let busy = || best.time_use.iter().map(|time| time.event);
        let by_time = busy().fold(0.0, f64::max) * busy().len() as f64 / busy().sum::<f64>();
        // A processor with little to do may fill its time with events that are rolled back.
        let imbalance = by_time.max(figure("imbalance"));
        let resting = share("wait_seconds") + share("idle_seconds");
        // With fewer events ready than processors, an even partition would not keep them busy either.
        let could_be_even = self.pilot.critical_path.speedup_bound >= best.processors as f64;
        let spare = (resting + undoing).min((1.0 - resting - undoing) * (imbalance - 1.0));
        let uneven = if could_be_even { spare } else { 0.0 };
        let load = format!(
            "In the predicted run the busiest of the {} processors has {} times the mean work, undone events included, \
             and the others wait for it or run ahead in vain. The partition `auto` follows the work, as far as the LPs allow.",
            best.processors,
            factor(imbalance)
        );
        let latency = self.latency(best.processors);
        let waiting = format!(
            "The processors spend {} of their time waiting for each other or without an event: at any moment, too few \
             of them have work that is ready.",
            percent(resting)
        );
        let unexplained =
            resting - uneven - latency.as_ref().map_or(0.0, |(share, _)| share.max(0.0));
        let mut losses = vec![
            loss("rollback", undoing - (uneven - resting).max(0.0), rollback),
            loss("cut-arcs", communication, messages),
            loss("state-saving", saving, states),
            loss("imbalance", uneven, load),
            loss("waiting", unexplained, waiting),
        ];
        losses.extend(latency);
        losses
    }

    fn latency(&self, processors: usize) -> Option<Loss> {
        let instant = self.instant.iter().find(|it| it.processors == processors)?;
        let real = self
            .candidates()
            .find(|it| it.processors == processors && it.protocol == instant.protocol)?;
        let (setting, with, without) =
            (setting(real), factor(real.speedup), factor(instant.speedup));
        let text = format!(
            "Latency matters: if messages arrived at once, {setting} would reach {without} in place of {with}."
        );
        Some((1.0 - real.speedup / instant.speedup, Reason { limit: "latency", text }))
    }

    fn lookahead(&self, best: &Candidate) -> Option<Reason> {
        let lookahead = self
            .pilot
            .lookahead
            .filter(|_| best.protocol != "chandy-misra" || best.speedup < WORTHWHILE)?;
        let conservative = self.tried.iter().find(|(candidate, _)| {
            candidate.protocol == "chandy-misra" && candidate.processors <= best.processors
        });
        let outcome = conservative.map(|(candidate, run)| {
            let nulls = run.response("null_messages").unwrap_or(0.0)
                / run.response("committed_events").unwrap_or(1.0);
            let speedup = factor(candidate.speedup);
            format!(
                " At best, {} reaches {speedup}, with {} null messages for each event.",
                setting(candidate),
                factor(nulls)
            )
        });
        let keeps_up = |it: &Candidate| it.speedup >= WORTHWHILE.max(best.speedup / WORTHWHILE);
        let text = match conservative {
            Some((candidate, _)) if keeps_up(candidate) => return None,
            _ if lookahead == 0.0 => "Some links have no lookahead, which leaves a conservative protocol little that is safe to run.".to_owned(),
            Some((candidate, _)) if candidate.speedup * WORTHWHILE < best.speedup => {
                format!("With a least lookahead of {}, a conservative protocol does not keep up.", self.pilot.delay(lookahead))
            }
            _ => return None,
        };
        Some(Reason { limit: "lookahead", text: text + &outcome.unwrap_or_default() })
    }
}
