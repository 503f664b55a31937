//! Scenarios, presets and files.

use std::path::PathBuf;

use elastic_time::{
    Inspection, Options, Preset, Protocol, Report, Result, Run, Scenario, decode, inspect, presets,
    read_file, schema,
};
use serde_json::Value;

use super::{Open, Plain, Stored, Written};

implement!([Open + Stored] Scenario);
implement!([Plain + Written] Preset);
implement!([Plain + Written + Default + PartialEq + std::fmt::Display] Inspection);

fields!(Preset { name: &'static str, group: &'static str, description: &'static str, scenario: Value });
fields!(Inspection {
    format: String, nodes: usize, arcs: usize, self_loops: usize, sinks: usize, components: usize,
    inputs: Option<usize>, outputs: Option<usize>, gates: Option<usize>, flip_flops: Option<usize>,
    depth: Option<usize>, places: Option<usize>, transitions: Option<usize>, tokens: Option<u64>
});

signatures! {
    Scenario::from_json => fn(&str) -> Result<Scenario>;
    Scenario::from_value => fn(Value) -> Result<Scenario>;
    Scenario::from_text => fn(&str, &str) -> Result<Scenario>;
    Scenario::from_file => fn(PathBuf) -> Result<Scenario>;
    Scenario::from_file => fn(&'static str) -> Result<Scenario>;
    Scenario::preset => fn(&str) -> Result<Scenario>;
    Scenario::open => fn(&str) -> Result<Scenario>;
    Scenario::set => fn(&mut Scenario, &str, Value) -> Result<()>;
    Scenario::with_protocol => fn(Scenario, Protocol) -> Scenario;
    Scenario::run => fn(&Scenario) -> Result<Report>;
    Scenario::start => fn(&Scenario, &Options) -> Result<Run>;
    Scenario::export => fn(&Scenario, &str) -> Result<String>;
    presets => fn() -> Vec<Preset>;
    schema => fn() -> Value;
    inspect => fn(&str, &str) -> Result<Inspection>;
    decode => fn(&str, &[u8]) -> Result<String>;
    read_file => fn(PathBuf) -> Result<String>;
    read_file => fn(&'static str) -> Result<String>;
}
