//! The `elastic` command with one more protocol: lax point-to-point synchronisation (Miller and
//! others, 2010), here as a throttle on Time Warp.

use std::process::ExitCode;
use std::sync::Arc;

use elastic_time::Result;
use elastic_time::protocol::{
    ControlMessage, Decision, EpochPlan, Key, Optimism, Packet, Permit, Policy, ProtocolCounter,
    ProtocolInstance, ProtocolKind, Status, StepContext, Wait,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Processors tell each other their clocks in turn, and one that is too far ahead waits.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Lax {
    /// How far a processor may be ahead of a clock that it is told, in logical time.
    #[schemars(range(min = 0))]
    slack: f64,
    /// Gives it lazy cancellation, periodic saving and the other options of Time Warp.
    #[serde(flatten)]
    optimism: Optimism,
}

impl Default for Lax {
    fn default() -> Self {
        Self { slack: 0.5, optimism: Optimism::default() }
    }
}

impl ProtocolKind for Lax {
    fn name(&self) -> &'static str {
        "lax"
    }

    fn optimism(&self) -> Option<Optimism> {
        Some(self.optimism)
    }

    fn instantiate(&self, plan: &EpochPlan) -> Result<ProtocolInstance> {
        let policy = |_| Peer { slack: self.slack, ..Peer::default() };
        Ok(ProtocolInstance::new(plan, policy).with_message::<Clock>())
    }
}

#[derive(Serialize, Deserialize)]
struct Clock(f64);

impl ControlMessage for Clock {}

#[derive(Default)]
struct Peer {
    slack: f64,
    /// The last clock that it was told.
    told: Option<f64>,
    sent: usize,
}

impl Policy for Peer {
    fn receive(&mut self, packet: &mut Packet, _: &mut StepContext) {
        self.told = packet.read::<Clock>().map(|clock| clock.0).or(self.told);
    }

    fn decide(&mut self, status: &Status, step: &mut StepContext) -> Decision {
        if status.next == Key::NEVER {
            return Decision::Wait(Wait::FOR_MESSAGE);
        }
        // GVT must end the wait too, since the clock that it was told may be the last one.
        let next = status.next.time();
        let least = (next - self.slack).max(0.0);
        if self.told.is_some_and(|told| told < least) && step.gvt().time() < least {
            return Decision::Wait(Wait::FOR_MESSAGE.or_gvt(Key::first_at(least)));
        }
        if step.processors > 1 {
            let partner = step.processor + 1 + self.sent % (step.processors - 1);
            step.send_control(partner % step.processors, Arc::new(Clock(next)));
            self.sent += 1;
        }
        Decision::Execute(Permit::UNLIMITED)
    }

    fn counters(&self) -> Vec<(&'static str, ProtocolCounter)> {
        vec![("clocks_sent", ProtocolCounter::Sum(self.sent as f64))]
    }
}

fn main() -> ExitCode {
    elastic_time::register_protocol::<Lax>();
    elastic_time::command()
}
