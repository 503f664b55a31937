// Any field over a range of values, with one line for each protocol or each value of another field.
import { html, nothing } from "lit";
import { axisTitle } from "../chart/data";
import { responseName } from "../chart/names";
import { type Question as QuestionOf, sweep } from "../engine";
import { tableIn } from "../results/table";
import { mainScenario } from "../setup/setup";
import type { Launch } from "../view/job";
import { count, menu, type Option, setters, text, tick } from "./controls";
import { forkInput, optionalNumber } from "./decision";
import { type Context, Experiment } from "./experiment";
import { fieldMenu, type Variable, variablesOf } from "./fields";
import { timeUse } from "./responses";
import { barsOf, chartOf, type SweepFindings, seriesOf, tableOf, valueText } from "./sweep-figures";

type Question = QuestionOf<"sweep">;

const LINES: Option[] = [
  ["protocol", "Each protocol"],
  ["field", "Each value of a field"],
  ["one", "The last protocol only"],
];
const VALUES_HELP = html`Values are a list such as <code>1, 2, 4</code> or <code>10 us; 1,5 ms</code>, whole numbers <code>1..8</code>,
  five even steps <code>0..1:5</code>, or nine on a logarithmic scale <code>1e-6..1e-2:9:log</code>.`;

export class Sweep extends Experiment<Question, SweepFindings> {
  readonly id = "sweep";
  readonly title = "Sweep";
  protected readonly heading = "What happens as one thing changes?";
  protected readonly introduction =
    "Runs the scenario at each value of a field. Every value gets the same seeds, and the bands are 95 % confidence intervals.";
  readonly settings = {
    path: "platform.processors",
    values: "1, 2, 4, 8",
    lines: "protocol",
    secondPath: "seed",
    secondValues: "1, 2",
    replications: 3,
    speedup: true,
    forkAt: "",
  };
  private readonly shown = { response: "", point: "" };

  /** A protocol's own field does not exist in the others. */
  private get lines(): string {
    const { lines, path } = this.settings;
    return lines === "protocol" && /^protocol\b/.test(path) ? "one" : lines;
  }

  protected question({ setup }: Context): Question {
    const { path, values, secondPath, secondValues, replications, speedup, forkAt } = this.settings;
    const vary: Question["vary"] = [{ path, values }];
    if (this.lines === "protocol") vary.push({ path: "protocol", values: setup.protocols });
    if (this.lines === "field") vary.push({ path: secondPath, values: secondValues });
    return {
      scenario: mainScenario(setup),
      vary,
      replications,
      speedup,
      fork_at: optionalNumber(forkAt),
    };
  }

  definition(context: Context): object {
    return { kind: "sweep", ...this.question(context) };
  }

  protected launch(question: Question): Launch<SweepFindings> {
    return (options) => sweep(question, options);
  }

  protected form(context: Context) {
    const { settings } = this;
    const set = setters(settings, context.changed);
    const variables = variablesOf(context);
    const axis = (
      label: string,
      path: "path" | "secondPath",
      values: "values" | "secondValues",
    ) => {
      const choose = (chosen: string, variable?: Variable) => {
        if (variable) settings[values] = variable.suggested.join(", ");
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
        ${forkInput(settings.forkAt, set("forkAt"))}
        ${tick("Measure speed-up", settings.speedup, set("speedup"))}
      </div>
      <p class="hint">${VALUES_HELP}</p>`;
  }

  protected findings(summary: SweepFindings, context: Context) {
    const { points, parameters } = summary;
    const set = setters(this.shown, context.changed);
    const names = [...new Set(points.flatMap(({ responses }) => Object.keys(responses)))];
    const usual = tableIn(summary.tables, "sweep")?.columns.map(({ key }) => key) ?? [];
    const response =
      [this.shown.response, "speedup", ...usual, ...names].find((name) => names.includes(name)) ??
      "";
    const variables = variablesOf(context);
    const [varied, second] = parameters.map(
      (path) => variables.find((one) => one.path === path) ?? { label: path, unit: undefined },
    );
    const x = { title: varied?.label.replace(/^Parameters › /, "") ?? "", unit: varied?.unit };
    const series = seriesOf(summary, second?.label);
    const runs = series.flatMap(({ label, points }) =>
      [...points.values()].map((point) => ({
        point,
        label: `${label ? `${label}, ` : ""}${x.title} = ${valueText(point.values[0])}`,
      })),
    );
    const timed = runs.filter(({ point }) => point.processors?.length);
    const chosen = timed.find(({ label }) => label === this.shown.point) ?? timed.at(-1);
    const errors = Map.groupBy(
      runs.filter(({ point }) => point.error),
      ({ point }) => point.error,
    );
    const numeric = points.every(
      ({ values, runs, error }) => typeof values[0] === "number" || (error && runs === 0),
    );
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
          ${numeric ? tableOf(series, axisTitle(x), response) : nothing}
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
