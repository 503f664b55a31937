//! The JSON Schema of everything that users write or read, generated from the Rust types.

use formats::Inspection;
use model::{Progress, Report};
use scenario::{Layout, Preset};
use serde_json::Value;

use crate::{Anova, Chart, ExperimentPreset, Fits, Measurement, Plan, Summary};

/// A JSON Schema of the scenario. Its `$defs` also describe results, progress, layouts and experiments.
pub fn schema() -> Value {
    scenario::schema_with(|generator| {
        generator.subschema_for::<Report>();
        generator.subschema_for::<Progress>();
        generator.subschema_for::<Layout>();
        generator.subschema_for::<Preset>();
        generator.subschema_for::<Inspection>();
        generator.subschema_for::<ExperimentPreset>();
        generator.subschema_for::<Plan>();
        generator.subschema_for::<Measurement>();
        generator.subschema_for::<Summary>();
        generator.subschema_for::<Anova>();
        generator.subschema_for::<Fits>();
        generator.subschema_for::<Chart>();
        generator.subschema_for::<table::Table>();
    })
}
