import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { samplesDir, targetDir } from "../../../scripts/lib/shell.mjs";
import { executable } from "../../../scripts/lib/system.mjs";
import type { Result, Schema } from "../../../www/src/engine";
import { test } from "./fixtures";

const ELASTIC = join(targetDir, "debug", executable("elastic"));

/** What a subcommand prints as JSON, for a file with this content or for a preset. */
export function commandOn(
  subcommand: string,
  input: object | string,
  flags: string[] = [],
  program = ELASTIC,
) {
  const folder = mkdtempSync(join(tmpdir(), "elastic-"));
  const file = join(folder, "scenario.json");
  writeFileSync(file, JSON.stringify(input));
  const args = [subcommand, typeof input === "string" ? input : file, "--json", ...flags];
  try {
    return JSON.parse(execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28 }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The result of the native command on one processor, for a scenario or a preset. */
export function runNatively(scenario: object | string, program = ELASTIC): Result {
  return commandOn("run", scenario, ["--set", 'platform={"kind":"sequential"}'], program);
}

/** Every protocol that the command's schema names. */
export function protocolKinds(): string[] {
  const { $defs }: Schema = JSON.parse(execFileSync(ELASTIC, ["schema"], { encoding: "utf8" }));
  const kinds = $defs?.Protocol?.oneOf?.map(({ properties }) => String(properties?.kind?.const));
  if (!kinds?.length) throw new Error("The schema names no protocols.");
  return kinds;
}

/** A public sample file. Skips the test where the samples are absent. */
export function sample(name: string): Buffer {
  const path = join(samplesDir, name);
  test.skip(!existsSync(path), `needs the public sample ${name}`);
  return readFileSync(path);
}
