//! Names what a build for threads lacks. The linker would fail obscurely, or only the page would.

use std::env;
use std::process::Command;

const NEEDED: [&str; 9] = [
    "+atomics",
    "--shared-memory",
    "--import-memory",
    "--max-memory",
    "--export=__wasm_init_tls",
    "--export=__tls_size",
    "--export=__tls_align",
    "--export=__tls_base",
    "--export=__heap_base",
];

fn main() {
    println!("cargo::rerun-if-env-changed=RUSTC_BOOTSTRAP");
    let variable = |name| env::var(name).unwrap_or_default();
    if variable("CARGO_CFG_TARGET_ARCH") != "wasm32" {
        return;
    }
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let missing: Vec<_> = NEEDED.into_iter().filter(|flag| !flags.contains(flag)).collect();
    if !missing.is_empty() {
        println!(
            "cargo::error=threads need the flags {}. Copy `.cargo/config.toml` from the crate \
             `own-engine`, and unset RUSTFLAGS, which takes its place",
            missing.join(", ")
        );
    }
    let version = Command::new(variable("RUSTC")).arg("-V").output();
    let is_nightly =
        version.is_ok_and(|it| String::from_utf8_lossy(&it.stdout).contains("nightly"));
    if !is_nightly && variable("RUSTC_BOOTSTRAP").is_empty() {
        println!(
            "cargo::error=threads need Rust's standard library built anew. Set RUSTC_BOOTSTRAP=1 \
             or use a nightly Rust, after `rustup component add rust-src`"
        );
    }
}
