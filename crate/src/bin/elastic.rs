//! The `elastic` command.

// Cargo builds this binary for the WebAssembly tests too, where it has no use.
#![cfg_attr(target_arch = "wasm32", no_main)]
#![cfg(not(target_arch = "wasm32"))]

fn main() -> std::process::ExitCode {
    elastic_time::command()
}
