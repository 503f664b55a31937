// Prints programs, one JSON object a line, each with what Node makes of it.
// Usage: node cases.mjs corners, or node cases.mjs FIRST_SEED COUNT
import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { DESCRIBE, mutated, randomProgram, seeded } from "./random-program.mjs";

// A mutant must not spoil the programs after it.
const BUILT_INS =
  "Math Object Array Number String Map Set Boolean parseInt parseFloat structuredClone JSON Error TypeError RangeError";
for (const name of BUILT_INS.split(" ")) {
  const value = Object.freeze(globalThis[name]);
  Object.defineProperty(globalThis, name, { value, writable: false, configurable: false });
}

function simulate({ start, handle, results }) {
  const pending = [];
  const schedule = (delay, event) => {
    pending.push({ time: lp.now + delay, event: structuredClone(event) });
    pending.sort((a, b) => a.time - b.time);
    return {};
  };
  const lp = { now: 0, schedule };
  const state = start(lp);
  while (pending[0]?.time < 10) {
    const { time, event } = pending.shift();
    lp.now = time;
    handle(state, event, lp);
  }
  return results([state]);
}

function print(source, isMutant = false) {
  const module = `() => { "use strict"; ${source.replaceAll(/^export /gm, "")}\nreturn { start, handle, results }; }`;
  let outcome;
  try {
    const value = runInThisContext(`(${simulate})((${module})())`, {
      timeout: isMutant ? 500 : 20_000,
    });
    outcome = { value: typeof value === "string" ? value.toWellFormed() : value };
  } catch (error) {
    outcome = { error: String(error) };
  }
  console.log(JSON.stringify({ source, isMutant, ...outcome }));
}

const [first, count] = process.argv.slice(2).map(Number);
if (process.argv[2] === "corners") {
  const corners = readFileSync(new URL("corners.txt", import.meta.url), "utf8");
  for (const corner of corners.trim().split("\n")) {
    print(`export const lps = 1;
${DESCRIBE}
export function start(lp) { lp.schedule(1, "go"); return {}; }
export function handle(state) { state.value = ${corner}; }
export const results = ([state]) => describe(state.value);`);
  }
}
for (let seed = first; seed < first + count; seed++) {
  const below = seeded(seed);
  const source = randomProgram(below);
  print(source);
  for (let mutant = 0; mutant < 3; mutant++) print(mutated(source, below), true);
}
