//! A model whose results are known: a draw for each seed, about a mean that a parameter picks.

use elastic_time::{Built, Context, Model, ModelKind, Record, Result, Stream, register};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
struct Normals {
    setting: usize,
    means: Vec<f64>,
    /// The share of the variance that all settings have in common.
    common: f64,
}

impl Model for Normals {
    type State = [f64; 3];
    type Event = ();

    fn lps(&self) -> usize {
        1
    }

    fn start(&self, context: &mut Context<()>) -> [f64; 3] {
        let draw = |name: &str| context.stream(&mut Stream::new(name), |it| it.normal(0.0, 1.0));
        let noise = |name: &str| {
            self.common.sqrt() * draw(name)
                + (1.0 - self.common).sqrt() * draw(&format!("{name}{}", self.setting))
        };
        let (mean, value, load) = (self.means[self.setting], noise("value"), noise("load"));
        [mean + value, 20.0 - mean + load, context.random().exponential(mean.abs())]
    }

    fn handle(&self, _: &mut [f64; 3], _: &(), _: &mut Context<()>) {}

    fn results(&self, states: &[[f64; 3]], _: &[Record]) -> Value {
        json!({ "value": states[0][0], "load": states[0][1], "skewed": states[0][2] })
    }
}

impl ModelKind for Normals {
    const NAME: &'static str = "normals";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::new(self.clone()))
    }
}

/// Trials share no seed.
pub fn normals(trial: u64, means: &[f64], common: f64) -> Value {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(register::<Normals>);
    json!({ "seed": 100_000 * trial, "model": { "kind": "normals", "setting": 0, "means": means, "common": common } })
}
