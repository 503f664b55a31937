// Builds dist/: the lab, the package's entry and its types.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ensureNodeModules } from "./install.mjs";
import { root, run, say } from "./shell.mjs";
import { buildWasm } from "./wasm.mjs";

const RELATIVE_IMPORT = /(?<=(?:from|import) ")\.[^"]*/g;

/** @param {import("./wasm.mjs").Build} build */
export async function buildSite(build) {
  ensureNodeModules();
  await buildWasm(build);
  say("Building the site and the package into dist/");
  run(["vite", "build", "--logLevel", "warn"]);
  run(["tsc", "--project", "www/tsconfig.types.json"]);
  shipTypes("src/index");
}

/** Copies a module's declarations and those that they import, adding the endings that Node wants.
 * @param {string} module */
function shipTypes(module) {
  const target = join(root, "dist/types", `${module}.d.ts`);
  if (existsSync(target)) return;
  const text = readFileSync(join(root, "node_modules/.cache/types", `${module}.d.ts`), "utf8");
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, text.replace(RELATIVE_IMPORT, "$&.js"));
  for (const [path] of text.matchAll(RELATIVE_IMPORT)) shipTypes(join(dirname(module), path));
}
