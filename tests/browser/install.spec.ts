// Installs the last commit as a user would. Slow: each way builds from nothing.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "../../scripts/lib/shell.mjs";
import { executable } from "../../scripts/lib/system.mjs";
import { inFolder, testConsumer } from "./support/consumer";
import { expect, test } from "./support/fixtures";
import { runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

const repository = pathToFileURL(root).href.replace(/\/$/, "");

test.describe("npm install from git", () =>
  testConsumer(() => ["--allow-git=root", `git+${repository}`]));

test("cargo install from git gives the command", () => {
  const folder = mkdtempSync(join(tmpdir(), "elastic-install-"));
  try {
    inFolder(folder, ["cargo", "install", "--debug", "--git", repository, "--root", folder]);
    expect(runNatively(SMALL, join(folder, "bin", executable("elastic"))).digest).toBe(
      runNatively(SMALL).digest,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test("cargo package succeeds, with both licences", () => {
  const command = ["cargo", "package", "--allow-dirty"];
  // All at once, so that each layer is built against the packages of those below it.
  const unpublished = ["--exclude", "elastic-time-wasm", "--exclude", "elastic-time-benchmarks"];
  inFolder(root, [...command, "--workspace", ...unpublished]);
  const files = inFolder(root, [...command, "--package", "elastic-time", "--list"]);
  expect(files).toMatch(/LICENSE-APACHE\nLICENSE-MIT/);
});
