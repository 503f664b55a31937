//! Every sample graph, net and circuit is read correctly, however it is saved or named.

use elastic_time::{Scenario, decode, inspect, read_file};

use crate::support::files::{convert, saved_otherwise};
use crate::support::samples;

#[test]
fn graphs_and_nets_have_the_expected_counts() {
    let Some((folder, expected)) = samples::find() else { return };
    for (name, counts) in
        ["graphs", "nets"].iter().flat_map(|kind| expected[kind].as_object().unwrap())
    {
        let text = read_file(folder.join(name)).unwrap();
        let found = serde_json::to_value(inspect(name, &text).unwrap()).unwrap();
        for (field, count) in counts.as_object().unwrap() {
            assert_eq!(&found[field], count, "{field} of {name}");
        }
    }
}

#[test]
fn circuits_have_the_width_of_their_vectors() {
    let Some((folder, expected)) = samples::find() else { return };
    for (name, answers) in expected["circuits"].as_object().unwrap() {
        let found = inspect(name, &read_file(folder.join(name)).unwrap()).unwrap();
        let width = |field: &str| answers[field][0].as_str().map(str::len);
        assert_eq!((found.inputs, found.outputs), (width("vectors"), width("outputs")), "{name}");
    }
}

#[test]
fn encoding_letter_case_and_file_name_change_nothing() {
    let Some((folder, expected)) = samples::find() else { return };
    let names = ["graphs", "nets", "circuits"]
        .iter()
        .flat_map(|kind| expected[kind].as_object().unwrap().keys());
    for name in names {
        let text = read_file(folder.join(name)).unwrap();
        if text.len() > 50_000 {
            continue;
        }
        let graph = convert(name, &text, "dot").unwrap();
        for (way, bytes) in saved_otherwise(&text) {
            assert_eq!(
                convert(name, &decode(name, &bytes).unwrap(), "dot").unwrap(),
                graph,
                "{name}: {way}"
            );
        }
        for misleading in ["download", "net.txt", "net.gml", "net.json", "net.bench"] {
            assert_eq!(convert(misleading, &text, "dot").unwrap(), graph, "{name} as {misleading}");
        }
        if !text.starts_with('<') {
            for recased in [text.to_ascii_uppercase(), text.to_ascii_lowercase()] {
                assert_eq!(
                    inspect(name, &recased).unwrap(),
                    inspect(name, &text).unwrap(),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn exported_graphs_read_back_the_same() {
    let Some((folder, expected)) = samples::find() else { return };
    for name in expected["graphs"].as_object().unwrap().keys() {
        let text = read_file(folder.join(name)).unwrap();
        for format in ["graphml", "dot"] {
            let exported = convert(name, &text, format).unwrap();
            assert_eq!(
                convert("x", &exported, "dot").unwrap(),
                convert(name, &text, "dot").unwrap(),
                "{name}"
            );
        }
    }
}

#[test]
fn an_error_page_saved_as_a_circuit_is_named() {
    let Some((folder, _)) = samples::find() else { return };
    let message = read_file(folder.join("s208.1.bench")).unwrap_err().to_string();
    assert!(
        message.contains(r#"s208.1.bench, line 1: this is an HTML page titled "404 Not Found""#),
        "{message}"
    );
}

#[test]
fn the_largest_samples_are_halved_with_few_arcs_cut() {
    let Some((folder, _)) = samples::find() else { return };
    // One input of s35932 feeds 1,449 gates, so about half of those arcs are cut in any case.
    for (name, most_cut) in [("Kdl.graphml", 16), ("s35932.bench", 1000)] {
        let mut scenario = Scenario::from_file(folder.join(name)).unwrap();
        scenario.set("platform.processors", 2.into()).unwrap();
        let layout = scenario.layout().unwrap();
        let processor = |lp: u32| layout.processors[lp as usize];
        let cut =
            layout.arcs.iter().filter(|&&[from, to]| processor(from) != processor(to)).count();
        let second = layout.processors.iter().filter(|&&processor| processor == 1).count();
        let share = second as f64 / layout.processors.len() as f64;
        assert!(
            cut <= most_cut && (0.49..=0.51).contains(&share),
            "{name}: {cut} cut, {share} on one side"
        );
    }
}
