//! What a run does in each of its states.

use kernel::Assignment;
use model::{Change, Error, Key, NoteKind, Result, Sample, Seconds, Sharing, rounded_time};

use super::state::{Purpose, Run};
use crate::config::{EpochPlan, Fault, Mapping, TimeSlice};
use crate::metrics::RunMetrics;
use crate::platform::driver::{Driver, Epoch, LONGEST_SLICE, Quiescent};
use crate::processor::{Agreement, assemble};
use crate::protocol::instance::{NoProtocol, ProtocolInstance, ProtocolKind};
use crate::snapshot::{CheckpointHeader, ShardedSnapshot};

const AVOID_SHARING: &str = "keep plain values in each LP's state, and add them up in `results`";

impl Run {
    fn protocol_of(&self, plan: &EpochPlan) -> &dyn ProtocolKind {
        let protocol = self.protocol.as_ref().filter(|_| !plan.mapping.is_sequential);
        protocol.map_or(&NoProtocol, |it| it.implementation())
    }

    /// Gives the snapshot to the processors of the plan.
    fn launch(&mut self, mut protocol: ProtocolInstance) -> Result<Box<dyn Driver>> {
        let (plan, optimism) = (&self.plan, self.protocol_of(&self.plan).optimism());
        self.snapshot.migrate(plan)?;
        let kernels = |config, groups: &[usize]| self.snapshot.make_kernels(plan, config, groups);
        let processors = assemble(plan, &mut protocol, optimism, kernels, !self.has_restarted);
        let lookahead = protocol.signal.lookahead.then(|| plan.least_lookahead());
        self.scaling
            .begin_epoch(plan.processors(), lookahead.filter(|it| it.is_finite()).unwrap_or(0.0));
        let scaling = self.scaling.clone();
        Ok(self.platform.launch(Epoch { plan, protocol, processors, scaling }, &mut self.report))
    }

    /// The first mapping is the user's, so what does not suit it is an error.
    pub(super) fn begin_first_epoch(&mut self) -> Result<Box<dyn Driver>> {
        let kind = self.protocol_of(&self.plan);
        let protocol = kind.instantiate(&self.plan).map_err(|error| error.within("protocol"))?;
        let rolls_back = kind.optimism().is_some() && self.plan.processors() > 1;
        self.config.hardware.collective.agree(
            match rolls_back.then(|| self.snapshot.sharing()).flatten() {
                Some(Sharing::Certain(how)) => Err(Error::run(format!(
                    "a state or an event {how}, so no rollback can restore it; {AVOID_SHARING}"
                ))),
                _ => Ok(()),
            },
        )?;
        self.launch(protocol)
    }

    /// Whether a sequential run may begin to copy its states. A note says why not.
    fn may_run_ahead(&mut self) -> bool {
        let note = match self.snapshot.sharing() {
            None => return true,
            Some(Sharing::Certain(how)) => format!(
                "A state or an event {how}, so the run kept to one processor. To use more, {AVOID_SHARING}."
            ),
            Some(Sharing::Possible(how)) => format!(
                "A state or an event {how}, which its clones might share, so the run kept to one \
                 processor. If they do not, derive PartialEq and use `Simulation::comparable` or \
                 `Built::comparable`."
            ),
        };
        self.report.note(NoteKind::SharedState, note);
        false
    }

    pub(super) fn begin_next_epoch(&mut self, wanted: Option<Mapping>) -> Result<Box<dyn Driver>> {
        let (before, is_wanted) = (self.plan.mapping.clone(), wanted.is_some());
        let wanted =
            wanted.filter(|it| it.is_sequential || !before.is_sequential || self.may_run_ahead());
        let prepare = |mapping| {
            let plan = EpochPlan::new(&self.config, mapping, self.snapshot.time, false).ok()?;
            Some((self.protocol_of(&plan).instantiate(&plan).ok()?, plan))
        };
        let accepted = wanted.and_then(prepare);
        let is_accepted = accepted.is_some();
        let (protocol, plan) = accepted.or_else(|| prepare(before.clone())).expect("it has run so");
        let moved = before.assignment.distance(&plan.mapping.assignment);
        let moved_events = moved * self.snapshot.pending() / self.config.lps.max(1);
        let charged = self.config.remapping_cost(moved + moved_events);
        self.plan = plan;
        let driver = self.launch(protocol)?;

        let pause = charged.unwrap_or_else(|| self.paused_since.elapsed());
        let mut change = Change::default();
        (change.seconds, change.time, change.pause_seconds) =
            (self.metrics.paused_at, self.snapshot.time, pause.0);
        (change.processors, change.moved_lps) = (self.plan.processors() as u32, moved as u32);
        change.reason = self.plan.mapping.reason.to_owned();
        self.report.changes.extend(is_accepted.then_some(change));
        self.metrics.seconds = self.metrics.paused_at + pause.0;
        self.balancer.iter_mut().for_each(|it| it.begin_epoch(pause, is_wanted && !is_accepted));
        Ok(driver)
    }

    /// Gives whether the processors have stopped, and a mapping that would be better.
    pub(super) fn run_time_slice(&mut self, driver: &mut dyn Driver) -> (bool, Option<Mapping>) {
        // Each look holds a processor up for a moment, so they get rarer as the run goes on.
        let soonest = Seconds(if self.plan.is_first { 2e-4 } else { 5e-4 });
        let seconds = (driver.now() * (1.0 / 16.0)).max(soonest).min(LONGEST_SLICE * 0.5);
        let committed = self.balancer.as_ref().map_or(u64::MAX, |it| it.next_review());
        let usual = TimeSlice { seconds, committed };
        if self.metrics.is_sample_due(driver.now()) {
            let sample = self.sample(driver);
            self.metrics.series.push(sample);
        }
        let is_root = self.config.hardware.collective.is_root();
        let faults = self.config.faults().filter(|it| is_root && it.has(Fault::Remapping));
        let has_stopped =
            driver.advance(&mut self.metrics, faults.map_or(usual, |it| it.time_slice(usual)));
        self.paused_since = Seconds::now();
        if let Some(faults) = faults.filter(|_| !has_stopped) {
            let committed = driver.read().iter().map(|it| it.vector.committed).sum();
            return (false, faults.remap(&self.plan.mapping, committed));
        }
        let balancer = self.balancer.as_mut().filter(|_| !has_stopped);
        (has_stopped, balancer.and_then(|balancer| balancer.review(driver, &self.plan)))
    }

    fn sample(&self, driver: &mut dyn Driver) -> Sample {
        self.metrics.sample(driver.now(), self.scaling.current(), &driver.read())
    }

    pub(super) fn quiesce(&mut self, mut driver: Box<dyn Driver>) -> Result<Quiescent> {
        self.metrics.last = self.sample(&mut *driver);
        self.metrics.paused_at = self.metrics.last.seconds;
        driver.quiesce()
    }

    /// Goes on as the sequential run would, so that whatever fits the budget there fits it here.
    pub(super) fn give_up_parallelism(&mut self) -> Purpose {
        if self.balancer.take().is_some_and(|balancer| balancer.conclusion().is_some()) {
            self.report.scenario["platform"]["processors"] = 1.into();
        }
        let note = format!(
            "The memory budget left no room to run ahead, so from time {} the run went on in order, on \
             one processor. Raise memory_budget to use more.",
            rounded_time(self.metrics.last.gvt)
        );
        self.report.note(NoteKind::ShortOfMemory, note);
        Purpose::Remap(Mapping::new(1, Assignment::all_on_one(self.config.lps), "memory was short"))
    }

    /// Gives what the root wants `next`, unless the run proves to be over.
    pub(super) fn take_snapshot(&mut self, all: Quiescent, next: Purpose) -> (Purpose, Agreement) {
        let Quiescent { mut processors, in_transit, seconds } = all;
        let collective = self.config.hardware.collective;
        let agreement = Agreement::among(&mut processors, collective);
        let is_over = agreement.gvt == Key::NEVER || agreement.failure.is_some();
        let purpose = collective.broadcast(if is_over { Purpose::Finish } else { next });
        let closed =
            processors.into_iter().map(|it| it.close(seconds, &agreement, &mut self.report));
        let (kernels, mut counters): (_, Vec<_>) = closed.unzip();
        let in_transit = (!matches!(purpose, Purpose::Finish)).then_some(in_transit);
        let of_kernels = self.snapshot.take(&self.plan, kernels, in_transit);
        counters.iter_mut().zip(&of_kernels).for_each(|(it, kernel)| it.note_kernel(kernel));
        let counters = collective.gather(counters).into_iter().flatten().collect();
        self.metrics.end_epoch(counters, seconds, agreement.gvt);
        (purpose, agreement)
    }

    pub(super) fn checkpoint_header(&self) -> CheckpointHeader {
        let (time, clock) = (self.snapshot.time, self.report.clock);
        let (seconds, totals) = (self.metrics.paused_at, self.metrics.totals());
        CheckpointHeader { time, clock, seconds, totals, forked_seed: None }
    }

    pub(super) fn write_checkpoint(&mut self, put: &mut dyn FnMut(Vec<u8>)) {
        let began = Seconds::now();
        self.checkpoint_error = self.snapshot.write(&self.checkpoint_header(), put).err();
        // The load balancer must not take that for the cost of a remapping.
        self.paused_since += began.elapsed();
    }

    /// Forgets all since the last checkpoint, or since the beginning, but the seconds that it took.
    pub(super) fn reload(&mut self) -> Result<()> {
        let (snapshot, mut header) = ShardedSnapshot::load(&self.plan, self.checkpoint.as_ref())?;
        header.fit_to(self.report.clock);
        let paused_at = self.metrics.paused_at;
        self.metrics = RunMetrics::new(header.totals, header.seconds, header.time, Vec::new());
        (self.snapshot, self.has_restarted, self.metrics.paused_at) = (snapshot, true, paused_at);
        self.report.changes.clear();
        let note = "The model sent an event sooner than its links allow, so the run started again and \
                    made no more use of their lookahead. With true links it may be faster.";
        self.report.note(NoteKind::LookaheadViolation, note.into());
        Ok(())
    }
}
