//! A model that is ready to run.

use std::collections::HashSet;
use std::sync::Arc;

use kernel::AnyModel;
use model::limits::MAX_COUNTED_LPS;
use model::{Lp, Model, Portable};

use crate::meter::StepMeter;

/// A model, with what a scenario needs to know of it besides its behaviour.
#[non_exhaustive]
pub struct Built {
    #[doc(hidden)]
    pub model: Arc<dyn AnyModel>,
    #[doc(hidden)]
    pub end_time: Option<f64>,
    /// Whether `end_time` is our choice and no part of the model.
    #[doc(hidden)]
    pub is_end_time_chosen: bool,
    /// Whether its warm-up is to be found where nobody gives an end time.
    #[doc(hidden)]
    pub warms_up: bool,
    #[doc(hidden)]
    pub positions: Option<Vec<[f64; 2]>>,
    #[doc(hidden)]
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub entities: Option<Vec<(String, Lp)>>,
    #[doc(hidden)]
    pub event_seconds: Option<f64>,
    #[doc(hidden)]
    pub meter: Option<Arc<StepMeter>>,
    /// Whether it replays a recorded run, so that the time which it takes says nothing.
    #[doc(hidden)]
    pub is_replay: bool,
    /// Whether what it stands for may share state that it does not show.
    #[doc(hidden)]
    pub may_hide_sharing: bool,
    /// The size of what its states point into, if they mean nothing without that.
    #[doc(hidden)]
    pub data_words: Option<u64>,
    /// Whether logical time is known to be in seconds.
    #[doc(hidden)]
    pub counts_seconds: bool,
}

impl Built {
    /// A model that runs until it has no events left, unless its scenario has an `end_time`.
    pub fn new(model: impl Model) -> Self {
        Self::of(kernel::erase(model))
    }

    /// The same for a model whose states and events are also `PartialEq`. Lazy cancellation and
    /// lazy rollback otherwise take any two to differ, and so save nothing.
    pub fn comparable(model: impl Model<State: PartialEq, Event: PartialEq>) -> Self {
        Self::of(kernel::erase_comparable(model))
    }

    /// The same for one whose states and events are `Deserialize` as well, or else [`Portable`].
    /// That gives it checkpoints and the platform `mpi`.
    pub fn portable(
        model: impl Model<State: Portable + PartialEq, Event: Portable + PartialEq>,
    ) -> Self {
        Self::of(kernel::erase_portable(model))
    }

    fn of(model: Arc<dyn AnyModel>) -> Self {
        Self {
            model,
            end_time: None,
            is_end_time_chosen: false,
            warms_up: false,
            positions: None,
            notes: Vec::new(),
            entities: None,
            event_seconds: None,
            meter: None,
            is_replay: false,
            may_hide_sharing: false,
            data_words: None,
            counts_seconds: false,
        }
    }

    /// Sets the end time for a scenario that gives none.
    pub fn until(self, end_time: f64) -> Self {
        Self { end_time: Some(end_time), ..self }
    }

    /// The same for a time that only stops a model which would go on for ever. If the events run
    /// out before it, means over time end at the last of them.
    #[doc(hidden)]
    pub fn until_at_most(self, end_time: f64) -> Self {
        Self { is_end_time_chosen: true, ..self.until(end_time) }
    }

    /// Says that its results are meant as those of its steady state. With more LPs than are counted,
    /// each has too few events in a usual run to find that by.
    #[doc(hidden)]
    pub fn warming_up(self) -> Self {
        Self { warms_up: self.model.lps() <= MAX_COUNTED_LPS, ..self }
    }

    /// Says where to draw each LP, in any unit.
    pub fn drawn_at(self, positions: Option<Vec<[f64; 2]>>) -> Self {
        Self { positions, ..self }
    }

    /// Says about how long an event takes on a modern core. Advice then takes that, and gives
    /// the same answer every time, where otherwise it times the events.
    pub fn costing(self, event_seconds: f64) -> Self {
        Self { event_seconds: Some(event_seconds), ..self }
    }

    /// Names the parts of the system, each with its LP, where an LP stands for several. Advice
    /// gives its partition by these names.
    pub fn with_entities(self, entities: Vec<(String, Lp)>) -> Self {
        Self { entities: Some(entities), ..self }
    }

    /// The name of each LP, with its number where the name alone would not tell it from another.
    #[doc(hidden)]
    pub fn distinct_names(&self) -> Vec<String> {
        let mut taken = HashSet::new();
        let name = |lp: Lp| {
            let mut name = self.model.name(lp);
            while name.trim().is_empty() || !taken.insert(name.trim().to_owned()) {
                name = format!("{name} (LP {lp})");
            }
            name
        };
        (0..self.model.lps() as Lp).map(name).collect()
    }

    /// Adds to the result's `notes`, such as what a file held that was ignored.
    pub fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }
}
