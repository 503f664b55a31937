// How the figures of a run are scaled and drawn.

import type { BarData } from "../chart/bars";
import type { Axis, Line } from "../chart/data";
import { isModels, responseName } from "../chart/names";
import { TIME_USES } from "../chart/time-uses";
import type { Estimate, SweepPoint, TimeUse } from "../engine";
import {
  bytesUnit,
  clockName,
  formatPercent,
  formatSeconds,
  secondsUnit,
  type Unit,
} from "../ui/format";

/** A label as it stands within a sentence. "LPs" and "GVT" keep their capitals. */
export const inSentence = (label: string): string =>
  label.replace(/\b[A-Z](?=[a-z])/g, (capital) => capital.toLowerCase());

export interface Measure extends Axis {
  size: number;
}

/** The axis for a response, in a unit that suits its largest value. */
export function measureOf(response: string, points: SweepPoint[]): Measure {
  const most = Math.max(0, ...points.map(({ responses }) => responses[response]?.mean ?? 0));
  const clock = clockName(points.find((point) => point.clock)?.clock);
  const title = responseName(response);
  const inUnit = ({ name, size }: Unit, prefix = "") => ({ title, unit: prefix + name, size });
  if (isModels(response)) return { title, size: 1 };
  if (response.endsWith("_seconds")) return inUnit(secondsUnit(most), `${clock} `);
  if (response.endsWith("_bytes")) return inUnit(bytesUnit(most));
  return { title, size: 1, unit: response === "event_rate" ? `per ${clock} s` : undefined };
}

/** The means at some points, with their intervals. Points without the response are left out. */
export function lineOf(
  points: [x: number, estimate?: Estimate][],
  size: number,
): Pick<Line, "x" | "y" | "low" | "high" | "points"> {
  const known = points
    .flatMap(([x, estimate]) => (estimate ? [{ x, ...estimate }] : []))
    .sort((a, b) => a.x - b.x);
  return {
    x: known.map(({ x }) => x),
    y: known.map(({ mean }) => mean / size),
    low: known.map(({ low }) => (low == null ? null : low / size)),
    high: known.map(({ high }) => (high == null ? null : high / size)),
    points: true,
  };
}

export function timeUse(processors: TimeUse[], run: string): BarData {
  const bars = processors.map((seconds, processor) => {
    const values = TIME_USES.map(({ use }) => seconds[use]);
    const total = values.reduce((sum, value) => sum + value, 0) || 1;
    return {
      label: `P${processor}`,
      values,
      text: `${formatPercent(seconds.event / total)} events`,
      detail: TIME_USES.map(({ use, label }) => `${label} ${formatSeconds(seconds[use])}`).join(
        ", ",
      ),
    };
  });
  return {
    title: "Where each processor's time went",
    help: `${run}. Events include those that were undone.`,
    parts: [...TIME_USES],
    bars,
    table: [
      ["Processor", ...TIME_USES.map(({ label }) => `${label} (s)`)],
      ...bars.map(({ values }, processor) => [processor, ...values]),
    ],
  };
}
