// npm test [-- STAGE...]: installs what is missing and runs the usual stages, or those named.
// npm run test:long [-- STAGE...]: the same for the stages that take too long for every change.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { ensureBrowser, ensureMpi, ensureNodeModules, ensureWebKit } from "./lib/install.mjs";
import { ensurePython } from "./lib/python.mjs";
import { ensureCompiler, ensureLinters, WASM_TARGET, wasmEnvironment } from "./lib/rust.mjs";
import { root, run, samplesDir, say, targetDir } from "./lib/shell.mjs";
import { buildSite, siteDir } from "./lib/site.mjs";
import { runStages } from "./lib/stages.mjs";
import { executable } from "./lib/system.mjs";
import { buildWasm } from "./lib/wasm.mjs";
import { buildOwnEngine, wasmPackTests } from "./lib/wasm-pack.mjs";

/** @type {import("./lib/stages.mjs").Stages} */
const USUAL = {
  lint: ["Formatters and linters", lint],
  scripts: ["Tests of the set-up and benchmark scripts", scriptTests],
  native: ["Native tests", nativeTests],
  mpi: ["The command on real MPI ranks", mpiTests],
  python: ["The SimPy recorder, processes against SimPy, and Python's linters", pythonTests],
  loom: ["The lock-free parts under loom", loomTests],
  types: ["The browser's engine, and the type check against it", typeCheck],
  wasm: ["wasm-pack tests on real workers in Chromium", wasmPackTests],
  browser: ["The lab, the widget and the API in Chromium", () => playwright("browser", "lab")],
};

/** @type {import("./lib/stages.mjs").Stages} */
const LONG = {
  package: ["The published build and its compact engine", () => playwright("package", "publish")],
  firefox: ["The published build in Firefox", firefoxTests],
  webkit: ["The published build in WebKit", webKitTests],
  install: ["Installing from git, with npm and with cargo", () => playwright("install", "publish")],
  soak: ["Random scenarios against the sequential run", soak],
};

/** With `--workspace`, the dependencies have the features that the native tests compiled them with. */
const BUILD_COMMAND = "cargo build --workspace --bin elastic";

/** @param {string} line
 * @param {import("./lib/shell.mjs").Environment} [env] */
const runLine = (line, env) => run(line.split(" "), env);

function lint() {
  ensureLinters();
  runLine("cargo fmt --all --check");
  runLine("cargo fmt --manifest-path scripts/bindgen/Cargo.toml --check");
  runLine("biome check --error-on-warnings");
  runLine("cargo clippy --workspace --all-targets -- -D warnings");
  const threaded = wasmEnvironment();
  // The engine's own profile, so that macros and build scripts are compiled once.
  const forBrowsers = `cargo-clippy clippy --target ${WASM_TARGET} --profile wasm`;
  runLine(`${forBrowsers} -p elastic-time-wasm --lib --tests -- -D warnings`, threaded);
  // Others may want the engine in a page without threads, so it must do without atomics.
  runLine(`${forBrowsers} -p elastic-time-engine -- -D warnings`, {
    ...threaded,
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: undefined,
  });
}

async function typeCheck() {
  // The types of scenarios and results come out of the wasm build.
  await buildWasm("lab");
  runLine("tsc");
}

function scriptTests() {
  const files = readdirSync(join(root, "tests/scripts")).filter((name) => /\.test\./.test(name));
  const paths = files.map((name) => `tests/scripts/${name}`);
  run([process.execPath, "--test", "--test-reporter=spec", ...paths]);
}

function nativeTests() {
  // The tests that need the public samples are marked as ignored, so that they show as skipped.
  runLine(`cargo test --workspace${existsSync(samplesDir) ? " -- --include-ignored" : ""}`);
}

function mpiTests() {
  if (process.platform !== "linux") return say("Skipped: these tests run on Linux only");
  ensureMpi();
  ensureLinters();
  const selection = "--workspace --features elastic-time/mpi";
  runLine(`cargo clippy ${selection} --lib --test mpi -- -D warnings`);
  runLine(`cargo build ${selection} --example own_lab --test mpi`);
  runLine(`cargo test ${selection} --test mpi`);
}

function pythonTests() {
  const python = ensurePython();
  const runModule = (/** @type {string} */ line, env = {}) =>
    run([python, "-m", ...line.split(" ")], { PYTHONDONTWRITEBYTECODE: "1", ...env });
  runModule("ruff check --no-cache scripts tests");
  runModule("ruff format --no-cache --check scripts tests");
  run([python, "-m", "mypy", "--strict", "--cache-dir", join(targetDir, "mypy"), "scripts"]);
  runLine(BUILD_COMMAND);
  runModule("unittest discover --start-directory tests/python", {
    PYTHONPATH: join(root, "scripts/simpy"),
    ELASTIC: join(targetDir, "debug", executable("elastic")),
  });
}

function loomTests() {
  runLine("cargo test -p elastic-time-engine --lib loom", {
    RUSTFLAGS: "--cfg loom",
    // These tests are tiny, and the crate compiles much faster so.
    CARGO_PROFILE_DEV_OPT_LEVEL: "0",
    CARGO_TARGET_DIR: join(targetDir, "loom"),
  });
}

/** The site that a stage has built last.
 * @type {string | undefined} */
let site;

/** @param {string} project of playwright.config.ts
 * @param {import("./lib/wasm.mjs").Build} build */
async function playwright(project, build) {
  ensureBrowser("chromium");
  if (site !== build) await buildSite(build);
  site = build;
  // The tests compare the browser's digests with the command's.
  runLine(BUILD_COMMAND);
  if (project === "browser") await buildOwnEngine();
  runLine(`playwright test --project ${project}`, { ELASTIC_SITE: siteDir(build) });
}

function firefoxTests() {
  ensureBrowser("firefox");
  return playwright("firefox", "publish");
}

function webKitTests() {
  ensureWebKit();
  return playwright("webkit", "publish");
}

function soak() {
  runLine("cargo run --release --bin elastic -- soak --virtual 200000 --threaded 20000");
}

const { values, positionals } = parseArgs({
  options: { long: { type: "boolean" } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : Object.keys(values.long ? LONG : USUAL);
ensureNodeModules();
// On a machine without Rust, this is what installs it.
ensureCompiler();
await runStages({ ...USUAL, ...LONG }, names);
