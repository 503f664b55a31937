// Any field over a range of values, with one line for each protocol or each value of another field.
import { html, nothing } from "lit";
import type { BarData } from "../chart/bars";
import { axisTitle, type ChartData, type Line } from "../chart/data";
import {
  type Protocol,
  type Question as QuestionOf,
  type SummaryOf,
  type SweepPoint,
  sweep,
} from "../engine";
import { mainScenario } from "../setup/setup";
import { formatNumber } from "../ui/format";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { seriesColor } from "../ui/theme";
import { count, menu, type Option, setters, text, tick } from "./controls";
import { type Bench, Experiment } from "./experiment";
import { fieldMenu, type Variable, variablesOf } from "./fields";
import type { Launch } from "./job";
import { formatEstimate, lineOf, measureOf, responseName, timeUse } from "./responses";

type Question = QuestionOf<"sweep">;
export type SweepFindings = SummaryOf<"sweep">;

const LINES: Option[] = [
  ["protocol", "Each protocol"],
  ["field", "Each value of a field"],
  ["one", "The last protocol only"],
];
const VALUES_HELP = html`Values are a list such as <code>1, 2, 4</code> or <code>10 us; 1,5 ms</code>, whole numbers <code>1..8</code>,
  five even steps <code>0..1:5</code>, or nine on a logarithmic scale <code>1e-6..1e-2:9:log</code>.`;

const plain = (value: unknown) =>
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

export class Sweep extends Experiment<Question, SweepFindings> {
  readonly id = "sweep";
  readonly title = "Sweep";
  protected readonly heading = "What happens as one thing changes?";
  protected readonly introduction =
    "Runs the scenario at each value of a field. Every value gets the same seeds, and the bands are 95 % confidence intervals.";
  readonly settings = {
    path: "platform.processors",
    values: "1,2,4,8",
    lines: "protocol",
    secondPath: "seed",
    secondValues: "1,2",
    replications: 3,
    speedup: true,
  };
  private readonly shown = { response: "completion_seconds", point: "" };

  /** A protocol's own field does not exist in the others. */
  private get lines(): string {
    const { lines, path } = this.settings;
    return lines === "protocol" && /^protocol\b/.test(path) ? "one" : lines;
  }

  protected question({ setup }: Bench): Question {
    const { path, values, secondPath, secondValues, replications, speedup } = this.settings;
    const vary: Question["vary"] = [{ path, values }];
    if (this.lines === "protocol") vary.push({ path: "protocol", values: setup.protocols });
    if (this.lines === "field") vary.push({ path: secondPath, values: secondValues });
    return { scenario: mainScenario(setup), vary, replications, speedup };
  }

  definition(bench: Bench): object {
    return { kind: "sweep", ...this.question(bench) };
  }

  protected launch(question: Question): Launch<SweepFindings> {
    if (question.speedup) this.shown.response = "speedup";
    return (options) => sweep(question, options);
  }

  protected form(bench: Bench) {
    const { settings } = this;
    const set = setters(settings, bench.changed);
    const variables = variablesOf(bench);
    const axis = (
      label: string,
      path: "path" | "secondPath",
      values: "values" | "secondValues",
    ) => {
      const choose = (chosen: string, variable?: Variable) => {
        if (variable) settings[values] = variable.suggested.join(",");
        set(path)(chosen);
      };
      return [
        fieldMenu(label, variables, settings[path], choose),
        text(path === "path" ? "Values" : "Its values", settings[values], set(values)),
      ];
    };
    const lines = LINES.filter(([id]) => id !== "protocol" || !/^protocol\b/.test(settings.path));
    return html`<div class="fields">
        ${axis("Field", "path", "values")}
        ${menu("One line for", lines, this.lines, set("lines"))}
        ${this.lines === "field" ? axis("Second field", "secondPath", "secondValues") : nothing}
        ${count("Replications", settings.replications, 1, set("replications"))}
        ${tick("Measure speed-up", settings.speedup, set("speedup"))}
      </div>
      <p class="hint">${VALUES_HELP}</p>`;
  }

  protected findings(summary: SweepFindings, bench: Bench) {
    const { points, parameters } = summary;
    const set = setters(this.shown, bench.changed);
    const names = [...new Set(points.flatMap(({ responses }) => Object.keys(responses)))];
    const response = names.includes(this.shown.response)
      ? this.shown.response
      : "completion_seconds";
    const variables = variablesOf(bench);
    const [varied, second] = parameters.map(
      (path) => variables.find((one) => one.path === path) ?? { label: path, unit: undefined },
    );
    const x = { title: varied?.label ?? "", unit: varied?.unit };
    const series = seriesOf(summary, second?.label);
    const runs = series.flatMap(({ label, points }) =>
      points.map((point) => ({
        point,
        label: `${label ? `${label}, ` : ""}${x.title} = ${plain(point.values[0])}`,
      })),
    );
    const timed = runs.filter(({ point }) => point.processors?.length);
    const chosen = timed.find(({ label }) => label === this.shown.point) ?? timed.at(-1);
    const errors = Map.groupBy(
      runs.filter(({ point }) => point.error),
      ({ point }) => point.error,
    );
    const numeric = points.every(({ values }) => typeof values[0] === "number");
    return html`
      ${[...errors].map(([error, failed]) => html`<p class="error">${failed.map(({ label }) => label).join("; ")}: ${error}</p>`)}
      <div class="figures" ?hidden=${names.length === 0}>
        <section class="card stack">
          <div class="fields">${menu(
            "Show",
            names.map((name) => [name, responseName(name)]),
            response,
            set("response"),
          )}</div>
          ${numeric ? html`<elastic-chart .data=${chartOf(series, x, response)}></elastic-chart>` : html`<elastic-bars .data=${barsOf(runs, response)}></elastic-bars>`}
          ${numeric ? table(series, axisTitle(x), response) : nothing}
        </section>
        ${
          chosen
            ? html`<section class="card stack">
                <div class="fields">${menu(
                  "Time of",
                  timed.map(({ label }) => [label, label]),
                  chosen.label,
                  set("point"),
                )}</div>
                <elastic-bars .data=${timeUse(chosen.point.processors ?? [], "In its first replication")}></elastic-bars>
              </section>`
            : nothing
        }
      </div>`;
  }
}

function seriesOf({ points, parameters }: SweepFindings, field = ""): Series[] {
  const groups = [...Map.groupBy(points, ({ values }) => JSON.stringify(values[1])).values()];
  const values = groups.map((group) => group[0]?.values[1]);
  const byProtocol =
    parameters[1] === "protocol" && values.every((value) => typeof value === "object");
  const labels = byProtocol
    ? protocolLabels(values as Protocol[])
    : values.map((value) => (field ? `${field} = ${plain(value)}` : ""));
  const kinds = byProtocol ? (values as Protocol[]).map(({ kind }) => kind) : [];
  return groups.map((group, index) => {
    const kind = kinds[index];
    const color = kind && kinds.indexOf(kind) === index ? protocolColor(kind) : seriesColor(index);
    return { label: labels[index] ?? "", color, points: group };
  });
}

function chartOf(series: Series[], x: ChartData["x"], response: string): ChartData {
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
    title: `${y.title} against ${x.title.toLowerCase()}`,
    x: { ...x, log, ticks },
    y: { ...y, log: farBound },
    lines,
  };
}

function barsOf(runs: { label: string; point: SweepPoint }[], response: string): BarData {
  const { size, ...measure } = measureOf(
    response,
    runs.map(({ point }) => point),
  );
  const rows = runs.map(({ label, point }) => ({ label, estimate: point.responses[response] }));
  return {
    title: axisTitle(measure),
    parts: [{ label: measure.title, color: seriesColor(0) }],
    bars: rows.map(({ label, estimate }) => ({
      label,
      values: [estimate?.mean ?? 0],
      text: formatEstimate(estimate, size),
    })),
    table: [
      ["Setting", response, "Low", "High"],
      ...rows.map(({ label, estimate }) => [label, estimate?.mean, estimate?.low, estimate?.high]),
    ],
  };
}

function table(series: Series[], heading: string, response: string) {
  const { size, title } = measureOf(
    response,
    series.flatMap(({ points }) => points),
  );
  const row = ({ values }: SweepPoint, index: number) => html`<tr>
    <th scope="row">${plain(values[0])}</th>
    ${series.map(({ points }) => html`<td>${formatEstimate(points[index]?.responses[response], size)}</td>`)}
  </tr>`;
  return html`<div class="scroll" tabindex="0" role="group" aria-label="The figures of the chart"><table>
    <thead><tr><th scope="col">${heading}</th>${series.map(({ label }) => html`<th scope="col">${label || title}</th>`)}</tr></thead>
    <tbody>${series[0]?.points.map(row)}</tbody>
  </table></div>`;
}
