// A sweep's findings as a chart, bars and a table.
import { html } from "lit";
import type { BarData } from "../chart/bars";
import { axisTitle, type ChartData, type Line } from "../chart/data";
import type { Protocol, SummaryOf, SweepPoint } from "../engine";
import { formatNumber } from "../ui/format";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { seriesColor } from "../ui/theme";
import { formatEstimate, inSentence, lineOf, measureOf, responseName } from "./responses";

export type SweepFindings = SummaryOf<"sweep">;

export const valueText = (value: unknown) =>
  typeof value === "number"
    ? formatNumber(value)
    : typeof value === "string"
      ? value
      : JSON.stringify(value);

interface Series {
  label: string;
  color: string;
  points: SweepPoint[];
}

export function seriesOf({ points, parameters }: SweepFindings, field = ""): Series[] {
  const groups = [...Map.groupBy(points, ({ values }) => JSON.stringify(values[1])).values()];
  const values = groups.map((group) => group[0]?.values[1]);
  const byProtocol =
    parameters[1] === "protocol" && values.every((value) => typeof value === "object");
  const labels = byProtocol
    ? protocolLabels(values as Protocol[])
    : values.map((value) => (field ? `${field} = ${valueText(value)}` : ""));
  const kinds = byProtocol ? (values as Protocol[]).map(({ kind }) => kind) : [];
  return groups.map((group, index) => {
    const kind = kinds[index];
    const color = kind && kinds.indexOf(kind) === index ? protocolColor(kind) : seriesColor(index);
    return { label: labels[index] ?? "", color, points: group };
  });
}

export function chartOf(series: Series[], x: ChartData["x"], response: string): ChartData {
  const all = series.flatMap(({ points }) => points);
  const { size, ...y } = measureOf(response, all);
  const line = (points: SweepPoint[], name: string) =>
    lineOf(
      points.map(({ values, responses }) => [values[0] as number, responses[name]]),
      size,
    );
  const lines: Line[] = series.map(({ label, color, points }) => ({
    label: label || y.title,
    color,
    ...line(points, response),
  }));
  if (response === "speedup") {
    const bound = line(series[0]?.points ?? [], "speedup_bound");
    lines.push({
      label: responseName("speedup_bound"),
      color: "var(--muted)",
      ...bound,
      points: false,
      dash: [5, 4],
    });
  }
  const at = [...new Set(all.map(({ values }) => values[0] as number))].sort((a, b) => a - b);
  const [least = 0, middle = 0, most = 0] = [at[0], at[(at.length - 1) >> 1], at.at(-1)];
  const log = least > 0 && most >= 8 * least && middle < most / 3.5;
  const ticks = at.length <= 8 && at.every(Number.isInteger) ? at : undefined;
  const highest = Math.max(...(lines[0]?.y ?? []).map(Number));
  const farBound =
    response === "speedup" && Math.max(...(lines.at(-1)?.y ?? []).map(Number)) > 6 * highest;
  return {
    title: `${y.title} against ${inSentence(x.title)}`,
    x: { ...x, log, ticks },
    y: { ...y, log: farBound },
    lines,
  };
}

export function barsOf(runs: { label: string; point: SweepPoint }[], response: string): BarData {
  const { size, ...measure } = measureOf(
    response,
    runs.map(({ point }) => point),
  );
  const rows = runs.map(({ label, point }) => ({
    label,
    point,
    estimate: point.responses[response],
  }));
  return {
    title: axisTitle(measure),
    parts: [{ label: measure.title, color: seriesColor(0) }],
    bars: rows.map(({ label, point, estimate }) => ({
      label,
      values: [estimate?.mean ?? 0],
      text: formatEstimate(estimate, size, point.runs),
    })),
    table: [
      ["Setting", response, "Low", "High"],
      ...rows.map(({ label, estimate }) => [label, estimate?.mean, estimate?.low, estimate?.high]),
    ],
  };
}

export function tableOf(series: Series[], heading: string, response: string) {
  const { size, title } = measureOf(
    response,
    series.flatMap(({ points }) => points),
  );
  const row = ({ values }: SweepPoint, index: number) => html`<tr>
    <th scope="row">${valueText(values[0])}</th>
    ${series.map(({ points }) => html`<td>${formatEstimate(points[index]?.responses[response], size, points[index]?.runs)}</td>`)}
  </tr>`;
  return html`<div class="scroll" tabindex="0" role="group" aria-label="The figures of the chart"><table>
    <thead><tr><th scope="col">${heading}</th>${series.map(({ label }) => html`<th scope="col">${label || title}</th>`)}</tr></thead>
    <tbody>${series[0]?.points.map(row)}</tbody>
  </table></div>`;
}
