//! Will this model parallelise? A pilot follows the sequential run. Every protocol is then tried on
//! the virtual platform, on a sample of each phase of that run, with the partition that is advised.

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
