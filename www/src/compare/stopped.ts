import { counted, formatNumber, formatPercent } from "../ui/format";
import type { Entry } from "./comparison";

/** How far a run had got when it was stopped. */
export function reachOf({ result, samples, fraction }: Entry): string {
  const { gvt, committed_events = 0 } = samples.at(-1) ?? {};
  const events = counted(result?.committed_events ?? committed_events, "event");
  const end = result?.scenario.end_time;
  const share = end ? Math.min(1, Number(gvt) / end) : fraction;
  const whole = end ? ` of ${formatNumber(end)}` : "";
  const part = share === undefined ? "" : ` (${formatPercent(share)})`;
  return gvt == null
    ? `after ${events}`
    : `at logical time ${formatNumber(gvt)}${whole}${part}, after ${events}`;
}

/** A sentence on the runs that were stopped, if any was. */
export function stoppedNote(entries: Entry[]): string {
  const stopped = entries.filter(({ status }) => status === "stopped");
  const each = stopped.map((entry) => `${entry.label} was stopped ${reachOf(entry)}.`);
  return each.length > 0 ? `${each.join(" ")} Figures of a stopped run cover only that part.` : "";
}
