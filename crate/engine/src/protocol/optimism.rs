//! The options that all optimistic protocols share, after Ferscha's diagnosis paper, §4.1.3.

use kernel::Saving;
use model::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How an optimistic protocol saves states and undoes its mistakes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Optimism {
    /// When a rollback cancels the messages that the undone events sent.
    #[schemars(extend("x-advanced" = true))]
    pub cancellation: Cancellation,
    /// How states are saved for rollback.
    #[schemars(extend("x-advanced" = true))]
    pub state_saving: StateSaving,
    /// Copy an LP's state before every so many of its events, and coast forward after a rollback.
    #[schemars(range(min = 1), extend("x-advanced" = true, "x-unit" = "events"))]
    pub state_interval: Option<u32>,
    /// Collect fossils after every so many events.
    #[schemars(range(min = 1), extend("x-advanced" = true, "x-unit" = "events"))]
    pub fossil_interval: u32,
    /// Limit the uncommitted events of each processor, more tightly the more it rolls back.
    #[schemars(extend("x-advanced" = true))]
    pub optimism_control: bool,
    /// Optimism control never lowers its limit below this. The default is 4.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1), extend("x-advanced" = true, "x-unit" = "events"))]
    pub least_event_limit: Option<u32>,
    /// Try a straggler first, and undo nothing if the later events still do what they did.
    #[schemars(extend("x-advanced" = true))]
    pub lazy_rollback: bool,
    /// Treat all LPs of a processor as one, so that a straggler for any of them rolls back all.
    #[schemars(extend("x-advanced" = true))]
    pub roll_back_as_one: bool,
    /// Execute with no history what lookahead makes safe, where that pays and all other options
    /// are at their defaults. Turn it off to compare the protocols alone.
    #[serde(skip_serializing_if = "bool::clone")]
    #[schemars(extend("x-advanced" = true, "default" = true))]
    pub safe_events: bool,
}

impl Default for Optimism {
    fn default() -> Self {
        Self {
            cancellation: Cancellation::Aggressive,
            state_saving: StateSaving::Auto,
            state_interval: None,
            fossil_interval: 1,
            optimism_control: false,
            least_event_limit: None,
            lazy_rollback: false,
            roll_back_as_one: false,
            safe_events: true,
        }
    }
}

/// When a rollback cancels the messages that the undone events sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cancellation {
    /// At once.
    Aggressive,
    /// Only when re-execution does not send them again.
    Lazy,
}

/// How states are saved for rollback.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StateSaving {
    /// Small states are copied. Large ones are saved incrementally if the model can, or else
    /// copied at an interval chosen from measured costs.
    Auto,
    /// The whole state is copied.
    Copy,
    /// The whole state is copied, at an interval chosen from measured costs.
    Periodic,
    /// Only what an event changed is logged. The model must support it.
    Incremental,
}

impl Optimism {
    pub(crate) fn saving(&self, model_saves_incrementally: bool) -> Result<Saving> {
        if self.fossil_interval == 0 {
            return Err(Error::at("fossil_interval", "must be at least 1"));
        }
        if self.least_event_limit == Some(0) {
            return Err(Error::at("least_event_limit", "must be at least 1"));
        }
        if self.lazy_rollback && self.roll_back_as_one {
            let reason = "it spares the events of one LP, so it does not go with roll_back_as_one";
            return Err(Error::at("lazy_rollback", reason));
        }
        let saving = match (self.state_saving, self.state_interval) {
            (_, Some(0)) => return Err(Error::at("state_interval", "must be at least 1")),
            (StateSaving::Incremental, Some(_)) => {
                let reason =
                    "incremental saving takes no copies, so it has no interval; leave one out";
                return Err(Error::at("state_interval", reason));
            }
            (StateSaving::Incremental, None) if !model_saves_incrementally => {
                let reason =
                    "this model does not report its changes, so it can only be saved by copy";
                return Err(Error::at("state_saving", reason));
            }
            (StateSaving::Incremental, None) => Saving::Incremental,
            (StateSaving::Periodic, None) => Saving::Adaptive,
            (StateSaving::Auto, None) if !self.lazy_rollback => Saving::Auto,
            (_, None | Some(1)) => Saving::Copy,
            (_, Some(interval)) => Saving::Periodic(interval as usize),
        };
        if self.lazy_rollback && saving != Saving::Copy {
            let reason = "it needs a copy of the state before every event, so it goes with neither \
                          incremental nor periodic saving";
            return Err(Error::at("lazy_rollback", reason));
        }
        Ok(saving)
    }
}
