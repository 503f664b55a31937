//! What a caller asks for, and the one check that makes a run configuration of it.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use kernel::AnyModel;
use model::limits::MAX_LPS;
use model::{Conditions, Error, FORMAT_VERSION, Links, Report, Result, Seconds, WarmUp};
use serde::Serialize;
use serde_json::{Value, json};

use crate::comm::Ranks;
use crate::config::{Hardware, Options, Partition, RunConfig};
use crate::platform::Platform;
use crate::protocol::Protocol;

static DEFAULT_MEMORY_BUDGET: AtomicU32 =
    AtomicU32::new(if cfg!(target_family = "wasm") { 320 << 20 } else { 1 << 30 });

/// Says how much memory the browser gave the whole program. Buffers are not always full, so a run
/// gets under a third of it.
#[cfg(target_family = "wasm")]
pub fn set_granted_memory(bytes: u32) {
    DEFAULT_MEMORY_BUDGET.store(bytes / 16 * 5, Relaxed);
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Settings {
    pub seed: u64,
    pub end_time: Option<f64>,
    /// Whether nobody gave the end time, so that means over time stop when the events run out.
    #[serde(skip)]
    pub is_end_time_chosen: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warm_up: Option<WarmUp>,
    pub protocol: Protocol,
    pub platform: Platform,
    pub partition: Partition,
    /// In bytes.
    pub memory_budget: Option<u64>,
}

impl Settings {
    pub(super) fn memory_budget(&self) -> u64 {
        self.memory_budget.unwrap_or(DEFAULT_MEMORY_BUDGET.load(Relaxed).into())
    }

    /// As a run on this machine would have them.
    pub fn fitted(mut self) -> Result<Self> {
        self.fit(&mut Report::default()).map(|_| self)
    }

    /// Fills in what depends on this machine. Notes it if the run cannot be as it was asked for.
    pub(super) fn fit(&mut self, report: &mut Report) -> Result<Hardware> {
        if self.end_time.is_some_and(|end| end.is_nan() || end < 0.0) {
            return Err(Error::at("end_time", "must be 0 or more"));
        }
        let hardware = self.platform.fit(report).map_err(|error| error.within("platform"))?;
        let processes = hardware.collective.ranks().map_or(1, |ranks| ranks.count as u64);
        let each = self.memory_budget();
        self.memory_budget.get_or_insert_with(|| each * processes);
        Ok(hardware)
    }

    fn conditions(&mut self, options: &Options) -> Result<Conditions> {
        let (warm_up, final_time) =
            (self.warm_up.unwrap_or_default(), self.end_time.unwrap_or(f64::INFINITY));
        match warm_up {
            WarmUp::Auto if final_time.is_infinite() => {
                let reason = "\"auto\" needs an end_time, since a run that ends by itself has no steady state";
                return Err(Error::at("warm_up", reason));
            }
            WarmUp::Until(time) if time != 0.0 && !(0.0..final_time).contains(&time) => {
                let reason =
                    format!("must be from 0 to below the end time, {final_time}, but is {time}");
                return Err(Error::at("warm_up", reason));
            }
            _ => self.end_time = options.pause_at.or(self.end_time),
        }
        let (end_time, defers) =
            (options.pause_at.unwrap_or(final_time), options.pause_at.is_some());
        Ok(Conditions { seed: self.seed, end_time, final_time, defers, warm_up })
    }

    /// Fills in its defaults, and begins the `report` with them. Gives no protocol if none is needed.
    pub(super) fn check(
        &mut self,
        model: Arc<dyn AnyModel>,
        options: &Options,
        report: &mut Report,
    ) -> Result<(RunConfig, Option<Protocol>)> {
        let links = if model.lps() <= MAX_LPS { model.links() } else { Links::default() };
        let lps = check_model(model.lps(), &links)?;
        if options.critical_path {
            self.platform = self.platform.one_virtual_processor();
        }
        let mut hardware = self.fit(report)?;
        let conditions = self.conditions(options)?;
        if let Some(costs) = hardware.simulated.as_mut().filter(|_| options.trace.is_some()) {
            (hardware.batch, costs.step) = (Seconds::ZERO, Seconds::ZERO);
        }
        let needs_protocol =
            !(options.critical_path || matches!(self.platform, Platform::Sequential(_)));
        let protocol = needs_protocol.then(|| -> Result<_> {
            let protocol = self.protocol.implementation();
            protocol.check(hardware.processors)?;
            protocol.optimism().map(|it| it.saving(model.saves_incrementally())).transpose()?;
            Ok(protocol)
        });
        let protocol = protocol.transpose().map_err(|error| error.within("protocol"))?;
        // A list is for one number of processors.
        let finds_count = self.platform.finds_its_processors()
            && !(options.records_events() || matches!(self.partition, Partition::Explicit(_)));
        let processor_counts = protocol.as_ref().filter(|_| finds_count).map(|protocol| {
            let most = hardware.processors.min(lps);
            let counts =
                (1..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]);
            [1].into_iter()
                .chain(counts.filter(|&it| it > 1 && protocol.check(it).is_ok()))
                .collect()
        });

        (report.version, report.clock) = (FORMAT_VERSION, hardware.clock());
        report.scenario = json!({ "version": FORMAT_VERSION, "model": null });
        if let (Some(scenario), Value::Object(fields)) =
            (report.scenario.as_object_mut(), json!(self))
        {
            scenario.extend(fields);
        }
        if self.platform.finds_its_processors() && !finds_count {
            report.scenario["platform"]["processors"] = hardware.processors.into();
        }
        let config = RunConfig {
            model,
            lps,
            links,
            conditions,
            fills_end_time: !self.is_end_time_chosen,
            memory_budget: self.memory_budget(),
            partition: self.partition.clone(),
            options: options.clone(),
            hardware,
            thread_pool: Default::default(),
            processor_counts,
        };
        if config.is_distributed()
            && config.codec_to("run on ranks").map(|_| options.trace.is_some())?
        {
            let reason = "ranks have no clock in common, which a trace of the processors needs; take \
                          one on threads or on the virtual platform";
            return Err(Error::at("platform.kind", reason));
        }
        Ok((config, protocol.map(|_| self.protocol.clone())))
    }
}

/// The ranks that must all start a run with these settings, if it is one on ranks.
pub fn ranks_of(platform: &Platform, options: &Options) -> Option<Ranks> {
    (matches!(platform, Platform::Mpi(_)) && !options.critical_path).then(Ranks::here)?
}

/// Gives the number of LPs, if that and the links are in order.
pub(super) fn check_model(lps: usize, links: &Links) -> Result<usize> {
    let refuse = |reason: String| Err(Error::at("model", reason));
    if lps > MAX_LPS {
        return refuse(format!("it has {lps} LPs, and the limit is 16,777,216 LPs"));
    }
    let lookaheads = links.arcs.iter().map(|arc| arc.2).chain(links.all).chain(links.announced);
    if let Some(wrong) = lookaheads.chain([links.notice]).find(|time| time.is_nan() || *time < 0.0)
    {
        return refuse(format!("a link has the lookahead or notice {wrong}; it must be 0 or more"));
    }
    if let Some((from, to, _)) = links.arcs.iter().find(|arc| arc.0.max(arc.1) as usize >= lps) {
        return refuse(format!("it links LP {from} to LP {to}, but has only {lps} LPs"));
    }
    Ok(lps)
}
