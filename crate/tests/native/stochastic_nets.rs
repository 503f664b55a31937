//! Generalised stochastic Petri nets, as other tools write them, against their closed forms.

use elastic_time::Report;
use serde_json::{Value, json};

use crate::support::runs::{assert_all_agree, assert_near, assert_notes, refusal, run};

const END: f64 = 40_000.0;

/// A place or transition is its id and its content. An arc is `a>b`, or `a!b` if it inhibits, and
/// may end in `*weight`.
pub fn net(places: &[(&str, &str)], transitions: &[(&str, &str)], arcs: &str) -> String {
    let nodes = |tag: &str, all: &[(&str, &str)]| -> String {
        all.iter().map(|(id, content)| format!("<{tag} id='{id}'>{content}</{tag}>")).collect()
    };
    let arc = |arc: &str| {
        let (ends, weight) = arc.split_once('*').unwrap_or((arc, "1"));
        let (from, to) = ends.split_once(['>', '!']).unwrap();
        let kind = if ends.contains('!') { "inhibitor" } else { "normal" };
        format!(
            "<arc source='{from}' target='{to}'>{}<type value='{kind}'/></arc>",
            label("inscription", format!("Default,{weight}"))
        )
    };
    let arcs: String = arcs.split(' ').map(arc).collect();
    format!(
        "<pnml><net id='n'>{}{}{arcs}</net></pnml>",
        nodes("place", places),
        nodes("transition", transitions)
    )
}

pub fn label(name: &str, value: impl std::fmt::Display) -> String {
    format!("<{name}><value>{value}</value></{name}>")
}

pub const ONE: &str = "<initialMarking><value>Default,1</value></initialMarking>";

pub fn timed(rate: impl std::fmt::Display) -> String {
    label("rate", rate) + &label("timed", true)
}

fn immediate(weight: f64, priority: i32) -> String {
    label("rate", weight) + &label("timed", false) + &label("priority", priority)
}

pub fn pm4py(kind: &str, parameters: &str, weight: f64) -> String {
    format!(
        "<toolspecific tool='StochasticPetriNet' version='0.2'><property key='distributionType'>{kind}</property>
         <property key='distributionParameters'>{parameters}</property><property key='weight'>{weight}</property></toolspecific>"
    )
}

/// A token goes round: `work`, and then either `keep` or `drop`.
pub fn choice(work: &str, keep: &str, drop: &str) -> String {
    let arcs = "idle>work work>done done>keep done>drop keep>idle drop>idle";
    net(&[("idle", ONE), ("done", "")], &[("work", work), ("keep", keep), ("drop", drop)], arcs)
}

fn scenario(text: &str) -> Value {
    json!({ "model": { "kind": "petri", "text": text }, "end_time": END })
}

pub fn rate(report: &Report, transition: &str) -> f64 {
    report.model["firing_rates"][transition].as_f64().unwrap()
}

#[test]
fn immediate_transitions_take_no_time_and_share_by_weight() {
    let ours = |element| {
        format!("<toolspecific tool='elastic-time' version='1'><{element}/></toolspecific>")
    };
    let mut by_scenario = scenario(&choice("", "", ""));
    by_scenario["model"]["timing"] = json!({
        "work": { "delay": { "kind": "exponential", "mean": 0.25 } },
        "keep": { "immediate": true, "weight": 3 },
        "drop": { "immediate": true },
    });
    for scenario in [
        scenario(&choice(&timed(4), &immediate(3.0, 1), &immediate(1.0, 1))),
        scenario(&choice(
            &pm4py("EXPONENTIAL", "4", 1.0),
            &pm4py("IMMEDIATE", "", 0.75),
            &pm4py("IMMEDIATE", "", 0.25),
        )),
        scenario(&choice(
            &ours("exponential rate='4'"),
            &ours("immediate weight='3'"),
            &ours("immediate"),
        )),
        by_scenario,
    ] {
        let report = run(scenario);
        assert_near(rate(&report, "keep"), 3.0, 0.02);
        assert_near(rate(&report, "drop"), 1.0, 0.02);
        assert_eq!(report.model["mean_tokens"], json!({ "idle": 1.0, "done": 0.0 }));
        assert_notes(&report.notes, &[]);
    }
}

#[test]
fn priority_beats_weight_and_an_immediate_transition_beats_any_timed_one() {
    for drop in [immediate(1000.0, 1), timed(1e9)] {
        let report = run(scenario(&choice(&timed(1), &immediate(1.0, 2), &drop)));
        assert_eq!((rate(&report, "keep"), rate(&report, "drop")), (rate(&report, "work"), 0.0));
    }
}

#[test]
fn an_inhibitor_arc_or_a_capacity_bounds_a_queue() {
    let transitions = [("come", &*timed(1)), ("go", &*timed(2))];
    for text in [
        net(&[("queue", "")], &transitions, "come>queue queue>go queue!come*2"),
        net(&[("queue", &label("capacity", 2))], &transitions, "come>queue queue>go"),
    ] {
        // M/M/1/2 holds 0, 1 and 2 jobs in the ratio 4 : 2 : 1.
        let report = run(scenario(&text));
        assert_near(rate(&report, "go"), 6.0 / 7.0, 0.02);
        assert_near(report.model["mean_tokens"]["queue"].as_f64().unwrap(), 4.0 / 7.0, 0.02);
    }
}

#[test]
fn delays_have_the_means_of_their_writers_parameters() {
    let prom = "<net id='n'><toolspecific tool='StochasticPetriNet' version='0.2'/>";
    for (kind, parameters, is_from_prom, mean) in [
        ("EXPONENTIAL", "4", false, 0.25),
        ("EXPONENTIAL", "0.5", true, 0.5),
        ("UNIFORM", "0.25;0.75", false, 0.625),
        ("UNIFORM", "0.25;0.75", true, 0.5),
        ("DETERMINISTIC", "0.5", false, 0.5),
        ("NORMAL", "1;0.2", false, 1.0),
        ("GAMMA", "0.5;0.25;1", false, 0.75),
        ("GAMMA", "3;0.25", true, 0.75),
        ("LOGNORMAL", "0.5;0;1", false, libm::exp(0.125)),
        ("LOGNORMAL", "-1;0.5", true, libm::exp(-0.875)),
    ] {
        let text = net(&[("p", ONE)], &[("t", &pm4py(kind, parameters, 1.0))], "p>t t>p");
        let text = if is_from_prom { text.replace("<net id='n'>", prom) } else { text };
        assert_near(1.0 / rate(&run(scenario(&text)), "t"), mean, 0.02);
    }
}

#[test]
fn a_loop_of_immediate_transitions_is_an_error_that_names_them() {
    let now = immediate(1.0, 1);
    let transitions = [("start", &*timed(1)), ("ping", &now), ("pong", &now)];
    let text = net(
        &[("p", ONE), ("q", ""), ("r", "")],
        &transitions,
        "p>start start>q q>ping ping>r r>pong pong>q",
    );
    let message = refusal(scenario(&text));
    assert!(message.contains(r#"no time passed: "ping", "pong";"#), "{message}");
    // A loop with a way out is no error.
    let transitions = [("start", &*timed(1)), ("again", &immediate(9.0, 1)), ("out", &now)];
    let text =
        net(&[("p", ONE), ("q", "")], &transitions, "p>start start>q q>again again>q q>out out>p");
    assert_near(rate(&run(scenario(&text)), "again"), 9.0, 0.03);
}

#[test]
fn what_cannot_be_simulated_is_refused_by_name() {
    let with = |content: &str| refusal(scenario(&net(&[("p", ONE)], &[("t", content)], "p>t")));
    assert!(with(&timed("3*#(p)")).contains("rate expressions"));
    assert!(with(&pm4py("GAUSSIAN_KERNEL", "1;2", 1.0)).contains("GAUSSIAN_KERNEL"));
    assert!(with(&label("timed", "yes")).contains("should be true or false"));
    assert!(with("<type value='immediate'/>").contains("the `type` of the transition"));
    let two_colours = net(&[("p", &label("initialMarking", "Red,1,Blue,1"))], &[("t", "")], "p>t");
    assert!(refusal(scenario(&two_colours)).contains("coloured"));
    let mut both = scenario(&choice("", "", ""));
    both["model"]["timing"] = json!({ "keep": { "weight": 2 } });
    assert!(refusal(both).contains("timing.keep.weight: is for immediate transitions"));
}

#[test]
fn a_deadlock_is_noted_and_names_stand_beside_ids() {
    let (one, name) = (ONE.replace("Default", "Part"), |text| label("name", text));
    let text =
        net(&[("n1", &one), ("n2", &name("shipped"))], &[("n3", &name("ship"))], "n1>n3 n3>n2");
    let report = run(scenario(&text.replace("Default", "Part")));
    assert_notes(
        &report.notes,
        &[r#"deadlocked after 1 firing: no transition is enabled. Its tokens are in "shipped""#],
    );
    assert_eq!(report.model["firings"], json!({ "n3": 1 }));
    assert_eq!(report.model["names"], json!({ "n2": "shipped", "n3": "ship" }));
}

#[test]
fn a_sub_net_takes_the_place_of_its_transition() {
    let inner = net(
        &[("p", ""), ("between", ""), ("q", "")],
        &[("a", ""), ("b", "")],
        "p>a a>between between>b b>q",
    );
    let page = inner.replace("<pnml>", "<page id='t'>").replace("</pnml>", "</page></net>");
    let text = net(&[("p", ONE), ("q", "")], &[("t", "")], "p>t t>q").replace("</net>", &page);
    assert_eq!(run(scenario(&text)).model["firings"], json!({ "a": 1, "b": 1 }));
}

#[test]
fn every_protocol_agrees_on_a_net_with_all_of_it() {
    let (full, now) = (label("initialMarking", 6), immediate(2.0, 1));
    let places =
        [("a", &*full), ("b", ""), ("c", &label("capacity", 2)), ("d", ""), ("e", ""), ("f", "")];
    let slow = timed(1) + &label("infiniteServer", true);
    let transitions = [
        ("ab", &*slow),
        ("bc", &now),
        ("bd", &now),
        ("ce", &slow),
        ("de", &slow),
        ("ef", &slow),
        ("fa", &slow),
    ];
    let arcs = "a>ab ab>b b>bc bc>c b>bd bd>d d!bd c>ce ce>e d>de de>e e>ef ef>f f>fa fa>a";
    let mut scenario = scenario(&net(&places, &transitions, arcs));
    scenario["end_time"] = 40.into();
    assert!(assert_all_agree(scenario) > 0);
}
