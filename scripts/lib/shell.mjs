// Running other programs and telling the user about it. Works before node_modules exists.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { environmentWith, npmCommand } from "./system.mjs";

/** @typedef {import("./system.mjs").Environment} Environment */

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const targetDir = resolve(root, process.env.CARGO_TARGET_DIR ?? "target");
/** Public sample files, which some tests read and the repository does not hold. */
export const samplesDir = resolve(root, "../shared/samples");

// A terminal that was open while rustup was installed does not have this on its PATH.
const cargoBin = join(process.env.CARGO_HOME ?? join(homedir(), ".cargo"), "bin");
process.env.PATH = [process.env.PATH, cargoBin].join(delimiter);

/** The commands that come from npm packages.
 * @type {Record<string, string>} */
const PACKAGES = {
  biome: "@biomejs/biome",
  playwright: "@playwright/test",
  tsc: "typescript",
  vite: "vite",
  "wasm-opt": "binaryen",
};

/** Goes to standard error, which leaves the output of `npm pack --json` readable.
 * @param {string} message */
export function say(message) {
  console.error(`\n▸ ${message}`);
}

/** @param {string} message
 * @returns {never} */
export function fail(message) {
  console.error(`\n✗ ${message}`);
  process.exit(1);
}

/** What to start for a command. Node is given a package's script, since on Windows the files in
 * node_modules/.bin need a shell.
 * @param {string[]} command
 * @returns {[program: string, args: string[]]} */
export function launch([name = "", ...args]) {
  if (name in PACKAGES) {
    const folder = join(root, "node_modules", String(PACKAGES[name]));
    const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    return [process.execPath, [join(folder, bin[name]), ...args]];
  }
  const [program = "", ...first] = name === "npm" ? npmCommand() : [name];
  return [program, [...first, ...args]];
}

/** @param {Environment} env
 * @returns {import("node:child_process").SpawnOptions} */
const inSight = (env) => ({ cwd: root, env: environmentWith(env), stdio: [0, 2, 2] });

/** Runs a command in the user's sight and says whether it succeeded.
 * @param {string[]} command
 * @param {Environment} [env] */
export function attempt(command, env = {}) {
  return spawnSync(...launch(command), inSight(env)).status === 0;
}

/** Runs a command in the user's sight and stops the script if it fails.
 * @param {string[]} command
 * @param {Environment} [env] */
export function run(command, env) {
  if (!attempt(command, env)) fail(`This command failed: ${command.join(" ")}`);
}

/** As `run`, but other commands may run meanwhile.
 * @param {string[]} command
 * @param {Environment} [env] */
export async function runAlongside(command, env = {}) {
  const child = spawn(...launch(command), inSight(env));
  const stop = () => child.kill();
  process.once("exit", stop);
  const [status] = await once(child, "exit").catch(() => []);
  process.off("exit", stop);
  if (status !== 0) fail(`This command failed: ${command.join(" ")}`);
}

/** What a command prints, or undefined if it is missing or fails.
 * @param {string[]} command */
export function output(command) {
  const { status, stdout } = spawnSync(...launch(command), { cwd: root, encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}
