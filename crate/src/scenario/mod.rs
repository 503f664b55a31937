//! The one JSON document that says what to run: its fields, its checks and its presets.

pub(crate) mod check;
pub(crate) mod document;
mod export;
mod layout;
pub(crate) mod names;
mod open;
mod presets;
mod seed;
mod set;
mod shape;

use std::path::PathBuf;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use self::layout::Layout;
pub use self::presets::{Preset, presets};
use crate::error::Result;
use crate::model::Model;
use crate::platform::{self, Options, Platform, Run, Settings};
use crate::protocol::Protocol;
use crate::report::{FORMAT_VERSION, Report};
use crate::topology::Partition;
use crate::workloads::{Consumer, Outline, Workload};

static SCHEMA: LazyLock<Value> = LazyLock::new(|| schemars::schema_for!(Fields).to_value());

/// A built-in model, a protocol and a platform, checked and ready to run.
///
/// ```
/// use elastic_time::Scenario;
///
/// let mut scenario = Scenario::from_json(r#"{"model": {"kind": "phold", "lps": 8}, "end_time": 10}"#)?;
/// let elastic = scenario.run()?;
/// scenario.set("protocol.kind", "time-warp".into())?;
/// assert_eq!(scenario.run()?.digest, elastic.digest);
/// # Ok::<(), elastic_time::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Scenario {
    pub(crate) fields: Fields,
    /// The folder of the file that it came from.
    #[serde(skip)]
    folder: Option<PathBuf>,
}

/// What to simulate, under which protocol and on which platform.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Scenario")]
pub(crate) struct Fields {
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
    /// What is simulated.
    pub model: Workload,
    /// When a processor may execute, send and commit.
    #[serde(default)]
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

pub(crate) fn format_version() -> u32 {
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
        let mut document = json!(self);
        // JSON cannot express every protocol, so one that is not to change stays out of it.
        let keeps_protocol =
            !names::same_name(path.trim().split(['.', '[']).next().unwrap_or(path), "protocol");
        if keeps_protocol {
            document["protocol"] = json!(Protocol::default());
        }
        set::set(&SCHEMA, &mut document, path, value)?;
        let before = std::mem::replace(&mut self.fields, Self::from_value(document)?.fields);
        if keeps_protocol {
            self.fields.protocol = before.protocol;
        }
        if let Some(folder) = &self.folder {
            self.fields.model.resolve(folder);
        }
        Ok(())
    }

    /// The scenario under another protocol, such as one that JSON cannot express.
    pub fn with_protocol(mut self, protocol: Protocol) -> Self {
        self.fields.protocol = protocol;
        self
    }

    /// The scenario with the defaults filled in that depend on the model's size. It reads the
    /// model's files, and so finds the errors in them.
    pub(crate) fn resolved(&self) -> Result<Self> {
        let mut resolved = self.clone();
        let (outline, model) = self.build(Describe)?;
        resolved.fields.end_time = self.fields.end_time.or(outline.end_time);
        resolved.fields.model = model;
        Ok(resolved)
    }

    /// Runs to the end.
    pub fn run(&self) -> Result<Report> {
        self.run_with(&Options::default())
    }

    pub(crate) fn run_with(&self, options: &Options) -> Result<Report> {
        self.start(options)?.finish()
    }

    /// Starts a run that the caller advances, watches and may cancel.
    pub fn start(&self, options: &Options) -> Result<Run> {
        let (run, model) = self.build(Start { fields: &self.fields, options })?;
        let mut run = run?;
        run.set_model(json!(model));
        Ok(run)
    }

    /// The LPs, their links and their processors, for drawing.
    #[doc(hidden)]
    pub fn layout(&self) -> Result<Layout> {
        self.build(Draw(&self.fields))?.0
    }

    /// Gives the model to `consumer`, and returns its parameters with all defaults filled in.
    pub(crate) fn build<C: Consumer>(&self, consumer: C) -> Result<(C::Output, Workload)> {
        let mut model = self.fields.model.clone();
        let output = model.build(consumer).map_err(|error| error.within("model"))?;
        Ok((output, model))
    }
}

impl Fields {
    pub(crate) fn settings(&self, outline: &Outline) -> Settings {
        Settings {
            seed: self.seed,
            end_time: self.end_time.or(outline.end_time),
            protocol: self.protocol.clone(),
            platform: self.platform.clone(),
            partition: self.partition.clone(),
            memory_budget: self.memory_budget,
        }
    }
}

struct Describe;

impl Consumer for Describe {
    type Output = Outline;

    fn take<M: Model>(self, _: M, outline: Outline) -> Outline {
        outline
    }
}

struct Start<'a> {
    fields: &'a Fields,
    options: &'a Options,
}

impl Consumer for Start<'_> {
    type Output = Result<Run>;

    fn take<M: Model>(self, model: M, outline: Outline) -> Result<Run> {
        platform::start(model, &self.fields.settings(&outline), self.options)
    }
}

struct Draw<'a>(&'a Fields);

impl Consumer for Draw<'_> {
    type Output = Result<Layout>;

    fn take<M: Model>(self, model: M, outline: Outline) -> Result<Layout> {
        let settings = self.0.settings(&outline);
        Layout::of(&model, outline.positions, &settings)
    }
}
