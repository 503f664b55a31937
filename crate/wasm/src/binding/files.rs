//! Users' files, which the page hands over as bytes.

use formats::Format;
use model::Error;
use scenario::Scenario;
use wasm_bindgen::prelude::*;

use super::{Answer, to_json};

const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

/// The file's text, in whichever encoding it was saved. The code pages' tables are too large for a widget.
#[cfg(not(feature = "compact"))]
#[wasm_bindgen]
pub fn decode(name: &str, bytes: &[u8]) -> Answer {
    to_json(&formats::decode(name, bytes)?)
}

/// The same, where the file may be a workbook.
#[cfg(not(feature = "compact"))]
#[wasm_bindgen(js_name = decodeTable)]
pub fn decode_table(name: &str, bytes: &[u8]) -> Answer {
    to_json(&formats::table::decode_table(name, bytes)?)
}

/// Whether the text is JSON, as opposed to a bare graph, circuit or net.
#[wasm_bindgen(js_name = isScenarioText)]
pub fn is_scenario_text(name: &str, text: &str) -> Answer {
    to_json(&matches!(formats::detect(name, text)?, Format::Scenario))
}

/// The scenario in the text, or a default one around a bare graph, circuit or net.
#[wasm_bindgen]
pub fn parse(name: &str, text: &str) -> Answer {
    let scenario = Scenario::from_text(name, text)?;
    if scenario.fields.seed > MAX_SAFE_INTEGER {
        let message = format!("is over {MAX_SAFE_INTEGER}, so JavaScript would round it");
        return Err(Error::at("seed", message).into());
    }
    to_json(&scenario)
}
