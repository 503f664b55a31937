//! A model without its types, so that nothing above the kernel is compiled for each model.

use std::any::Any;
use std::sync::Arc;

use model::{Collector, Digest, Key, Links, Lp, LpCounters, Model, Result};
use serde_json::Value;

use super::{Engine, Kernel, Output, Placement, Setup, Tally};

pub struct Harvest {
    pub digest: u64,
    pub overran: bool,
    pub tallies: Vec<Tally>,
    pub lps: Vec<LpCounters>,
    pub results: Result<Value, String>,
    pub collector: Collector,
    /// The time of the last event.
    pub clock: f64,
    pub notes: Vec<String>,
    /// The final states and the records.
    pub typed: Box<dyn Any>,
}

pub trait AnyModel: Send + Sync {
    fn lps(&self) -> usize;
    fn links(&self) -> Links;
    fn name(&self, lp: Lp) -> String;
    fn saves_incrementally(&self) -> bool;
    fn start(
        &self,
        placement: &Arc<Placement>,
        setup: Setup,
        budget: u64,
        holds: &dyn Fn(usize) -> Vec<bool>,
    ) -> Result<Vec<Box<dyn Engine>>>;
    fn finish(&self, placement: &Placement, engines: Vec<Box<dyn Engine>>, cut: Key) -> Harvest;
}

pub fn erase(model: impl Model) -> Arc<dyn AnyModel> {
    Arc::new(Erased(Arc::new(model)))
}

struct Erased<M>(Arc<M>);

impl<M: Model> AnyModel for Erased<M> {
    fn lps(&self) -> usize {
        self.0.lps()
    }

    fn links(&self) -> Links {
        self.0.links()
    }

    fn name(&self, lp: Lp) -> String {
        self.0.name(lp)
    }

    fn saves_incrementally(&self) -> bool {
        self.0.saves_incrementally()
    }

    fn start(
        &self,
        placement: &Arc<Placement>,
        setup: Setup,
        budget: u64,
        holds: &dyn Fn(usize) -> Vec<bool>,
    ) -> Result<Vec<Box<dyn Engine>>> {
        let kernels = Kernel::start_all(&self.0, placement, setup, budget, holds)?;
        Ok(kernels.into_iter().map(|kernel| Box::new(kernel) as _).collect())
    }

    fn finish(&self, placement: &Placement, engines: Vec<Box<dyn Engine>>, cut: Key) -> Harvest {
        let (mut digest, mut overran, mut output) = (0u64, false, Output::default());
        let (mut tallies, mut states, mut counters) = (Vec::new(), Vec::new(), Vec::new());
        let (mut clock, mut end_time) = (0f64, 0.0);
        for engine in engines {
            let kernel =
                (engine as Box<dyn Any>).downcast::<Kernel<M>>().expect("a run has one model");
            let remains = kernel.finish(cut);
            digest = digest.wrapping_add(remains.digest);
            overran |= remains.overran;
            (clock, end_time) = (clock.max(remains.clock), remains.end_time);
            tallies.push(remains.tally);
            output.absorb(remains.output);
            states.push(remains.states.into_iter());
            counters.push(remains.lp_counters.into_iter());
        }
        // Each processor has its LPs in order, so they can be dealt back.
        let processors = placement.places.iter().map(|place| place.processor());
        let states: Vec<M::State> = processors.clone().filter_map(|at| states[at].next()).collect();
        let lps = processors.filter_map(|at| counters[at].next()).collect();
        let mut records = output.records;
        records.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.lp.cmp(&b.lp)));
        let reached = if cut == Key::NEVER && overran { end_time } else { clock };
        let results = self.0.try_results(&states, &records, reached);
        let notes = self.0.notes(&states, cut == Key::NEVER && !overran);
        let digest = Digest::resume(digest).word(states.len() as u64).hash;
        Harvest {
            digest,
            overran,
            tallies,
            lps,
            results,
            collector: output.collector,
            clock,
            notes,
            typed: Box::new((states, records)),
        }
    }
}
