import type { Job } from "./engine";
import { toJson } from "./json";
import { engineFor } from "./shared";
import { inTurn } from "./turns";
import type { Result, Running, RunOptions, Scenario } from "./types";

const DEFAULT_TRACE_ENTRIES = 100_000;

/** Runs a scenario or a preset on whichever build the page uses. */
export function run(scenario: Scenario | string, options: RunOptions = {}): Running {
  const { onProgress, signal } = options;
  const trace = options.trace === true ? DEFAULT_TRACE_ENTRIES : options.trace || undefined;
  let job: Job<Result> | undefined;
  let earlyScale: number | null = null;

  const start = async () => {
    // Taken now, so that the caller may go on changing its object while this run waits.
    const json = toJson(scenario);
    return inTurn(signal, () => {
      job = engineFor(json).request<Result>({ type: "run", scenario: json, trace }, onProgress);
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
