//! A model's events in order, each with its cause, for whoever records or analyses them.

use std::ops::ControlFlow;
use std::sync::Arc;

use kernel::{
    AnyModel, AnyShard, CostModel, KernelConfig, Permit, Placement, Saving, WorkMode, guarded,
};
use model::{Conditions, CriticalPath, Error, Key, Links, Result, Seconds, rounded_time};

use super::settings::{Settings, check_model};
use super::state::broke_down;
use crate::metrics::{CriticalPathFinder, Executed};

const BATCH_EVENTS: u32 = 1024;

/// Shows `visit` each event until it breaks off. One whose model declares no work costs
/// `event_seconds`. Gives the critical path so far, and whether that is all of it.
pub fn walk(
    model: &dyn AnyModel,
    settings: &Settings,
    event_seconds: f64,
    visit: &mut dyn FnMut(Executed) -> ControlFlow<()>,
) -> Result<(CriticalPath, bool)> {
    let (lps, memory_budget) =
        (check_model(model.lps(), &Links::default())?, settings.memory_budget());
    let conditions = Conditions::new(settings.seed, settings.end_time.unwrap_or(f64::INFINITY));
    let config = KernelConfig {
        saving: Saving::Never,
        lazy_cancellation: false,
        lazy_rollback: false,
        rolls_back_as_one: false,
        work_mode: WorkMode::Simulated(CostModel { event: event_seconds, ..CostModel::default() }),
        longest_batch_work: Seconds::FOREVER,
        memory_budget,
        logs_actions: true,
        profiles: false,
        checks_rollback: false,
        trusts_hashes: false,
    };
    let (mut shard, placement) = start_all(model, conditions, memory_budget)?;
    let mut kernel = shard.make_kernel(&Arc::new(placement), 0, config, &[]);
    let mut finder = CriticalPathFinder::new(lps);
    loop {
        let status = kernel.status();
        if let Some(fault) = kernel.fault() {
            return Err(Error::run(&fault.message));
        } else if let Some(failure) = kernel.failure() {
            return Err(Error::run(failure));
        } else if status.next == Key::NEVER {
            return Ok((finder.finish(), true));
        } else if status.bytes > memory_budget {
            return Err(Error::run(format!(
                "the run passed its memory budget of {memory_budget} bytes at time {}",
                rounded_time(status.clock)
            )));
        }
        guarded(|| kernel.execute(Permit { budget: BATCH_EVENTS, ..Permit::UNLIMITED }))
            .map_err(broke_down)?;
        let events = kernel.take_actions().into_iter().filter_map(|action| finder.follow(action));
        if events.map(&mut *visit).any(|flow| flow.is_break()) {
            return Ok((finder.finish(), false));
        }
    }
}

/// A hash of the model's first states and events.
pub fn first_hash(model: &dyn AnyModel, seed: u64) -> Result<u64> {
    Ok(start_all(model, Conditions::new(seed, f64::INFINITY), u64::MAX)?.0.hash())
}

fn start_all(
    model: &dyn AnyModel,
    conditions: Conditions,
    budget: u64,
) -> Result<(Box<dyn AnyShard>, Placement)> {
    let (mut shard, placement) = (model.shard(conditions), Placement::all_on_one(model.lps()));
    shard.start(&placement, 0, budget).map_err(|(_, error)| error)?;
    Ok((shard, placement))
}
