//! Will this model parallelise? A pilot follows the sequential run. Every protocol is then tried on
//! the virtual platform, on a sample of each phase of that run, with the partition that is advised.
//!
//! 1. A pilot follows the sequential run. It gives the model's cost, the traffic between its LPs
//!    and its critical path: the time that it would take with a processor for each LP and free
//!    messages. Cost over path bounds the speed-up.
//! 2. The LPs are divided for each number of processors, into parts of equal work with little
//!    traffic between them. Less even parts are taken if they are faster, as where two LPs talk
//!    much. A `partition` of `blocks` or `round-robin` in the scenario is kept.
//! 3. The pilot keeps up to 32 windows of events from all along the run. Those that are alike in
//!    cost, parallelism and traffic make a phase, of which there are at most four.
//! 4. Each protocol runs a sample of each phase on the virtual platform, with that partition. For
//!    the first phase that is the model itself, for up to 600,000 events. Later phases, and events
//!    that take over 20 µs, are replayed from a window, which leaves out the cost of saving large
//!    states.
//! 5. Each stretch of the run is taken to go at the pace of its phase, and no faster than the
//!    critical path allows.
//! 6. The verdict is for your machine's cores, or those of `--cores`. It names the fewest
//!    processors that come within 5 % of the fastest setting. Protocols within 5 % of each other on
//!    those are a tie, which goes to `elastic`, the default, then to `time-warp`, then to
//!    `chandy-misra`. Sequential is best if no setting gains 10 %, or the run takes under 10 ms.

mod analysis;
mod break_even;
mod costs;
mod findings;
mod host;
mod partitions;
mod phases;
mod pilot;
mod prediction;
mod question;
mod reasons;
mod remarks;
mod survey;
mod timeline;
mod traffic;
mod trials;
mod verdict;

pub(super) use self::costs::time_events;
pub(super) use self::findings::AdviceSummary;
pub(super) use self::host::Profile;
pub(super) use self::question::Advice;
