//! The models that the soak test runs: a random one in Rust, random scripts, and those of the presets.

use std::sync::LazyLock;

use engine::internal::{Settings, start};
use engine::{Options, Platform};
use model::{Ended, Random};
use registry::Built;
use scenario::Scenario;
use serde_json::{Value, json};

use super::tangle::Tangle;
use super::{look_alikes, travellers};

/// A preset runs for at least so many events, unless it has fewer.
const PRESET_EVENTS: u64 = 200;

const SERVERS: &str = "digraph { a [servers=3]; b [servers=2]; a -> b -> c -> a -> d -> b }";

pub(super) struct Subject {
    pub name: String,
    pub built: Built,
    pub end_time: f64,
}

fn built(model: &Value) -> Built {
    let scenario = Scenario::from_value(json!({ "model": model }));
    scenario.and_then(|it| it.build()).expect("the soak test writes valid models").0
}

/// The model of each preset with an end time that keeps it short. PHOLD's have too many events.
static PRESETS: LazyLock<Vec<(Value, f64)>> = LazyLock::new(|| {
    let of_presets = scenario::presets().into_iter().filter(|it| !it.name.ends_with("phold"));
    let of_presets =
        of_presets.filter_map(|it| Some(json!(Scenario::preset(it.name).ok()?.fields.model)));
    let others = [
        json!({ "kind": "phold", "lps": 40, "population": 2 }),
        json!({ "kind": "phold", "lps": 9, "population": 3, "lookahead": 1, "mean": 1 }),
        json!({ "kind": "phold", "lps": 12, "population": 1, "lookahead": 0, "state_bytes": 400 }),
        json!({ "kind": "queueing", "topology": { "file": "servers.gv", "text": SERVERS } }),
        json!({ "kind": "trace" }),
    ];
    of_presets.chain(others).map(|model| (model.clone(), short_end_time(&built(&model)))).collect()
});

fn short_end_time(built: &Built) -> f64 {
    let options = Options { skip_work: true, ..Options::default() };
    let is_enough = |&end_time: &f64| {
        let (end_time, platform) = (Some(end_time), Platform::sequential());
        let settings = Settings { end_time, platform, ..Settings::default() };
        let report = start(built.model.clone(), &settings, &options).and_then(|run| run.finish());
        let report = report.expect("a preset runs");
        report.totals.committed_events >= PRESET_EVENTS || report.ended == Ended::Drained
    };
    (-20..).map(|power| libm::ldexp(1.0, power)).find(is_enough).unwrap_or(1.0)
}

impl Subject {
    /// One that `must_travel` can be written as bytes.
    pub fn random(random: &mut Random, processors: u32, must_travel: bool) -> Self {
        let most_lps = 14.max(3 * processors / 2);
        let longest = if most_lps > 14 { 1 } else { 3 };
        let end_time = [10.0, 30.0, 60.0][random.below(longest) as usize];
        match random.below(12) {
            0..5 => {
                let mut tangle = Tangle::random(random, most_lps);
                tangle.hides &= !must_travel;
                let name = if tangle.hides { "tangle with a skipped field" } else { "tangle" };
                Self { name: name.into(), built: tangle.built(), end_time }
            }
            5..8 => {
                let (name, text) = look_alikes::script(random, most_lps);
                let built = built(&json!({ "kind": "script", "text": text }));
                Self { name: format!("look-alike {name}"), built, end_time: end_time / 2.0 }
            }
            10.. => {
                let built = built(
                    &json!({ "kind": "script", "text": travellers::script(random, most_lps) }),
                );
                Self { name: "processes".into(), built, end_time: end_time / 3.0 }
            }
            _ => {
                let (model, end_time) = &PRESETS[random.below(PRESETS.len() as u32) as usize];
                let name = model["kind"].as_str().unwrap_or_default().to_owned();
                Self { name, built: built(model), end_time: *end_time }
            }
        }
    }
}
