// How near advice comes: to real runs on two threads, and from a model's trace to the model itself.
import { basename } from "node:path";
import { median, row, short, withRange } from "./pairs.mjs";
import { SEQUENTIAL, TWO, torus } from "./settings.mjs";
import { OWN_MODELS } from "./user-models.mjs";

const ASK = ["--protocols", "elastic"];

/** @param {object} topology @param {number} jobs */
const queueing = (topology, jobs) => ({ kind: "queueing", topology, jobs });
/** @param {number} lps @param {number} population @param {number} remote */
const phold = (lps, population, remote, work = 0) => ({
  kind: "phold",
  lps,
  population,
  remote,
  work,
});

/** Calibration uses none of these. Each takes about a third of a second on one core. */
const SCENARIOS = {
  ...OWN_MODELS,
  "PHOLD, 4,096 LPs": { model: phold(4096, 4, 0.1), end_time: 400 },
  "PHOLD, 0.3 µs": { model: phold(1024, 4, 0.25, 3e-7), end_time: 250 },
  "PHOLD, 1 µs": { model: phold(256, 4, 0.5, 1e-6), end_time: 300 },
  "PHOLD, 10 µs, 16 LPs": { model: phold(16, 1, 0.9, 1e-5), end_time: 2000 },
  "PHOLD, 100 µs, 8 LPs": { model: phold(8, 2, 0.5, 1e-4), end_time: 200 },
  "Queueing on a torus": { model: queueing(torus(32), 4096), end_time: 3500 },
  "Queueing, scale-free": {
    model: queueing({ kind: "scale-free", size: 500 }, 1000),
    end_time: 2e4,
  },
  "Queueing on a ring of 8": { model: queueing({ kind: "ring", size: 8 }, 16), end_time: 3e5 },
  "Stations in JavaScript": { model: { kind: "script", topology: torus(32) }, end_time: 1200 },
};

const RECORDED = {
  PHOLD: { model: phold(256, 4, 0.5, 1e-6), end_time: 200 },
  Queueing: { model: queueing(torus(16), 1024), end_time: 1500 },
  Circuit: { model: { kind: "circuit" } },
  "Petri net": { model: { kind: "petri" } },
  Synthetic: { model: { kind: "synthetic" } },
  Diagnosis: { model: { kind: "diagnosis" } },
};

const percent = (/** @type {number} */ share) => `${(100 * share).toFixed(0)} %`;
/** @param {any} advice @param {number} processors @returns {{speedup: number, speedup_range: [number, number]}} */
const predictionFor = ({ ranking }, processors) =>
  ranking.find((/** @type {any} */ it) => it.processors === processors);

/** @param {import("./runners.mjs").Runners} runners @param {string[]} files @param {number} rounds */
export async function comparePredictions(runners, files, rounds) {
  /** @type {Record<string, object>} */
  const scenarios = { ...SCENARIOS };
  for (const file of files) scenarios[basename(file)] = await runners.lengthened(file);
  const machines = { Calibrated: await runners.calibration(), Uncalibrated: "multicore" };
  const tallies = Object.entries(machines).map(([name, machine]) => {
    return { name, machine, errors: /** @type {number[]} */ ([]), held: 0 };
  });
  console.log(row("Two threads", "Real speed-up (range)", ...Object.keys(machines)));
  console.log("|---|---|---|---|");
  for (const [name, scenario] of Object.entries(scenarios)) {
    const seconds = async (/** @type {object} */ platform) =>
      (await runners.userModel({ ...scenario, platform })).completion_seconds;
    const ratios = [];
    while (ratios.length < rounds) ratios.push((await seconds(SEQUENTIAL)) / (await seconds(TWO)));
    const real = median(ratios);
    const cells = [withRange(real, ratios)];
    for (const tally of tallies) {
      const options = [...ASK, "--processors", "2", "--machine", tally.machine];
      const advice = await runners.ask("advise", scenario, options);
      const { speedup, speedup_range: range } = predictionFor(advice, 2);
      tally.errors.push(Math.abs(speedup / real - 1));
      tally.held += Number(range[0] <= real && real <= range[1]);
      cells.push(`${withRange(speedup, range)}, ${percent(speedup / real - 1)}`);
    }
    console.log(row(name, ...cells));
  }
  for (const { name, errors, held } of tallies) {
    console.log(
      `\n${name}, the median error is ${percent(median(errors))} and the worst ${percent(Math.max(...errors))}. ` +
        `The range holds the real figure for ${held} of ${errors.length}.`,
    );
  }
}

/** @param {import("./runners.mjs").Runners} runners */
export async function compareTraces(runners) {
  console.log(
    "| Speed-up of the model, and of its trace | 2 processors | 8 processors |\n|---|---|---|",
  );
  for (const [name, scenario] of Object.entries(RECORDED)) {
    const file = runners.scratch("trace.csv");
    await runners.ask("run", { ...scenario, platform: "sequential" }, ["--record", file]);
    const ask = (/** @type {object} */ it) =>
      runners.ask("advise", it, [...ASK, "--processors", "2,8"]);
    const both = [await ask(scenario), await ask({ model: { kind: "trace", file } })];
    console.log(
      row(
        name,
        ...[2, 8].map((count) =>
          both.map((it) => short(predictionFor(it, count).speedup)).join(" and "),
        ),
      ),
    );
  }
}
