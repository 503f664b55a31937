// What `npm run bench` measures. Every case has the default protocol and settings, but where it says.
import { SEQUENTIAL, TWO } from "./settings.mjs";

/**
 * @typedef {import("./runners.mjs").Measured} Measured
 * @typedef {{ name: string, unit: string, subject: () => Promise<number>,
 *   baseline: () => Promise<number>, safeShares?: number[], atLeast?: number, atMost?: number }} Case
 */

export const PHOLD = {
  kind: "phold",
  lps: 1024,
  population: 16,
  remote: 0.25,
  lookahead: 0.1,
  mean: 1,
};
export const SPARSE = { ...PHOLD, lps: 16384, population: 1 };

/** A scenario that runs PHOLD for about so many events.
 * @param {typeof PHOLD} model @param {object} platform */
export const phold = (model, platform, events = 1e7) => ({
  model,
  platform,
  end_time: (events * model.mean) / (model.lps * model.population),
});

/** @typedef {[unit: string, read: (run: Measured) => number]} Measure */
/** @type {Measure} */
export const RATE = ["M events/s", (run) => run.committed_events / run.completion_seconds / 1e6];
/** @type {Measure} */
export const COST = ["ns/event", (run) => (1e9 * run.completion_seconds) / run.committed_events];
/** @type {Measure} */
const MEMORY = ["MB", (run) => run.peak_bytes / 1e6];
/** The virtual platform's own seconds are simulated, so its speed is taken from outside.
 * @type {Measure} */
const EXECUTED = ["M executed/s", (run) => run.executed_events / run.realSeconds / 1e6];

/**
 * @param {string} name @param {Measure} measure
 * @param {() => Promise<Measured>} subject @param {() => Promise<Measured>} baseline
 * @param {{ atLeast?: number, atMost?: number }} [target] @returns {Case}
 */
export const compare = (name, [unit, read], subject, baseline, target) => {
  /** @type {number[]} */
  const safeShares = [];
  const measure = async () => {
    const run = await subject();
    if (run.safe_events !== undefined) safeShares.push(run.safe_events / run.committed_events);
    return read(run);
  };
  return {
    name,
    unit,
    subject: measure,
    baseline: async () => read(await baseline()),
    safeShares,
    ...target,
  };
};

/** @param {import("./runners.mjs").Runners} runners @returns {Case[]} */
export function cases(runners) {
  const native = (/** @type {object} */ scenario) => () => runners.native(scenario);
  const bare = (/** @type {typeof PHOLD} */ model) => () => runners.bareLoop(phold(model, {}, 5e6));
  /** @param {"Chromium" | "Firefox"} browser @param {object} scenario */
  const web = (browser, scenario) => () => runners.browser(browser, scenario);
  /** @param {string} name @param {Measure} measure @param {object} scenario @param {object} target */
  const againstSequential = (name, measure, scenario, target) =>
    compare(
      `${name} / sequential`,
      measure,
      native(scenario),
      native({ ...scenario, platform: SEQUENTIAL }),
      target,
    );

  /** @param {typeof PHOLD} model @param {string} where @param {() => Promise<Measured>} subject
   * @param {number} [atLeast] */
  const againstBareLoop = (model, where, subject, atLeast) => {
    const name = `PHOLD ${model.lps.toLocaleString("en")} × ${model.population}, ${where} / bare loop`;
    return compare(name, RATE, subject, bare(model), { atLeast });
  };

  const hard = { ...PHOLD, lookahead: 0, remote: 0.9 };
  const coarse = phold({ ...PHOLD, ...{ work: 1e-5 } }, TWO, 1e5);
  const eight = { kind: "threads", processors: 8 };
  const simulated = (/** @type {number} */ processors) =>
    native(phold(PHOLD, { kind: "virtual", processors }, 3e5));
  const large = { ...PHOLD, state_bytes: 4096 };
  const saving = (/** @type {string} */ way, /** @type {number} */ events) =>
    native({ ...phold(large, TWO, events), protocol: { kind: "elastic", state_saving: way } });
  const million = phold({ ...PHOLD, lps: 1048576, population: 1 }, TWO);

  /** @type {[string, typeof PHOLD, typeof PHOLD][]} */
  const growths = [
    ["163,840 LPs / 16,384", { ...SPARSE, lps: 163840 }, SPARSE],
    ["160 events an LP / 16", { ...PHOLD, population: 160 }, PHOLD],
  ];

  return [
    ...[PHOLD, SPARSE].flatMap((model) => [
      againstBareLoop(model, "sequential", native(phold(model, SEQUENTIAL)), 1.3),
      againstBareLoop(model, "2 threads", native(phold(model, TWO, 2e7)), 1.8),
      againstBareLoop(model, "2 Chromium workers", web("Chromium", phold(model, TWO, 2e7)), 1.1),
    ]),
    compare(
      "PHOLD with lookahead 0 and remote 0.9, 2 threads / bare loop",
      RATE,
      native(phold(hard, TWO, 2e7)),
      bare(hard),
      { atLeast: 1 },
    ),
    againstSequential("PHOLD with safe events, 2 threads", RATE, phold(PHOLD, TWO, 2e7), {}),
    againstSequential(
      "PHOLD with no lookahead, 2 threads",
      RATE,
      phold({ ...PHOLD, lookahead: 0 }, TWO, 2e7),
      {},
    ),
    againstSequential("Events of 10 µs, 2 threads", RATE, coarse, { atLeast: 1.85 }),
    compare(
      "Events of 10 µs, 2 Chromium workers / sequential there",
      RATE,
      web("Chromium", coarse),
      web("Chromium", { ...coarse, platform: SEQUENTIAL }),
      { atLeast: 1.85 },
    ),
    againstSequential("PHOLD, 8 processors", COST, phold(PHOLD, eight), { atMost: 2 }),
    againstSequential(
      "PHOLD, 8 processors forced onto 8 threads",
      COST,
      phold(PHOLD, { ...eight, threads: 8 }),
      { atMost: 2 },
    ),
    compare(
      "PHOLD 16,384 × 1, 64 processors / 8, both on 2 threads",
      COST,
      native(phold(SPARSE, { kind: "threads", processors: 64, threads: 2 })),
      native(phold(SPARSE, { ...eight, threads: 2 })),
    ),
    compare("Virtual, 64 processors / bare loop", EXECUTED, simulated(64), bare(PHOLD), {
      atLeast: 1 / 40,
    }),
    compare("Virtual, 1,024 processors / 64", EXECUTED, simulated(1024), simulated(64), {
      atLeast: 1 / 4,
    }),
    ...growths.flatMap(([name, more, fewer]) => {
      const [subject, baseline] = [native(phold(more, TWO, 2e7)), native(phold(fewer, TWO, 2e7))];
      return [
        compare(`Time, ${name}`, COST, subject, baseline, { atMost: 2 }),
        compare(`Memory, ${name}`, MEMORY, subject, baseline, { atMost: 10 }),
      ];
    }),
    compare(
      "Memory, ten times the run length",
      MEMORY,
      native(phold(PHOLD, TWO, 1e8)),
      native(phold(PHOLD, TWO)),
      { atMost: 1.1 },
    ),
    {
      name: "Wasm memory, 1,048,576 LPs × 1, 2 Chromium workers / 512 MB",
      unit: "MB",
      subject: async () =>
        ((await runners.browser("Chromium", million, "fresh")).wasmBytes ?? Number.NaN) / 1e6,
      baseline: async () => 512,
      atMost: 1,
    },
    compare(
      "States of 4 kB, 2 threads / copied at every event",
      RATE,
      native(phold(large, TWO)),
      saving("copy", 2e6),
    ),
    compare(
      "States of 4 kB, periodic as for a model that reports no changes / the same",
      RATE,
      saving("periodic", 1e7),
      saving("copy", 2e6),
    ),
    compare(
      "Live charts, the lab / `run()` alone",
      COST,
      () => runners.lab(phold(PHOLD, TWO, 6e7)),
      web("Chromium", phold(PHOLD, TWO, 6e7)),
      { atMost: 1.03 },
    ),
    // Last, so that a second browser does not sit beside all the other cases.
    ...[PHOLD, SPARSE].map((model) =>
      againstBareLoop(model, "2 Firefox workers", web("Firefox", phold(model, TWO, 2e7))),
    ),
  ];
}
