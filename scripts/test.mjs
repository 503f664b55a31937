// npm test [-- STAGE...]: installs what is missing and runs every check, or those named.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ensureBrowser, ensureMpi, ensureNodeModules, ensureWebKit } from "./lib/install.mjs";
import { ensurePython } from "./lib/python.mjs";
import { ensureCompiler, ensureLinters, WASM_TARGET, wasmEnvironment } from "./lib/rust.mjs";
import { fail, root, run, samplesDir, say, targetDir } from "./lib/shell.mjs";
import { buildSite } from "./lib/site.mjs";
import { executable } from "./lib/system.mjs";
import { buildWasm } from "./lib/wasm.mjs";

/** @type {Record<string, [description: string, run: () => unknown]>} */
const STAGES = {
  lint: ["Linters and the type check", lint],
  scripts: ["Tests of the set-up and benchmark scripts", scriptTests],
  native: ["Native tests", nativeTests],
  mpi: ["The command on real MPI ranks", mpiTests],
  python: ["The SimPy recorder and its linters", pythonTests],
  loom: ["The lock-free parts under loom", loomTests],
  browser: ["Browser tests of the lab, the widget and the package", () => browserTests("browser")],
  install: ["Installing from git, with npm and with cargo", () => browserTests("install")],
};
/** `install` builds everything twice more from nothing, so it runs only when named. */
const USUAL = Object.keys(STAGES).filter((name) => name !== "install");

const BUILD_COMMAND = "cargo build --workspace --bin elastic";

/** @param {string} line
 * @param {import("./lib/shell.mjs").Environment} [env] */
const runLine = (line, env) => run(line.split(" "), env);

async function lint() {
  ensureLinters();
  runLine("cargo fmt --all --check");
  runLine("cargo fmt --manifest-path scripts/bindgen/Cargo.toml --check");
  runLine("biome check --error-on-warnings");
  runLine("cargo clippy --workspace --all-targets -- -D warnings");
  const threaded = wasmEnvironment();
  const forBrowsers = `cargo-clippy clippy --target ${WASM_TARGET}`;
  runLine(`${forBrowsers} -p elastic-time-wasm -- -D warnings`, threaded);
  // Others may want the engine in a page without threads, so it must do without atomics.
  runLine(`${forBrowsers} -p elastic-time-engine -- -D warnings`, {
    ...threaded,
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: undefined,
  });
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
  runLine(`cargo clippy ${selection} --all-targets -- -D warnings`);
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

/** @param {string} project */
async function browserTests(project) {
  ensureBrowser("chromium");
  ensureBrowser("firefox");
  ensureWebKit();
  await buildSite("publish");
  // The tests compare the browser's digests with the command's.
  runLine(BUILD_COMMAND);
  runLine(`playwright test --project ${project}`);
}

const asked = process.argv.slice(2);
const stages = (asked.length > 0 ? asked : USUAL).map(
  (name) =>
    STAGES[name] ??
    fail(`There is no stage "${name}". They are: ${Object.keys(STAGES).join(", ")}.`),
);
ensureNodeModules();
// On a machine without Rust, this is what installs it.
ensureCompiler();
for (const [description, stage] of stages) {
  say(description);
  await stage();
}
say("All checks passed");
