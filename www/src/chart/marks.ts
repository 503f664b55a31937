import type uPlot from "uplot";
import type { ChartData, Line } from "./data";

/** A shape in CSS pixels from the plot area's corner. Both the canvas and the SVG draw these. */
export interface Mark {
  path: string;
  color: string;
  /** The opacity of a filled shape; a stroked one has none. */
  fill?: number;
  dash?: number[];
}

export const LINE_WIDTH = 2;
const RULE_DASH = [5, 4];

export function marksOf(data: ChartData, plot: uPlot): Mark[] {
  const position = (value: number, axis: "x" | "y") => {
    const floor = data[axis].log ? (plot.scales[axis]?.min ?? 0) : -Infinity;
    return plot.valToPos(Math.max(value, floor), axis).toFixed(1);
  };
  const pointsOf = (line: Line, values: (number | null)[]) =>
    line.x.flatMap((x, i) => {
      const y = values[i];
      return y == null || !Number.isFinite(y) ? [] : [`${position(x, "x")} ${position(y, "y")}`];
    });

  const marks: Mark[] = [];
  for (const line of data.lines) {
    const { color, dash, low, high } = line;
    const points = pointsOf(line, line.y);
    if (points.length === 0) continue;
    const band = [...pointsOf(line, low ?? []), ...pointsOf(line, high ?? []).reverse()];
    if (band.length > 0) marks.push({ path: `M${band.join("L")}z`, color, fill: 0.16 });
    marks.push({ path: `M${points.join("L")}`, color, dash });
    if (line.points || points.length === 1) {
      const dots = points.map((point) => `M${point}m-3 0a3 3 0 106 0a3 3 0 10-6 0`);
      marks.push({ path: dots.join(""), color, fill: 1 });
    }
  }
  const { clientWidth, clientHeight } = plot.over;
  for (const { x, y, color } of data.rules ?? []) {
    if (x !== undefined)
      marks.push({ path: `M${position(x, "x")} 0v${clientHeight}`, color, dash: RULE_DASH });
    if (y !== undefined)
      marks.push({ path: `M0 ${position(y, "y")}h${clientWidth}`, color, dash: RULE_DASH });
  }
  return marks;
}

/** The lines and rules as a legend lists them. */
export function legendOf(data: ChartData): { label: string; color: string; dash?: number[] }[] {
  return [...data.lines, ...(data.rules ?? []).map((rule) => ({ ...rule, dash: RULE_DASH }))];
}
