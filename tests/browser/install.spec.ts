// Installs the last commit as a user would. Each way compiles all of our own crates again.

import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, targetDir } from "../../scripts/lib/shell.mjs";
import { executable } from "../../scripts/lib/system.mjs";
import { NO_INSTALL, wasmPack } from "../../scripts/lib/wasm-pack.mjs";
import { inFolder, testConsumer } from "./support/consumer";
import { expect, test } from "./support/fixtures";
import { runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

const repository = pathToFileURL(root).href.replace(/\/$/, "");

let folder: string;
test.beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "elastic-install-"));
});
test.afterAll(() => rmSync(folder, { recursive: true }));

test.describe("npm install from git", () =>
  testConsumer(() => {
    // Cargo keeps `std` and the dependencies from this copy. It compiles our crates again, since
    // the files of a clone are newer.
    const CARGO_TARGET_DIR = join(folder, "target");
    for (const build of ["bindgen", "wasm", "wasm-compact"]) {
      const options = { recursive: true, preserveTimestamps: true };
      cpSync(join(targetDir, build), join(CARGO_TARGET_DIR, build), options);
    }
    return { args: ["--allow-git=root", `git+${repository}`], env: { CARGO_TARGET_DIR } };
  }));

test.describe("cargo", () => {
  // In one worker, so that the second has the dependencies that the first compiled.
  test.describe.configure({ mode: "default" });

  const cargo = (cwd: string, args: string[]) =>
    inFolder(cwd, ["cargo", ...args], {
      CARGO_TARGET_DIR: join(folder, "target"),
      CARGO_INCREMENTAL: "0",
      CARGO_PROFILE_DEV_DEBUG: "false",
      CARGO_PROFILE_DEV_OPT_LEVEL: "0",
    });

  test("install from git gives the command", () => {
    cargo(folder, ["install", "--debug", "--git", repository, "--root", folder]);
    expect(runNatively(SMALL, join(folder, "bin", executable("elastic"))).digest).toBe(
      runNatively(SMALL).digest,
    );
  });

  test("package succeeds, with both licences", () => {
    const command = ["package", "--allow-dirty"];
    // All at once, so that each layer is built against the packages of those below it.
    const unpublished = [
      "elastic-time-lab-engine",
      "elastic-time-benchmarks",
      "own-engine",
      "own-protocol",
    ].flatMap((name) => ["--exclude", name]);
    cargo(root, [...command, "--workspace", ...unpublished]);
    const files = cargo(root, [...command, "--package", "elastic-time", "--list"]);
    expect(files).toMatch(/LICENSE-APACHE\nLICENSE-MIT/);
  });
});

test("a copy of the example engine builds from git, and a missing flag is named", async () => {
  const copy = join(folder, "own-engine");
  cpSync(join(root, "crate/own-engine"), copy, { recursive: true });
  const manifest = readFileSync(join(copy, "Cargo.toml"), "utf8");
  writeFileSync(
    join(copy, "Cargo.toml"),
    manifest.replace(/path = "[^"]*"/g, `git = "${repository}"`),
  );
  // It holds wasm-bindgen to the version of the command that is here.
  cpSync(join(root, "Cargo.lock"), join(copy, "Cargo.lock"));
  const { program, exampleEnv } = await wasmPack();
  const env = { ...exampleEnv, CARGO_UNSTABLE_BUILD_STD: undefined, CARGO_TARGET_DIR: undefined };
  const build = (more = {}) =>
    inFolder(copy, [program, "build", ...NO_INSTALL, "--dev", "--target", "web"], {
      ...env,
      ...more,
    });
  build();
  expect(existsSync(join(copy, "pkg/own_engine_bg.wasm"))).toBe(true);
  const config = join(copy, ".cargo/config.toml");
  writeFileSync(config, readFileSync(config, "utf8").replace(/.*--shared-memory.*/, ""));
  expect(build).toThrow("threads need the flags --shared-memory");
});
