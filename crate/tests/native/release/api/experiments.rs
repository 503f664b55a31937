//! Experiments, the analysis of a table, and verification.

use std::collections::BTreeMap;
use std::fmt::Display;

use elastic_time::experiment::{
    Anova, Check, Effect, Experiment, Levels, Measurement, Plan, PlannedRun, Summary, Verdict,
    anova, verify,
};
use elastic_time::{Clock, Result, Scenario};
use serde_json::Value;

use super::{Open, Plain, Stored, Written};

implement!([Open + Stored] Experiment, Plan);
implement!([Plain + Stored] PlannedRun);
implement!([Plain + Stored + Default] Measurement);
implement!([Plain + Written + Display] Anova);
implement!([Open + Written + Display] Summary);
implement!([Plain + Written] Effect, Levels);
implement!([Plain + serde::Serialize] Check, Verdict);
implement!([Copy + Eq] Verdict);

fields!(PlannedRun { key: String, timed: bool });
fields!(Measurement {
    key: String, seed: u64, clock: Option<Clock>, digest: Option<String>,
    responses: BTreeMap<String, f64>, error: Option<String>, refused: bool, notes: Vec<String>
});
fields!(Summary { version: u32, finished: usize, planned: usize, failed: usize, notes: Vec<String> });
fields!(Anova {
    response: String, confidence: f64, observations: usize, factors: Vec<Levels>, intercept: f64,
    error_variation: f64, effects: Vec<Effect>, notes: Vec<String>
});
fields!(Levels { name: String, low: String, high: String });
fields!(Effect {
    term: String, effect: f64, low: Option<f64>, high: Option<f64>, variation: f64,
    significant: bool, p_value: Option<f64>
});
fields!(Check {
    protocol: String, platform: String, verdict: Verdict, digest: Option<String>,
    message: Option<String>, committed_events: u64, rolled_back_events: u64
});

type Watcher<'a> = &'a mut dyn FnMut(&[Measurement]) -> bool;

signatures! {
    Experiment::from_value => fn(Value) -> Result<Experiment>;
    Experiment::open => fn(&str) -> Result<Experiment>;
    Experiment::preset => fn(&str) -> Result<Experiment>;
    Experiment::set_replications => fn(&mut Experiment, u32);
    Experiment::scenario_mut => fn(&mut Experiment) -> Option<&mut Scenario>;
    Plan::new => fn(Experiment) -> Result<Plan>;
    Plan::runs => fn(&Plan) -> &[PlannedRun];
    Plan::measure => fn(&Plan, usize, &mut dyn FnMut() -> bool) -> Option<Measurement>;
    Plan::run => fn(&Plan, Vec<Measurement>, Watcher) -> Vec<Measurement>;
    Plan::summarise => fn(&Plan, &[Measurement]) -> Result<Summary>;
    Plan::to_csv => fn(&Plan, &[Measurement]) -> String;
    anova => fn(&str, &str, &str, &[String], f64) -> Result<Anova>;
    Anova::effect => for<'a> fn(&'a Anova, &str) -> Option<&'a Effect>;
}

const _: [Verdict; 5] =
    [Verdict::Reference, Verdict::Agrees, Verdict::Differs, Verdict::Refused, Verdict::Failed];

#[test]
fn the_checks_of_a_scenario_outlive_it() {
    let mut checks = verify(&Scenario::preset("padoc-steps").unwrap(), false).unwrap();
    assert_eq!(checks.next().map(|check: Check| check.verdict), Some(Verdict::Reference));
}
