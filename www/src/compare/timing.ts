// What the times of a comparison allow one to say.
import { processorsOf } from "../setup/setup";
import { formatNumber } from "../ui/format";
import type { Entry } from "./comparison";

/** Times that are closer than this ratio are a tie. A real run that was not repeated tells least. */
const TIE = { simulated: 1.02, repeated: 1.05, once: 1.1 };
/** Medians this far apart are no tie, though noise may keep either from winning. */
const FAR_APART = 1.5;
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

const areFarApart = (a: Entry, b: Entry) =>
  Math.max(secondsOf(a) / secondsOf(b), secondsOf(b) / secondsOf(a)) > FAR_APART;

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

const timesAsFast = (fast: Entry, slow: Entry) =>
  `${formatNumber(secondsOf(slow) / secondsOf(fast))} times as fast as`;

function againstSequential(best: Entry, baseline: Entry): string {
  if (beats(best, baseline))
    return `${best.label} was ${timesAsFast(best, baseline)} the sequential run.`;
  if (beats(baseline, best))
    return `Parallel lost: the sequential run was ${timesAsFast(baseline, best)} ${best.label}.`;
  return areFarApart(best, baseline)
    ? `The times vary too much to say whether ${best.label} beats the sequential run.`
    : `Parallel gained nothing: ${best.label} tied with the sequential run.`;
}

function amongProtocols(best: Entry, worst: Entry): string {
  if (beats(best, worst)) return `${best.label} was ${timesAsFast(best, worst)} ${worst.label}.`;
  return areFarApart(best, worst)
    ? "The protocols' times vary too much to rank them."
    : "The protocols tied.";
}

export interface Verdict {
  text: string;
  /** Whether no protocol clearly beat the sequential run. */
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
  const isMeasured = isTimed(baseline);
  const gains = isMeasured && beats(best, baseline);
  if (isMeasured && !gains && ranked.every(endedOnOneThread)) {
    const text =
      "Parallel gained nothing: the runs ended on one thread. Set Processors to compare the protocols on more.";
    return { text, isNoGain: true };
  }
  const first = isMeasured
    ? againstSequential(best, baseline)
    : "There is no sequential run to set this against.";
  const second = amongProtocols(best, worst);
  return { text: best === worst ? first : `${first} ${second}`, isNoGain: isMeasured && !gains };
}
