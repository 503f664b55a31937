//! Sweeps and studies: what they run, what they conclude, and how they stop and resume.

use std::collections::HashSet;
use std::fs;

use elastic_time::Scenario;
use elastic_time::experiment::{self, Experiment, Measurement, Plan};
use serde_json::{Value, json};

use crate::support::command;
use crate::support::plans::{plan, run, summary};

fn scenario() -> Value {
    let model = json!({ "kind": "phold", "lps": 8, "population": 2 });
    json!({ "model": model, "seed": 7, "end_time": 20, "platform": { "kind": "virtual", "processors": 2 } })
}

fn sweep(path: &str, values: &str) -> Value {
    json!({ "scenario": scenario(), "vary": [{ "path": path, "values": values }], "replications": 3 })
}

#[test]
fn a_sweep_averages_the_runs_that_one_would_make_by_hand() {
    let found = summary(&plan(sweep("model.remote", "0..1:3")));
    let by_hand = [7, 8, 9].map(|seed| {
        let mut scenario = Scenario::from_value(scenario()).unwrap();
        scenario.set("seed", seed.into()).unwrap();
        scenario.set("model.remote", 0.5.into()).unwrap();
        scenario.run().unwrap().totals.messages as f64
    });
    let (point, mean) = (&found["points"][1], by_hand.iter().sum::<f64>() / 3.0);
    let margin =
        4.302653 * (by_hand.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
    assert_eq!(
        (&point["values"], &point["runs"], &point["clock"]),
        (&json!([0.5]), &json!(3), &json!("virtual"))
    );
    assert!(
        margin > 0.0
            && (point["responses"]["messages"]["high"].as_f64().unwrap() - mean - margin).abs()
                < 1e-3
    );
    assert_eq!(found["points"][0]["responses"]["messages"]["mean"], 0.0);
}

#[test]
fn points_share_their_seeds_and_a_change_of_protocol_comes_before_its_parameters() {
    let mut experiment = sweep("protocol.cancellation", "lazy");
    experiment["vary"]
        .as_array_mut()
        .unwrap()
        .push(json!({ "path": "protocol", "values": ["time-warp", "elastic"] }));
    let measurements = run(&plan(experiment));
    let histories: HashSet<_> =
        measurements.iter().map(|run| (run.seed, run.digest.clone().unwrap())).collect();
    assert_eq!((measurements.len(), histories.len()), (6, 3));
    assert!(measurements.iter().all(|run| run.responses.contains_key("protocol.sends_kept")));
}

#[test]
fn speed_up_is_measured_against_one_shared_sequential_run_and_stays_below_the_bound() {
    let mut experiment = sweep("platform.processors", "2,4,8");
    (experiment["speedup"], experiment["scenario"]["model"]["work"]) = (true.into(), 1e-4.into());
    let plan = plan(experiment);
    assert_eq!(plan.runs().len(), 3 * (3 + 1));
    for point in summary(&plan)["points"].as_array().unwrap() {
        let mean = |name: &str| point["responses"][name]["mean"].as_f64().unwrap();
        let sequential_seconds = 1e-4 * mean("committed_events");
        assert!(
            (mean("speedup") * mean("completion_seconds") / sequential_seconds - 1.0).abs() < 0.05,
            "{point}"
        );
        assert!(mean("speedup") > 1.0 && mean("speedup") <= mean("speedup_bound"), "{point}");
    }
}

/// The cells of one column of CSV that has no quotes.
fn column<'a>(csv: &'a str, key: &str) -> Vec<&'a str> {
    let at = csv.lines().next().unwrap().split(',').position(|name| name == key).unwrap();
    csv.lines().skip(1).map(|line| line.split(',').nth(at).unwrap()).collect()
}

#[test]
fn each_row_of_the_csv_has_its_sequential_run_and_its_speed_up() {
    let mut experiment = sweep("model.lps", "4,8");
    experiment["speedup"] = true.into();
    let plan = plan(experiment);
    let csv = plan.to_csv(&run(&plan));
    let figures =
        |key| column(&csv, key).iter().map(|it| it.parse().unwrap()).collect::<Vec<f64>>();
    let [parallel, sequential, speedups, bounds, events] = [
        "completion_seconds",
        "sequential_seconds",
        "speedup",
        "speedup_bound",
        "committed_events",
    ]
    .map(figures);
    assert_eq!(parallel.len(), 6);
    for row in 0..6 {
        // An event of the machine `multicore` takes 25 ns.
        assert!((sequential[row] / (25e-9 * events[row]) - 1.0).abs() < 0.01, "{csv}");
        assert_eq!(speedups[row], sequential[row] / parallel[row]);
        assert!(bounds[row] > 1.0);
    }
    let mean = summary(&plan)["points"][1]["responses"]["speedup"]["mean"].as_f64().unwrap();
    assert!((mean - speedups[3..].iter().sum::<f64>() / 3.0).abs() < 1e-12);
}

#[test]
fn a_value_that_the_scenario_refuses_leaves_the_others() {
    let mut experiment = sweep("model.lps", "0,4,many");
    experiment["speedup"] = true.into();
    let found = summary(&plan(experiment));
    let [none, four, many] = [0, 1, 2].map(|point| &found["points"][point]);
    assert!(none["error"].as_str().unwrap().starts_with("model.lps: must be at least 1"));
    assert!(many["error"].as_str().unwrap().contains("many"), "{many}");
    assert_eq!((&four["responses"]["speedup"]["runs"], &four["error"]), (&json!(3), &Value::Null));
}

#[test]
fn workers_can_share_a_plan_and_a_stopped_one_resumes() {
    let plan = plan(sweep("model.lps", "4,8"));
    let copy: Plan = serde_json::from_str(&serde_json::to_string(&plan).unwrap()).unwrap();
    let sent_back =
        |index| serde_json::from_value(json!(copy.measure(index, &mut || true))).unwrap();
    let mut some: Vec<Measurement> = [4, 1].map(sent_back).into();
    let partial = plan.summarise(&some).unwrap();
    assert_eq!((partial.finished, partial.planned, partial.notes.len()), (2, 6, 1));
    assert_eq!(plan.run(some.clone(), &mut |_| false).len(), 2);
    assert_eq!(
        json!(plan.summarise(&plan.run(some.clone(), &mut |_| true)).unwrap()),
        summary(&plan)
    );

    // A mark shows which runs were kept, in a wider sweep and in one of another scenario.
    some[0].responses.insert("mark".into(), 1.0);
    let marked = |experiment| {
        self::plan(experiment)
            .run(some.clone(), &mut |_| true)
            .iter()
            .any(|run| run.responses.contains_key("mark"))
    };
    let mut other = sweep("model.lps", "4,8");
    other["scenario"]["end_time"] = 21.into();
    assert!(marked(sweep("model.lps", "2,4,8")) && !marked(other));
}

#[test]
fn a_run_under_way_can_be_stopped_and_timed_runs_are_marked() {
    let mut endless = sweep("platform", "virtual,threads,sequential");
    (endless["scenario"]["end_time"], endless["replications"]) = (1e15.into(), 1.into());
    let plan = plan(endless);
    assert_eq!(plan.runs().iter().map(|run| run.timed).collect::<Vec<_>>(), [false, true, true]);
    assert!((0..3).all(|index| plan.measure(index, &mut || false).is_none()));
    let mut asked = 0..3;
    assert!(plan.run(Vec::new(), &mut |_| asked.next().is_some()).is_empty());
}

#[test]
fn a_refused_point_leaves_the_others_and_text_is_safe_in_a_spreadsheet() {
    let found = summary(&plan(sweep("model.lookahead", "0.5,2")));
    assert_eq!((&found["failed"], &found["points"][0]["runs"]), (&json!(3), &json!(3)));
    assert!(
        found["points"][1]["error"]
            .as_str()
            .unwrap()
            .starts_with("model.lookahead: must not exceed")
    );

    let mut named = sweep("model.topology.nodes.0.name", "=1+1");
    named["scenario"]["model"] =
        json!({ "kind": "queueing", "topology": { "kind": "arcs", "nodes": 2 } });
    let plan = plan(named);
    assert!(plan.to_csv(&run(&plan)).lines().nth(1).unwrap().starts_with("'=1+1,1,7,virtual,"));
}

#[test]
fn a_study_finds_the_factor_that_matters_and_its_csv_gives_the_same_analysis() {
    let factors = json!([
        { "name": "P", "path": "model.population", "low": 2, "high": 6 },
        { "name": "LC", "path": "protocol.cancellation", "low": "aggressive", "high": "lazy" },
    ]);
    let plan = plan(
        json!({ "scenario": scenario(), "factors": factors, "responses": ["committed_events"], "confidence": 0.999 }),
    );
    let measurements = run(&plan);
    assert_eq!(measurements.iter().map(|run| run.seed).collect::<HashSet<_>>().len(), 20);
    let anova =
        json!(plan.summarise(&measurements).unwrap())["groups"][0]["anova"]["committed_events"]
            .take();
    let [population, lazy] = [0, 1].map(|term| &anova["effects"][term]);
    // Four more events on each of 8 LPs, for 20 hops, and the effect is half of that.
    assert!((population["effect"].as_f64().unwrap() - 320.0).abs() < 25.0, "{anova}");
    assert!(population["significant"] == true && lazy["significant"] == false, "{anova}");
    let csv = plan.to_csv(&measurements);
    let cells: Vec<_> = column(&csv, "P").into_iter().zip(column(&csv, "LC")).step_by(5).collect();
    assert_eq!(cells, [("2", "aggressive"), ("6", "aggressive"), ("2", "lazy"), ("6", "lazy")]);
    let again =
        experiment::anova("runs", &csv, "committed_events", &["P".into(), "LC".into()], 0.999);
    assert_eq!(json!(again.unwrap().effects), anova["effects"]);
}

#[test]
fn every_cell_of_every_preset_runs() {
    for preset in experiments::presets() {
        let mut study = Experiment::preset(preset.name).unwrap();
        study.set_replications(1);
        study.scenario_mut().unwrap().set("end_time", 200.into()).unwrap();
        let found = summary(&Plan::new(study).unwrap());
        assert_eq!(found["failed"], 0, "{}", found["notes"]);
        assert!(
            found["groups"].as_array().unwrap().iter().all(|group| group["anova"]
                .as_object()
                .unwrap()
                .len()
                == 2)
        );
    }
    assert_eq!(
        Plan::new(Experiment::preset("diagnosis").unwrap()).unwrap().runs().len(),
        48 * 5 * 30
    );
}

#[test]
fn a_bad_experiment_names_its_field() {
    let factor = |low| json!({ "scenario": scenario(), "factors": [{ "path": "model.lps", "low": low, "high": 4 }] });
    for (experiment, start) in [
        (sweep("model.lpz", "1"), "model.lpz: there is no such field"),
        (sweep("model.lps", "0..-1"), "model.lps: must be at least 1"),
        (sweep("model.lps", "1..2:3:cubic"), "vary.0: model.lps: the range"),
        (sweep("model.lps", "1..50000"), "the experiment needs more runs than the limit"),
        (factor(4), "factors: the factor model.lps has the same value"),
        (
            json!({ "kind": "advice", "scenario": "phold", "machine": "clustr" }),
            r#"machine: "clustr" is not known; the nearest is "cluster""#,
        ),
        (json!({ "kind": "advice", "scenario": { "model": "fold" } }), "scenario.model.kind: "),
        (json!({ "kind": "calibration", "version": 2 }), "version: is 2"),
        (scenario(), "an experiment is a JSON object around a scenario"),
    ] {
        let error = Experiment::from_value(experiment).and_then(Plan::new).unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
}

#[test]
fn the_command_keeps_runs_in_a_file_and_notices_an_edited_graph() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &str| fs::write(folder.path().join(name), content).unwrap();
    let call = |line: &str| command::call(folder.path(), line);
    let kept = || {
        assert!(call("sweep sub/sweep.json --resume runs.json --csv").status.success());
        let kept: Value =
            serde_json::from_slice(&fs::read(folder.path().join("runs.json")).unwrap()).unwrap();
        kept["measurements"].as_array().unwrap().len()
    };
    let mut experiment = sweep("model.jobs", "2,4");
    experiment["scenario"]["model"] =
        json!({ "kind": "queueing", "topology": { "file": "net.gv" } });
    fs::create_dir(folder.path().join("sub")).unwrap();
    write("sub/sweep.json", &experiment.to_string());
    write("sub/net.gv", "graph { a -- b }");
    assert_eq!((kept(), kept()), (6, 6));
    write("sub/net.gv", "graph { a -- b -- c }");
    assert_eq!(kept(), 12);

    assert_eq!(call("sweep sub/sweep.json --resume sub/net.gv").status.code(), Some(2));
    assert!(
        String::from_utf8(call("export sub/net.gv --format dot").stdout)
            .unwrap()
            .contains("2 -> 1;")
    );
}
