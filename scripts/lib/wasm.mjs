// Builds the engine for the browser into www/pkg: the wasm, its bindings and the scenario's types.
import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { WASM_TARGET, wasmEnvironment } from "./rust.mjs";
import { root, runAlongside, say, targetDir } from "./shell.mjs";
import { executable } from "./system.mjs";
import { writeTypes } from "./types.mjs";

const RUSTFLAGS = "CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS";
const pkg = join(root, "www/pkg");
const bindgenDir = join(targetDir, "bindgen");
const bindgen = join(bindgenDir, "debug/examples", executable("bindgen"));

/**
 * @typedef {import("./shell.mjs").Environment} Environment
 * @typedef {object} Engine
 * @property {string} profile
 * @property {string} folder in the target folder; cargo makes builds that share one take turns
 * @property {string[]} [cargoFlags]
 * @property {string[]} [rustFlags] beside those for threads
 * @property {Environment} [env]
 * @property {string[]} [wasmOpt]
 */

/** @type {Engine} */
const FULL = { profile: "wasm", folder: "wasm" };
/** With the models that only the benchmark runs.
 * @type {Engine} */
const BENCH = { ...FULL, cargoFlags: ["--features", "benchmarks"] };
/** @type {Engine} */
const QUICK = { profile: "dev", folder: "wasm" };
/** What a widget downloads, and the lab starts on: compiled for size, and without experiments, scripts or the readers of files.
 * @type {Engine} */
const COMPACT = {
  profile: "wasm-compact",
  folder: "wasm-compact",
  cargoFlags: ["--no-default-features", "--features", "compact"],
  env: {
    CARGO_UNSTABLE_BUILD_STD: "panic_abort,std",
    CARGO_UNSTABLE_BUILD_STD_FEATURES: "optimize_for_size",
  },
  // A panic keeps its message, and loses its file and line.
  rustFlags: ["-Zlocation-detail=none"],
  // Higher levels make it smaller but its gzip larger. Like functions side by side compress better.
  wasmOpt: ["-O1", "--reorder-functions-by-name", "--strip-debug", "--strip-producers"],
};

/** The engines of each kind of build. Where there is one, widgets use it too. */
const BUILDS = { publish: [FULL, COMPACT], lab: [FULL], bench: [BENCH], quick: [QUICK] };
/** @typedef {keyof typeof BUILDS} Build */

/** @param {Build} build */
export async function buildWasm(build) {
  const rust = wasmEnvironment();
  say("Compiling the engine to WebAssembly (some minutes the first time)");
  const bindgenBuilt = buildBindgen(rust, "--example bindgen");
  const [full = "", compact = full] = await Promise.all(
    BUILDS[build].map(async (engine) => {
      const [compiled] = await Promise.all([compile(engine, rust), bindgenBuilt]);
      // Profiles and stack traces need the names of functions, but a download does not.
      // `wasm-opt` sorts by them, and then strips them itself.
      const names = engine.wasmOpt ? "--group" : "--strip";
      return bind(engine, compiled, build === "publish" ? [names] : []);
    }),
  );
  rmSync(pkg, { recursive: true, force: true });
  cpSync(full, join(pkg, "full"), { recursive: true });
  cpSync(compact, join(pkg, "compact"), { recursive: true });
  await writeTypes(join(pkg, "full"), join(pkg, "schema.ts"));
}

/** Compiles programs of scripts/bindgen, and gives the folder that they are in.
 * @param {Environment} rust
 * @param {string} selection cargo's flags for them */
export async function buildBindgen({ PATH }, selection) {
  const cargo = `cargo build --locked --manifest-path scripts/bindgen/Cargo.toml ${selection}`;
  await runAlongside(cargo.split(" "), { PATH, CARGO_TARGET_DIR: bindgenDir });
  return dirname(bindgen);
}

/** Gives the path of the wasm as the linker wrote it.
 * @param {Engine} engine
 * @param {Environment} rust */
async function compile({ profile, folder, cargoFlags = [], rustFlags = [], env }, rust) {
  const cargo = `cargo rustc -p elastic-time-lab-engine --lib --crate-type cdylib --target ${WASM_TARGET} --profile ${profile}`;
  const CARGO_TARGET_DIR = join(targetDir, folder);
  const flags = { [RUSTFLAGS]: [rust[RUSTFLAGS], ...rustFlags].join(" ") };
  await runAlongside([...cargo.split(" "), ...cargoFlags], {
    ...rust,
    ...env,
    ...flags,
    CARGO_TARGET_DIR,
  });
  const profileFolder = profile === "dev" ? "debug" : profile;
  return join(CARGO_TARGET_DIR, WASM_TARGET, profileFolder, "elastic_time_lab_engine.wasm");
}

/** Gives the folder of the finished wasm and its bindings, which is kept until its inputs change.
 * @param {Engine} engine
 * @param {string} compiled
 * @param {string[]} flags */
async function bind({ wasmOpt }, compiled, flags) {
  const out = join(compiled, "../bindings");
  const stamp = join(out, "built-from");
  const times = [compiled, bindgen].map((path) => statSync(path).mtimeMs);
  const inputs = JSON.stringify([times, flags, wasmOpt]);
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === inputs) return out;
  rmSync(out, { recursive: true, force: true });
  await runAlongside([bindgen, compiled, out, ...flags]);
  const wasm = join(out, "elastic_time_bg.wasm");
  if (wasmOpt) await runAlongside(["wasm-opt", ...wasmOpt, wasm, "-o", wasm]);
  writeFileSync(stamp, inputs);
  return out;
}
