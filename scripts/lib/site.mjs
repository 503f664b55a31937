// Builds the site: the lab, the package's entry and its types.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ensureNodeModules } from "./install.mjs";
import { root, run, say, targetDir } from "./shell.mjs";
import { buildWasm } from "./wasm.mjs";

const RELATIVE_IMPORT = /(?<=(?:from|import) ")\.[^"]*/g;

/** Only what is fit to publish goes into dist/. @param {import("./wasm.mjs").Build} build */
export const siteDir = (build) =>
  build === "publish" ? join(root, "dist") : join(targetDir, "site");

/** @param {import("./wasm.mjs").Build} build */
export async function buildSite(build) {
  ensureNodeModules();
  await buildWasm(build);
  say(`Building the site and the package into ${siteDir(build)}`);
  for (const mode of ["production", "offline"])
    run(["vite", "build", "--mode", mode, "--logLevel", "warn", "--outDir", siteDir(build)]);
  run(["tsc", "--project", "www/tsconfig.types.json"]);
  shipTypes(siteDir(build), "src/index");
}

/** Copies a module's declarations and those that they import, adding the endings that Node wants.
 * @param {string} site @param {string} module */
function shipTypes(site, module) {
  const target = join(site, "types", `${module}.d.ts`);
  if (existsSync(target)) return;
  const text = readFileSync(join(root, "node_modules/.cache/types", `${module}.d.ts`), "utf8");
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, text.replace(RELATIVE_IMPORT, "$&.js"));
  for (const [path] of text.matchAll(RELATIVE_IMPORT)) shipTypes(site, join(dirname(module), path));
}
