// Finds or installs a Rust that can build threaded WebAssembly, which needs the source of `std`.
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { ensureWasmBindgen, installDebian } from "./install.mjs";
import { attempt, fail, output, root, say, which } from "./shell.mjs";

export const WASM_TARGET = "wasm32-unknown-unknown";
/** Apart from the native build, since the two may use different compilers. */
export const wasmTargetDir = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "wasm");

const DEBIAN_RUST = ["rustc-web", "cargo-web", "rust-web-src"];
const GET_RUSTUP = "Install Rust with rustup, then run `rustup component add rust-src`.";
const MAX_MEMORY = 2 ** 30;
const EXPORTS = ["__wasm_init_tls", "__tls_size", "__tls_align", "__tls_base", "__heap_base"];
const RUSTFLAGS = [
  "-Ctarget-feature=+atomics,+bulk-memory,+simd128",
  ...["--shared-memory", "--import-memory", `--max-memory=${MAX_MEMORY}`]
    .concat(EXPORTS.map((name) => `--export=${name}`))
    .map((argument) => `-Clink-arg=${argument}`),
];

/** @param {string} rustc */
function hasSource(rustc) {
  const sysroot = output([rustc, "--print", "sysroot"]);
  return sysroot !== undefined && existsSync(join(sysroot, "lib/rustlib/src/rust/library/std"));
}

/** The folder to put first on PATH, or "" if the usual `cargo` will do. */
function ensureCompiler() {
  if (hasSource("rustc")) return "";
  if (hasSource("/usr/bin/rustc")) return "/usr/bin";
  if (which("rustup")) {
    say("Asking rustup for the source of Rust's standard library");
    if (attempt(["rustup", "component", "add", "rust-src"]) && hasSource("rustc")) return "";
  }
  installDebian("Rust with its source", [...DEBIAN_RUST, "gcc", "libc6-dev"], GET_RUSTUP);
  return hasSource("/usr/bin/rustc") ? "/usr/bin" : fail(GET_RUSTUP);
}

/** rustup brings a linker for WebAssembly; Debian's Rust does not. */
function ensureLinker() {
  const bundled = join(output(["rustc", "--print", "target-libdir"]) ?? "", "../bin/rust-lld");
  if (existsSync(bundled)) return bundled;
  const find = () => which("wasm-ld-22", "wasm-ld");
  if (!find()) installDebian("a WebAssembly linker", ["lld-22"], GET_RUSTUP);
  return find();
}

export function ensureLinters() {
  const fromDebian = () =>
    installDebian("clippy and rustfmt", ["rust-web-clippy", "rustfmt-web"], GET_RUSTUP);
  // The code for the browser is checked by the clippy of the compiler that builds it.
  const folder = ensureCompiler();
  if (folder && !existsSync(join(folder, "cargo-clippy"))) fromDebian();
  if (["clippy", "fmt"].every((tool) => output(["cargo", tool, "--version"]))) return;
  if (which("rustup") && attempt(["rustup", "component", "add", "clippy", "rustfmt"])) return;
  fromDebian();
}

/** Installs what is missing and returns the environment in which cargo builds for the browser.
 * @returns {import("./shell.mjs").Environment} */
export function wasmEnvironment() {
  const first = ensureCompiler();
  const PATH = first ? `${first}${delimiter}${process.env.PATH}` : process.env.PATH;
  ensureWasmBindgen({ PATH });
  return {
    PATH,
    RUSTFLAGS: undefined,
    RUSTC_BOOTSTRAP: "1",
    CARGO_UNSTABLE_BUILD_STD: "panic_abort,std",
    CARGO_TARGET_DIR: wasmTargetDir,
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: ensureLinker(),
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: RUSTFLAGS.join(" "),
  };
}
