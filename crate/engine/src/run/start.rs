//! Setting a run up.

use std::sync::Arc;

use kernel::AnyModel;
use model::{Clock, Digest, Error, NoteKind, Report, Result, Seconds};

use super::settings::{Settings, check_model, ranks_of};
use super::state::{Run, State};
use crate::balance::LoadBalancer;
use crate::balance::partition::Effort;
use crate::comm::Collective;
use crate::config::{EpochPlan, Mapping, Options, RunConfig};
use crate::metrics::RunMetrics;
use crate::processor::batch_duration;
use crate::protocol::Protocol;
use crate::protocol::tuner::Scaling;
use crate::snapshot::{Checkpoint, ShardedSnapshot};

/// A first partition is quick if a real run waits for it, and can improve it later.
fn effort(clock: Clock, may_remap: bool) -> Effort {
    if may_remap && clock == Clock::Real { Effort::Quick } else { Effort::Thorough }
}

/// The processor of each LP at the start, on as many processors as the run may use.
pub fn assignment(model: &dyn AnyModel, settings: &Settings) -> Result<Vec<u16>> {
    let (hardware, links) = (settings.clone().fit(&mut Report::default())?, model.links());
    let (lps, effort) = (check_model(model.lps(), &links)?, effort(hardware.clock(), true));
    settings.partition.assign(lps, &links.arcs, hardware.processors, effort)
}

fn first_mapping(config: &RunConfig, has_protocol: bool) -> Result<Mapping> {
    let is_sequential = !has_protocol || config.processor_counts.is_some();
    let processors = if is_sequential { 1 } else { config.hardware.processors };
    let effort = effort(config.hardware.clock(), !config.options.records_events());
    let assignment = config.partition.assign(config.lps, &config.links.arcs, processors, effort)?;
    Ok(Mapping { is_sequential, ..Mapping::new(processors, assignment[..].into(), "") })
}

pub fn start(model: Arc<dyn AnyModel>, settings: &Settings, options: &Options) -> Result<Run> {
    resume(model, settings, options, None)
}

/// Goes on from what [`Run::checkpoint`] gave for the same model, seed and end time, if anything.
pub fn resume(
    model: Arc<dyn AnyModel>,
    settings: &Settings,
    options: &Options,
    checkpoint: Option<Checkpoint>,
) -> Result<Run> {
    let mut settings = settings.clone();
    let collective =
        ranks_of(&settings.platform, options).map_or(Collective::Local, Collective::Mpi);
    let mut report = Report::default();
    let checked = settings.check(model, options, &mut report).and_then(|(config, protocol)| {
        let mapping = first_mapping(&config, protocol.is_some())?;
        Ok((EpochPlan::new(&Arc::new(config), mapping, 0.0, true)?, protocol))
    });
    // Ranks go on only if all can, and have made the same of the model.
    let (mut plan, protocol) = collective.agree(checked)?;
    let config = plan.config.clone();
    if let Some(ranks) = collective.ranks() {
        let hash = Digest::of(&(&plan.mapping.assignment, &config.links.arcs)).hash;
        let reason = format!("rank {} builds it with other LPs or links than rank 0", ranks.own);
        collective.agree(
            (collective.broadcast(hash) == hash).then_some(()).ok_or(Error::at("model", reason)),
        )?;
    }

    let (snapshot, mut header) = ShardedSnapshot::load(&plan, checkpoint.as_ref())?;
    plan.start_time = header.time;
    if checkpoint.is_some() {
        report.note(NoteKind::Resumed, header.fit_to(report.clock));
    }
    let (kind, hardware) = (protocol.as_ref().map(Protocol::implementation), config.hardware);
    let unused = kind.filter(|_| plan.mapping.is_sequential).map(|it| it.unused_counters(&plan));
    let unused = unused.unwrap_or_default();
    let batch = batch_duration(hardware.batch, hardware.processors.max(2));
    let mut run = Run {
        scaling: Scaling::new(kind.and_then(|it| it.tuning()), &hardware, batch),
        protocol,
        platform: settings.platform,
        state: State::Plan(None),
        plan,
        snapshot,
        checkpoint,
        has_restarted: false,
        checkpoint_error: None,
        balancer: LoadBalancer::new(&config, header.time),
        metrics: RunMetrics::new(header.totals, header.seconds, header.time, unused),
        report,
        is_cancelled: false,
        began: Seconds::now(),
        paused_since: Seconds::now(),
        config,
    };
    run.state = State::Running(run.begin_first_epoch()?);
    Ok(run)
}
