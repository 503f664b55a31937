//! A run that the worker advances in steps, so that it can hear from the page between them.

use engine::internal::Settings;
use engine::{Options, Partition, Platform, Protocol, Run};
use model::{Clock, Report, Trace};
use scenario::Scenario;
use serde::Serialize;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

use super::{Answer, Thrown, scenario_in, to_json};

/// A scenario that has been checked and not yet started.
#[wasm_bindgen]
pub struct Prepared(Scenario);

#[wasm_bindgen]
impl Prepared {
    /// Reads a scenario or a preset's name.
    #[wasm_bindgen(constructor)]
    pub fn new(scenario: &str) -> Answer<Self> {
        scenario_in(scenario).map(Self)
    }

    /// Whether the thread pool must be up before it starts.
    #[wasm_bindgen(js_name = wantsThreads)]
    pub fn wants_threads(&self) -> bool {
        matches!(self.0.fields.platform, Platform::Threads(_))
    }

    /// Starts it, keeping a trace of up to `trace` entries.
    pub fn start(self, trace: Option<usize>) -> Answer<Running> {
        let options = Options { trace, ..Options::default() };
        Ok(Running(self.0.start(&options)?))
    }

    /// Starts the sequential run that it is measured against, on the clock that it would have.
    #[wasm_bindgen(js_name = startBaseline)]
    pub fn start_baseline(mut self) -> Answer<Running> {
        let fields = &mut self.0.fields;
        let settings = Settings { platform: fields.platform.clone(), ..Settings::default() };
        let platform = settings.fitted()?.platform;
        // Only so does a virtual processor run in order, without paying for saved states.
        let options =
            Options { critical_path: platform.clock() == Clock::Virtual, ..Options::default() };
        (fields.protocol, fields.partition) = (Protocol::default(), Partition::Auto);
        fields.platform = match options.critical_path {
            true => platform.one_virtual_processor(),
            false => Platform::sequential(),
        };
        Ok(Running(self.0.start(&options)?))
    }
}

/// A run under way.
#[wasm_bindgen]
pub struct Running(Run);

#[derive(Serialize)]
struct Traced<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<&'a Trace>,
}

#[wasm_bindgen]
impl Running {
    /// Works or waits for a moment, and says whether the run is over.
    pub fn advance(&mut self) -> bool {
        self.0.advance()
    }

    /// How far it has got.
    pub fn progress(&mut self) -> Answer<JsValue> {
        let progress = self.0.progress().serialize(&Serializer::json_compatible());
        progress.map_err(|error| Thrown(error.into()))
    }

    /// Makes it end with what it has committed.
    pub fn cancel(&mut self) {
        self.0.cancel();
    }

    /// Holds the scaling factor s, or hands it back to the protocol.
    #[wasm_bindgen(js_name = setScale)]
    pub fn set_scale(&mut self, scale: Option<f64>) {
        self.0.set_scale(scale);
    }

    /// The result, with its trace if one was kept.
    pub fn finish(self) -> Answer {
        let report = self.0.finish()?;
        to_json(&Traced { report: &report, trace: report.trace.as_ref() })
    }
}
