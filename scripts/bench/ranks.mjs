// The benchmark's runs on MPI ranks of this machine.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { ensureMpi } from "../lib/install.mjs";
import { run } from "../lib/shell.mjs";
import { compare, PHOLD, phold, RATE, SPARSE } from "./cases.mjs";
import { SEQUENTIAL } from "./settings.mjs";

/** @typedef {import("./runners.mjs").Runners} Runners */

export const MPI = { kind: "mpi" };
const BUILD =
  "cargo build --release -p elastic-time -p elastic-time-benchmarks --features elastic-time/mpi --bin elastic --example bare_loop --example user_models";
const MPIRUN =
  "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo";
const PATIENCE_SECONDS = "600";

/** The most resident memory that each child of a process has had so far, in MB.
 * @param {number | undefined} parent @param {Map<string, number>} peaks */
function readPeaks(parent, peaks) {
  try {
    // mpirun starts many ranks from several threads.
    const children = readdirSync(`/proc/${parent}/task`).flatMap((thread) =>
      readFileSync(`/proc/${parent}/task/${thread}/children`, "utf8").split(" "),
    );
    for (const child of children.filter(Boolean)) {
      const [, kB] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child}/status`, "utf8")) ?? [];
      if (kB) peaks.set(child, (Number(kB) * 1024) / 1e6);
    }
  } catch {
    // It has just ended.
  }
}

/** What the command prints on ranks, and the peak memory of each that is on this host.
 * @param {Runners} runners @param {string[]} mpirun @param {string[]} args */
export async function launch(runners, [program = "", ...options], args, watchesMemory = false) {
  await runners.once("mpi", async () => {
    ensureMpi();
    if (runners.builds) run(BUILD.split(" "));
  });
  const elastic = join(runners.programs, "elastic");
  const child = spawn(program, [...options, "--timeout", PATIENCE_SECONDS, elastic, ...args]);
  /** @type {Map<string, number>} */
  const peaks = new Map();
  const watch = watchesMemory ? setInterval(() => readPeaks(child.pid, peaks), 20) : undefined;
  const [printed, errors, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "exit"),
  ]);
  clearInterval(watch);
  if (status !== 0) throw new Error(`${printed}${errors}`.trim());
  return { printed, peaks: [...peaks.values()] };
}

/** @param {Runners} runners @param {string[]} mpirun @param {object} scenario */
export async function runOnRanks(runners, mpirun, scenario, watchesMemory = false) {
  const path = runners.scratch("ranks.json");
  writeFileSync(path, JSON.stringify({ ...scenario, platform: MPI }));
  const { printed, peaks } = await launch(runners, mpirun, ["run", path, "--json"], watchesMemory);
  return { ...JSON.parse(printed), peaks };
}

/** @param {Runners} runners @returns {import("./cases.mjs").Case[]} */
export function rankCases(runners) {
  const here = (/** @type {number} */ ranks) => `${MPIRUN} -n ${ranks}`.split(" ");
  const large = {
    model: { ...PHOLD, lps: 2 ** 24, population: 1 },
    end_time: 2,
    memory_budget: 16 * 2 ** 30,
  };
  const memory = (/** @type {number} */ ranks) => async () => {
    const oracle = await runners.once("large", () =>
      runners.native({ ...large, platform: SEQUENTIAL }),
    );
    const { digest, peaks } = await runOnRanks(runners, here(ranks), large, true);
    if (digest !== oracle.digest) throw new Error(`${ranks} ranks gave another digest`);
    return Math.max(...peaks);
  };
  return [
    ...[PHOLD, SPARSE].flatMap((model) => {
      const name = `PHOLD ${model.lps.toLocaleString("en")} × ${model.population}, 2 MPI ranks`;
      const subject = () => runOnRanks(runners, here(2), phold(model, MPI, 2e7));
      return [
        compare(
          `${name} / bare loop`,
          RATE,
          subject,
          () => runners.bareLoop(phold(model, {}, 5e6)),
          { atLeast: 1.5 },
        ),
        compare(`${name} / sequential`, RATE, subject, () =>
          runners.native(phold(model, SEQUENTIAL)),
        ),
      ];
    }),
    ...[8, 32].map((ranks) => ({
      name: `Resident memory of the largest rank, 16,777,216 LPs, ${ranks} MPI ranks / ${ranks / 2}`,
      unit: "MB",
      subject: memory(ranks),
      baseline: memory(ranks / 2),
      atMost: 1,
    })),
  ];
}
