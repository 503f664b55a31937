// What the times of a comparison allow one to say.
import { processorsOf } from "../setup/setup";
import { formatNumber } from "../ui/format";
import type { Entry } from "./comparison";

/** Times that are closer than this ratio are a tie. A real run that was not repeated tells least. */
const TIE = { simulated: 1.02, repeated: 1.05, once: 1.1 };
/** A real run that is shorter than this mostly times the starting of its threads. */
const SHORTEST_REAL_SECONDS = 0.01;

/** The time so far or, of repeated runs, the median. */
export const secondsOf = ({ result, samples }: Entry): number =>
  result?.completion_seconds ?? samples.at(-1)?.seconds ?? 0;

/** The range of the repeats. A cold start or another program only ever slows a run, so the slowest is left out. */
export function rangeOf(entry: Entry): [least: number, most: number] {
  const times = entry.times.toSorted((a, b) => a - b);
  const kept = times.length > 3 ? times.slice(0, -1) : times;
  return [kept[0] ?? secondsOf(entry), kept.at(-1) ?? secondsOf(entry)];
}

/** Whether `a` was faster than `b` by more than noise. */
function beats(a: Entry, b: Entry): boolean {
  const isRepeated = a.times.length > 1 && b.times.length > 1;
  const tie = a.result?.clock === "real" ? TIE[isRepeated ? "repeated" : "once"] : TIE.simulated;
  return rangeOf(a)[1] < rangeOf(b)[0] && secondsOf(a) * tie < secondsOf(b);
}

const isTimed = (entry: Entry) => entry.status === "done" && secondsOf(entry) > 0;

export function speedupOf(entry: Entry, baseline?: Entry): number | undefined {
  return baseline && isTimed(baseline) && isTimed(entry)
    ? secondsOf(baseline) / secondsOf(entry)
    : undefined;
}

/** Why a comparison with this sequential run would be noise, if it would. */
function whyUntimed({ status, result }: Entry): string | undefined {
  if (status !== "done" || !result) return undefined;
  if (result.committed_events === 0)
    return "No event was executed, so there is nothing to compare.";
  return result.clock === "real" && result.completion_seconds < SHORTEST_REAL_SECONDS
    ? "This run is too short to time. Raise End time, or make the model larger."
    : undefined;
}

const endedOnOneThread = ({ result }: Entry) =>
  result?.clock === "real" && processorsOf(result.scenario) === 1;

export interface Verdict {
  text: string;
  /** Whether the sequential run was as fast as any. */
  isNoGain: boolean;
}

/** The outcome in a sentence or two: first against the sequential run, then among the protocols. */
export function verdictOf(entries: Entry[], baseline?: Entry): Verdict {
  const ranked = entries.filter(isTimed).toSorted((a, b) => secondsOf(a) - secondsOf(b));
  const [best, worst] = [ranked[0], ranked.at(-1)];
  if (!best || !worst) return { text: "", isNoGain: false };
  if (!baseline) {
    const text = "The sequential platform ignores the protocol, so any difference here is noise.";
    return { text: best === worst ? "" : text, isNoGain: false };
  }
  const reason = whyUntimed(baseline);
  if (reason) return { text: reason, isNoGain: false };
  const times = (fast: Entry, slow: Entry) =>
    `${formatNumber(secondsOf(slow) / secondsOf(fast))} times as fast as`;
  const isMeasured = isTimed(baseline);
  const gains = isMeasured && beats(best, baseline);
  if (isMeasured && !gains && ranked.every(endedOnOneThread)) {
    const text =
      "Parallel gained nothing: the runs ended on one thread. Set Processors to compare the protocols on more.";
    return { text, isNoGain: true };
  }
  const first = !isMeasured
    ? "There is no sequential run to set this against."
    : gains
      ? `${best.label} was ${times(best, baseline)} the sequential run.`
      : beats(baseline, best)
        ? `Parallel lost: the sequential run was ${times(baseline, best)} ${best.label}.`
        : `Parallel gained nothing: ${best.label} tied with the sequential run.`;
  const second = beats(best, worst)
    ? `${best.label} was ${times(best, worst)} ${worst.label}.`
    : "The protocols tied.";
  return { text: best === worst ? first : `${first} ${second}`, isNoGain: isMeasured && !gains };
}
