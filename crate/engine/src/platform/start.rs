//! Puts a model, a protocol and a platform together.

use std::sync::Arc;
use std::sync::atomic::AtomicIsize;

use kernel::{AnyModel, Engine, Pace, Placement, Saving, Setup};
use model::limits::MAX_LPS;
use model::{Clock, Error, FORMAT_VERSION, Links, Report, Result, Seconds, Series};
use serde_json::json;

use super::critical_path::PathFinder;
use super::driver::Driver;
use super::machine::{CostTable, NetworkTable};
use super::pilot;
use super::processor::{Processor, Recorder, Rules, TraceRoom};
use super::run::{Reaper, Run};
use super::settings::{Options, Platform, Settings, Virtual};
use super::simulated::{Simulated, loss_timeout};
use super::threads::{RealTime, cores, most_threads};
use crate::partition::Partition;
use crate::protocol::Cancellation;
use crate::protocol::plan::Plan;
use crate::protocol::policy::Site;
use crate::reduction::Channels;

const MOST_LPS_COUNTED_SINGLY: usize = 1024;
const KEPT_TOGETHER: &str = "The model starts as one chain of fine events, on which threads could \
    only take turns, so all its LPs ran on one processor. Another partition, such as \"blocks\", \
    spreads them anyway.";

/// The processor of each LP.
pub fn assignment(model: &dyn AnyModel, settings: &Settings) -> Result<Vec<u16>> {
    let mut settings = settings.clone();
    settings.fit_to_machine()?;
    assign(checked_lps(model.lps())?, &model.links(), &settings, settings.platform.processors()?)
}

pub fn start(model: Arc<dyn AnyModel>, settings: &Settings, options: &Options) -> Result<Run> {
    let lps = checked_lps(model.lps())?;
    let traits = Traits {
        lps,
        links: model.links(),
        saves_incrementally: model.saves_incrementally(),
        keeps_together: keeps_together(&model, settings, options)?,
    };
    let blueprint = Blueprint::new(traits, settings, options)?;
    let placement = blueprint.placement.clone();
    let holds = |from| blueprint.plan.holding.mask(from, placement.members.len());
    let engines = model.start(&placement, blueprint.setup, blueprint.memory_budget, &holds)?;
    let reaper = Box::new(move |engines, cut| model.finish(&placement, engines, cut));
    Ok(blueprint.build(engines, reaper, options))
}

/// Whether the automatic partition should leave all LPs on one processor.
fn keeps_together(
    model: &Arc<dyn AnyModel>,
    settings: &Settings,
    options: &Options,
) -> Result<bool> {
    let end_time = settings.end_time.unwrap_or(f64::INFINITY);
    Ok(matches!(settings.platform, Platform::Threads(_))
        && settings.partition == Partition::Auto
        && !(options.critical_path || options.always_spreads)
        && cores() > 0
        && settings.platform.processors()?.min(model.lps()) > 1
        && pilot::finds_one_chain(model, settings.seed, end_time, pilot::PATIENCE))
}

fn checked_lps(lps: usize) -> Result<usize> {
    match lps <= MAX_LPS {
        true => Ok(lps),
        false => {
            Err(Error::at("model", format!("it has {lps} LPs, and the limit is 1,048,576 LPs")))
        }
    }
}

fn assign(lps: usize, links: &Links, settings: &Settings, processors: usize) -> Result<Vec<u16>> {
    let lookaheads = links.arcs.iter().map(|arc| arc.2).chain(links.all).chain(links.announced);
    if let Some(wrong) = lookaheads.chain([links.notice]).find(|time| time.is_nan() || *time < 0.0)
    {
        return Err(Error::at(
            "model",
            format!("a link has the lookahead or notice {wrong}; it must be 0 or more"),
        ));
    }
    if let Some((from, to, _)) = links.arcs.iter().find(|arc| arc.0.max(arc.1) as usize >= lps) {
        return Err(Error::at(
            "model",
            format!("it links LP {from} to LP {to}, but has only {lps} LPs"),
        ));
    }
    match processors {
        1 => Ok(vec![0; lps]),
        _ => settings.partition.assign(lps, &links.arcs, processors),
    }
}

/// What a run must know of its model before the kernels start.
struct Traits {
    lps: usize,
    links: Links,
    saves_incrementally: bool,
    keeps_together: bool,
}

/// All of a run that can be made without the model's types.
struct Blueprint {
    settings: Settings,
    notes: Vec<String>,
    /// Absent on a real clock.
    machine: Option<(CostTable, NetworkTable)>,
    placement: Arc<Placement>,
    channels: Channels,
    plan: Plan,
    setup: Setup,
    memory_budget: u64,
}

impl Blueprint {
    fn new(model: Traits, settings: &Settings, options: &Options) -> Result<Self> {
        let Traits { lps, ref links, saves_incrementally, keeps_together } = model;
        let mut settings = settings.clone();
        if options.critical_path {
            let machine = if let Platform::Virtual(machine) = settings.platform {
                machine
            } else {
                Virtual::default()
            };
            settings.platform = Platform::Virtual(Virtual { processors: 1, ..machine });
        }
        let mut notes: Vec<String> = settings.fit_to_machine()?.into_iter().collect();
        notes.extend(keeps_together.then(|| KEPT_TOGETHER.to_owned()));
        let machine = match &mut settings.platform {
            Platform::Virtual(machine) => {
                Some(machine.complete().map_err(|error| error.within("platform"))?)
            }
            _ => None,
        };
        let processors = settings.platform.processors()?;
        let used = if keeps_together { 1 } else { processors };
        let placement = Arc::new(Placement::new(&assign(lps, links, &settings, used)?, processors));
        let channels = Channels::new(links, processors, |lp| placement.processor_of(lp));
        let (seed, end_time) = (settings.seed, settings.end_time.unwrap_or(f64::INFINITY));

        let lossy = machine.filter(|(_, network)| network.loss > 0.0);
        let loss_timeout = lossy.map(|(costs, network)| loss_timeout(&costs, &network));
        let site =
            Site { channels: &channels, placement: &placement, seed, end_time, loss_timeout };
        let plan =
            match options.critical_path || matches!(settings.platform, Platform::Sequential(_)) {
                true => Plan::sequential(),
                false => settings.protocol.plan(&site).map_err(|error| error.within("protocol"))?,
            };
        let saving = plan
            .optimism
            .map_or(Ok(Saving::Never), |optimism| optimism.saving(saves_incrementally));
        let optimism = plan.optimism.unwrap_or_default();
        let pace = match machine {
            Some((costs, _)) => Pace::Simulated(costs.prices()),
            None if options.skip_work => Pace::Hurried,
            None => Pace::Real,
        };
        pace.warm_up();
        let setup = Setup {
            seed,
            end_time,
            saving: saving.map_err(|error| error.within("protocol"))?,
            lazy_cancellation: optimism.cancellation == Cancellation::Lazy,
            lazy_rollback: optimism.lazy_rollback,
            pace,
            keeps_deeds: options.trace.is_some() || options.critical_path,
            counts_per_lp: machine.is_some() && lps <= MOST_LPS_COUNTED_SINGLY,
            rehearses: options.check_rollback,
        };
        let memory_budget = settings.memory_budget();
        Ok(Self { settings, notes, machine, placement, channels, plan, setup, memory_budget })
    }

    fn build(self, engines: Vec<Box<dyn Engine>>, reaper: Reaper, options: &Options) -> Run {
        let Self { settings, mut notes, machine, placement, channels, plan, memory_budget, .. } =
            self;
        let count = engines.len();
        let rules = Rules {
            processors: count,
            memory_budget,
            optimism: plan.optimism.unwrap_or_default(),
            gvt: plan.gvt,
            reduction_cost: machine.map(|(costs, _)| Seconds(costs.reduction)),
        };
        let room = options.trace.filter(|_| !options.critical_path);
        let room = room
            .map(|room| TraceRoom::new(AtomicIsize::new(room.try_into().unwrap_or(isize::MAX))));
        let assemble = |(at, (engine, policy))| {
            let recorder = room.clone().map(|room| Recorder::new(at, placement.clone(), room));
            let mut processor = Processor::new(at, engine, policy, rules, recorder);
            processor.path_finder =
                options.critical_path.then(|| PathFinder::new(placement.places.len()));
            processor
        };
        let processors = engines.into_iter().zip(plan.policies).enumerate().map(assemble).collect();

        let threads = match &settings.platform {
            Platform::Threads(asked) => {
                Some(asked.threads.unwrap_or(cores()).min(most_threads()).min(count))
            }
            _ => None,
        };
        if let Some(threads) = threads.filter(|&threads| threads < count) {
            notes.push(format!("The {count} processors took turns on {threads} threads."));
        }
        let steering = (plan.signal, plan.tuning);
        let driver: Box<dyn Driver> = match machine {
            Some(machine) => Box::new(Simulated::new(
                processors,
                machine,
                &channels,
                steering,
                settings.seed,
                options,
            )),
            None => Box::new(RealTime::new(processors, threads, &channels, steering, options)),
        };
        let mut scenario = json!({ "version": FORMAT_VERSION, "model": null });
        if let (Some(scenario), serde_json::Value::Object(fields)) =
            (scenario.as_object_mut(), json!(settings))
        {
            scenario.extend(fields);
        }
        let clock = if machine.is_some() { Clock::Virtual } else { Clock::Real };
        let mut report = Report::default();
        (report.version, report.scenario) = (FORMAT_VERSION, scenario);
        (report.clock, report.notes) = (clock, notes);
        Run {
            driver,
            reaper,
            report,
            end_time: settings.end_time,
            series: Series::default(),
            over: false,
        }
    }
}
