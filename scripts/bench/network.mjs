// Ranks on hosts of their own, over TCP with delay and jitter: a soak, and real runs
// beside the virtual platform's prediction.
import { Hosts } from "../lib/hosts.mjs";
import { say } from "../lib/shell.mjs";
import { median, row, short, withRange } from "./pairs.mjs";
import { launch, runOnRanks } from "./ranks.mjs";
import { SEQUENTIAL, torus } from "./settings.mjs";

/** In milliseconds, on each host's link. A message crosses two. */
const [DELAY, JITTER] = [3, 1];
const PROTOCOLS = ["time-warp", "flow-controlled", "warp-token", "elastic"];
const MODELS = {
  "PHOLD, 2 µs": { model: { kind: "phold", lps: 4096, population: 4, work: 2e-6 }, end_time: 40 },
  "Queueing on a torus": {
    model: { kind: "queueing", topology: torus(32), jobs: 2048 },
    end_time: 300,
  },
};

/** @param {import("./runners.mjs").Runners} runners @param {number} rounds
 * @param {number} scenarios of the soak, on each number of hosts */
export async function measureNetwork(runners, rounds, scenarios) {
  const hosts = new Hosts();
  process.once("SIGINT", () => process.exit(130));
  process.once("exit", () => hosts.close());
  try {
    await hosts.connect(5, DELAY, JITTER);
    for (const ranks of scenarios > 0 ? [2, 3, 4, 5] : []) {
      const soak = ["soak", "--mpi", String(scenarios), "--seed", String(ranks * 1e6)];
      const { printed } = await launch(runners, hosts.mpirun(ranks), soak);
      console.log(`${ranks} hosts: ${printed.trim().split("\n").at(-1)}`);
    }
    for (const ranks of [2, 4]) await comparePredictions(runners, hosts, ranks, rounds);
  } finally {
    hosts.close();
  }
}

/** The machine `cluster`, with the latency that these hosts turn out to have.
 * @param {import("./runners.mjs").Runners} runners @param {string[]} mpirun @param {number} ranks */
async function describeHosts(runners, mpirun, ranks) {
  const pingPong = { ...(await runners.preset("ping-pong")), end_time: 200 };
  const echo = await runOnRanks(runners, mpirun, pingPong);
  const trip = echo.completion_seconds / echo.messages;
  const jitter = Math.min(2e-3 * JITTER, trip);
  say(`On ${ranks} hosts, a message takes ${short(1e3 * trip)} ms`);
  const network = { latency: trip - jitter / 2, jitter };
  return { kind: "virtual", processors: ranks, machine: "cluster", network };
}

/** @param {import("./runners.mjs").Runners} runners @param {Hosts} hosts
 * @param {number} ranks @param {number} rounds */
async function comparePredictions(runners, hosts, ranks, rounds) {
  const mpirun = hosts.mpirun(ranks);
  const platform = await describeHosts(runners, mpirun, ranks);
  const baseball = await runners.preset("baseball");
  const scenarios = {
    ...Object.fromEntries(
      PROTOCOLS.map((kind) => [`baseball, ${kind}`, { ...baseball, protocol: { kind } }]),
    ),
    ...MODELS,
  };
  console.log(row("Scenario", "Sequential", "Real seconds (range)", "Predicted", "Factor"));
  console.log("|---|---|---|---|---|");
  for (const [name, scenario] of Object.entries(scenarios)) {
    const sequential = await runners.native({ ...scenario, platform: SEQUENTIAL });
    const seconds = [];
    while (seconds.length < rounds) {
      const run = await runOnRanks(runners, mpirun, scenario);
      if (run.digest !== sequential.digest) throw new Error(`${name} gave another digest`);
      seconds.push(run.completion_seconds);
    }
    const predicted = (await runners.native({ ...scenario, platform })).completion_seconds;
    console.log(
      row(
        name,
        short(sequential.completion_seconds),
        withRange(median(seconds), seconds),
        short(predicted),
        short(median(seconds) / predicted),
      ),
    );
  }
}
