//! Which setting leads, and which need more runs before that is sure.
//!
//! Every interval is one of Student's, widened by Bonferroni's rule for all the ways in which the
//! choice could be wrong and for every look at the data. Only the settings that could still change
//! the choice get more runs, as in LUCB (Kalyanakrishnan and others, 2012). Differences are paired
//! by seed, so common random numbers shorten it.

use model::Result;
use schemars::JsonSchema;
use serde::Serialize;

use super::constraint::Constraint;
use crate::measurement::{Measurement, values};
use crate::method::{MAX_REPLICATIONS, TO_TRUST_A_CONSTANT};
use crate::point::differences;
use crate::statistics::{Estimate, Student, mean};

pub const FIRST_REPLICATIONS: u32 = 10;

/// The replications at the next look.
fn next_look(count: usize) -> u32 {
    looks().find(|&look| look as usize > count).unwrap_or(MAX_REPLICATIONS)
}

fn looks() -> impl Iterator<Item = u32> {
    let next = |&count: &u32| {
        (count < MAX_REPLICATIONS).then(|| (count * 7).div_ceil(5).min(MAX_REPLICATIONS))
    };
    std::iter::successors(Some(FIRST_REPLICATIONS), next)
}

/// What is known of a setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub enum Standing {
    /// It is the choice.
    Best,
    /// It is not better than the leader by more than `within`.
    NoBetter,
    /// It breaks a constraint.
    Infeasible,
    /// Its runs are refused, or most of them lack a response.
    Unmeasured,
    /// More runs would have to tell.
    Open,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feasibility {
    Met,
    SeemsMet,
    SeemsBroken,
    Broken,
    Unmeasured,
}

pub struct Goal {
    pub objective: String,
    /// 1 to minimise, and −1 to maximise.
    pub sign: f64,
    /// With whether it is a share of the leader's mean.
    pub within: (f64, bool),
    pub constraints: Vec<Constraint>,
    /// The share of a limit within which a mean may be taken for either side of it.
    pub tolerance: f64,
    pub confidence: f64,
    /// The varied fields, which are responses that never vary by chance.
    pub exact: Vec<String>,
}

pub struct Selection {
    pub leader: Option<usize>,
    pub standings: Vec<Standing>,
    /// The replications that each setting should have next.
    pub wanted: Vec<u32>,
    pub within: f64,
}

impl Goal {
    pub fn responses(&self) -> impl Iterator<Item = &String> {
        [&self.objective].into_iter().chain(self.constraints.iter().map(|it| &it.response))
    }

    fn feasibility(&self, runs: &[&Measurement], student: &mut Student) -> Feasibility {
        if self.responses().any(|name| 2 * values(runs, name).len() <= runs.len().max(2)) {
            return Feasibility::Unmeasured;
        }
        let judge = |Constraint { response, limit, sign }: &Constraint| {
            let Some(Estimate { mean, high: Some(high), runs, .. }) =
                Estimate::of(&values(runs, response), student)
            else {
                return Feasibility::Unmeasured;
            };
            let (excess, margin) = (sign * (mean - limit), high - mean);
            let may_hide_rare_events =
                margin == 0.0 && runs < TO_TRUST_A_CONSTANT && !self.exact.contains(response);
            match (excess <= 0.0, margin <= excess.abs().max(self.tolerance * limit.abs())) {
                (true, true) if !may_hide_rare_events => Feasibility::Met,
                (true, _) => Feasibility::SeemsMet,
                (false, false) => Feasibility::SeemsBroken,
                (false, true) => Feasibility::Broken,
            }
        };
        self.constraints.iter().map(judge).max().unwrap_or(Feasibility::Met)
    }

    pub fn select(&self, runs: &[Vec<&Measurement>]) -> Result<Selection> {
        let ways = (runs.len() * (1 + self.constraints.len()) - 1).max(1) * looks().count();
        let student = &mut Student::new(1.0 - (2.0 * (1.0 - self.confidence) / ways as f64))?;
        let feasibility: Vec<_> = runs.iter().map(|runs| self.feasibility(runs, student)).collect();
        let losses = |own: usize, other: usize| -> Vec<f64> {
            differences(&runs[own], &runs[other], &self.objective)
                .iter()
                .map(|it| self.sign * it)
                .collect()
        };
        let candidates = (0..runs.len()).filter(|&at| feasibility[at] <= Feasibility::SeemsMet);
        let leader = candidates
            .reduce(|best, at| if mean(&losses(at, best)) < Some(0.0) { at } else { best });
        let size =
            leader.and_then(|at| mean(&values(&runs[at], &self.objective))).unwrap_or(0.0).abs();
        let within = self.within.0 * if self.within.1 { size } else { 1.0 };
        let is_constant = |runs: &Vec<&Measurement>| {
            values(runs, &self.objective).windows(2).all(|it| it[0] == it[1])
        };
        let is_exact = runs.iter().all(is_constant);

        let mut wanted: Vec<u32> = runs.iter().map(|runs| runs.len() as u32).collect();
        let mut standings = vec![Standing::Open; runs.len()];
        for at in (0..runs.len()).filter(|&at| Some(at) != leader) {
            let loss = leader.and_then(|leader| Estimate::of(&losses(at, leader), student));
            let is_no_better = loss.is_some_and(|it| {
                let is_trusted = is_exact || it.low < it.high || it.runs >= TO_TRUST_A_CONSTANT;
                is_trusted && it.low >= Some(-within)
            });
            match (feasibility[at], leader) {
                (Feasibility::Unmeasured, _) => standings[at] = Standing::Unmeasured,
                (Feasibility::Broken, _) => standings[at] = Standing::Infeasible,
                _ if is_no_better => standings[at] = Standing::NoBetter,
                (Feasibility::SeemsBroken, _) | (_, None) => wanted[at] = next_look(runs[at].len()),
                (_, Some(leader)) => {
                    let pairs = next_look(runs[at].len().min(runs[leader].len()));
                    (wanted[at], wanted[leader]) =
                        (wanted[at].max(pairs), wanted[leader].max(pairs));
                }
            }
        }
        if let Some(leader) = leader {
            if feasibility[leader] == Feasibility::SeemsMet {
                wanted[leader] = wanted[leader].max(next_look(runs[leader].len()));
            } else if standings.iter().filter(|&&it| it == Standing::Open).count() == 1 {
                standings[leader] = Standing::Best;
            }
        }
        Ok(Selection { leader, standings, wanted, within })
    }
}
