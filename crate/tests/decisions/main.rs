//! How often estimates and choices are right. They register a model, which the other tests must
//! not meet among the presets, so they are a binary of their own.
#![cfg(not(target_arch = "wasm32"))]

mod normals;
#[path = "../native/support/plans.rs"]
mod plans;

use elastic_time::experiment::Measurement;
use serde_json::{Value, json};

use self::normals::normals;
use self::plans::{plan, run, summary};

fn covers(estimate: &Value, truth: f64) -> bool {
    (estimate["low"].as_f64().unwrap()..=estimate["high"].as_f64().unwrap()).contains(&truth)
}

#[test]
fn intervals_cover_known_answers_as_often_as_they_claim() {
    let mut covered = [0; 3];
    for trial in 0..300 {
        let (scenario, vary) = (
            normals(trial, &[5.0, 5.5], 0.9),
            json!([{ "path": "model.setting", "values": [0, 1] }]),
        );
        let found = summary(&plan(
            json!({ "scenario": scenario, "responses": ["model.value"], "precision": "7%", "vary": vary }),
        ));
        let value = &found["responses"]["model.value"];
        assert!(value["high"].as_f64().unwrap() <= 1.07 * value["mean"].as_f64().unwrap());
        let skewed = summary(&plan(
            json!({ "scenario": scenario, "responses": ["model.skewed"], "precision": 0.2 }),
        ));
        let estimates = [
            (value, 5.0),
            (&found["points"][1]["differences"]["model.value"], 0.5),
            (&skewed["responses"]["model.skewed"], 5.0),
        ];
        covered
            .iter_mut()
            .zip(estimates)
            .for_each(|(count, it)| *count += usize::from(covers(it.0, it.1)));
    }
    assert!(covered.iter().all(|count| (276..=294).contains(count)), "{covered:?} of 300");
}

fn choice(trial: u64, means: &[f64], common: f64, goal: Value) -> Value {
    let vary = json!([{ "path": "model.setting", "values": format!("0..{}", means.len() - 1) }]);
    let mut question = json!({ "scenario": normals(trial, means, common), "vary": vary });
    question.as_object_mut().unwrap().extend(goal.as_object().unwrap().clone());
    question
}

#[test]
fn a_choice_is_right_as_often_as_it_claims_where_that_is_hardest() {
    let goal = json!({ "minimise": "model.value", "within": 0.7, "confidence": 0.9 });
    let is_right = |&trial: &u64| {
        summary(&plan(choice(trial, &[5.71, 5.71, 5.0, 5.71], 0.0, goal.clone())))["best"]["model.setting"]
            == 2
    };
    assert!((0..60).filter(is_right).count() >= 54);
}

/// An even sweep with the same guarantee gives each setting 2(hσ ÷ δ)² runs even if it knows σ, where
/// Bechhofer's h is 2.42 for ten settings at 95 %.
#[test]
fn a_choice_takes_under_half_the_runs_of_an_even_sweep() {
    let means: Vec<f64> = (0..10).map(|step| 10.0 - 0.25 * f64::from(step)).collect();
    let even = 10.0 * 2.0 * (2.42f64 / 0.25).powi(2);
    let runs = |common: f64| {
        let found = (0..8).map(|trial| {
            summary(&plan(choice(
                trial,
                &means,
                common,
                json!({ "maximise": "model.value", "within": 0.25 }),
            )))
        });
        found
            .inspect(|it| assert!(it["best"]["model.setting"].as_u64() <= Some(1), "{it}"))
            .map(|it| it["runs"].as_f64().unwrap())
            .sum::<f64>()
            / 8.0
    };
    let (independent, paired) = (runs(0.0), runs(0.9));
    assert!(
        independent < even / 2.0 && paired < independent / 3.0,
        "{independent} and {paired} for {even}"
    );
}

#[test]
fn constraints_rule_settings_out() {
    // The loads are 13, 12, 11 and 10.
    let means = [7.0, 8.0, 9.0, 10.0];
    let best = |trial, objective: &str, limit: &str| {
        summary(&plan(choice(
            trial,
            &means,
            0.0,
            json!({ "minimise": objective, "subject_to": [limit] }),
        )))["best"]
            .take()
    };
    for trial in 0..10 {
        assert_eq!(best(trial, "model.setting", "model.load<=11.6"), json!({ "model.setting": 2 }));
        assert_eq!(best(trial, "model.load", "model.load >= 11.5"), json!({ "model.setting": 1 }));
    }
    assert_eq!(best(0, "model.setting", "model.load<=5"), Value::Null);
    assert_eq!(best(0, "model.value", "model.setting>1"), json!({ "model.setting": 2 }));
}

#[test]
fn stopping_and_resuming_changes_nothing() {
    let plan =
        plan(choice(1, &[5.0, 5.3, 6.0], 0.0, json!({ "minimise": "model.value", "within": 0.2 })));
    let whole = run(&plan);
    let part = plan.run(Vec::new(), &mut |finished| finished.len() < 40);
    assert!(part.len() < whole.len() && json!(plan.summarise(&part).unwrap())["best"].is_null());
    let summary = |runs: &[Measurement]| json!(plan.summarise(runs).unwrap());
    assert_eq!(summary(&plan.run(part, &mut |_| true)), summary(&whole));
    assert!(plan.due(&plan.run(whole, &mut |_| false)).is_empty());
}
