//! A script's picture. The page gives it an engine of its own.

use std::cell::RefCell;

use model::Error;
use script::{Picture, ScriptKind};
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Answer, from_json, scenario_in, to_json};

thread_local! {
    static PICTURE: RefCell<Option<Picture>> = const { RefCell::new(None) };
}

/// Gives its end time, if it has one, and the usual time between an LP's events.
#[wasm_bindgen(js_name = openPicture)]
pub fn open_picture(scenario: &str) -> Answer {
    let scenario = scenario_in(scenario)?;
    if scenario.fields.fork.is_some() {
        return Err(Error::at("fork", "a fork has no picture").into());
    }
    let (built, model) = scenario.build()?;
    let end_time = scenario.fields.settings(&built).fitted()?.end_time;
    let mut fields = json!(model);
    fields.as_object_mut().map(|fields| fields.remove("kind"));
    let mut kind: ScriptKind = from_json(&fields.to_string())?;
    let picture = Picture::new(&mut kind, scenario.fields.seed, end_time.unwrap_or(f64::INFINITY))?;
    let pace = picture.pace;
    PICTURE.set(Some(picture));
    to_json(&json!({ "end_time": end_time, "pace": pace }))
}

/// What it shows at a time, or as near to that as so many events take it.
#[wasm_bindgen]
pub fn frame(focus: &str, most_events: u32) -> Answer {
    let focus = from_json(focus)?;
    PICTURE.with_borrow_mut(|picture| {
        let picture = picture.as_mut().ok_or_else(|| Error::run("there is no picture"))?;
        to_json(&picture.frame(&focus, most_events.into()))
    })
}
