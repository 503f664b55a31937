// A 2^k·r factorial study: one of the presets, or the user's own factors.

import { html, nothing } from "lit";
import type { ChartData } from "../chart/data";
import { responseName } from "../chart/names";
import {
  type ExperimentPreset,
  experimentPresets,
  type Question as QuestionOf,
  type StudyGroup,
  type SummaryOf,
  study,
} from "../engine";
import { valueIn } from "../forms/inputs";
import { tableIn } from "../results/table";
import { platformTraits } from "../setup/platforms";
import { mainScenario } from "../setup/setup";
import { counted, words } from "../ui/format";
import { icon } from "../ui/icons";
import { protocolName } from "../ui/protocols";
import { seriesColor } from "../ui/theme";
import type { Launch } from "../view/job";
import { count, menu, type Option, setters, text } from "./controls";
import { effects } from "./effects";
import { type Context, Experiment } from "./experiment";
import { fieldMenu, type Variable, variablesOf } from "./fields";
import { inSentence } from "./responses";

type Question = QuestionOf<"study">;
type Findings = SummaryOf<"study">;

interface Factor {
  path: string;
  low: string;
  high: string;
}

const OWN = "";
const RESPONSES = ["event_rate", "completion_seconds", "efficiency", "peak_bytes"];

const lastPart = (path: string) => path.split(".").at(-1) ?? path;

function factorOf({ path, suggested }: Variable): Factor {
  const [low, high] =
    suggested.length === 5 ? [suggested[1], suggested[3]] : [suggested[0], suggested.at(-1)];
  return path === "platform.processors"
    ? { path, low: "2", high: "4" }
    : { path, low: String(low), high: String(high) };
}

export class Study extends Experiment<Question, Findings> {
  readonly id = "study";
  readonly title = "Factorial study";
  protected readonly heading = "Which factors matter?";
  protected readonly introduction =
    "Runs every combination of some two-level factors, and shares out the variation in the results among them.";
  readonly settings = {
    preset: OWN,
    replications: 3,
    factors: [
      { path: "protocol.kind", low: "time-warp", high: "elastic" },
      { path: "platform.processors", low: "2", high: "4" },
    ] as Factor[],
  };
  private readonly shown = { design: "", response: "event_rate", setting: "" };
  private presets?: ExperimentPreset[];

  private get preset(): ExperimentPreset | undefined {
    return this.presets?.find(({ name }) => name === this.settings.preset);
  }

  /** What the presets' short names for factors stand for. */
  private get meanings(): Map<string, string> {
    const { factors = [], designs = [] } = (this.preset?.experiment ?? {}) as Partial<Question>;
    const all = [...factors, ...designs.flatMap((design) => design.factors ?? [])];
    return new Map(
      all.map(({ name, path }) => [name ?? path, lastPart(path).replaceAll("_", " ")]),
    );
  }

  protected question({ setup }: Context): Question {
    const { replications } = this.settings;
    if (this.preset) return { ...(this.preset.experiment as Question), replications };
    const short = (path: string) =>
      lastPart(path) === "kind" ? lastPart(path.slice(0, -5)) : lastPart(path);
    const factors = this.settings.factors.map(({ path, low, high }) => {
      const unique =
        this.settings.factors.filter((other) => short(other.path) === short(path)).length === 1;
      return {
        name: unique ? words(short(path)) : path,
        path,
        low: valueIn(low),
        high: valueIn(high),
      };
    });
    const { simulated } = platformTraits(setup.scenario);
    const responses = simulated ? [...RESPONSES, "communication_overhead"] : RESPONSES;
    return { scenario: mainScenario(setup), factors, responses, replications } as Question;
  }

  definition(context: Context): object {
    return { kind: "study", ...this.question(context) };
  }

  protected launch(question: Question): Launch<Findings> {
    return async (options) => {
      const isKnown = this.settings.preset === OWN || Boolean(this.preset);
      if (isKnown) return study(question, options);
      // A link can name a preset, and start it, before the presets have come.
      await this.loadPresets();
      const {
        preset,
        settings: { replications },
      } = this;
      if (!preset) throw new Error(`There is no study "${this.settings.preset}".`);
      const named = { ...(preset.experiment as Question), replications };
      this.job.rename(named);
      return study(named, options);
    };
  }

  private async loadPresets(): Promise<void> {
    this.presets = (await experimentPresets()).filter(
      ({ experiment }) => experiment.kind === "study",
    );
  }

  private ownFactors(context: Context) {
    const kinds: Variable = {
      path: "protocol.kind",
      label: "Protocol",
      suggested: ["time-warp", "elastic"],
    };
    const variables = [...variablesOf(context), kinds];
    const replace = (factors: Factor[]) => {
      this.settings.factors = factors;
      context.changed();
    };
    const row = (factor: Factor, index: number) => {
      const set = setters(factor, context.changed);
      const name = `Factor ${index + 1}`;
      const choose = (path: string, variable?: Variable) =>
        replace(
          this.settings.factors.with(index, variable ? factorOf(variable) : { ...factor, path }),
        );
      return html`<div class="fields factor" role="group" aria-label=${name}>
        ${fieldMenu(name, variables, factor.path, choose)}
        ${text("From", factor.low, set("low"))} ${text("To", factor.high, set("high"))}
        <button type="button" class="quiet" aria-label="Remove ${name}" ?disabled=${this.settings.factors.length === 1}
          @click=${() => replace(this.settings.factors.toSpliced(index, 1))}>${icon("trash")}</button>
      </div>`;
    };
    const free = variables.filter(
      ({ path }) => !this.settings.factors.some((factor) => factor.path === path),
    );
    const next =
      free.find(({ path }) => path.startsWith("protocol.cancellation")) ??
      free.find(({ path }) => path.includes("."));
    const runs = 2 ** this.settings.factors.length * this.settings.replications;
    return html`${this.settings.factors.map(row)}
      <p class="row hint">
        <button type="button" class="small" ?disabled=${!next} @click=${() => next && replace([...this.settings.factors, factorOf(next)])}>${icon("plus")} Add a factor</button>
        That makes ${counted(runs, "run")}.
      </p>`;
  }

  protected form(context: Context) {
    if (!this.presets) {
      this.presets = [];
      // The engine's failure is reported when the study is run.
      this.loadPresets().then(context.changed, () => {});
    }
    const set = setters(this.settings, context.changed);
    const options: Option[] = [
      [OWN, "My own factors"],
      ...this.presets.map(({ name }): Option => [name, words(name)]),
    ];
    const { preset } = this;
    const full = (preset?.experiment as Question | undefined)?.replications;
    return html`<div class="fields">
        ${menu("Study", options, this.settings.preset, set("preset"))}
        ${count("Replications", this.settings.replications, 1, set("replications"))}
      </div>
      ${preset ? html`<p class="hint">${preset.description}. It brings its own scenario, and in full it has ${full} replications.</p>` : this.ownFactors(context)}`;
  }

  protected findings({ groups, parameters, tables }: Findings, context: Context) {
    const set = setters(this.shown, context.changed);
    const pick = (all: string[], wanted: string) =>
      all.includes(wanted) ? wanted : (all[0] ?? "");
    const analysed = groups.filter(({ anova }) => Object.keys(anova).length > 0);
    const designs = [...new Set(analysed.map(({ design }) => design))];
    const design = pick(designs, this.shown.design);
    const members = analysed.filter((group) => group.design === design);
    const group = members.find((one) => one.setting === this.shown.setting) ?? members[0];
    const responses = Object.keys(group?.anova ?? {});
    const response = pick(responses, this.shown.response);
    const anova = group?.anova[response];
    const table = tableIn(tables, `${design}/${group?.setting}/${response}`);
    if (!group || !anova || !table)
      return html`<p class="muted">The analysis needs a finished run of every combination.</p>`;
    const parameter = parameters.map((path) => words(lastPart(path))).join(", ");
    const trend =
      members.length > 1 &&
      parameters.length === 1 &&
      members.every(({ values }) => typeof values[0] === "number");
    return html`
      <div class="fields">
        ${menu(
          "Response",
          responses.map((name) => [name, responseName(name)]),
          response,
          set("response"),
        )}
        ${
          designs.length > 1
            ? menu(
                "Design",
                designs.map((name) => [name, protocolName(name)]),
                design,
                set("design"),
              )
            : nothing
        }
        ${
          members.length > 1
            ? menu(
                parameter,
                [...new Set(members.map(({ setting }) => setting))].map((one) => [one, one]),
                group.setting,
                set("setting"),
              )
            : nothing
        }
      </div>
      ${effects({ anova, table }, inSentence(responseName(response)), this.meanings)}
      ${trend ? html`<elastic-chart class="card" .data=${trendOf(members, parameter, response)}></elastic-chart>` : nothing}`;
  }
}

/** How each factor's own share changes from one setting to the next. */
function trendOf(all: StudyGroup[], parameter: string, response: string): ChartData {
  const groups = all.toSorted((a, b) => Number(a.values[0]) - Number(b.values[0]));
  const x = groups.map(({ values }) => values[0] as number);
  const share = ({ anova }: StudyGroup, name: string) => {
    const effect = anova[response]?.effects.find(({ term }) => term === name);
    return effect ? 100 * effect.variation : null;
  };
  const factors = groups.find(({ anova }) => anova[response])?.anova[response]?.factors ?? [];
  return {
    title: `Main effects against ${inSentence(parameter)}`,
    x: { title: parameter, log: x.every((value) => value > 0), ticks: x },
    y: { title: "Variation explained", unit: "%" },
    lines: factors.map(({ name }, index) => ({
      label: name,
      color: seriesColor(index),
      x,
      y: groups.map((group) => share(group, name)),
      points: true,
    })),
  };
}
