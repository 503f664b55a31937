//! What a run does besides simulating.

use std::sync::Arc;

use super::faults::FaultInjector;

/// What a run is to do besides simulating. None of it changes the history.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Keep a [`Trace`](crate::Trace) of at most this many entries. Events then run one at a time.
    pub trace: Option<usize>,
    /// Leave out the busy work that a model declares, when only its results are wanted.
    pub skip_work: bool,
    /// Roll back and repeat every event, and fail at the first whose state does not restore.
    pub check_rollback: bool,
    /// Execute in order on one virtual processor, and report the critical path.
    pub critical_path: bool,
    /// Stops a virtual run whose simulation has taken more steps than the first number, and the
    /// second for each committed event. Unlike a limit in seconds, that repeats exactly.
    #[doc(hidden)]
    pub work_limit: Option<(f64, f64)>,
    /// Ends the run at this time, and keeps the later events for forks.
    #[doc(hidden)]
    pub pause_at: Option<f64>,
    #[doc(hidden)]
    pub faults: Option<Arc<dyn FaultInjector>>,
}

impl Options {
    /// Such a record numbers events by their processors, so the LPs must stay where they are.
    pub(crate) fn records_events(&self) -> bool {
        self.trace.is_some() || self.critical_path
    }
}
