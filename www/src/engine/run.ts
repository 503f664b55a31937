import type { Engine, Job } from "./engine";
import { host } from "./host";
import { toJson } from "./json";
import type { RunMode } from "./messages";
import { engineFor, ownEngine } from "./shared";
import { inTurn } from "./turns";
import type { Result, Running, RunOptions, Scenario } from "./types";

const DEFAULT_TRACE_ENTRIES = 100_000;
/** One other busy program takes a third of the time from two threads on two cores. */
const BUSY_SHARE = 0.2;
const PROBES = 3;

/** Runs a scenario or a preset `on` an engine, or else on whichever the page uses. */
export function run(scenario: Scenario | string, options: RunOptions = {}, on?: Engine): Running {
  return launch(scenario, options, {}, on);
}

/** Runs it sequentially, on the kind of clock that it would have had. */
export function runBaseline(scenario: Scenario, options: RunOptions, on?: Engine): Running {
  return launch(scenario, options, { baseline: true }, on);
}

/** Runs it until its trace is full, if it does not end before. */
export function runRecorded(scenario: Scenario, options: RunOptions, on?: Engine): Running {
  return launch(scenario, options, { endsWithTrace: true }, on);
}

/** Whether other work keeps so many threads from running. The page's own drawing is soon over. */
export function isMachineBusy(threads: number, signal: AbortSignal, on: Engine): Promise<boolean> {
  const probe = { type: "query", name: "lostShare", args: [threads], threads: true } as const;
  return inTurn(signal, async () => {
    for (let tries = 0; tries < PROBES; tries++) {
      const share = await on.request<number>(probe, { signal }).answer;
      if (share < BUSY_SHARE || signal.aborted) return false;
    }
    return true;
  }).catch(() => false);
}

function launch(
  scenario: Scenario | string,
  options: RunOptions,
  mode: RunMode,
  on?: Engine,
): Running {
  const { onProgress, signal } = options;
  const trace = options.trace === true ? DEFAULT_TRACE_ENTRIES : options.trace || undefined;
  let job: Job<Result> | undefined;
  let earlyScale: number | null = null;

  const start = async () => {
    // Taken now, so that the caller may go on changing its object while this run waits.
    const given = toJson(scenario);
    return inTurn(signal, async () => {
      const json = await host.withFiles(given);
      signal?.throwIfAborted();
      const request = { type: "run", scenario: json, trace, ...mode } as const;
      const chosen = options.engine ? ownEngine(options.engine) : (on ?? engineFor(json));
      job = chosen.request<Result>(request, { onProgress, signal });
      if (earlyScale !== null) job.setScale(earlyScale);
      return job.answer;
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
