// Ranks on hosts of their own, over TCP with delay and jitter: a soak, and real runs of `baseball`
// beside the virtual platform's prediction.
import { Hosts } from "../lib/hosts.mjs";
import { say } from "../lib/shell.mjs";
import { median, row, short } from "./pairs.mjs";
import { launch, runOnRanks } from "./ranks.mjs";
import { SEQUENTIAL } from "./settings.mjs";

/** In milliseconds, on each host's link. A message crosses two. */
const [DELAY, JITTER] = [1, 1];
const PROTOCOLS = ["time-warp", "flow-controlled", "warp-token", "elastic"];
const RANKS = 4;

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
    await compareBaseball(runners, hosts.mpirun(RANKS), rounds);
  } finally {
    hosts.close();
  }
}

/** @param {import("./runners.mjs").Runners} runners @param {string[]} mpirun @param {number} rounds */
async function compareBaseball(runners, mpirun, rounds) {
  const echo = await runOnRanks(runners, mpirun, {
    ...(await runners.preset("ping-pong")),
    end_time: 400,
  });
  const trip = echo.completion_seconds / echo.messages;
  const jitter = Math.min(2e-3 * JITTER, trip);
  const network = { latency: trip - jitter / 2, jitter };
  const platform = { kind: "virtual", processors: RANKS, machine: "cluster", network };

  const baseball = await runners.preset("baseball");
  const sequential = await runners.native({ ...baseball, platform: SEQUENTIAL });
  say(
    `A message takes ${short(1e3 * trip)} ms. The sequential run takes ${short(sequential.completion_seconds)} s`,
  );
  console.log(
    row("Protocol", "Real seconds (range)", "Predicted", "Real events undone", "Predicted"),
  );
  console.log("|---|---|---|---|---|");
  for (const kind of PROTOCOLS) {
    const scenario = { ...baseball, protocol: { kind } };
    const runs = [];
    for (let round = 0; round < rounds; round++)
      runs.push(await runOnRanks(runners, mpirun, scenario));
    if (runs.some(({ digest }) => digest !== sequential.digest))
      throw new Error(`${kind} gave another digest`);
    const predicted = await runners.native({ ...scenario, platform });
    const seconds = runs.map((run) => run.completion_seconds);
    console.log(
      row(
        kind,
        `${short(median(seconds))} (${short(Math.min(...seconds))} to ${short(Math.max(...seconds))})`,
        short(predicted.completion_seconds),
        short(median(runs.map((run) => run.rolled_back_events))),
        short(predicted.executed_events - predicted.committed_events),
      ),
    );
  }
}
