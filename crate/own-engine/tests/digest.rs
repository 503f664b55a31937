//! One history: natively under `cargo test`, and on Web Workers under `wasm-pack test`.

use elastic_time_wasm::testing::assert_digest;

fn check() {
    own_engine::register();
    assert_digest(r#"{ "model": "rumours" }"#, "5731a9c1b4693d4b");
}

#[test]
fn natively() {
    check();
}

#[cfg(target_arch = "wasm32")]
mod browser {
    use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

    // A page's main thread may not wait for other threads.
    wasm_bindgen_test_configure!(run_in_dedicated_worker);

    #[wasm_bindgen_test]
    async fn on_web_workers() {
        elastic_time_wasm::testing::start_workers(2).await;
        super::check();
    }
}
