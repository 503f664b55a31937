//! Whether other programs are using the cores. A browser does not say, so the workers find out.

use js_sys::Date;
use wasm_bindgen::prelude::*;

use super::{Answer, to_json};

const PROBE_MS: f64 = 80.0;

/// The share of a moment for which `threads` spinning workers of the pool were kept from running.
#[wasm_bindgen(js_name = lostShare)]
pub fn lost_share(threads: usize) -> Answer {
    let shares = rayon_core::broadcast(|worker| (worker.index() < threads).then(spin));
    let shares: Vec<f64> = shares.into_iter().flatten().collect();
    to_json(&(shares.iter().sum::<f64>() / shares.len().max(1) as f64))
}

/// A thread that runs all the time sees every tick of the clock, however coarse that is.
fn spin() -> f64 {
    let start = Date::now();
    let (mut last, mut ticks, mut tick) = (start, 0.0, f64::INFINITY);
    while (start..start + PROBE_MS).contains(&last) {
        let now = Date::now();
        if now != last {
            (last, ticks, tick) = (now, ticks + 1.0, tick.min(now - last));
        }
    }
    1.0 - ticks * tick / (last - start)
}
