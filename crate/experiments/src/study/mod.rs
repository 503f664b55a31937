//! A 2^k·r factorial design over scenario fields: the method of Ferscha's diagnosis paper.

mod findings;

use std::collections::BTreeMap;

use model::{Error, Result};
use scenario::{Scenario, format_version};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub(super) use self::findings::StudySummary;
use self::findings::{StudyCell, StudyGroup};
use super::anova::{Anova, Levels, MAX_FACTORS};
use super::axis::{self, Axis};
use super::case::Case;
use super::measurement::{self, Measurement};
use super::method::{
    Analysis, MAX_RUNS, Method, ScenarioOrName, default_replications, too_many_runs,
};
use super::statistics::{Student, default_confidence};
use super::text::plain;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Study {
    /// The version of this format.
    #[serde(default = "format_version")]
    version: u32,
    /// What all runs start from.
    #[schemars(with = "ScenarioOrName")]
    pub scenario: Scenario,
    /// The factors of every design.
    #[serde(default)]
    factors: Vec<Factor>,
    /// Separate designs, for factors that exist only with some setting, such as one protocol.
    #[serde(default)]
    designs: Vec<Design>,
    /// Fields for each of whose values the designs are run and analysed again.
    #[serde(default)]
    vary: Vec<Axis>,
    /// The figures to explain. By default, event rate and, on the virtual platform, communication overhead.
    #[serde(default)]
    responses: Vec<String>,
    /// Runs of each cell. Every run has a seed of its own, as the analysis assumes.
    #[serde(default = "default_replications")]
    #[schemars(range(min = 1, max = MAX_RUNS))]
    pub replications: u32,
    /// The level of confidence of the intervals.
    #[serde(default = "default_confidence")]
    confidence: f64,
}

/// A scenario field with two levels.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Factor {
    /// A short name for tables. The path by default.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The field, such as `protocol.cancellation`.
    path: String,
    /// The value coded −1.
    low: Value,
    /// The value coded +1.
    high: Value,
}

impl Factor {
    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.path)
    }
}

/// One factorial design within a study.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Design {
    /// What to call it.
    name: String,
    /// Changes to the scenario, by path.
    #[serde(default)]
    #[schemars(with = "BTreeMap<String, Value>")]
    set: Map<String, Value>,
    /// Its own factors, which come before those of the study.
    #[serde(default)]
    factors: Vec<Factor>,
}

impl Study {
    /// The designs, each with all its factors.
    fn complete_designs(&self) -> Vec<Design> {
        let mut designs =
            if self.designs.is_empty() { vec![Design::default()] } else { self.designs.clone() };
        designs.iter_mut().for_each(|design| design.factors.extend(self.factors.iter().cloned()));
        designs
    }

    fn factor_names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for factor in self.designs.iter().flat_map(|design| &design.factors).chain(&self.factors) {
            if !names.contains(&factor.name()) {
                names.push(factor.name());
            }
        }
        names
    }

    fn check(&self, factors: &[Factor]) -> Result<(), String> {
        if !(1..=MAX_FACTORS).contains(&factors.len()) {
            return Err(format!(
                "a design needs from 1 factor to the limit of {MAX_FACTORS}, but has {}",
                factors.len()
            ));
        }
        for (index, factor) in factors.iter().enumerate() {
            let earlier = || factors[..index].iter();
            let problem = if factor.low == factor.high {
                "has the same value for low and high"
            } else if factor.name().contains(':') || factor.name().is_empty() {
                "needs a name without a colon, which joins the names in an interaction"
            } else if earlier()
                .any(|other| other.name() == factor.name() || other.path == factor.path)
            {
                "has the name or the path of another factor"
            } else if self.vary.iter().any(|axis| axis.path == factor.path) {
                "is also in `vary`"
            } else {
                continue;
            };
            return Err(format!("the factor {} {problem}", factor.name()));
        }
        Ok(())
    }

    fn group(
        &self,
        design: &Design,
        values: &[Value],
        cells: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<StudyGroup> {
        let defaults = ["event_rate", "communication_overhead"].map(str::to_owned);
        let responses = if self.responses.is_empty() { &defaults[..] } else { &self.responses };
        let mut group = StudyGroup {
            design: design.name.clone(),
            values: values.to_vec(),
            setting: values.iter().map(plain).collect::<Vec<_>>().join(", "),
            anova: BTreeMap::new(),
            cells: Vec::new(),
        };
        let mut note = |note: String| notes.extend((!notes.contains(&note)).then_some(note));
        let error = measurement::first_error(cells.iter().flatten());
        if let Some(error) = error {
            note(format!("A run failed: {error}"));
        }
        let is_due = cells.iter().all(|cell| !cell.is_empty());
        for response in responses.iter().filter(|_| is_due) {
            let levels = |factor: &Factor| {
                Levels::new(factor.name().to_owned(), vec![plain(&factor.low), plain(&factor.high)])
            };
            let observed: Vec<Vec<f64>> =
                cells.iter().map(|cell| measurement::values(cell, response)).collect();
            match Anova::fit(
                response,
                design.factors.iter().map(levels).collect(),
                &observed,
                self.confidence,
            ) {
                Ok(anova) => {
                    anova.notes.iter().for_each(|caveat| note(format!("{response}: {caveat}")));
                    group.anova.insert(response.clone(), anova);
                }
                Err(problem) if observed.iter().any(|cell| !cell.is_empty()) => {
                    note(format!("{response}: {problem}."))
                }
                Err(_) if error.is_some() || self.responses.is_empty() => {}
                Err(_) => note(format!("{response} is not a figure that these runs have.")),
            }
        }
        let mut student = Student::new(self.confidence)?;
        group.cells.extend(cells.iter().enumerate().map(|(cell, runs)| StudyCell {
            levels: (0..design.factors.len()).map(|bit| coded(cell, bit)).collect(),
            runs: runs.iter().filter(|run| run.error.is_none()).count(),
            responses: measurement::estimates(runs, responses, &mut student),
        }));
        Ok(group)
    }
}

fn coded(cell: usize, bit: usize) -> i8 {
    if cell >> bit & 1 == 1 { 1 } else { -1 }
}

impl Method for Study {
    fn base(&self) -> &Scenario {
        &self.scenario
    }

    fn replications(&self) -> u32 {
        self.replications
    }

    fn has_common_seeds(&self) -> bool {
        false
    }

    fn cases(&self) -> Result<Vec<Case>> {
        Student::new(self.confidence)?;
        measurement::check_responses(&self.responses, &[])?;
        let (points, names, mut cases) =
            (axis::grid(&self.scenario, &self.vary)?, self.factor_names(), Vec::new());
        for design in self.complete_designs() {
            self.check(&design.factors).map_err(|problem| Error::at("factors", problem))?;
            if cases.len() + (points.len() << design.factors.len()) > MAX_RUNS {
                return Err(too_many_runs());
            }
            for (point, cell) in points
                .iter()
                .flat_map(|point| (0..1 << design.factors.len()).map(move |cell| (point, cell)))
            {
                let level = |(bit, factor): (usize, &Factor)| {
                    if coded(cell, bit) > 0 { &factor.high } else { &factor.low }.clone()
                };
                let factors = || design.factors.iter().enumerate();
                let levels = factors().map(|it| (it.1.path.clone(), level(it)));
                let varied = axis::paths(&self.vary).into_iter().zip(point.iter().cloned());
                // An empty cell is for the factors of other designs.
                let labels = names.iter().map(|name| {
                    match factors().find(|it| it.1.name() == *name).map(level) {
                        Some(Value::Null) => "default".into(),
                        level => level.unwrap_or_default(),
                    }
                });
                let title = (!self.designs.is_empty()).then(|| Value::from(design.name.as_str()));
                let case = Case::new(
                    design.set.clone().into_iter().chain(axis::wholes_first(varied.chain(levels))),
                );
                cases.push(
                    case.labelled(title.into_iter().chain(point.iter().cloned()).chain(labels)),
                );
            }
        }
        Ok(cases)
    }

    fn responses(&self) -> &[String] {
        &self.responses
    }

    fn label_names(&self) -> Vec<String> {
        let title = (!self.designs.is_empty()).then(|| "design".to_owned());
        title
            .into_iter()
            .chain(axis::paths(&self.vary))
            .chain(self.factor_names().into_iter().map(str::to_owned))
            .collect()
    }
}

impl Analysis for Study {
    type Findings = StudySummary;

    fn summarise(
        &self,
        _: &[Case],
        mut measured: &[Vec<&Measurement>],
        notes: &mut Vec<String>,
    ) -> Result<StudySummary> {
        let (points, mut groups) = (axis::grid(&self.scenario, &self.vary)?, Vec::new());
        for design in self.complete_designs() {
            for point in &points {
                let cells = measured.split_off(..1 << design.factors.len()).unwrap_or_default();
                groups.push(self.group(&design, point, cells, notes)?);
            }
        }
        Ok(StudySummary { parameters: axis::paths(&self.vary), groups })
    }
}
