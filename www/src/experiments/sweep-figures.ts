// A sweep's findings as a chart, bars and a table. A point is found by its values.
import { html } from "lit";
import type { BarData } from "../chart/bars";
import { axisTitle, type ChartData, type Line } from "../chart/data";
import { responseName } from "../chart/names";
import type { Protocol, SummaryOf, SweepPoint } from "../engine";
import { columnIn, tableIn, textAt } from "../results/table";
import { clockName, exactly } from "../ui/format";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { seriesColor } from "../ui/theme";
import { inSentence, lineOf, measureOf } from "./responses";

export type SweepFindings = SummaryOf<"sweep">;

/** With all its digits, since two settings may differ only in the last. */
export const valueText = (value: unknown): string =>
  typeof value === "number"
    ? exactly(value)
    : typeof value === "string"
      ? value
      : JSON.stringify(value);

export interface Point extends SweepPoint {
  /** A response's mean and margin, as the command words them. */
  textOf(response: string): string;
}

interface Series {
  label: string;
  color: string;
  /** By the JSON of the first field's value. */
  points: Map<string, Point>;
}

const pointsOf = (series: Series[]) => series.flatMap(({ points }) => [...points.values()]);

/** One for each value of the second field. A value that was given twice is there once. */
export function seriesOf({ points, parameters, tables }: SweepFindings, field = ""): Series[] {
  const table = tableIn(tables, "sweep");
  const all = points.map((point, row) => ({
    ...point,
    textOf: (response: string) => textAt(columnIn(table, response), row),
  }));
  const groups = [...Map.groupBy(all, ({ values }) => JSON.stringify(values[1])).values()];
  const values = groups.map((group) => group[0]?.values[1]);
  const byProtocol =
    parameters[1] === "protocol" && values.every((value) => value && typeof value === "object");
  const labels = byProtocol
    ? protocolLabels(values as Protocol[])
    : values.map((value) => (field ? `${field} = ${valueText(value)}` : ""));
  const kinds = byProtocol ? (values as Protocol[]).map(({ kind }) => kind) : [];
  return groups.map((group, index) => {
    const kind = kinds[index];
    const color = kind && kinds.indexOf(kind) === index ? protocolColor(kind) : seriesColor(index);
    const points = new Map(group.map((point) => [JSON.stringify(point.values[0]), point]));
    return { label: labels[index] ?? "", color, points };
  });
}

function lineThrough(points: Series["points"], response: string, size: number) {
  const estimates = [...points.values()].map(
    ({ values, responses }): Parameters<typeof lineOf>[0][number] => [
      values[0] as number,
      responses[response],
    ],
  );
  return lineOf(estimates, size);
}

/** A bound for each series, or one for all if they agree, as protocols do. */
function boundsOf(series: Series[]): Line[] {
  const name = responseName("speedup_bound");
  const line = ({ label, color, points }: Series): Line => ({
    label: label ? `${name}, ${label}` : name,
    color,
    ...lineThrough(points, "speedup_bound", 1),
    points: false,
    dash: [5, 4],
  });
  const boundAt = (point?: Point) => point?.responses.speedup_bound?.mean;
  const known = series.flatMap(({ points }) => [...points].filter(([, point]) => boundAt(point)));
  const common = new Map(known);
  return known.every(([key, point]) => boundAt(point) === boundAt(common.get(key)))
    ? [line({ label: "", color: "var(--muted)", points: common })]
    : series.map(line);
}

export function chartOf(series: Series[], x: ChartData["x"], response: string): ChartData {
  const all = pointsOf(series);
  const { size, ...y } = measureOf(response, all);
  const lines = series.map(({ label, color, points }) => ({
    label: label || y.title,
    color,
    ...lineThrough(points, response, size),
  }));
  const bounds = response === "speedup" ? boundsOf(series) : [];
  const given = all.filter(({ runs, error }) => runs > 0 || !error).map(({ values }) => values[0]);
  const at = [...new Set(given as number[])].sort((a, b) => a - b);
  const [least = 0, middle = 0, most = 0] = [at[0], at[(at.length - 1) >> 1], at.at(-1)];
  const log = least > 0 && most >= 8 * least && middle < most / 3.5;
  const ticks = at.length <= 8 && at.every(Number.isInteger) ? at : undefined;
  const highest = (drawn: Line[]) => Math.max(0, ...drawn.flatMap(({ y }) => y.map(Number)));
  return {
    title: `${y.title} against ${inSentence(x.title)}`,
    x: { ...x, log, ticks },
    y: { ...y, log: bounds.length > 0 && highest(bounds) > 6 * highest(lines) },
    lines: [...lines, ...bounds],
  };
}

/** The response with the clock that it was measured on. Each figure has its own unit. */
function headingOf(response: string, points: Point[]): string {
  const { title, unit } = measureOf(response, points);
  if (response.endsWith("_bytes") || !unit) return title;
  const clock = clockName(points.find((point) => point.clock)?.clock);
  return response.endsWith("_seconds") ? `${title} (${clock})` : axisTitle({ title, unit });
}

export function barsOf(runs: { label: string; point: Point }[], response: string): BarData {
  const points = runs.map(({ point }) => point);
  const title = headingOf(response, points);
  const row = ({ label, point }: (typeof runs)[number]) => {
    const { mean, low, high } = point.responses[response] ?? {};
    return [label, mean, low, high];
  };
  return {
    title,
    parts: [{ label: title, color: seriesColor(0) }],
    bars: runs.map(({ label, point }) => ({
      label,
      values: [point.responses[response]?.mean ?? 0],
      text: point.textOf(response),
    })),
    table: [["Setting", response, "Low", "High"], ...runs.map(row)],
  };
}

export function tableOf(series: Series[], heading: string, response: string) {
  const title = headingOf(response, pointsOf(series));
  const row = ([key, { values }]: [string, Point]) => html`<tr>
    <th scope="row">${valueText(values[0])}</th>
    ${series.map(({ points }) => html`<td>${points.get(key)?.textOf(response) ?? "–"}</td>`)}
  </tr>`;
  const rows = new Map(series.flatMap(({ points }) => [...points]));
  return html`<div class="scroll" tabindex="0" role="group" aria-label="The figures of the chart"><table>
    <thead><tr><th scope="col">${heading}</th>${series.map(({ label }) => html`<th scope="col">${label || title}</th>`)}</tr></thead>
    <tbody>${[...rows].map(row)}</tbody>
  </table></div>`;
}
