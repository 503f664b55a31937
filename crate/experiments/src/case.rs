//! One setting of an experiment, and how a run of it is made.

use engine::{Options, Partition, Platform, Protocol, Run};
use model::{Clock, ErrorKind, Report, Result};
use scenario::Scenario;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::fingerprint::Fingerprints;
use super::measurement::Measurement;

/// Changes to an experiment's scenario. Only the plan that holds it needs to understand it.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub(super) struct Case {
    changes: Vec<(String, Value)>,
    /// What tells it apart in a table.
    pub labels: Vec<Value>,
    /// Whether it has rows in a table, and does not only serve other cases.
    #[serde(default)]
    pub is_listed: bool,
    role: Role,
    /// Whether to keep where each processor's time went.
    with_processors: bool,
    /// The simulated work after which a run is stopped, and judged by what it has committed.
    work_limit: Option<(f64, f64)>,
    /// Which of its method's samples it runs on, and a hash of how the method made them.
    #[serde(default)]
    sample: Option<(usize, String)>,
    /// Whether one run is enough, however many replications the others have.
    pub once: bool,
    pub timed: bool,
    pub fingerprint: String,
    /// That of its first replication.
    #[serde(skip)]
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub(super) enum Role {
    #[default]
    Plain,
    /// One processor with no protocol, on the same clock.
    Sequential,
    /// The same on the virtual clock, where it finds the critical path.
    CriticalPath,
    /// For the model's own figures alone, which any platform gives. So it takes one core.
    Replication,
}

impl Case {
    pub(super) fn new<P: Into<String>>(changes: impl IntoIterator<Item = (P, Value)>) -> Self {
        Self {
            changes: changes.into_iter().map(|(path, value)| (path.into(), value)).collect(),
            ..Self::default()
        }
    }

    pub(super) fn labelled(self, labels: impl IntoIterator<Item = Value>) -> Self {
        Self { labels: labels.into_iter().collect(), is_listed: true, ..self }
    }

    pub(super) fn unlisted(self) -> Self {
        Self { labels: Vec::new(), is_listed: false, ..self }
    }

    pub(super) fn in_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(super) fn with_processors(self) -> Self {
        Self { with_processors: true, ..self }
    }

    pub(super) fn limited_to(self, steps: f64, and_for_each_event: f64) -> Self {
        Self { work_limit: Some((steps, and_for_each_event)), ..self }
    }

    pub(super) fn on_sample(self, sample: usize, origin: u64) -> Self {
        Self { sample: Some((sample, format!("{origin:x}"))), ..self }
    }

    pub(super) fn sample(&self) -> usize {
        self.sample.as_ref().map_or(0, |sample| sample.0)
    }

    pub(super) fn once(self) -> Self {
        Self { once: true, ..self }
    }

    /// The fields that it changes.
    pub(super) fn paths(&self) -> impl Iterator<Item = &str> {
        self.changes.iter().map(|(path, _)| path.as_str())
    }

    /// Checks the changes, and fills in what follows from them. A case that is refused gets a
    /// fingerprint too, and each of its runs gives the refusal.
    pub(super) fn identify(
        &mut self,
        base: &Scenario,
        fingerprints: &mut Fingerprints,
    ) -> Result<()> {
        let (scenario, options) = self.scenario(base).inspect_err(|error| {
            self.seed = base.fields.seed;
            self.fingerprint = fingerprints.of(base, json!([error.to_string(), self.changes]));
        })?;
        self.seed = scenario.fields.seed;
        let platform = &scenario.fields.platform;
        self.timed = match self.role {
            Role::Replication => matches!(platform, Platform::Mpi(_)),
            _ => platform.clock() == Clock::Real,
        };
        let manner = (options.critical_path, self.with_processors, self.work_limit);
        let manner = self.sample.as_ref().map_or(json!(manner), |sample| json!([manner, sample]));
        let manner = if self.role == Role::Replication { json!("replication") } else { manner };
        self.fingerprint = fingerprints.of(&scenario, manner);
        Ok(())
    }

    /// Gives nothing if `keep_going` stopped the run.
    pub(super) fn measure(
        &self,
        base: &Scenario,
        seed_offset: u64,
        start: &dyn Fn(&Scenario, &Options) -> Result<Run>,
        keep_going: &mut dyn FnMut() -> bool,
    ) -> Option<Measurement> {
        let mut seed = base.fields.seed;
        let outcome = self.scenario(base).and_then(|(mut scenario, options)| {
            seed = scenario.fields.seed.wrapping_add(seed_offset);
            scenario.fields.seed = seed;
            run_within(start(&scenario, &options)?, keep_going)
        });
        let measurement = match outcome {
            Ok(report) if self.role == Role::Replication => Measurement::of_model(report?),
            Ok(report) => Measurement::of(report?, self.with_processors),
            Err(error) => Measurement {
                refused: error.kind() == ErrorKind::Input,
                error: Some(error.to_string()),
                ..Measurement::default()
            },
        };
        Some(Measurement { seed, ..measurement })
    }

    /// What does not matter to a sequential run is reset, so that equal baselines are run once.
    pub(super) fn scenario(&self, base: &Scenario) -> Result<(Scenario, Options)> {
        let (mut scenario, mut options) = (base.clone(), Options::default());
        for (path, value) in &self.changes {
            scenario.set(path, value.clone())?;
        }
        options.work_limit = self.work_limit;
        let fields = &mut scenario.fields;
        options.skip_work = self.role == Role::Replication;
        // A model on ranks may be too large for one.
        let stays = options.skip_work && matches!(fields.platform, Platform::Mpi(_));
        if self.role != Role::Plain && !stays {
            (fields.protocol, fields.partition) = (Protocol::default(), Partition::Auto);
            options.critical_path = self.role == Role::CriticalPath
                || self.role == Role::Sequential && fields.platform.clock() == Clock::Virtual;
            fields.platform = match options.critical_path {
                true => fields.platform.one_virtual_processor(),
                false => Platform::sequential(),
            };
        }
        Ok((scenario, options))
    }
}

/// Gives nothing if `keep_going` stopped the run.
fn run_within(mut run: Run, keep_going: &mut dyn FnMut() -> bool) -> Result<Option<Report>> {
    while !run.advance() {
        if !keep_going() {
            return Ok(None);
        }
    }
    run.finish().map(Some)
}
