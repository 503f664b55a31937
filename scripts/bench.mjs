// npm run bench [-- OPTIONS FILE...]: runs each case in turn with its baseline, and prints the
// median of their ratios. Each FILE, a graph, circuit or net, becomes one more case.
//   --only TEXT     the cases whose name contains TEXT; may be repeated
//   --rounds N      how many pairs of runs each case gets (5)
//   --no-build      use what is built already
//   --against DIR   each case's baseline is the same run in DIR, a built checkout of another commit
//   --advice        in place of the cases, how near advice comes to real runs and to traces
//   --windows       in place of the cases, the default protocol against the best fixed window
//   --network       in place of the cases, MPI ranks on hosts with delay and jitter; it needs root
//   --soak N        with that, how many random scenarios each number of hosts runs first (25)
import { cpus } from "node:os";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { cases } from "./bench/cases.mjs";
import { measureNetwork } from "./bench/network.mjs";
import { against, HEADER, measure } from "./bench/pairs.mjs";
import { comparePredictions, compareTraces } from "./bench/predictions.mjs";
import { rankCases } from "./bench/ranks.mjs";
import { replicationCases } from "./bench/replications.mjs";
import { Runners } from "./bench/runners.mjs";
import { scriptCases } from "./bench/scripts.mjs";
import { userModelCases } from "./bench/user-models.mjs";
import { compareWindows } from "./bench/windows.mjs";
import { fail, say } from "./lib/shell.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    only: { type: "string", multiple: true, default: [""] },
    rounds: { type: "string", default: "5" },
    "no-build": { type: "boolean", default: false },
    advice: { type: "boolean", default: false },
    windows: { type: "boolean", default: false },
    network: { type: "boolean", default: false },
    soak: { type: "string", default: "25" },
    against: { type: "string" },
  },
});
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1) fail("--rounds must be a whole number, at least 1.");

/** npm starts a script in the root, wherever the user was. @param {string} path */
const asTyped = (path) => resolve(process.env.INIT_CWD ?? ".", path);

/** @param {Runners} runners */
const wantedOf = (runners) =>
  [
    ...scriptCases(runners),
    ...userModelCases(runners, positionals.map(asTyped)),
    ...cases(runners),
    ...replicationCases(runners),
    ...(process.platform === "linux" ? rankCases(runners) : []),
  ].filter(({ name }) => values.only.some((text) => name.includes(text)));

const here = new Runners({ builds: !values["no-build"] });
const there = values.against ? new Runners({ checkout: asTyped(values.against) }) : undefined;

async function measureCases() {
  const wanted = there ? against(wantedOf(here), wantedOf(there)) : wantedOf(here);
  if (wanted.length === 0) throw new Error(`No case's name contains ${values.only.join(" or ")}.`);
  say(`${cpus().length} × ${cpus()[0]?.model}; medians of ${rounds} pairs of runs`);
  if (there) say(`Each baseline is the same run in ${values.against}`);
  console.log(HEADER);
  for (const one of wanted) console.log(await measure(one, rounds));
}

try {
  if (values.advice) {
    await compareTraces(here);
    await comparePredictions(here, positionals.map(asTyped), rounds);
  } else if (values.windows) {
    await compareWindows(here);
  } else if (values.network) {
    await measureNetwork(here, rounds, Number(values.soak));
  } else {
    await measureCases();
  }
} catch (error) {
  console.error(`\n✗ ${/** @type {Error} */ (error).message}`);
  process.exitCode = 1;
} finally {
  await here.close();
  await there?.close();
}
