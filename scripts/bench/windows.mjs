// The default protocol against Time Warp and the best fixed window, on the virtual multicore.
import { row } from "./pairs.mjs";

const SEEDS = [201, 202];
const PROCESSORS = [2, 8, 16];
const torus = { kind: "torus", rows: 24, columns: 24 };

/** The tuner's constants were set on other workloads and seeds. Each has a width to search from.
 * @param {import("./runners.mjs").Runners} runners @returns {Promise<[string, object, number][]>} */
async function workloads(runners) {
  const { model: clinics } = await runners.preset("script-clinics");
  const phold = (/** @type {object} */ fields, /** @type {number} */ end_time) => ({
    model: { kind: "phold", ...fields },
    end_time,
  });
  return [
    [
      "PHOLD 3,000 × 3",
      phold({ lps: 3000, population: 3, remote: 0.75, lookahead: 0.01 }, 100),
      0.5,
    ],
    ["PHOLD with states of 1 kB", phold({ lps: 600, population: 5, state_bytes: 1024 }, 200), 0.5],
    [
      "Queues on a random graph",
      { model: { kind: "queueing", topology: { kind: "random", size: 2000 } }, end_time: 200 },
      1,
    ],
    ["Clinics, a script", { model: { ...clinics, topology: torus }, end_time: 1500 }, 10],
  ];
}

/** Doubles or halves the width while that is faster, and then tries √2 to either side.
 * @param {(width: number) => Promise<number>} secondsAt @param {number} width */
async function bestWindow(secondsAt, width) {
  let best = { width, seconds: await secondsAt(width) };
  for (const factor of [2, 1 / 2, Math.SQRT2, Math.SQRT1_2]) {
    for (let tries = 0; tries < 8; tries++) {
      const next = { width: best.width * factor, seconds: await secondsAt(best.width * factor) };
      if (next.seconds >= best.seconds) break;
      best = next;
    }
  }
  return best;
}

/** @param {import("./runners.mjs").Runners} runners */
export async function compareWindows(runners) {
  console.log(
    row(
      "The default's time over the best window's; over Time Warp's",
      ...PROCESSORS.map((count) => `${count} processors`),
    ),
  );
  console.log("|---|---|---|---|");
  for (const [name, scenario, guess] of await workloads(runners)) {
    const cells = [];
    for (const processors of PROCESSORS) {
      const platform = { kind: "virtual", processors };
      /** @param {object} protocol */
      const total = async (protocol) => {
        const runs = await Promise.all(
          SEEDS.map((seed) => runners.native({ ...scenario, seed, protocol, platform })),
        );
        return runs.reduce((sum, run) => sum + run.completion_seconds, 0);
      };
      const window = await bestWindow((width) => total({ kind: "window", width }), guess);
      const [own, plain] = [await total({ kind: "elastic" }), await total({ kind: "time-warp" })];
      cells.push(`${(own / window.seconds).toFixed(2)}; ${(own / plain).toFixed(2)}`);
    }
    console.log(row(name, ...cells));
  }
}
