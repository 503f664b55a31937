//! What each kind of experiment supplies, and what the kinds share.

use std::borrow::Cow;

use engine::{Options, Run};
use model::{Error, Result};
use scenario::Scenario;
use schemars::JsonSchema;

use super::case::Case;
use super::measurement::Measurement;

pub(super) const MAX_RUNS: usize = 100_000;

/// Of one setting, where their number follows from their results.
pub(super) const MAX_REPLICATIONS: u32 = 10_000;
/// So many runs that all agree leave under 5 % for a rare event, at the usual confidence.
pub(super) const TO_TRUST_A_CONSTANT: usize = 60;

pub(super) fn too_many_runs() -> Error {
    Error::input(format!("the experiment needs more runs than the limit of {MAX_RUNS}"))
}

/// The runs of one case, by replication. One that is not finished is absent.
pub(super) type Replications<'m> = Vec<Option<Cow<'m, Measurement>>>;

/// The runs that a kind of experiment needs.
pub(super) trait Method {
    /// The scenario that all cases start from.
    fn base(&self) -> &Scenario;

    /// Of each case, to begin with.
    fn replications(&self) -> u32;

    /// How many replications each case needs, given these finished ones. It is asked again until
    /// it wants no more.
    fn next_stage(&self, _runs: &[Vec<&Measurement>]) -> Option<Vec<u32>> {
        None
    }

    /// Whether all cases share the seed of a replication.
    fn has_common_seeds(&self) -> bool {
        true
    }

    fn cases(&self) -> Result<Vec<Case>>;

    /// Starts a run of a case, whose `scenario` and `options` these are.
    fn start(&self, _case: &Case, scenario: &Scenario, options: &Options) -> Result<Run> {
        scenario.start(options)
    }

    /// The responses that the user has asked for.
    fn responses(&self) -> &[String] {
        &[]
    }

    /// Gives the runs of each case the responses that come from comparing them with others.
    fn derive_responses(&self, _cases: &[Case], _runs: &mut [Replications]) {}

    /// The names of the cases' labels.
    fn label_names(&self) -> Vec<String>;
}

/// What a kind of experiment concludes from its runs.
pub(super) trait Analysis {
    type Findings;

    /// `measured` has the measurements of each case so far.
    fn summarise(
        &self,
        cases: &[Case],
        measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<Self::Findings>;
}

/// A scenario, or the name of a preset or a file.
#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "it only describes the JSON")]
pub(super) enum ScenarioOrName {
    Name(String),
    Scenario(Box<Scenario>),
}

pub(super) fn default_replications() -> u32 {
    5
}
