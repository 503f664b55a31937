//! All that may happen to a run.
//!
//! A run is a series of *epochs*, each with its own mapping of LPs to processors. Between two, all
//! of it is in a snapshot at GVT. Every rank goes through the same states, and the root chooses.
//!
//! ```text
//!    ┌─────────────────── remap ───────────────────────┐
//!    ├────────────── WriteCheckpoint ◀─────────────────┤
//!    ▼                                                 │
//!  Plan ──▶ Running ──▶ Quiesce ──▶ (Stopped) ──▶ Snapshot ──▶ Finished
//!    ▲                     │
//!    └────── Restart ◀─────┘                any state ──▶ BrokenDown
//! ```
//!
//! - Plan: The mapping gives an `EpochPlan`, and each processor gets a kernel for its LPs.
//! - Running: They step. After each time slice the load balancer reads their counters, and may ask
//!   for another number or partition.
//! - Quiesce: All stop: for the balancer, for a checkpoint, because memory is short, or because one
//!   has found the end or an error.
//! - Stopped: They stopped by themselves, and the caller is to ask for the result or a checkpoint.
//! - Snapshot: They agree on GVT and undo what lies beyond it. Antimessages are matched with their
//!   events.
//! - Restart: An event came before a commit horizon, so the model has broken its lookahead. The run
//!   goes back to its last checkpoint or its beginning, and takes no more events for safe.
//!
//! Keys do not depend on the mapping, so a run can go on from a snapshot under any mapping or way
//! of saving, and commit the same history. On a real clock, the processors that lag first catch up with
//! the leader, so that there is little to undo and no safe event lies beyond GVT. If that takes too
//! long, each commits as far as the others may have relied on.

use std::mem;
use std::sync::Arc;

use kernel::guarded;
use model::{Error, Report, Result, Seconds};
use serde::{Deserialize, Serialize};

use self::State::*;
use crate::balance::LoadBalancer;
use crate::config::{EpochPlan, Mapping, RunConfig};
use crate::metrics::RunMetrics;
use crate::platform::Platform;
use crate::platform::driver::{Driver, Quiescent};
use crate::processor::Agreement;
use crate::processor::Interruption::{LookaheadViolation, ShortOfMemory};
use crate::protocol::Protocol;
use crate::protocol::tuner::Scaling;
use crate::snapshot::{Checkpoint, ShardedSnapshot};

/// A run that has been set up. [`advance`](Self::advance) makes it go, and dropping it stops it.
pub struct Run {
    pub(super) config: Arc<RunConfig>,
    pub(super) protocol: Option<Protocol>,
    pub(super) platform: Platform,
    pub(super) state: State,
    /// That of the present epoch, or of the last.
    pub(super) plan: EpochPlan,
    /// While an epoch runs, its processors have all but the counters.
    pub(super) snapshot: ShardedSnapshot,
    /// Where it would restart, if not at the beginning. It does so once at most.
    pub(super) checkpoint: Option<Checkpoint>,
    pub(super) has_restarted: bool,
    /// Why the last checkpoint could not be made. The run goes on all the same.
    pub(super) checkpoint_error: Option<Error>,
    pub(super) balancer: Option<LoadBalancer>,
    pub(super) scaling: Scaling,
    pub(super) metrics: RunMetrics,
    /// The fields that are known so far.
    pub(super) report: Report,
    pub(super) is_cancelled: bool,
    /// On the real clock: when it began, and when the processors last got on.
    pub(super) began: Seconds,
    pub(super) paused_since: Seconds,
}

pub(super) enum State {
    /// An epoch is to begin, under this mapping if the protocol takes it, and else under the last.
    Plan(Option<Mapping>),
    Running(Box<dyn Driver>),
    /// The processors are to stop. The purpose is absent if they have begun that by themselves.
    Quiesce(Box<dyn Driver>, Option<Purpose>),
    /// They have reached the end, an error or the limit on work. The caller is to say what follows.
    Stopped(Quiescent),
    /// What is beyond GVT is to be undone.
    Snapshot(Quiescent, Purpose),
    WriteCheckpoint,
    /// Safe events were not safe. To an optimistic protocol links are only hints, so that must cost
    /// time and no more. It keeps the purpose that the snapshot would have had.
    Restart(Option<Purpose>),
    Finished(Agreement),
    /// A panic outside the model's events, or a snapshot that could not be moved.
    BrokenDown(Error),
}

/// What a snapshot is for.
#[derive(Serialize, Deserialize)]
pub(super) enum Purpose {
    Remap(Mapping),
    Checkpoint,
    Finish,
}

impl Run {
    /// `put` takes the chunks of a checkpoint.
    fn transition(&mut self, state: State, put: &mut dyn FnMut(Vec<u8>)) -> Result<State> {
        let collective = self.config.hardware.collective;
        Ok(match state {
            Plan(wanted) => Running(self.begin_next_epoch(wanted)?),
            Running(mut driver) => match self.run_time_slice(&mut *driver) {
                (true, _) => Quiesce(driver, None),
                (_, Some(mapping)) => Quiesce(driver, Some(Purpose::Remap(mapping))),
                _ => Running(driver),
            },
            Quiesce(driver, purpose) => {
                let stopped = self.quiesce(driver)?;
                let own = stopped.processors.iter().filter_map(|it| it.interruption).max();
                match (collective.reduce(own, Ord::max), purpose) {
                    (Some(LookaheadViolation), purpose)
                        if !collective.broadcast(self.is_cancelled) =>
                    {
                        Restart(collective.broadcast(purpose))
                    }
                    (_, Some(purpose)) => Snapshot(stopped, purpose),
                    (Some(ShortOfMemory), _) => Snapshot(stopped, self.give_up_parallelism()),
                    _ if collective.is_root() => Stopped(stopped),
                    _ => Snapshot(stopped, Purpose::Finish),
                }
            }
            Snapshot(stopped, purpose) => match self.take_snapshot(stopped, purpose) {
                (Purpose::Remap(mapping), _) => Plan(Some(mapping)),
                (Purpose::Checkpoint, _) => WriteCheckpoint,
                (Purpose::Finish, agreement) => Finished(agreement),
            },
            WriteCheckpoint => {
                self.write_checkpoint(put);
                Plan(None)
            }
            Restart(Some(Purpose::Remap(mapping))) => {
                self.reload().map(|()| Plan(Some(mapping)))?
            }
            Restart(_) => self.reload().map(|()| Plan(None))?,
            Stopped(_) | Finished(_) | BrokenDown(_) => state,
        })
    }

    /// Runs for a time slice or, for a `purpose`, takes a snapshot. Comes back when the processors
    /// run or the run is over.
    pub(super) fn drive(&mut self, purpose: Option<Purpose>, put: &mut dyn FnMut(Vec<u8>)) {
        self.paused_since = Seconds::now();
        let mut state = match (mem::replace(&mut self.state, Plan(None)), purpose) {
            (Running(driver), Some(purpose)) => Quiesce(driver, Some(purpose)),
            (Stopped(stopped), Some(purpose)) => Snapshot(stopped, purpose),
            (state, _) => state,
        };
        self.state = loop {
            state = self.guard(|run| run.transition(state, put)).unwrap_or_else(BrokenDown);
            if matches!(state, Running(_) | Stopped(_) | Finished(_) | BrokenDown(_)) {
                break state;
            }
        }
    }

    /// Turns a panic into an error. Other ranks might wait for this one for ever, so it ends them too.
    pub(super) fn guard<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let ranks = self.config.hardware.collective.ranks();
        match (guarded(|| action(self)), ranks) {
            (Ok(outcome), _) => outcome.map_err(broke_down),
            (Err(panic), None) => Err(broke_down(panic)),
            (Err(panic), Some(ranks)) => ranks.abort(&broke_down(panic).to_string()),
        }
    }
}

pub(super) fn broke_down(reason: impl std::fmt::Display) -> Error {
    Error::run(format!("the run broke down: {reason}"))
}
