//! Carrying an experiment out.

use elastic_time::experiment::{Experiment, Measurement, Plan};
use serde_json::{Value, json};

pub fn plan(experiment: Value) -> Plan {
    Plan::new(Experiment::from_value(experiment).unwrap()).unwrap()
}

pub fn run(plan: &Plan) -> Vec<Measurement> {
    plan.run(Vec::new(), &mut |_| true)
}

pub fn summary(plan: &Plan) -> Value {
    json!(plan.summarise(&run(plan)).unwrap())
}
