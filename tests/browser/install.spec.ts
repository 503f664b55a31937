// Installs the last commit as a user would. Each way compiles all of our own crates again.

import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, targetDir } from "../../scripts/lib/shell.mjs";
import { executable } from "../../scripts/lib/system.mjs";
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
    const unpublished = ["--exclude", "elastic-time-wasm", "--exclude", "elastic-time-benchmarks"];
    cargo(root, [...command, "--workspace", ...unpublished]);
    const files = cargo(root, [...command, "--package", "elastic-time", "--list"]);
    expect(files).toMatch(/LICENSE-APACHE\nLICENSE-MIT/);
  });
});
