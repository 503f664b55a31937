//! Node is the judge of what a script means.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

/// Gives how many programs, and how many of their mutants, gave a value in both.
fn compare(arguments: &[String]) -> (usize, usize) {
    let generator = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/script/node/cases.mjs");
    let mut node =
        Command::new("node").arg(generator).args(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let (mut programs, mut mutants) = (0, 0);
    for line in BufReader::new(node.stdout.take().unwrap()).lines() {
        let case: Value = serde_json::from_str(&line.unwrap()).unwrap();
        let (source, is_mutant) = (case["source"].as_str().unwrap(), case["isMutant"] == true);
        let in_node = case["error"].as_str().unwrap_or_default();
        match crate::run_with(source, json!({ "end_time": 10, "seed": 1 })) {
            Ok(_) if in_node.contains("timed out") => {}
            Ok(report) => {
                assert_eq!(report.model, case["value"], "{in_node}\n{source}");
                *(if is_mutant { &mut mutants } else { &mut programs }) += 1;
            }
            // We refuse more than JavaScript does, but must not break down.
            Err(error) => {
                let error = error.to_string();
                let broke = error.contains("panicked") || error.contains("broke down");
                assert!(is_mutant && !broke, "{error}\n{in_node}\n{source}");
            }
        }
    }
    assert!(node.wait().unwrap().success());
    (programs, mutants)
}

#[test]
fn node_agrees_on_the_corners() {
    let corners = include_str!("node/corners.txt").lines().count();
    assert_eq!(compare(&["corners".into()]), (corners, 0));
}

/// `SCRIPT_PROGRAMS` and `SCRIPT_SEED` make a longer or another run of it.
#[test]
fn node_agrees_on_random_programs_and_their_mutants() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count) = (setting("SCRIPT_SEED", 0), setting("SCRIPT_PROGRAMS", 400));
    let (programs, mutants) = compare(&[first.to_string(), count.to_string()]);
    println!("{programs} programs and {mutants} mutants agree");
    assert!(programs == count && mutants > count / 10, "{programs} and {mutants}");
}
