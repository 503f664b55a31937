//! Traces, which are too large to hand over whole: the engine asks for one chunk after another.

use std::io::{self, Read};

use js_sys::{Function, Uint8Array};
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Answer, from_json, to_json};

struct Chunks<'a>(&'a Function);

impl Read for Chunks<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let chunk = self.0.call1(&JsValue::NULL, &buffer.len().into());
        let chunk =
            Uint8Array::from(chunk.map_err(|_| io::Error::other("the file has changed or gone"))?);
        let filled = &mut buffer[..chunk.length() as usize];
        chunk.copy_to(filled);
        Ok(filled.len())
    }
}

/// Whether a file that starts with `head` is a trace.
#[wasm_bindgen(js_name = isTrace)]
pub fn is_trace(name: &str, head: &[u8]) -> Answer {
    to_json(&trace::is_trace(name, head))
}

/// A default scenario around a trace. `next` gives up to so many further bytes of it, and
/// `decimal` answers the question of that name, or is null.
#[wasm_bindgen(js_name = readTrace)]
pub fn read_trace(name: &str, next: &Function, decimal: &str) -> Answer {
    let read = trace::read(name, Chunks(next), from_json(decimal)?);
    let text = trace::pack(&read?);
    to_json(&json!({ "model": { "kind": "trace", "file": name, "text": text } }))
}
