//! What stays the same from leg to leg, and how a leg is set up.

use std::sync::Arc;
use std::sync::atomic::AtomicIsize;

use kernel::{AnyCut, Pace, Placement, Saving, Setup, Wire};
use model::{Links, Result};

use super::restart::Origin;
use super::settings::Settings;
use crate::governor::Order;
use crate::platform::backend::{Launch, Machinery};
use crate::platform::driver::{Driver, Scaling};
use crate::processor::{PathFinder, Processor, Recorder, Rules, TraceRoom, Trust};
use crate::reduction::Channels;
use crate::seam::deployment::{Deployment, GvtSource, Holding};
use crate::seam::optimism::{Cancellation, Optimism};
use crate::seam::options::Options;
use crate::seam::policy::Site;

pub(super) struct Course {
    pub settings: Settings,
    pub options: Options,
    pub machinery: Machinery,
    pub links: Links,
    pub wire: Option<Arc<dyn Wire>>,
    pub saves_incrementally: bool,
    /// Whether the partition follows the measured load.
    pub profiles: bool,
    /// Present while the run may trust the model's lookahead, since it could start again.
    pub origin: Option<Origin>,
}

/// A leg that is ready to start.
pub(super) struct Stage {
    pub order: Order,
    placement: Arc<Placement>,
    channels: Channels,
    pub deployment: Deployment,
    pub setup: Setup,
}

/// The part of a run from one cut to the next.
pub(super) struct Leg {
    pub driver: Box<dyn Driver>,
    pub order: Order,
    pub placement: Arc<Placement>,
    pub holding: Holding,
    /// Whether it began at a cut, not at the start.
    pub resumes: bool,
}

impl Course {
    /// On ranks, one's error is that of all.
    pub fn agree<T>(&self, own: Result<T>) -> Result<T> {
        match self.machinery.ranks() {
            Some(ranks) => ranks.agree(own),
            None => own,
        }
    }

    /// Whether this process only does what the first rank says.
    pub fn follows(&self) -> bool {
        self.machinery.ranks().is_some_and(|ranks| !ranks.is_first())
    }

    /// An error is the protocol's, which does not suit this many processors or their `links`.
    pub fn stage(&self, order: Order, links: &Links, start_time: f64) -> Result<Stage> {
        let Self { settings, options, machinery, .. } = self;
        let placement = Arc::new(Placement::new(&order.assignment, order.processors));
        let channels = match order.processors {
            1 => Channels::new(&Links::arcs([]), 1, |_| 0),
            count => Channels::new(links, count, |lp| placement.processor_of(lp)),
        };
        let site = Site {
            channels: &channels,
            placement: &placement,
            seed: settings.seed,
            start_time,
            end_time: settings.end_time.unwrap_or(f64::INFINITY),
            loss_timeout: machinery.loss_timeout,
        };
        let deployment = match order.in_order {
            true => Deployment::sequential(),
            false => settings.protocol.deploy(&site).map_err(|error| error.within("protocol"))?,
        };
        let saving = match deployment.optimism {
            None => Saving::Never,
            Some(optimism) => {
                let own = optimism.saving(self.saves_incrementally);
                order.saving.unwrap_or(own.map_err(|error| error.within("protocol"))?)
            }
        };
        let optimism = deployment.optimism.unwrap_or_default();
        let setup = Setup {
            saving,
            lazy_cancellation: optimism.cancellation == Cancellation::Lazy,
            lazy_rollback: optimism.lazy_rollback,
            rolls_back_as_one: optimism.roll_back_as_one,
            pace: match machinery.prices {
                Some(prices) => Pace::Simulated(prices),
                None if options.skip_work => Pace::Skipping,
                None => Pace::Real,
            },
            memory_budget: settings.memory_budget(),
            logs_actions: options.trace.is_some() || options.critical_path,
            profiles: self.profiles,
            checks_rollback: options.check_rollback,
            trusts_hashes: options.trusts_hashes,
        };
        setup.pace.warm_up();
        Ok(Stage { order, placement, channels, deployment, setup })
    }

    /// Only where nothing has been asked of saving, and the protocol lets events go at once.
    fn trust(&self, Stage { channels, deployment, setup, .. }: &Stage) -> Option<Trust> {
        // A simulated machine saves all the same, so it never has to start again.
        let suits = (self.origin.is_some() || self.machinery.prices.is_some())
            && self.machinery.ranks().is_none()
            && !(setup.logs_actions || setup.checks_rollback)
            && deployment.optimism == Some(Optimism::default())
            && deployment.gvt == GvtSource::Reduction
            && matches!(deployment.holding, Holding::Nothing);
        let least = || channels.least_lookaheads().into_iter().fold(f64::INFINITY, f64::min);
        let lookahead = (suits && self.machinery.batch.0 > 0.0).then(least)?;
        let is_forced = self.options.forces_safety;
        (lookahead > 0.0 && lookahead.is_finite()).then_some(Trust { lookahead, is_forced })
    }

    /// Deals the cut out to the stage's processors.
    pub fn launch(
        &self,
        stage: Stage,
        cut: &mut dyn AnyCut,
        scaling: Scaling,
        resumes: bool,
        notes: &mut Vec<String>,
    ) -> Leg {
        let trust = self.trust(&stage);
        let Stage { order, placement, channels, deployment, setup } = stage;
        let Deployment { policies, optimism, signal, holding, gvt, vocabulary, .. } = deployment;
        let (backend, options) = (self.settings.platform.backend(), &self.options);
        let rules = Rules {
            processors: order.processors,
            memory_budget: setup.memory_budget,
            optimism: optimism.unwrap_or_default(),
            gvt,
            clock: backend.clock(),
            reduction_cost: self.machinery.reduction_cost,
            step_cost: self.machinery.step_cost,
            batch: self.machinery.batch,
            trust,
            may_go_on_in_order: !(order.in_order || setup.logs_actions)
                && self.machinery.ranks().is_none(),
        };
        let room = options.trace.filter(|_| !options.critical_path);
        let room = room
            .map(|room| TraceRoom::new(AtomicIsize::new(room.try_into().unwrap_or(isize::MAX))));
        let assemble = |(kernel, (at, policy))| {
            let recorder = room.clone().map(|room| Recorder::new(at, placement.clone(), room));
            let mut processor = Processor::new(at, kernel, policy, rules, recorder);
            processor.path_finder =
                options.critical_path.then(|| PathFinder::new(placement.places.len()));
            processor
        };
        let only = self.machinery.ranks().map(|ranks| ranks.own);
        let kernels =
            cut.deal(&placement, only, setup, &|from| holding.mask(from, order.processors));
        let policies = policies.into_iter().enumerate().skip(only.unwrap_or(0));
        let launch = Launch {
            processors: kernels.into_iter().zip(policies).map(assemble).collect(),
            wire: self.wire.clone(),
            vocabulary,
            placement: &placement,
            channels: &channels,
            signal,
            scaling,
            seed: self.settings.seed,
            options,
            resumes,
        };
        Leg { driver: backend.launch(launch, notes), order, placement, holding, resumes }
    }
}
