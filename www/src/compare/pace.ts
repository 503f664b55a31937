import type { Progress } from "../engine";
import { counted, formatNumber } from "../ui/format";

const HOUR = 3600;
const DAY = 24 * HOUR;
/** A run's first moments say little of its pace. */
const SETTLING_SECONDS = 2;
const PATIENCE_SECONDS = 10;

/** A warning, if a run that has got this far in so many real seconds has no end in sight. */
export function paceWarning(
  { fraction, committed_events, gvt, warning }: Progress,
  seconds: number,
): string {
  const advice = "Stop keeps the figures so far.";
  if (warning && seconds > SETTLING_SECONDS / 2) return `${warning} ${advice}`;
  if (seconds < SETTLING_SECONDS || committed_events < 1000) return "";
  if (fraction == null) {
    const reached = `logical time is ${formatNumber(gvt ?? 0)}`;
    return seconds < PATIENCE_SECONDS
      ? ""
      : `This run has no end time, so it goes on while any event is left; ${reached}. Set End time to bound it. ${advice}`;
  }
  const left = (seconds * (1 - fraction)) / fraction;
  if (left < HOUR) return "";
  const need =
    left > 1000 * DAY
      ? "years"
      : left > 2 * DAY
        ? counted(Math.round(left / DAY), "day")
        : counted(Math.round(left / HOUR), "hour");
  return `At this pace the run needs ${need} to reach its end time. ${advice}`;
}
