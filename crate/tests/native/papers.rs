//! What the manual and the lab say of the papers and their protocols is what runs give.

use std::fs;
use std::path::{Path, PathBuf};

use elastic_time::Scenario;
use serde_json::Value;

use crate::support::command::{call, json, text};

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs")
}

fn recorded() -> Vec<Value> {
    serde_json::from_slice(&fs::read(docs().join("reproduction/claims.json")).unwrap()).unwrap()
}

/// The other topics take minutes. If this fails, `elastic reproduce --write` is due for all.
#[test]
fn the_recorded_verdicts_of_the_quick_topics_are_current() {
    for name in ["theorems", "padoc-steps", "chasing"] {
        let mut fresh =
            json(call(&docs(), &format!("reproduce {name} --json")))["topics"][0].take();
        fresh.as_object_mut().unwrap().shift_remove("curves");
        assert_eq!(recorded().into_iter().find(|topic| topic["name"] == name), Some(fresh));
    }
}

#[test]
fn every_topic_is_recorded_and_on_the_page_with_scenarios_that_open() {
    let page = fs::read_to_string(docs().join("reproduction.md")).unwrap();
    let list = call(&docs(), "reproduce --list").stdout;
    let names: Vec<_> = text(&list).lines().filter_map(|line| line.split(' ').next()).collect();
    let recorded = recorded();
    assert_eq!(Vec::from_iter(recorded.iter().map(|topic| topic["name"].as_str().unwrap())), names);
    for finding in recorded.iter().flat_map(|topic| topic["findings"].as_array().unwrap()) {
        let cells = ["claim", "paper", "ours"].map(|cell| finding[cell].as_str().unwrap());
        assert!(page.contains(&cells.join(" | ")), "{cells:?}");
        let protocols = finding["protocols"].as_array().unwrap();
        assert!(protocols.len() >= 2, "{cells:?}");
        for protocol in protocols {
            let mut scenario = finding["scenario"].clone();
            scenario["protocol"] = protocol.clone();
            Scenario::from_value(scenario).unwrap();
        }
    }
}

/// In each block of a page's section, the first command is 5 % faster than the others on three seeds.
#[test]
fn each_protocol_wins_where_its_page_says() {
    for entry in fs::read_dir(docs().join("protocols")).unwrap() {
        let path = entry.unwrap().path();
        let page = fs::read_to_string(&path).unwrap();
        let (_, rest) = page.split_once("\n## Where it wins\n").expect("every page says so");
        let section = rest.split("\n## ").next().unwrap();
        let blocks: Vec<_> = section.split("```").skip(1).step_by(2).collect();
        assert!(!blocks.is_empty(), "{}", path.display());
        for (block, seed) in blocks.iter().flat_map(|block| [1, 2, 3].map(|seed| (block, seed))) {
            let seconds = |line: &str| {
                let result = json(call(&docs(), &format!("{line} --set seed={seed} --json")));
                result["completion_seconds"].as_f64().unwrap()
            };
            let commands = block.lines().filter_map(|line| line.strip_prefix("elastic "));
            let times: Vec<f64> = commands.map(seconds).collect();
            let wins = times.len() > 1 && times[1..].iter().all(|&other| other > 1.05 * times[0]);
            assert!(wins, "seed {seed} gives {times:?} for {block}");
        }
    }
}
