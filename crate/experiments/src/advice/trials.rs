//! The runs that advice rests on.

use engine::internal::{Machine, Virtual};
use engine::{Platform, Protocol};
use model::Result;
use scenario::Scenario;
use serde_json::{Value, json};

use super::Advice;
use super::pilot::Sample;
use super::verdict::Host;
use crate::case::{Case, Role};
use crate::method::Method;

/// A trial is cut short when its simulation has taken so many steps, and so many more in step with
/// its progress. One that thrashes ends early so, and the same trials do on every machine.
const FIRST_STEPS: f64 = 100_000.0;
const MORE_STEPS: f64 = 600_000.0;
/// With more processors, batches are short and a long sample would take too many steps.
const MOST_FOR_LONG_SAMPLES: usize = 4;
/// The mean costs of an event that are tried, to find the least that pays.
pub(super) const EVENT_COSTS: [f64; 8] = [3e-8, 1e-7, 3e-7, 1e-6, 3e-6, 3e-5, 3e-4, 1e-2];

impl Advice {
    /// The protocol whose runs are repeated with instant messages, to see what latency costs.
    pub(super) fn reference_protocol(&self) -> &str {
        let usual = Protocol::default().kind();
        self.protocols
            .iter()
            .find(|kind| *kind == usual)
            .or(self.protocols.first())
            .map_or(usual, String::as_str)
    }

    pub(super) fn settings(&self) -> impl Iterator<Item = (&str, usize)> {
        self.processors.iter().flat_map(|&processors| {
            self.protocols.iter().map(move |kind| (kind.as_str(), processors))
        })
    }

    /// The count on which the cost of an event is varied: all that the user has, or else the fewest.
    pub(super) fn processors_for_costs(&self, host: &Host) -> usize {
        let fitting =
            self.processors.iter().rfind(|&&count| host.cores.is_some_and(|cores| count <= cores));
        fitting.or(self.processors.first()).copied().unwrap_or(2)
    }

    /// A trial with events of `mean_seconds`.
    fn case(
        &self,
        protocol: &str,
        processors: usize,
        mean_seconds: f64,
        more: &[(&str, Value)],
    ) -> Result<Case> {
        let (pilot, host) = self.prepared()?;
        let is_long = host.machine == Machine::Multicore
            && (processors <= MOST_FOR_LONG_SAMPLES || host.cores == Some(processors));
        let Sample { end_time, events } =
            if is_long { pilot.long_sample(mean_seconds) } else { pilot.short_sample() };
        let other = (protocol != self.scenario.fields.protocol.kind())
            .then(|| ("protocol", json!({ "kind": protocol })));
        let own = [("platform.processors", processors.into()), ("end_time", json!(end_time))];
        let changes = other.into_iter().chain(more.iter().cloned()).chain(own);
        Ok(Case::new(changes)
            .limited_to(FIRST_STEPS, MORE_STEPS / events.max(1.0))
            .with_processors())
    }
}

impl Method for Advice {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        1
    }

    /// The sequential run, every setting, and the reference protocol: with instant messages, and
    /// with events of other costs.
    fn cases(&self) -> Result<Vec<Case>> {
        let (pilot, host) = self.prepared()?;
        let (mean, reference) = (pilot.mean_seconds(), self.reference_protocol());
        let mut cases = vec![
            Case::default().in_role(Role::CriticalPath).labelled(["sequential".into(), 1.into()]),
        ];
        for (protocol, processors) in self.settings() {
            cases.push(
                self.case(protocol, processors, mean, &[])?
                    .labelled([protocol.into(), processors.into()]),
            );
        }
        let instant =
            ["platform.network.latency", "platform.network.jitter", "platform.network.bandwidth"]
                .map(|path| (path, 0.into()));
        for &processors in &self.processors {
            cases.push(self.case(reference, processors, mean, &instant)?);
        }
        let processors = self.processors_for_costs(host);
        if let Platform::Virtual(machine) = &self.scenario.fields.platform
            && mean > 0.0
        {
            for cost in EVENT_COSTS {
                let scaled =
                    Virtual { processors, ..machine.clone() }.beside_dearer_events(cost / mean)?;
                let change = ("platform", json!(Platform::Virtual(scaled)));
                cases.push(self.case(reference, processors, cost, &[change])?);
            }
        }
        Ok(cases)
    }

    fn label_names(&self) -> Vec<String> {
        vec!["protocol".to_owned(), "processors".to_owned()]
    }
}
