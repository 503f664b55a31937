// Runs the Rust tests of crate/wasm in headless Chromium. Only `npm test` needs these tools.
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromiumFlags, ensureBrowser, ensureChromeDriver } from "./install.mjs";
import { wasmEnvironment } from "./rust.mjs";
import { output, run, say, targetDir } from "./shell.mjs";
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

export async function wasmPackTests() {
  const rust = wasmEnvironment();
  const options = { binary: ensureBrowser("chromium"), args: chromiumFlags };
  const driver = ensureChromeDriver();
  const wasmPack = ensureWasmPack();
  const runnerDir = await buildBindgen(
    rust,
    "--features wasm-bindgen-cli --example wasm-bindgen --example wasm-bindgen-test-runner",
  );
  const settings = join(folder, "webdriver.json");
  writeFileSync(settings, JSON.stringify({ "goog:chromeOptions": options }));

  // In any other mode it would ask rustup for a `std` without threads, which is not used.
  const flags = ["--mode", "no-install", "--headless", "--chrome", "--chromedriver", driver];
  // Under the profile of the lab's engine, the two share all that they depend on.
  run([wasmPack, "test", ...flags, "crate/wasm", "--profile", "wasm", "--test", "protocols"], {
    ...rust,
    PATH: [runnerDir, rust.PATH].join(delimiter),
    WASM_PACK_CACHE: join(folder, "cache"),
    WASM_BINDGEN_TEST_WEBDRIVER_JSON: settings,
    // Patience only, in seconds.
    WASM_BINDGEN_TEST_TIMEOUT: "600",
    WASM_BINDGEN_TEST_DRIVER_TIMEOUT: "120",
  });
}
