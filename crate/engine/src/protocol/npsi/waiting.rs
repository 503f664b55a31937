//! The wait loop of Srinivasan and Reynolds (1998), §6.2, for events and for held messages.
//!
//! The processor asks again whenever a message arrives or the reduction changes, and takes its
//! messages first. That gives the loop's first and third properties; the other two are marked.

use kernel::{Permit, Status};
use model::{Key, Seconds};

use super::control::{Restraint, Tension};
use super::parameters::Npsi;
use super::potential::{Outlook, Potential};
use crate::metrics::ProtocolCounter::Sum;
use crate::metrics::ProtocolCounters;
use crate::protocol::policy::{Decision, Policy, StepContext};
use crate::protocol::scale::Scale;
use crate::sync::{Band, SignalWatch, Wait};

#[derive(Default)]
pub(super) struct Waiting {
    rules: Npsi,
    shared_scale: Option<Scale>,
    /// When the wait timer started. It runs on as δ changes: waiting is not memoryless (property 4).
    since: Option<Seconds>,
    /// The delay of the next event, if it is computed only once.
    fixed_delay: Option<f64>,
    /// Whether the next event goes without a wait, as the first does.
    excused: bool,
    /// When the wait for the first held message started.
    held_since: Option<Seconds>,
    held_wait: Option<Wait>,
    /// MaxEP
    largest: f64,
    waited: bool,
    delayed_events: u64,
    aborted_waits: u64,
}

impl Waiting {
    pub fn new(rules: Npsi) -> Self {
        Self { shared_scale: rules.shared_scale(), rules, excused: true, ..Self::default() }
    }

    /// M1, before it is cut off at 0.
    fn error_potential(&self, clock: f64, next: f64, status: &Status, step: &StepContext) -> f64 {
        let (signal, gvt) = (step.reduction.signal, step.reduction.gvt.time());
        let uncommitted = status.uncommitted;
        let potential =
            self.rules.error_potential.of(&Outlook { clock, next, signal, gvt, uncommitted });
        match self.rules.memory_limit.filter(|&limit| uncommitted >= limit) {
            Some(limit) => potential.max((next - gvt) * (uncommitted as f64 / limit as f64)),
            None => potential,
        }
    }

    fn scale(&self, restraint: &Restraint, step: &StepContext) -> f64 {
        match *restraint {
            Restraint::Linear { scale: own @ Scale::Fixed(scale) }
                if Some(own) != self.shared_scale =>
            {
                scale
            }
            _ => step.reduction.scale,
        }
    }

    /// M2
    fn delay(&self, restraint: &Restraint, potential: f64, step: &StepContext) -> f64 {
        restraint.delay(&Tension {
            potential: potential.max(0.0),
            largest: self.largest.max(potential),
            scale: self.scale(restraint, step),
            event_seconds: step.batch_seconds.0,
        })
    }

    /// A wait that ends at `deadline`, or when anything that the potential rests on has changed.
    fn watchful_wait(&self, deadline: Seconds, step: &StepContext) -> Wait {
        let wait = Wait::FOR_MESSAGE.or_signal().or_until(deadline);
        let is_custom = matches!(self.rules.error_potential, Potential::Custom(_));
        match is_custom || self.rules.memory_limit.is_some() {
            true => wait.or_gvt(step.reduction.gvt.successor()),
            false => wait,
        }
    }

    /// A batch may go on until its own error potential would have asked for a wait.
    fn permit(&self, potential: f64, tolerance: Option<f64>, status: &Status) -> Permit {
        let room = tolerance.map(|tolerance| (tolerance - potential).max(0.0));
        let mut permit = match (&self.rules.error_potential, &self.rules.aggressiveness, room) {
            (Potential::Custom(_), ..) | (_, Restraint::Custom(_) | Restraint::Certain {}, _) => {
                Permit::through(status.next)
            }
            (_, _, None) => Permit::UNLIMITED,
            (Potential::UncommittedEvents, _, Some(room)) => {
                Permit { budget: (room + 1.0) as u32, ..Permit::UNLIMITED }
            }
            (_, _, Some(room)) => Permit::through(Key::last_at(status.next.time() + room)),
        };
        if let Some(limit) = self.rules.memory_limit {
            let room = limit.saturating_sub(status.uncommitted).clamp(1, permit.budget.into());
            permit.budget = room as u32;
        }
        permit
    }

    fn restrain_aggressiveness(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        if status.next == Key::NEVER {
            self.since.get_or_insert_with(|| step.transport.now());
            return Decision::Wait(Wait::FOR_MESSAGE);
        }
        let next = status.next.time();
        let potential = self.error_potential(status.clock, next, status, step);
        let restraint = &self.rules.aggressiveness;
        let scale = self.scale(restraint, step);
        let tolerance = restraint.tolerance(step.shortest_delay.0, scale);
        // The common case in a fine-grained run is settled without a look at the clock.
        if self.excused || tolerance.is_some_and(|tolerance| potential <= tolerance) {
            return Decision::Execute(self.permit(potential, tolerance, status));
        }

        let delay = self.fixed_delay.unwrap_or_else(|| self.delay(restraint, potential, step));
        self.fixed_delay = (!self.rules.recompute && delay.is_finite()).then_some(delay);
        self.largest = self.largest.max(potential);
        let now = step.transport.now();
        let since = *self.since.get_or_insert(now);
        let deadline = since + Seconds(delay);
        if now >= deadline || (delay.is_infinite() && status.next <= step.reduction.gvt) {
            let tolerance = restraint.tolerance((now - since + step.shortest_delay).0, scale);
            return Decision::Execute(self.permit(potential, tolerance, status));
        }

        self.waited = true;
        let kind = &self.rules.error_potential;
        let is_band = matches!(kind, Potential::NextLead | Potential::FutureLead)
            && matches!(*restraint, Restraint::Linear { scale } if Some(scale) == self.shared_scale)
            && self.rules.memory_limit.is_none()
            && self.held_wait.is_none();
        Decision::Wait(if self.fixed_delay.is_some() {
            Wait::FOR_MESSAGE.or_until(deadline)
        } else if delay.is_infinite() {
            self.watchful_wait(deadline, step).or_gvt(status.next)
        } else if is_band {
            let band =
                Wait { signal: SignalWatch::Band(Band { since, next }), ..Wait::FOR_MESSAGE };
            // Where short delays are not served, the wait also ends when the delay has become one.
            let (gvt, excess) =
                (step.gvt(), tolerance.filter(|&it| it > 0.0).map(|it| potential - it));
            excess.map_or(band, |excess| band.or_gvt(gvt.successor().after(excess)))
        } else {
            self.watchful_wait(deadline, step)
        })
    }

    /// Lets held messages go, the oldest first. Gives what the rest wait for.
    fn restrain_risk(&mut self, status: &Status, step: &mut StepContext) -> Option<Wait> {
        step.release(step.gvt());
        while let Some(cause) = step.first_held() {
            let potential = self.error_potential(cause.time(), cause.time(), status, step);
            let now = step.transport.now();
            let deadline = *self.held_since.get_or_insert(now)
                + Seconds(self.delay(&self.rules.risk, potential, step));
            self.largest = self.largest.max(potential);
            if now < deadline {
                return Some(self.watchful_wait(deadline, step).or_gvt(cause.successor()));
            }
            step.release(cause.successor());
            self.held_since = None;
        }
        self.held_since = None;
        None
    }
}

impl Policy for Waiting {
    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        if !matches!(self.rules.risk, Restraint::Free {}) {
            self.held_wait = self.restrain_risk(status, step);
        }
        self.restrain_aggressiveness(status, step)
    }

    fn executed(&mut self) {
        self.delayed_events += u64::from(self.waited);
        (self.since, self.fixed_delay, self.excused, self.waited) = (None, None, false, false);
    }

    /// A message that causes a rollback ends the wait (property 2). So does one at the least time
    /// of the predecessors, since it makes the error potential 0.
    fn rolled_back(&mut self) {
        self.aborted_waits += u64::from(self.waited && !self.excused);
        self.excused = true;
    }

    fn flush(&mut self, step: &mut StepContext) {
        step.send_batches();
        if step.is_simulated {
            self.since.get_or_insert(step.transport.now());
        }
    }

    fn also_await(&self, wait: Wait) -> Wait {
        self.held_wait.map_or(wait, |held| held.or(wait))
    }

    fn counters(&self) -> ProtocolCounters {
        vec![
            ("delayed_events", Sum(self.delayed_events as f64)),
            ("aborted_waits", Sum(self.aborted_waits as f64)),
        ]
    }
}
