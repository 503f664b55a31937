// What models in JavaScript cost beside Rust and beside SimPy, and what a second processor gives.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root, say } from "../lib/shell.mjs";
import { COST, compare, RATE } from "./cases.mjs";
import { crowd, MM1 } from "./process-models.mjs";
import { SEQUENTIAL, TWO, torus } from "./settings.mjs";

/** @typedef {() => Promise<import("./runners.mjs").Measured>} Run */

const PYTHON = process.env.PYTHON ?? "python3";

/** @param {string} name */
const example = (name, folder = "crate/script/models") => ({
  kind: "script",
  // Read only when a case runs.
  get text() {
    return readFileSync(join(root, folder, name), "utf8");
  },
});

/** @param {string} name @param {Run} subject @param {Run} baseline @param {number} [atLeast] */
const rates = (name, subject, baseline, atLeast) =>
  compare(name, RATE, subject, baseline, { atLeast });

/** @param {string} model @param {number} endTime @returns {Run} */
const simpy = (model, endTime) => async () => {
  const args = [join(root, "scripts/bench/simpy_models.py"), model, String(endTime)];
  const done = spawnSync(PYTHON, args, { encoding: "utf8" });
  if (done.status !== 0) throw new Error(done.error?.message ?? done.stderr.trim());
  return JSON.parse(done.stdout);
};

/** @param {import("./runners.mjs").Runners} runners */
export function scriptCases(runners) {
  const phold = { model: example("phold.js"), platform: SEQUENTIAL, end_time: 300 };
  const builtIn = { ...phold, model: { kind: "phold" }, end_time: 900 };
  const topology = torus(32);
  const model = Object.assign(example("stations.js"), { topology });
  const stations = { model, platform: SEQUENTIAL, end_time: 2500 };
  const parallel = { ...stations, platform: TWO };
  const native = (/** @type {object} */ scenario) => () => runners.native(scenario);
  const chromium = (/** @type {object} */ scenario) => () => runners.browser("Chromium", scenario);
  const clinics = {
    model: Object.assign(example("clinics.js"), { topology: torus(8) }),
    platform: SEQUENTIAL,
    end_time: 60_000,
  };
  const clinicsOnTwo = { ...clinics, platform: TWO };
  const alone = (/** @type {string} */ text) =>
    native({ model: { kind: "script", text }, platform: SEQUENTIAL, end_time: 3e6 });
  /** @type {[string, string, object, number][]} */
  const twins = [
    ["PHOLD that counts its hops", "hops.js", { kind: "phold" }, 300],
    ["queues of objects", "job-shop.js", { kind: "job-shop", topology, jobs: 30 }, 1500],
    ["calls in a Map", "cellular.js", { kind: "cellular", topology, calls: 40 }, 60],
  ];
  const own = [
    ...twins.flatMap(([name, file, inRust, end_time]) => {
      const script = example(file, "crate/benchmarks/scripts");
      if ("topology" in inRust) Object.assign(script, { topology });
      const of = (/** @type {object} */ model) => ({ model, platform: SEQUENTIAL, end_time });
      const natively = (/** @type {object} */ model) => () => runners.userModel(of(model));
      return [
        rates(`Script: ${name} / Rust`, natively(script), natively(inRust), 0.5),
        rates(
          `Script: ${name}, in Chromium / Rust`,
          chromium(of(script)),
          chromium(of(inRust)),
          0.5,
        ),
      ];
    }),
    rates("Script: 64 clinics, 2 threads / sequential", native(clinicsOnTwo), native(clinics), 1.4),
    rates(
      "Script: 64 clinics, 2 Chromium workers / sequential",
      chromium(clinicsOnTwo),
      chromium(clinics),
      1.4,
    ),
    .../** @type {const} */ (["resource", "timeout"]).map((what) => {
      const name = `Script: 100,000 processes that wait for a ${what} / 100`;
      return compare(name, COST, alone(crowd(1e5, what)), alone(crowd(100, what)), { atMost: 1 });
    }),
    rates("Script: PHOLD, sequential / built in", native(phold), native(builtIn)),
    rates("Script: PHOLD, in Chromium / built in", chromium(phold), chromium(builtIn)),
    rates("Script: stations, 2 threads / sequential", native(parallel), native(stations), 1.4),
    rates(
      "Script: stations, 2 Chromium workers / sequential",
      chromium(parallel),
      chromium(stations),
      1.4,
    ),
  ];
  if (spawnSync(PYTHON, ["-c", "import simpy"]).status !== 0) {
    say(`The cases against SimPy are left out, since ${PYTHON} cannot import simpy`);
    return own;
  }
  return [
    ...own,
    rates("Script: M/M/1 of two processes / SimPy", alone(MM1), simpy("mm1", 1e5), 20),
    rates("Script: PHOLD, sequential / SimPy", native(phold), simpy("phold", 10)),
    rates("Script: stations, sequential / SimPy", native(stations), simpy("stations", 120)),
  ];
}
