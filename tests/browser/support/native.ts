import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { root } from "../../../scripts/lib/shell.mjs";
import type { Result } from "../../../www/src/engine";
import { test } from "./fixtures";

const ELASTIC = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/elastic");

/** The result of the native command on one processor, for a scenario or a preset. */
export function runNatively(scenario: object | string, program = ELASTIC): Result {
  const folder = mkdtempSync(join(tmpdir(), "elastic-"));
  const file = join(folder, "scenario.json");
  writeFileSync(file, JSON.stringify(scenario));
  const source = typeof scenario === "string" ? scenario : file;
  const args = ["run", source, "--json", "--set", 'platform={"kind":"sequential"}'];
  try {
    return JSON.parse(execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28 }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A public sample file. Skips the test where the samples are absent. */
export function sample(name: string): Buffer {
  const path = join(root, "../shared/samples", name);
  test.skip(!existsSync(path), `skipped: ${name} is absent`);
  return readFileSync(path);
}
