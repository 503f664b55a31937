// npm test [-- STAGE...]: installs what is missing and runs every check, or those named.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  chromiumFlags,
  ensureBrowsers,
  ensureNodeModules,
  ensureWasmPack,
} from "./lib/install.mjs";
import { ensureLinters, WASM_TARGET, wasmEnvironment, wasmTargetDir } from "./lib/rust.mjs";
import { fail, run, say } from "./lib/shell.mjs";
import { buildSite } from "./lib/site.mjs";
import { buildWasm } from "./lib/wasm.mjs";

/** @type {Record<string, [description: string, run: () => unknown]>} */
const STAGES = {
  lint: [
    "Linters and the type check",
    async () => {
      ensureLinters();
      run(["cargo", "fmt", "--all", "--check"]);
      run(["cargo", "clippy", "--all-targets", "--", "-D", "warnings"]);
      const forBrowsers = ["--workspace", "--lib", "--test", "digest", "--target", WASM_TARGET];
      run(["cargo-clippy", "clippy", ...forBrowsers, "--", "-D", "warnings"], wasmEnvironment());
      run(["biome", "check", "--error-on-warnings"]);
      // The types of scenarios and results come out of the wasm build.
      await buildWasm();
      run(["tsc"]);
    },
  ],
  native: ["Native tests", () => run(["cargo", "test"])],
  loom: [
    "The lock-free parts under loom",
    () => {
      const env = {
        RUSTFLAGS: "--cfg loom",
        // These tests are tiny, and the crate compiles much faster so.
        CARGO_PROFILE_DEV_OPT_LEVEL: "0",
        CARGO_TARGET_DIR: join(dirname(wasmTargetDir), "loom"),
      };
      run(["cargo", "test", "--lib", "loom"], env);
    },
  ],
  wasm: ["wasm-pack tests on real threads in Chromium", wasmPackTests],
  browser: ["Browser tests of the lab, the widget and the package", () => browserTests("browser")],
  install: ["Installing from git, with npm and with cargo", () => browserTests("install")],
};
/** `install` builds everything twice more from nothing, so it runs only when named. */
const USUAL = Object.keys(STAGES).filter((name) => name !== "install");

function wasmPackTests() {
  ensureWasmPack();
  const { chromium, chromedriver = "" } = ensureBrowsers();
  const settings = join(wasmTargetDir, "webdriver.json");
  mkdirSync(wasmTargetDir, { recursive: true });
  writeFileSync(
    settings,
    JSON.stringify({ "goog:chromeOptions": { binary: chromium, args: chromiumFlags } }),
  );
  const browser = ["--headless", "--chrome", "--chromedriver", chromedriver];
  run(["wasm-pack", "test", ...browser, "--mode", "no-install", "tests/wasm"], {
    ...wasmEnvironment(),
    WASM_BINDGEN_TEST_WEBDRIVER_JSON: settings,
    WASM_BINDGEN_TEST_TIMEOUT: "600",
  });
}

/** @param {string} project */
async function browserTests(project) {
  ensureBrowsers();
  await buildSite();
  // The tests compare the browser's digests with the command's.
  run(["cargo", "build", "--bin", "elastic"]);
  run(["playwright", "test", "--project", project]);
}

const asked = process.argv.slice(2);
const stages = (asked.length > 0 ? asked : USUAL).map(
  (name) =>
    STAGES[name] ??
    fail(`There is no stage "${name}". They are: ${Object.keys(STAGES).join(", ")}.`),
);
ensureNodeModules();
// On a machine without Rust, this is what installs it.
wasmEnvironment();
for (const [description, stage] of stages) {
  say(description);
  await stage();
}
say("All checks passed");
