// Runs wasm-pack: the Rust tests in headless Chromium, and the example's build.
// Only `npm test` needs these tools.
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromiumFlags, ensureBrowser, ensureChromeDriver } from "./install.mjs";
import { wasmEnvironment } from "./rust.mjs";
import { output, root, run, say, targetDir } from "./shell.mjs";
import { executable } from "./system.mjs";
import { buildBindgen } from "./wasm.mjs";

const VERSION = "0.15.1";
const folder = join(targetDir, "wasm-pack");

/** Gives the path of the program. */
function ensureWasmPack() {
  const program = join(folder, "bin", executable("wasm-pack"));
  // With this file beside it, wasm-pack does not ask the network for its latest version.
  mkdirSync(join(folder, "bin"), { recursive: true });
  writeFileSync(join(folder, "bin/wasm-pack.stamp"), "");
  if (output([program, "--version"]) === `wasm-pack ${VERSION}`) return program;
  say(`Compiling wasm-pack into ${folder} (once; some minutes)`);
  // It only starts other programs, so it need not be optimised.
  run(["cargo", "install", "--locked", "--debug", "--root", folder, `wasm-pack@${VERSION}`], {
    CARGO_PROFILE_DEV_DEBUG: "false",
    CARGO_PROFILE_DEV_DEBUG_ASSERTIONS: "false",
    CARGO_INCREMENTAL: "0",
  });
  return program;
}

/** The program, and the environment in which it finds the tools of this checkout. */
export async function wasmPack() {
  const rust = wasmEnvironment();
  const options = { binary: ensureBrowser("chromium"), args: chromiumFlags };
  const program = ensureWasmPack();
  const runnerDir = await buildBindgen(
    rust,
    "--features wasm-bindgen-cli --example wasm-bindgen --example wasm-bindgen-test-runner",
  );
  const settings = join(folder, "webdriver.json");
  writeFileSync(settings, JSON.stringify({ "goog:chromeOptions": options }));
  const env = {
    ...rust,
    PATH: [runnerDir, rust.PATH].join(delimiter),
    WASM_PACK_CACHE: join(folder, "cache"),
    WASM_BINDGEN_TEST_WEBDRIVER_JSON: settings,
    // Patience only, in seconds.
    WASM_BINDGEN_TEST_TIMEOUT: "600",
    WASM_BINDGEN_TEST_DRIVER_TIMEOUT: "120",
  };
  // The example takes its flags from its own `.cargo`, as a user's copy does.
  const exampleEnv = { ...env, CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS: undefined };
  return { program, env, exampleEnv };
}

/** In any other mode it would ask rustup for a `std` without threads, which is not used. */
export const NO_INSTALL = ["--mode", "no-install"];
/** Under the profile of the lab's engine, these share all that they depend on with it. */
const PROFILE = ["--profile", "wasm"];
const EXAMPLE = join(root, "crate/own-engine");
/** Where the browser tests find the example's engine. */
export const OWN_ENGINE = join(targetDir, "own-engine");

export async function wasmPackTests() {
  const { program, env, exampleEnv } = await wasmPack();
  const browser = ["--headless", "--chrome", "--chromedriver", ensureChromeDriver()];
  const test = [program, "test", ...NO_INSTALL, ...browser];
  run([...test, "crate/wasm", ...PROFILE, "--test", "protocols"], env);
  run([...test, EXAMPLE, ...PROFILE, "--test", "digest"], exampleEnv);
}

export async function buildOwnEngine() {
  const { program, exampleEnv } = await wasmPack();
  const flags = ["--target", "web", "--no-opt", "--no-typescript", "--out-dir", OWN_ENGINE];
  run([program, "build", ...NO_INSTALL, ...flags, ...PROFILE, EXAMPLE], exampleEnv);
}
