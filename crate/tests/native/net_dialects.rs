//! Nets from pm4py, ProM, WoPeD and TINA run as those tools mean them, or stop with the reason.

use std::path::Path;

use elastic_time::{Report, Scenario, inspect, read_file};
use serde_json::{Value, json};

use crate::stochastic_nets::{ONE, choice, label, net, pm4py, rate, timed};
use crate::support::runs::{assert_all_agree, assert_near, assert_notes, refusal, run};

fn case(name: &str) -> String {
    read_file(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native/cases/nets").join(name))
        .unwrap()
}

/// `fields` are further ones of the model.
fn scenario(text: &str, end_time: f64, mut fields: Value) -> Value {
    (fields["kind"], fields["text"]) = ("petri".into(), text.into());
    json!({ "model": fields, "end_time": end_time })
}

fn until(text: &str, end_time: f64) -> Report {
    run(scenario(text, end_time, json!({})))
}

fn firings(report: &Report, transition: &str) -> f64 {
    report.model["firings"][transition].as_f64().unwrap()
}

/// The runs that the answers give, if the net asks for `field` with these words.
#[track_caller]
fn answered(text: &str, field: &str, words: &str) -> Vec<Report> {
    let asking = scenario(text, 20_000.0, json!({}));
    let error = Scenario::from_value(asking).and_then(|it| it.run()).unwrap_err();
    assert_eq!(error.field(), Some(&*format!("model.{field}")), "{error}");
    assert!(error.message().contains(words), "{error}");
    assert!(inspect("n", text).unwrap().transitions > Some(0));
    let answers = error.answers().iter();
    answers.map(|answer| run(scenario(text, 20_000.0, json!({ field: answer.value })))).collect()
}

/// A token goes round through `a` or `b`.
fn rivals(a: &str, b: &str) -> String {
    net(&[("p", ONE)], &[("a", a), ("b", b)], "p>a p>b a>p b>p")
}

fn from_prom(text: &str, policy: &str) -> String {
    let settings = format!(
        "<toolspecific tool='StochasticPetriNet' version='0.2'><property key='executionPolicy'>{policy}</property></toolspecific>"
    );
    text.replace("</net>", &(settings + "</net>"))
}

fn task(time: u32, unit: u32) -> String {
    format!(
        "<toolspecific tool='WoPeD'><time>{time}</time><timeUnit>{unit}</timeUnit></toolspecific>"
    )
}

fn with_probability(text: &str, from: &str, to: &str, probability: f64) -> String {
    let arc = format!("<arc source='{from}' target='{to}'>");
    let label = format!(
        "<toolspecific tool='WoPeD'><probability>{probability}</probability></toolspecific>"
    );
    text.replace(&arc, &(arc.clone() + &label))
}

fn interval(earliest: u32, latest: &str) -> String {
    format!("<delay><interval><cn>{earliest}</cn><cn>{latest}</cn></interval></delay>")
}

#[test]
fn weights_and_probabilities_share_out_the_cases() {
    for (name, often, seldom) in [
        ("pm4py-weights.pnml", "pay", "reject"),
        ("woped.pnml", "t1", "t2"),
        ("weights-as-attributes.pnml", "accept", "reject"),
    ] {
        let report = until(&case(name), 1e6);
        assert_near(firings(&report, often), 900.0, 0.035);
        assert_eq!(firings(&report, often) + firings(&report, seldom), 1000.0);
        let count = |figure: &str| report.model[figure].as_object().unwrap().len();
        assert!(count("firings") == 2 && count("mean_tokens") <= 2, "{}", report.model);
        assert!(report.notes.iter().any(|note| note.contains("after 1000 firings")), "{name}");
    }
    // One claim takes five minutes, and waits in its place meanwhile.
    let report = until(&case("woped.pnml"), 502.0);
    assert_eq!(report.model["marking"], json!({ "p1": 900, "p2": 100 }));
    assert_notes(&report.notes, &["in minutes"]);
}

#[test]
fn pm4py_chooses_before_the_delay_even_against_a_silent_transition() {
    let slow = pm4py("DETERMINISTIC", "2", 3.0);
    for (other, round) in [
        (pm4py("DETERMINISTIC", "1", 1.0), 1.75),
        (pm4py("IMMEDIATE", "", 1.0), 1.5),
        (String::new(), 1.5),
    ] {
        let report = until(&rivals(&slow, &other), 40_000.0);
        assert_near(rate(&report, "a"), 0.75 / round, 0.02);
        assert_near(rate(&report, "b"), 0.25 / round, 0.04);
        assert_near(report.model["mean_tokens"]["p"].as_f64().unwrap(), 1.0, 1e-9);
    }
}

#[test]
fn infinite_servers_are_chosen_for_each_token_and_every_protocol_agrees() {
    let places = [("p", &*label("initialMarking", 10)), ("q", ""), ("r", "")];
    let (a, b) = (pm4py("EXPONENTIAL", "0.5", 3.0), pm4py("EXPONENTIAL", "1", 1.0));
    let transitions = [("a", &*a), ("b", &b), ("c", &b), ("d", &b)];
    let text = net(&places, &transitions, "p>a p>b a>q b>q q>c c>r r>d d>p");
    let infinite = json!({ "infinite_server": true });
    let all = json!({ "timing": { "a": infinite, "b": infinite, "c": infinite, "d": infinite } });
    assert_near(rate(&run(scenario(&text, 10_000.0, all.clone())), "a"), 0.75 * 10.0 / 3.75, 0.02);
    for fields in [all, json!({})] {
        assert_all_agree(scenario(&text, 20.0, fields));
    }
}

#[test]
fn weights_that_nobody_set_are_a_question() {
    for weight in [0.0, 1.0] {
        let text = rivals(&pm4py("EXPONENTIAL", "3", weight), &pm4py("EXPONENTIAL", "1", weight));
        let [race, even] = &answered(&text, "conflicts", r#""a", "b""#)[..] else { panic!() };
        assert_near(firings(race, "a") / firings(race, "b"), 3.0, 0.04);
        assert_near(firings(even, "a") / firings(even, "b"), 1.0, 0.04);
    }
}

#[test]
fn prom_says_how_its_conflicts_go() {
    let text = rivals(&pm4py("DETERMINISTIC", "1", 1.0), &pm4py("DETERMINISTIC", "2", 3.0));
    let race = until(&from_prom(&text, "race (enabling memory)"), 100.5);
    assert_eq!(firings(&race, "a"), 100.0);
    let chosen = until(&from_prom(&text, "global preselection"), 40_000.0);
    assert_near(rate(&chosen, "b"), 0.75 / 1.75, 0.02);
    // Its preselection leaves no two transitions under way together.
    let second = pm4py("DETERMINISTIC", "1", 1.0);
    let apart =
        net(&[("p", ONE), ("q", ONE)], &[("a", &second), ("b", &second)], "p>a a>p q>b b>q");
    let report = until(&from_prom(&apart, "global preselection"), 100.5);
    assert_eq!(firings(&report, "a") + firings(&report, "b"), 100.0);
    assert_eq!(answered(&from_prom(&text, "race (age memory)"), "ignore", "age memory").len(), 1);
}

#[test]
fn woped_has_units_and_explicit_choices() {
    let text = choice(&task(1, 2), &task(30, 1), &task(0, 1));
    let both = with_probability(&with_probability(&text, "keep", "idle", 0.8), "drop", "idle", 0.2);
    assert_near(rate(&until(&both, 1e6), "keep"), 0.8 / (60.0 + 0.8 * 30.0), 0.02);
    let one = with_probability(&text, "done", "keep", 0.8);
    assert!(refusal(scenario(&one, 1.0, json!({}))).contains(r#""done" sum to 1.80"#));
    // Times that all are 0 are no timing.
    let untimed = until(&choice(&task(0, 1), &task(0, 1), &task(0, 1)), 100.0);
    assert_eq!(untimed.digest, until(&choice("", "", ""), 100.0).digest);
}

#[test]
fn intervals_and_plain_times_are_delays() {
    assert_eq!(
        until(&case("tina-fixed.pnml"), 1001.0).model["firings"],
        json!({ "go": 100, "back": 100 })
    );
    let alone = |timing: &str| net(&[("p", ONE)], &[("t", timing)], "p>t t>p");
    for timing in [interval(1, "3"), label("duration", 2)] {
        assert_near(rate(&until(&alone(&timing), 20_000.0), "t"), 0.5, 0.01);
    }
    // In a time Petri net, each firing of `a` sets back the clock of `b`.
    let watched = until(&rivals(&interval(1, "1"), &interval(3, "3")), 10.5);
    assert_eq!(watched.model["firings"], json!({ "a": 10, "b": 0 }));
    let open = answered(&alone(&interval(2, "infty")), "untimed", r#""t""#);
    assert_near(rate(&open[0], "t"), 1.0 / 2.0, 0.001);
    assert_near(rate(&open[1], "t"), 1.0 / 3.0, 0.02);
    assert_eq!(answered(&choice(&timed(2), "", ""), "untimed", r#""keep", "drop""#).len(), 2);
}

#[test]
fn a_negative_delay_is_drawn_again() {
    assert_near(firings(&until(&case("wide-normal.pnml"), 200_000.0), "serve"), 99_100.0, 0.01);
    let never = net(&[("p", ONE)], &[("t", &pm4py("GAMMA", "1;-1000;1", 1.0))], "p>t");
    assert!(refusal(scenario(&never, 1.0, json!({}))).contains("hardly ever positive"));
}

#[test]
fn what_cannot_be_simulated_stops_the_run_until_the_scenario_replaces_it() {
    let guarded = answered(&case("guard.pnml"), "ignore", r#"`guard` of the transition "approve""#);
    assert_eq!(guarded[0].model["marking"]["n2"], 1000);
    for (name, words) in [
        ("zero-weights.pnml", r#""accept", "reject" would never fire"#),
        ("zero-inhibitor.pnml", "inhibitor arc's weight must be 1 or more"),
        ("kernel.pnml", "GAUSSIAN_KERNEL"),
    ] {
        let message = refusal(scenario(&case(name), 100.0, json!({})));
        assert!(message.contains(words), "{message}");
    }
    assert_notes(&inspect("n", &case("kernel.pnml")).unwrap().notes, &["GAUSSIAN_KERNEL"]);
    let timing = json!({ "timing": { "review": { "delay": { "kind": "constant", "value": 3 } } } });
    let yasper = "<toolspecific tool='Yasper'><processingTime><mean><text>2</text></mean></processingTime></toolspecific>";
    let other = net(&[("p", &label("initialMarking", 10))], &[("review", yasper)], "p>review");
    assert_eq!(answered(&other, "ignore", "processingTime").len(), 1);
    assert_eq!(firings(&until(&other.replace(">2<", ">0<"), 100.0), "review"), 10.0);
    for text in [case("kernel.pnml"), other] {
        assert_eq!(firings(&run(scenario(&text, 16.0, timing.clone())), "review"), 5.0);
    }
    // A way that is never taken is no fault where there is another.
    let unused = choice(&timed(1), &pm4py("IMMEDIATE", "", 1.0), &pm4py("IMMEDIATE", "", 0.0));
    assert_eq!(firings(&until(&unused, 100.0), "drop"), 0.0);
}
