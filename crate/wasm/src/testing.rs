//! For tests that run both natively and under `wasm-pack test`.

use model::{Clock, Report};
use scenario::Scenario;
use serde_json::json;

/// Starts the Web Workers that the platform `threads` runs on, unless they are there. The test must
/// itself run in a worker.
#[cfg(target_arch = "wasm32")]
pub async fn start_workers(count: usize) {
    thread_local! {
        static POOL: std::cell::OnceCell<js_sys::Promise> = const { std::cell::OnceCell::new() };
    }
    let start = || wasm_bindgen_rayon::init_thread_pool(count);
    let pool = POOL.with(|pool| pool.get_or_init(start).clone());
    pool.await.expect("the workers could not be started");
    crate::binding::set_worker_count(count);
}

/// Panics unless the scenario, in JSON, has this digest both in order and on two real threads.
pub fn assert_digest(scenario: &str, expected: &str) {
    let run = |platform| -> model::Result<Report> {
        let mut scenario = Scenario::from_json(scenario)?;
        scenario.set("platform", platform)?;
        scenario.run()
    };
    let [in_order, on_threads] =
        [json!("sequential"), json!({ "kind": "threads", "processors": 2 })]
            .map(|platform| run(platform).unwrap_or_else(|error| panic!("{error}")));
    assert!(on_threads.clock == Clock::Real, "the run had no threads; call `start_workers` first");
    let (digest, parallel) = (json!(in_order.digest), json!(on_threads.digest));
    assert!(
        digest == parallel,
        "the digest is {digest} in order and {parallel} on threads; keep all that changes in the \
         LPs' states"
    );
    let cause = match cfg!(target_arch = "wasm32") {
        true => {
            "If `cargo test` passes, the model computes otherwise in a browser. `f64::exp`, `ln`, \
             `powf`, `sin` and their like come from each platform's own library, and differ in the \
             last digit: call `libm::exp` and so on instead. A `usize` has only 32 bits here."
        }
        false => "If you have changed the model on purpose, expect the new one.",
    };
    assert!(digest == expected, "the digest is {digest}, and not \"{expected}\". {cause}");
}
