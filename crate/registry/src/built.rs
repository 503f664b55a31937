//! A model that is ready to run.

use std::sync::Arc;

use kernel::AnyModel;
use model::Model;

/// A model, with what a scenario needs to know of it besides its behaviour.
#[non_exhaustive]
pub struct Built {
    #[doc(hidden)]
    pub model: Arc<dyn AnyModel>,
    #[doc(hidden)]
    pub end_time: Option<f64>,
    #[doc(hidden)]
    pub positions: Option<Vec<[f64; 2]>>,
    #[doc(hidden)]
    pub notes: Vec<String>,
}

impl Built {
    /// A model that runs until it has no events left, unless its scenario has an `end_time`.
    pub fn new(model: impl Model) -> Self {
        Self { model: kernel::erase(model), end_time: None, positions: None, notes: Vec::new() }
    }

    /// Sets the end time for a scenario that gives none.
    pub fn until(self, end_time: f64) -> Self {
        Self { end_time: Some(end_time), ..self }
    }

    /// Says where to draw each LP, in any unit.
    pub fn drawn_at(self, positions: Option<Vec<[f64; 2]>>) -> Self {
        Self { positions, ..self }
    }

    /// Adds to the result's `notes`, such as what a file held that was ignored.
    pub fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }
}
