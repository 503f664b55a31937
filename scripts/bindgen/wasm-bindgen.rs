//! The `wasm-bindgen` command. wasm-pack checks its version, and looks for the test runner beside it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Ok(wasm_bindgen_cli::wasm_bindgen::run_cli_with_args(std::env::args_os())?)
}
