//! Makes the processors of an epoch from a snapshot, a plan and a protocol.

use std::sync::atomic::AtomicIsize;

use kernel::{AnyKernel, KernelConfig, Saving, WorkMode};
use model::Seconds;

use super::batching::{Batching, batch_duration};
use super::limits::Limits;
use super::step::Processor;
use crate::config::{EpochPlan, Fault, SimulatedCosts};
use crate::metrics::{CriticalPathFinder, Recorder, TraceCapacity};
use crate::protocol::instance::{GvtSource, ProtocolInstance};
use crate::protocol::{Cancellation, Optimism};
use crate::sync::{FEW_PROCESSORS, SafeEvents};

fn kernel_config(plan: &EpochPlan, optimism: Option<Optimism>) -> KernelConfig {
    let config = &plan.config;
    let own_saving = |it: Optimism| it.saving(config.model.saves_incrementally()).ok();
    let saving = optimism.and_then(|it| plan.mapping.saving.or(own_saving(it)));
    let optimism = optimism.unwrap_or_default();
    KernelConfig {
        saving: saving.unwrap_or(Saving::Never),
        lazy_cancellation: optimism.cancellation == Cancellation::Lazy,
        lazy_rollback: optimism.lazy_rollback,
        rolls_back_as_one: optimism.roll_back_as_one,
        work_mode: match config.hardware.simulated {
            Some(costs) => WorkMode::Simulated(costs.kernel),
            None if config.options.skip_work => WorkMode::Skipping,
            None => WorkMode::Real,
        },
        longest_batch_work: batch_duration(config.hardware.batch, 1),
        memory_budget: config.memory_budget,
        logs_actions: config.options.records_events(),
        profiles: config.follows_load(),
        checks_rollback: config.options.check_rollback,
        trusts_hashes: config.has(Fault::TrustedHashes),
    }
}

/// The lookahead by which events may go unsaved. That takes a protocol that lets events go at once.
fn safe_lookahead(plan: &EpochPlan, protocol: &ProtocolInstance) -> Option<f64> {
    let config = &plan.config;
    let suits = config.hardware.batch > Seconds::ZERO
        && !(config.options.records_events() || config.options.check_rollback)
        && protocol.gvt == GvtSource::Reduction
        && protocol.groups.is_empty();
    suits
        .then(|| plan.least_lookahead())
        .filter(|lookahead| *lookahead > 0.0 && lookahead.is_finite())
}

/// Gives those of this process. They take the protocol's policies.
pub(crate) fn assemble(
    plan: &EpochPlan,
    protocol: &mut ProtocolInstance,
    optimism: Option<Optimism>,
    make_kernels: impl FnOnce(KernelConfig, &[usize]) -> Vec<Box<dyn AnyKernel>>,
    trusts_lookahead: bool,
) -> Vec<Processor> {
    let EpochPlan { config, placement, .. } = plan;
    let (options, count) = (&config.options, plan.processors());
    let may_skip_saving = trusts_lookahead && optimism == Some(Optimism::default());
    let lookahead = safe_lookahead(plan, protocol).filter(|_| may_skip_saving);
    let reads_reduction = protocol.gvt == GvtSource::Reduction;
    let simulated = config.hardware.simulated.map(|costs| SimulatedCosts {
        reduction: if reads_reduction { costs.reduction } else { Seconds::ZERO },
        step: if count > 1 { costs.step } else { Seconds::ZERO },
        ..costs
    });
    let capacity = options.trace.filter(|_| !options.critical_path).map(|entries| {
        TraceCapacity::new(AtomicIsize::new(entries.try_into().unwrap_or(isize::MAX)))
    });
    let is_conservative = optimism.is_none() && count > 1;
    let (kernel, optimism) = (kernel_config(plan, optimism), optimism.unwrap_or_default());
    kernel.work_mode.warm_up();
    let kernels = make_kernels(kernel, &protocol.groups);
    let policies = plan.own_processors().zip(protocol.policies.drain(..));
    let is_among_few = count <= FEW_PROCESSORS && !config.hardware.has_late_reduction;
    let processors = kernels.into_iter().zip(policies).map(|(kernel, (id, policy))| Processor {
        id,
        kernel,
        policy,
        optimism,
        is_conservative,
        gvt_source: protocol.gvt,
        group: protocol.groups.get(id).copied().unwrap_or(0),
        simulated,
        batching: Batching::new(plan),
        limits: Limits::new(plan, &optimism),
        safe_events: lookahead
            .map(|it| SafeEvents::new(it, is_among_few, config.has(Fault::ForcedSafeEvents))),
        counters: Default::default(),
        time: Default::default(),
        charged: Seconds::ZERO,
        reduction: Default::default(),
        only_received: false,
        recorder: capacity.clone().map(|it| Recorder::new(id, placement.clone(), it)),
        path_finder: options.critical_path.then(|| CriticalPathFinder::new(config.lps)),
        failure: None,
        interruption: None,
    });
    processors.collect()
}
