// Runs the stages of a check one after another, and prints how long each took.
import { fail, say } from "./shell.mjs";

/** @typedef {Record<string, [description: string, run: () => unknown]>} Stages */

/** @param {string} name @param {number} since */
function timeLine(name, since) {
  const seconds = Math.round((performance.now() - since) / 1000);
  const minutes = String(Math.floor(seconds / 60)).padStart(3);
  return `${name.padEnd(8)}${minutes} min ${String(seconds % 60).padStart(2)} s`;
}

/** Stops at the first stage that fails.
 * @param {Stages} stages
 * @param {string[]} names */
export async function runStages(stages, names) {
  const known = Object.keys(stages).join(", ");
  const chosen = names.map((name) => ({
    name,
    stage: stages[name] ?? fail(`There is no stage "${name}". They are: ${known}.`),
  }));
  const [times, start] = [/** @type {string[]} */ ([]), performance.now()];
  for (const { name, stage } of chosen) {
    const [[description, run], since] = [stage, performance.now()];
    say(`${name}: ${description}`);
    await run();
    times.push(timeLine(name, since));
    say(String(times.at(-1)));
  }
  say(["All checks passed", ...times, timeLine("total", start)].join("\n  "));
}
