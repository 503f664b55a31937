//! A state that checkpoints lose in part. Registering it changes the whole process, so it stands alone.
#![cfg(not(target_arch = "wasm32"))]

use elastic_time::{Built, Context, Model, ModelKind, Record, Result, Scenario};
use experiments::{Verdict, verify_checkpoints};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
struct Forgetful {}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Count {
    #[serde(skip)]
    events: u64,
}

impl ModelKind for Forgetful {
    const NAME: &'static str = "forgetful";

    fn build(&mut self) -> Result<Built> {
        Ok(Built::portable(Self {}).until(100.0))
    }
}

impl Model for Forgetful {
    type State = Count;
    type Event = ();

    fn lps(&self) -> usize {
        1
    }

    fn start(&self, context: &mut Context<()>) -> Count {
        context.schedule(1.0, ());
        Count::default()
    }

    fn handle(&self, count: &mut Count, (): &(), context: &mut Context<()>) {
        count.events += 1;
        context.schedule(1.0, ());
    }

    fn results(&self, counts: &[Count], _: &[Record]) -> Value {
        json!(counts[0].events)
    }
}

#[test]
fn verify_finds_what_checkpoints_lose() {
    elastic_time::register::<Forgetful>();
    let verdict = |name| verify_checkpoints(&Scenario::preset(name).unwrap()).unwrap()[1].verdict;
    assert_eq!([verdict("forgetful"), verdict("torus")], [Verdict::Differs, Verdict::Agrees]);
}
