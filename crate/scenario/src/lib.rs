//! The one JSON document that says what to run: its fields, its checks and its presets.

pub mod check;
pub mod document;
mod export;
mod fork;
mod kinds;
mod launch;
mod layout;
pub mod names;
mod open;
mod paths;
mod presets;
mod protocols;
mod registrations;
#[cfg(feature = "script")]
mod rule;
mod seed;
mod set;
mod shape;

use std::path::PathBuf;

use engine::internal::Settings;
use engine::{Options, Partition, Platform, Protocol};
use model::{FORMAT_VERSION, Report, Result, WarmUp};
use registry::Built;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use self::fork::Fork;
use self::fork::Origins;
pub use self::kinds::{ModelField, register};
pub use self::layout::Layout;
pub use self::presets::{Preset, presets};
pub use self::protocols::{protocols, read_protocol, register_protocol};
pub use self::registrations::CachedSchema;

static SCHEMA: CachedSchema = CachedSchema::new(|| schemars::schema_for!(Fields));

/// A model, a protocol and a platform, checked and ready to run.
///
/// ```
/// # extern crate elastic_time_scenario as elastic_time;
/// use elastic_time::Scenario;
///
/// let mut scenario = Scenario::from_json(r#"{"model": {"kind": "phold", "lps": 8}, "end_time": 10}"#)?;
/// let elastic = scenario.run()?;
/// scenario.set("protocol.kind", "time-warp".into())?;
/// assert_eq!(scenario.run()?.digest, elastic.digest);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Scenario {
    #[doc(hidden)]
    pub fields: Fields,
    /// The folder of the file that it came from.
    #[serde(skip)]
    folder: Option<PathBuf>,
    #[serde(skip)]
    origins: Origins,
}

/// What to simulate, under which protocol and on which platform.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Scenario")]
pub struct Fields {
    /// The version of this format.
    #[serde(default = "format_version")]
    #[schemars(range(min = 1, max = FORMAT_VERSION), extend("x-advanced" = true))]
    version: u32,
    /// Decides all random numbers.
    #[serde(default = "default_seed", deserialize_with = "seed::draw_if_fresh")]
    #[schemars(with = "seed::Seed", extend("default" = default_seed()))]
    pub seed: u64,
    /// Events before this logical time are executed. Without it, a model runs until it drains, or
    /// for a time that suits its size if it never would.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0))]
    pub end_time: Option<f64>,
    /// Statistics count nothing before this logical time. It is 0 by default, and "auto" for a
    /// queueing network or a net that is given no end time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warm_up: Option<WarmUp>,
    /// Makes it go on from a run with other values.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub fork: Option<Fork>,
    /// What is simulated.
    pub model: ModelField,
    /// When a processor may execute, send and commit.
    #[serde(default, deserialize_with = "read_protocol")]
    #[schemars(with = "protocols::AnyProtocol")]
    pub protocol: Protocol,
    /// Where the processors run.
    #[serde(default)]
    pub platform: Platform,
    /// Which processor runs each LP.
    #[serde(default)]
    #[schemars(extend("x-advanced" = true))]
    pub partition: Partition,
    /// The most memory for states, events and history. The default suits the platform.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1), extend("x-unit" = "bytes", "x-advanced" = true))]
    pub memory_budget: Option<u64>,
}

/// The JSON Schema of the scenario, with what `define` adds to its `$defs`.
pub fn schema_with(define: impl FnOnce(&mut schemars::SchemaGenerator)) -> Value {
    let mut generator = schemars::generate::SchemaSettings::draft2020_12().into_generator();
    let root = generator.subschema_for::<Scenario>();
    define(&mut generator);
    json!({
        "$schema": generator.settings().meta_schema,
        "$ref": root.get("$ref"),
        "$defs": generator.take_definitions(true),
    })
}

/// The number that a text such as `10 us` stands for in the field at `path`.
pub fn number_at(path: &str, text: &str) -> Option<f64> {
    set::number_at(&SCHEMA.get(), path, text)
}

pub fn format_version() -> u32 {
    FORMAT_VERSION
}

fn default_seed() -> u64 {
    1
}

impl JsonSchema for Scenario {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        Fields::schema_name()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        Fields::json_schema(generator)
    }
}

impl Scenario {
    /// Changes the field at a dotted `path`, such as `protocol.scale`. Null restores a default.
    /// A change of `kind` keeps the fields that the new kind has too.
    pub fn set(&mut self, path: &str, value: Value) -> Result<()> {
        let part = path.trim().split(['.', '[']).next().unwrap_or(path);
        let [keeps_protocol, keeps_model] =
            ["protocol", "model"].map(|name| !names::same_name(part, name));
        // What is not to change stays out of the JSON, which cannot express every protocol, and
        // would copy a model's files.
        let mut lean = self.clone();
        if keeps_protocol {
            lean.fields.protocol = Protocol::default();
        }
        if keeps_model {
            lean.fields.model = check::read(json!({ "kind": "phold" }))?;
        }
        let mut document = json!(lean);
        set::set(&SCHEMA.get(), &mut document, path, value)?;
        let changed = Self::from_document(document, self.folder.as_deref())?;
        let before = std::mem::replace(&mut self.fields, changed.fields);
        if keeps_protocol {
            self.fields.protocol = before.protocol;
        }
        if keeps_model {
            self.fields.model = before.model;
        }
        Ok(())
    }

    /// The value that `text`, as it was typed, stands for at `path`: JSON, or else the text itself.
    /// Where the field takes text, `1.10` stays that.
    #[doc(hidden)]
    pub fn typed(&self, path: &str, text: &str) -> Value {
        match serde_json::from_str(text) {
            Ok(Value::Number(_) | Value::Bool(_)) if self.takes_text(path) => text.into(),
            parsed => parsed.unwrap_or_else(|_| text.into()),
        }
    }

    /// Whether the field at `path` takes text and no number.
    #[doc(hidden)]
    pub fn takes_text(&self, path: &str) -> bool {
        set::takes_text(&SCHEMA.get(), path).unwrap_or_else(|| {
            // Only the script knows its parameters.
            let name = path.trim().strip_prefix("model.parameters.");
            let is_text = |name: &str, model| json!(model)["parameters"][name].is_string();
            name.is_some_and(|name| self.build().is_ok_and(|built| is_text(name, built.1)))
        })
    }

    /// The files that it reads.
    #[doc(hidden)]
    pub fn files(&self) -> Vec<PathBuf> {
        paths::named(&json!([self.fields.model, self.fields.protocol]))
    }

    /// The scenario under another protocol, such as one that JSON cannot express.
    pub fn with_protocol(mut self, protocol: Protocol) -> Self {
        self.fields.protocol = protocol;
        self
    }

    /// The scenario with the defaults filled in that depend on the model's size. It reads the
    /// model's files, and so finds the errors in them.
    #[doc(hidden)]
    pub fn resolved(&self) -> Result<Self> {
        self.resolved_and_built().map(|(resolved, _)| resolved)
    }

    /// The same, with the model that was built to find those defaults.
    #[doc(hidden)]
    pub fn resolved_and_built(&self) -> Result<(Self, Built)> {
        let mut resolved = self.clone();
        let (built, model) = self.build()?;
        let Settings { end_time, warm_up, .. } = self.fields.settings(&built);
        (resolved.fields.end_time, resolved.fields.warm_up) = (end_time, warm_up);
        resolved.fields.model = model;
        Ok((resolved, built))
    }

    /// Runs to the end.
    pub fn run(&self) -> Result<Report> {
        self.run_with(&Options::default())
    }

    #[doc(hidden)]
    pub fn run_with(&self, options: &Options) -> Result<Report> {
        self.start(options)?.finish()
    }

    /// The LPs, their links and their processors, for drawing.
    #[doc(hidden)]
    pub fn layout(&self) -> Result<Layout> {
        let (built, _) = self.build()?;
        let settings = self.fields.settings(&built);
        Layout::of(built, &settings)
    }

    /// Gives the model, and its parameters with all defaults filled in.
    #[doc(hidden)]
    pub fn build(&self) -> Result<(Built, ModelField)> {
        let (built, filled) = self.fields.model.0.built().map_err(|error| error.within("model"))?;
        Ok((built, ModelField(filled.into())))
    }
}

impl Fields {
    pub fn settings(&self, built: &Built) -> Settings {
        Settings {
            seed: self.seed,
            end_time: self.end_time.or(built.end_time),
            is_end_time_chosen: self.end_time.is_none() && built.is_end_time_chosen,
            warm_up: self
                .warm_up
                .or((self.end_time.is_none() && built.warms_up).then_some(WarmUp::Auto)),
            protocol: self.protocol.clone(),
            platform: self.platform.clone(),
            partition: self.partition.clone(),
            memory_budget: self.memory_budget,
        }
    }
}
