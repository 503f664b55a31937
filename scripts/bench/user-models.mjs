// Cases on models as users write them, and on their files. Each is timed from outside, so set-up
// counts, and is set against the sequential run of the same scenario.
import { basename } from "node:path";
import { SEQUENTIAL, TWO, torus } from "./settings.mjs";

/**
 * @typedef {import("./runners.mjs").Measured} Measured
 * @typedef {(platform: object) => Promise<Measured>} Subject
 */

const TORUS = torus(32);
const SCALE_FREE = { kind: "scale-free", size: 100_000, links: 4 };
const DEFAULTS = { kind: "threads" };

const HEAP_STATES = {
  "Queues in a VecDeque": {
    model: { kind: "job-shop", topology: TORUS, jobs: 30 },
    end_time: 5000,
  },
  "Calls in a BTreeMap": { model: { kind: "cellular", topology: TORUS, calls: 40 }, end_time: 100 },
};
/** The same models, with a lookahead of 0 declared, so that every event can be undone. */
const OPTIMISTIC = Object.fromEntries(
  Object.entries(HEAP_STATES).map(([name, { model, end_time }]) => [
    `${name}, no lookahead`,
    { model: { ...model, hides_lookahead: true }, end_time },
  ]),
);
const PATCHES = {
  "A busy patch, fixed": { model: { kind: "busy-patch" }, end_time: 600 },
  "A busy patch, moving": { model: { kind: "busy-patch", speed: 0.3, heat: 20 }, end_time: 400 },
};
const EPIDEMIC = { model: { kind: "contagion", topology: SCALE_FREE }, end_time: 40 };
export const OWN_MODELS = { ...HEAP_STATES, ...PATCHES, "An epidemic among 100,000": EPIDEMIC };
const BUILT_IN = {
  "PHOLD as it comes": { model: { kind: "phold" }, end_time: 600 },
  "One job on a ring": {
    model: { kind: "queueing", topology: { kind: "ring", size: 64 }, jobs: 1 },
    end_time: 4e6,
  },
  "Queueing on a 7 × 7 mesh": {
    model: { kind: "queueing", topology: { kind: "mesh", rows: 7, columns: 7 } },
    end_time: 1e5,
  },
};

/** @param {import("./runners.mjs").Runners} runners @param {string[]} files
 * @returns {import("./cases.mjs").Case[]} */
export function userModelCases(runners, files) {
  /** @param {string} name @param {Subject} run @param {object} platform @param {number} [atLeast] */
  const speedUp = (name, run, platform, atLeast) => {
    const rate = async (/** @type {object} */ on) => {
      const { committed_events, realSeconds } = await run(on);
      return committed_events / realSeconds / 1e6;
    };
    const [subject, baseline] = [() => rate(platform), () => rate(SEQUENTIAL)];
    return { name: `${name} / sequential`, unit: "M events/s", subject, baseline, atLeast };
  };
  /** @param {Record<string, object>} scenarios @param {(scenario: object) => Promise<Measured>} run
   * @returns {[string, Subject][]} */
  const subjects = (scenarios, run) =>
    Object.entries(scenarios).map(([name, scenario]) => [
      name,
      (platform) => run({ ...scenario, platform }),
    ]);
  const own = (/** @type {Record<string, object>} */ scenarios) =>
    subjects(scenarios, (scenario) => runners.userModel(scenario));
  /** @type {[string, Subject][]} */
  const ofFiles = files.map((file) => [basename(file), (platform) => runners.file(file, platform)]);
  const all = [
    ...own(OWN_MODELS),
    ...subjects(BUILT_IN, (scenario) => runners.native(scenario)),
    ...ofFiles,
  ];
  const inChromium = subjects(HEAP_STATES, (scenario) => runners.browser("Chromium", scenario));

  const queues = { ...HEAP_STATES["Queues in a VecDeque"], platform: SEQUENTIAL };
  /** @type {Subject} What two cores give to halves that need nothing of each other. */
  const independent = (on) =>
    on === TWO ? runners.twiceAtOnce(queues) : runners.userModel(queues);

  return [
    speedUp("Two independent runs, 2 threads", independent, TWO),
    ...all.map(([name, run]) => speedUp(`${name}, defaults`, run, DEFAULTS, 0.95)),
    ...all.map(([name, run]) => {
      const busy = (/** @type {object} */ platform) => runners.besideOthers(() => run(platform));
      return speedUp(`${name}, busy cores`, busy, DEFAULTS, 0.7);
    }),
    ...own(HEAP_STATES).map(([name, run]) => speedUp(`${name}, 2 threads`, run, TWO, 1.5)),
    ...own(OPTIMISTIC).map(([name, run]) => speedUp(`${name}, 2 threads`, run, TWO, 1.3)),
    ...own(PATCHES).map(([name, run]) => speedUp(`${name}, 2 threads`, run, TWO, 1.6)),
    ...ofFiles.map(([name, run]) => speedUp(`${name}, 2 threads`, run, TWO)),
    ...inChromium.map(([name, run]) => speedUp(`${name}, 2 Chromium workers`, run, TWO, 1.2)),
  ];
}
