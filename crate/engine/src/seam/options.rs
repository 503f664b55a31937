//! What a run does besides simulating.

/// What a run is to do besides simulating. None of it changes the history.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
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
    /// For the soak test: a seed for cuts at random moments, to random partitions and ways of saving.
    #[doc(hidden)]
    pub random_cuts: Option<u64>,
    /// For the soak test: a seed for random stalls of real threads.
    #[doc(hidden)]
    pub stalls: Option<u64>,
    /// For the soak test: leave safe events unsaved, however little that pays.
    #[doc(hidden)]
    pub forces_safety: bool,
    /// For the soak test: cut without letting those who lag catch up.
    #[doc(hidden)]
    pub cuts_unevenly: bool,
    /// For the soak test's own test: let GVT overlook messages in transit.
    #[doc(hidden)]
    pub eager_gvt: bool,
    /// For the soak test's own test: let the lazy options take equal hashes for equal values.
    #[doc(hidden)]
    pub trusts_hashes: bool,
}
