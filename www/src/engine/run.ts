import type { Job } from "./engine";
import { toJson } from "./json";
import { engine, engineFor } from "./shared";
import { inTurn } from "./turns";
import type { Result, Running, RunOptions, Scenario } from "./types";

const DEFAULT_TRACE_ENTRIES = 100_000;
/** One other busy program takes a third of the time from two threads on two cores. */
const BUSY_SHARE = 0.2;
const PROBES = 3;

/** Runs a scenario or a preset on whichever build the page uses. */
export function run(scenario: Scenario | string, options: RunOptions = {}): Running {
  return launch(scenario, options, false);
}

/** Runs it sequentially, on the kind of clock that it would have had. */
export function runBaseline(scenario: Scenario, options: RunOptions): Running {
  return launch(scenario, options, true);
}

/** Whether other work keeps so many threads from running. The page's own drawing is soon over. */
export function isMachineBusy(threads: number): Promise<boolean> {
  const probe = { type: "query", name: "lostShare", args: [threads], threads: true } as const;
  return inTurn(undefined, async () => {
    for (let tries = 0; tries < PROBES; tries++)
      if ((await engine().request<number>(probe).answer) < BUSY_SHARE) return false;
    return true;
  }).catch(() => false);
}

function launch(scenario: Scenario | string, options: RunOptions, baseline: boolean): Running {
  const { onProgress, signal } = options;
  const trace = options.trace === true ? DEFAULT_TRACE_ENTRIES : options.trace || undefined;
  let job: Job<Result> | undefined;
  let earlyScale: number | null = null;

  const start = async () => {
    // Taken now, so that the caller may go on changing its object while this run waits.
    const json = toJson(scenario);
    return inTurn(signal, () => {
      const request = { type: "run", scenario: json, trace, baseline } as const;
      job = engineFor(json).request<Result>(request, onProgress);
      const { answer, cancel, setScale } = job;
      if (earlyScale !== null) setScale(earlyScale);
      signal?.addEventListener("abort", cancel);
      return answer.finally(() => signal?.removeEventListener("abort", cancel));
    });
  };
  return Object.assign(start(), {
    setScale(scale: number | null) {
      if (scale !== null && !(Number.isFinite(scale) && scale >= 0)) {
        throw new RangeError(`scale: ${scale} is not a finite number of 0 or more`);
      }
      earlyScale = scale;
      job?.setScale(scale);
    },
  });
}
