// The lists of numbers in a script's results, as charts.
import type { ChartData } from "../chart/data";
import { words } from "../ui/format";

const MAX_CURVES = 6;
/** Fewer read better in their table. */
const MIN_POINTS = 5;
const MAX_POINTS = 5000;
const MAX_MARKED_POINTS = 60;

/** What stands for NaN, a hole or infinity. */
const GAPS: unknown[] = [null, "Infinity", "-Infinity"];

const isCurve = (value: unknown): value is unknown[] =>
  Array.isArray(value) &&
  value.length >= MIN_POINTS &&
  value.some((item) => typeof item === "number") &&
  value.every((item) => typeof item === "number" || GAPS.includes(item));

function curveOf(title: string, values: unknown[]): ChartData {
  const step = Math.ceil(values.length / MAX_POINTS);
  const x = Array.from({ length: Math.ceil(values.length / step) }, (_, point) => point * step);
  const y = x.map((index) => values[index]).map((it) => (typeof it === "number" ? it : null));
  const points = x.length <= MAX_MARKED_POINTS;
  return {
    title,
    help: step > 1 ? `One value in ${step} is drawn. The table has them all.` : undefined,
    x: { title: "Index", ticks: x.length <= 12 ? x : undefined },
    y: { title },
    lines: [{ label: title, color: "var(--series-0)", x, y, points }],
  };
}

export function curvesOf(model: unknown): ChartData[] {
  const named = Array.isArray(model) ? { results: model } : (model ?? {});
  const curves = Object.entries(named).filter(([, value]) => isCurve(value));
  return curves.slice(0, MAX_CURVES).map(([name, values]) => curveOf(words(name), values));
}
