//! Every sample graph, net and circuit is read correctly, however it is saved or named.

use std::path::Path;

use elastic_time::{Scenario, decode, inspect, read_file};
use serde_json::{Value, json};

use crate::support::files::{convert, saved_otherwise};
use crate::support::runs::{assert_notes, run};
use crate::support::samples::{self, Samples, test_on_samples};

test_on_samples!(
    graphs_and_nets_have_the_expected_counts,
    circuits_have_the_width_of_their_vectors,
    encoding_letter_case_and_file_name_change_nothing,
    exported_graphs_read_back_the_same,
    clean_files_give_no_notes,
    the_adder_adds
);

fn graphs_and_nets_have_the_expected_counts((folder, expected): Samples) {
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

fn circuits_have_the_width_of_their_vectors((folder, expected): Samples) {
    for (name, answers) in expected["circuits"].as_object().unwrap() {
        let found = inspect(name, &read_file(folder.join(name)).unwrap()).unwrap();
        let width = |field: &str| answers[field][0].as_str().map(str::len);
        assert_eq!((found.inputs, found.outputs), (width("vectors"), width("outputs")), "{name}");
    }
}

fn encoding_letter_case_and_file_name_change_nothing((folder, expected): Samples) {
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
                let figures = |text| inspect(name, text).unwrap().to_string();
                assert_eq!(figures(&recased), figures(&text), "{name}");
            }
        }
    }
}

fn exported_graphs_read_back_the_same((folder, expected): Samples) {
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

fn clean_files_give_no_notes((folder, expected): Samples) {
    for kind in ["queueing", "nets", "stochastic_nets", "circuits"] {
        for name in expected[kind].as_object().unwrap().keys() {
            assert_notes(
                &inspect(name, &read_file(folder.join(name)).unwrap()).unwrap().notes,
                &[],
            );
        }
    }
}

fn the_adder_adds((folder, _): Samples) {
    let file = folder.join("adder.blif");
    let bits = inspect("adder.blif", &read_file(&file).unwrap()).unwrap().inputs.unwrap() / 2;
    let most = u128::MAX >> (128 - bits);
    let digits = |number: u128| format!("{:0128b}", number.reverse_bits())[..bits].to_owned();
    let numbers = [0, 1, most, most / 3, 0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c836 & most];
    let pairs = || numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b)));
    let vectors: Value = pairs().map(|(a, b)| digits(a) + &digits(b)).collect();
    let sum =
        |(a, b): (u128, u128)| digits(a.wrapping_add(b)) + if b > most - a { "1" } else { "0" };
    let report = run(json!({ "model": { "kind": "circuit", "file": file, "vectors": vectors } }));
    assert_eq!(report.model["outputs"], pairs().map(sum).collect::<Value>());
    assert_notes(&report.notes, &[]);
}

#[test]
#[ignore = "needs ../shared/samples"]
fn an_error_page_saved_as_a_circuit_is_named() {
    assert_is_named_as_an_error_page(&samples::public().0);
}

#[test]
fn a_small_error_page_saved_as_a_circuit_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let page = "<!DOCTYPE html>\n<html><head><title>404 Not Found</title></head></html>";
    std::fs::write(folder.path().join("s208.1.bench"), page).unwrap();
    assert_is_named_as_an_error_page(folder.path());
}

fn assert_is_named_as_an_error_page(folder: &Path) {
    let message = read_file(folder.join("s208.1.bench")).unwrap_err().to_string();
    assert!(
        message.contains(r#"s208.1.bench, line 1: this is an HTML page titled "404 Not Found""#),
        "{message}"
    );
}

#[test]
#[ignore = "needs ../shared/samples"]
fn the_largest_samples_are_halved_with_few_arcs_cut() {
    let (folder, _) = samples::public();
    assert_is_halved(&folder.join("Kdl.graphml"), 16);
    // One input of s35932 feeds 1,449 gates, so about half of those arcs are cut in any case.
    assert_is_halved(&folder.join("s35932.bench"), 1000);
}

#[test]
fn a_shuffled_ladder_is_halved_with_few_arcs_cut() {
    let folder = tempfile::tempdir().unwrap();
    let rungs = (0..100).map(|step| step * 37 % 100).map(|rung| {
        let next = (rung + 1) % 100;
        format!("a{rung} -- b{rung}; a{rung} -- a{next}; b{rung} -- b{next};")
    });
    let file = folder.path().join("ladder.gv");
    std::fs::write(&file, format!("graph {{ {} }}", rungs.collect::<String>())).unwrap();
    // The best cut of a closed ladder takes 8 arcs.
    assert_is_halved(&file, 12);
}

fn assert_is_halved(file: &Path, most_cut: usize) {
    let mut scenario = Scenario::from_file(file).unwrap();
    scenario.set("platform.processors", 2.into()).unwrap();
    let layout = scenario.layout().unwrap();
    let processor = |lp: u32| layout.processors[lp as usize];
    let cut = layout.arcs.iter().filter(|&&[from, to]| processor(from) != processor(to)).count();
    let second = layout.processors.iter().filter(|&&processor| processor == 1).count();
    let share = second as f64 / layout.processors.len() as f64;
    assert!(
        cut <= most_cut && (0.49..=0.51).contains(&share),
        "{}: {cut} cut, {share} on one side",
        file.display()
    );
}
