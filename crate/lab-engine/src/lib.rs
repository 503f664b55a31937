//! The engine that the lab and its widgets load.

#[cfg(not(feature = "benchmarks"))]
elastic_time_wasm::engine! {}

#[cfg(feature = "benchmarks")]
elastic_time_wasm::engine! {
    models: [benchmarks::JobShop, benchmarks::Cellular]
}
