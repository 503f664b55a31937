import type { Rows } from "./csv";

export interface Axis {
  title: string;
  unit?: string;
  log?: boolean;
  /** Ticks at exactly these values, such as processor counts. */
  ticks?: number[];
}

export interface Line {
  label: string;
  /** Any CSS colour, such as `protocolColor(kind)`. */
  color: string;
  /** Ascending. Each line has its own. */
  x: number[];
  y: (number | null)[];
  /** The ends of an interval around each `y`, drawn as a band. */
  low?: (number | null)[];
  high?: (number | null)[];
  dash?: number[];
  /** Whether to mark each point. */
  points?: boolean;
}

/** A labelled reference line across the chart, at either `x` or `y`. */
export interface Rule {
  label: string;
  color: string;
  x?: number;
  y?: number;
}

export interface ChartData {
  title: string;
  /** One line that says how to read it. */
  help?: string;
  x: Axis;
  y: Axis;
  lines: Line[];
  rules?: Rule[];
}

export function axisTitle({ title, unit }: Axis): string {
  return unit ? `${title} (${unit})` : title;
}

/** One row per point. */
export function toRows({ x, y, lines }: ChartData): Rows {
  const intervals = lines.some((line) => line.low);
  const rows = lines.flatMap((line) =>
    line.x.map((at, i) => [
      line.label,
      at,
      line.y[i],
      ...(intervals ? [line.low?.[i], line.high?.[i]] : []),
    ]),
  );
  return [["Series", axisTitle(x), axisTitle(y), ...(intervals ? ["Low", "High"] : [])], ...rows];
}

/** The line's last value at or before `x`, if the line reaches that far. */
export function valueAt(line: Line, x: number): number | null | undefined {
  return x > (line.x.at(-1) ?? 0) ? undefined : line.y[line.x.findLastIndex((at) => at <= x)];
}

/** The least and greatest values that an axis has to show. */
export function extent(data: ChartData, axis: "x" | "y"): [number, number] {
  const { log } = data[axis];
  const ofLine = (line: Line) =>
    axis === "x" ? [line.x] : [line.y, line.low ?? [], line.high ?? []];
  const values = [...data.lines.flatMap(ofLine), (data.rules ?? []).map((rule) => rule[axis])];
  let [least, most] = [log ? Infinity : 0, -Infinity];
  for (const value of values.flat()) {
    if (value == null || !Number.isFinite(value) || (log && value <= 0)) continue;
    [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  if (most > least) return [least, most];
  if (!log) return [least, least + 1];
  return most > 0 ? [most / 2, most * 2] : [1, 10];
}
