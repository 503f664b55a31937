//! What a trace leaves open. A doubt stays with the trace, also when that is packed, until a field
//! of the scenario settles it.

use formats::number::Notation;
use formats::quoted;
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::events::{MAX_COST, Trace};

/// Each field is the answer to a question.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Answers {
    /// The decimal mark of a table's numbers.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub decimal: Option<Notation>,
    /// The time that a 1 in the column of costs stands for. With 0 the column is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1_000_000), extend("x-unit" = "s", "x-advanced" = true))]
    cost_unit: Option<f64>,
    /// What an event waits for if its cause is not in the file.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    missing_causes: Option<MissingCauses>,
    /// The time at which the recorded run stopped. Later events were only scheduled.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0), extend("x-advanced" = true))]
    stop_time: Option<f64>,
    /// Whether a file that is cut off is replayed up to its last whole event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    allow_cut_off: Option<bool>,
    /// Whether a file is replayed although its times are too coarse to show its delays.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    allow_coarse_times: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
enum MissingCauses {
    /// The event just before it in time, at any entity.
    Previous,
    /// Nothing: it is a first event.
    Nothing,
}

impl Answers {
    /// False if the error is no question about these fields.
    pub fn take_first(&mut self, error: &Error) -> bool {
        let (Some(field), [first, ..]) = (error.field(), error.answers()) else { return false };
        let mut fields = json!(self);
        fields[field] = first.value.clone();
        let answered = serde_json::from_value(fields).ok().filter(|answered| answered != self);
        answered.map(|answered| *self = answered).is_some()
    }
}

impl Trace {
    /// The trace as the `answers` have it, or the first question that they leave open.
    pub(crate) fn settled(mut self, name: &str, answers: &Answers) -> Result<Self> {
        let doubts = std::mem::take(&mut self.legend.doubts);
        if doubts.is_cut_off {
            self.settle_cut(name, answers.allow_cut_off == Some(true))?;
        }
        if doubts.lost_delays > 0 {
            let is_allowed = answers.allow_coarse_times == Some(true);
            self.settle_times(name, doubts.lost_delays, is_allowed)?;
        }
        if !doubts.orphans.is_empty() {
            self.settle_causes(name, &doubts.orphans, answers.missing_causes)?;
        }
        self.settle_stop(name, doubts.last_send, answers.stop_time)?;
        self.settle_costs(name, doubts.cost_column, answers.cost_unit)?;
        Ok(self)
    }

    fn settle_cut(&mut self, name: &str, is_allowed: bool) -> Result<()> {
        let events = self.events.len();
        if !is_allowed {
            let doubt = format!(
                "{name} is cut off after {events} events, and the rest of the run may be unlike \
                 them; copy or record it again"
            );
            return Err(Error::question("allow_cut_off", doubt, [("Judge this part alone", true)]));
        }
        self.legend.notes.push(format!("The trace is cut off after {events} events."));
        Ok(())
    }

    fn settle_times(&mut self, name: &str, lost: usize, is_allowed: bool) -> Result<()> {
        let fact = format!("{lost} of the {} delays come out as 0", self.events.len());
        if !is_allowed {
            let doubt = format!(
                "{name}: its times have 32 bits, too few for a run that is so far on: {fact}, which \
                 hides parallelism and lookahead; record a run whose times are smaller"
            );
            let answer = ("Take the times as they are", true);
            return Err(Error::question("allow_coarse_times", doubt, [answer]));
        }
        self.legend.notes.push(format!("The times are coarse: {fact}."));
        Ok(())
    }

    fn settle_causes(
        &mut self,
        name: &str,
        orphans: &[u32],
        answer: Option<MissingCauses>,
    ) -> Result<()> {
        let fact = format!("causes of {} of the {} events", orphans.len(), self.events.len());
        let reading = match answer {
            Some(MissingCauses::Previous) => {
                self.events.follow_previous(orphans);
                "Each waits for the event just before it."
            }
            Some(MissingCauses::Nothing) => {
                "Those count as first events, so it may show more parallelism than the run had."
            }
            None => {
                let first = orphans[0] as usize;
                let entity = quoted(&self.legend.entities[self.events.entity[first] as usize]);
                let doubt = format!(
                    "{name}: the {fact} are not in the file, such as that of the event at {entity} \
                     and time {}; record all events, or say what these wait for",
                    self.events.time[first]
                );
                let answers = [
                    ("The event just before, which is cautious", "previous"),
                    ("Nothing, which adds parallelism", "nothing"),
                ];
                return Err(Error::question("missing_causes", doubt, answers));
            }
        };
        self.legend.notes.push(format!("The {fact} are not in the trace. {reading}"));
        Ok(())
    }

    fn settle_stop(&mut self, name: &str, doubt: Option<f64>, answer: Option<f64>) -> Result<()> {
        let times = &self.events.time;
        let after = |limit: f64| times.iter().filter(|&&time| time > limit).count();
        match (answer.or(self.legend.stop_time), doubt) {
            (Some(stop), _) if after(stop) > 0 => {
                self.legend.notes.push(format!(
                    "The run stopped at time {stop}, so {} later events were only scheduled.",
                    after(stop)
                ));
                self.events.keep_until(stop);
            }
            (None, Some(last_send)) => {
                let doubt = format!(
                    "{name}: nothing is sent after time {last_send}, and the file does not tell \
                     whether the {} later events ran; give the time at which the run stopped",
                    after(last_send)
                );
                let last = times.iter().copied().fold(last_send, f64::max);
                let answers = [("It stopped there", last_send), ("They all ran", last)];
                return Err(Error::question("stop_time", doubt, answers));
            }
            _ => {}
        }
        Ok(())
    }

    fn settle_costs(
        &mut self,
        name: &str,
        doubt: Option<String>,
        answer: Option<f64>,
    ) -> Result<()> {
        let (stated, costs) = (self.legend.cost_unit, &mut self.events.cost);
        if let (Some(heading), None) = (doubt, answer) {
            let doubt = format!(
                "{name}: is the column {} the computing time of each event{}?",
                quoted(&heading),
                if stated.is_some() { "" } else { ", and in which unit" }
            );
            let units = [
                ("Yes, in seconds", 1.0),
                ("Yes, in milliseconds", 1e-3),
                ("Yes, in microseconds", 1e-6),
                ("Yes, in nanoseconds", 1e-9),
            ];
            let yes = stated.map_or(units.to_vec(), |unit| vec![("Yes", unit)]);
            return Err(Error::question("cost_unit", doubt, yes.into_iter().chain([("No", 0.0)])));
        }
        match answer.or(stated) {
            Some(0.0) => costs.clear(),
            Some(unit) => costs.iter_mut().for_each(|it| *it = (f64::from(*it) * unit) as f32),
            None => {}
        }
        match costs.iter().find(|&&cost| f64::from(cost) > MAX_COST) {
            Some(cost) => Err(Error::input(format!(
                "{name}: an event costs {cost} seconds, and the limit is 1e6; if the column is in \
                 another unit, set model.cost_unit"
            ))),
            None => Ok(()),
        }
    }
}
