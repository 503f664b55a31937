//! Every protocol, option and platform commits the sequential run's history.

use std::collections::BTreeMap;

use elastic_time::NoteKind;
use engine::internal::Fault;
use soak::SoakCase;

/// Gives how much each protocol, and each of its counters, was put to work.
fn soak(seeds: u64, threads: bool) -> BTreeMap<String, f64> {
    let mut seen = BTreeMap::new();
    for seed in 0..seeds {
        let case = SoakCase::new(seed, threads);
        let settings = case.describe();
        let report =
            case.check().unwrap_or_else(|reason| panic!("seed {seed}: {reason}\n{settings}"));
        let kind = settings["protocol"]["kind"].as_str().unwrap().to_owned();
        let totals = report.totals.clone();
        let processors = settings["platform"]["processors"].as_u64().unwrap();
        let has_note = |kind| report.has_note(kind).into();
        let general = [
            (settings["model"].as_str().unwrap().to_owned(), totals.rolled_back_events as f64),
            ("statistics".into(), report.statistics.len().min(report.log.len()) as f64),
            ("resumed".into(), has_note(NoteKind::Resumed)),
            ("short of memory".into(), has_note(NoteKind::ShortOfMemory)),
            ("over 48 processors".into(), (processors > 48).into()),
            (kind.clone(), totals.rolled_back_events as f64),
            ("coasted".into(), totals.coasted_events as f64),
            (format!("remappings under {kind}"), report.changes.len() as f64),
        ];
        for (name, value) in totals.protocol.into_iter().chain(general) {
            *seen.entry(name).or_default() += value;
        }
    }
    seen
}

fn assert_all_rolled_back_but_the_conservative(seen: &BTreeMap<String, f64>) {
    for protocol in scenario::protocols() {
        let kind = protocol.kind();
        assert_eq!(
            seen[kind] > 0.0,
            !matches!(kind, "chandy-misra" | "yawns"),
            "{kind} undid {}",
            seen[kind]
        );
        assert!(seen[&format!("remappings under {kind}")] > 0.0, "{kind} was never remapped");
    }
}

#[test]
fn random_scenarios_agree_on_the_virtual_platform() {
    let seen = soak(1500, false);
    assert_all_rolled_back_but_the_conservative(&seen);
    for counter in
        ["coasted", "sends_kept", "rollbacks_avoided", "nacks", "discarded_unsent", "requests"]
    {
        assert!(seen[counter] > 0.0, "no scenario had any {counter}");
    }
    let schema = elastic_time::schema();
    let shapes = schema["$defs"]["Model"]["oneOf"].as_array().unwrap();
    let models = shapes.iter().map(|shape| shape["properties"]["kind"]["const"].as_str().unwrap());
    for what in models.chain(["statistics", "resumed", "short of memory", "over 48 processors"]) {
        assert!(seen.get(what).is_some_and(|&count| count > 0.0), "none had {what}");
    }
}

#[test]
fn random_scenarios_agree_on_threads() {
    assert_all_rolled_back_but_the_conservative(&soak(300, true));
}

#[test]
fn a_gvt_that_overlooks_one_message_is_caught() {
    let caught = (0..40)
        .filter(|&seed| SoakCase::new(seed, false).with(Some(Fault::EagerGvt)).check().is_err())
        .count();
    assert!(caught >= 10, "only {caught} of 40 were caught");
}

#[test]
fn each_blind_spot_of_the_hash_is_caught_once_it_is_trusted() {
    let mut unfound = vec![
        "look-alike keys",
        "look-alike strings",
        "look-alike empty object",
        "look-alike constants",
        "tangle with a skipped field",
    ];
    for seed in 0..1500 {
        let case = SoakCase::new(seed, false).with(Some(Fault::TrustedHashes));
        let (settings, protocol) = (case.describe(), &case.describe()["protocol"]);
        let is_lazy = protocol["cancellation"] == "lazy" || protocol["lazy_rollback"] == true;
        if is_lazy && unfound.iter().any(|&name| settings["model"] == name) && case.check().is_err()
        {
            unfound.retain(|&name| settings["model"] != name);
        }
        if unfound.is_empty() {
            return;
        }
    }
    panic!("not caught: {unfound:?}");
}
