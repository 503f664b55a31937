// Finds or installs a Rust that can build threaded WebAssembly, which needs the source of `std`.
import { existsSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { installDebian, installWithRustup } from "./install.mjs";
import { fail, output, root, targetDir } from "./shell.mjs";
import { executable, which } from "./system.mjs";

export const WASM_TARGET = "wasm32-unknown-unknown";

const DEBIAN_RUST = ["rustc-web", "cargo-web", "rust-web-src"];
const GET_RUSTUP =
  "Install Rust from https://rustup.rs, then run `rustup component add rust-src clippy rustfmt`.";
/** The example that users copy has the flags for threads. */
const rustFlags = () =>
  readFileSync(join(root, "crate/own-engine/.cargo/config.toml"), "utf8").match(/-C[^"]+/g) ?? [];

/** @param {string} rustc */
function hasSource(rustc) {
  const sysroot = output([rustc, "--print", "sysroot"]);
  return sysroot !== undefined && existsSync(join(sysroot, "lib/rustlib/src/rust/library/std"));
}

/** The first `rustc` with its source. Debian's may be hidden behind rustup's on PATH. */
function findCompiler() {
  const apt = which("apt-get");
  return [which("rustc"), apt && join(dirname(apt), "rustc")].find(
    (rustc) => rustc && hasSource(rustc),
  );
}

/** The path of the `rustc` that builds for the browser. */
export function ensureCompiler() {
  if (!findCompiler()) installWithRustup("the source of Rust's standard library", ["rust-src"]);
  if (!findCompiler())
    installDebian("Rust with its source", [...DEBIAN_RUST, "gcc", "libc6-dev"], GET_RUSTUP);
  return findCompiler() ?? fail(GET_RUSTUP);
}

/** rustup brings a linker for WebAssembly, which `rustc` finds by itself; Debian's Rust does not.
 * @param {string} rustc */
function ensureLinker(rustc) {
  const libraries = output([rustc, "--print", "target-libdir"]) ?? "";
  if (existsSync(join(libraries, "../bin", executable("rust-lld")))) return undefined;
  const find = () => which("wasm-ld-22") ?? which("wasm-ld");
  if (!find()) installDebian("a WebAssembly linker", ["lld-22"], GET_RUSTUP);
  return find();
}

export function ensureLinters() {
  const fromDebian = () =>
    installDebian("clippy and rustfmt", ["rust-web-clippy", "rustfmt-web"], GET_RUSTUP);
  // The code for the browser is checked by the clippy of the compiler that builds it.
  const rustc = ensureCompiler();
  if (rustc !== which("rustc") && !existsSync(join(dirname(rustc), "cargo-clippy"))) fromDebian();
  if (["clippy", "fmt"].every((tool) => output(["cargo", tool, "--version"]))) return;
  if (!installWithRustup("clippy and rustfmt", ["clippy", "rustfmt"])) fromDebian();
}

/** Installs what is missing and returns the environment in which cargo builds for the browser.
 * @returns {import("./shell.mjs").Environment} */
export function wasmEnvironment() {
  const rustc = ensureCompiler();
  const first = rustc === which("rustc") ? [] : [dirname(rustc)];
  return {
    PATH: [...first, process.env.PATH].join(delimiter),
    // Either would take the place of the target's own flags.
    RUSTFLAGS: undefined,
    CARGO_ENCODED_RUSTFLAGS: undefined,
    RUSTC_BOOTSTRAP: "1",
    // Cargo adds `test` for tests, which would then share no compiled crate with the engine.
    CARGO_UNSTABLE_BUILD_STD: "panic_abort,std,test",
    // Apart from the native build, since the two may use different compilers.
    CARGO_TARGET_DIR: join(targetDir, "wasm"),
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: ensureLinker(rustc),
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: rustFlags().join(" "),
  };
}
