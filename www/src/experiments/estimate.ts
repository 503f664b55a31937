// A model's figures with their intervals.
import { html } from "lit";
import { estimate, type Question as QuestionOf, type SummaryOf } from "../engine";
import { mainScenario } from "../setup/setup";
import type { Launch } from "../view/job";
import { setters, text } from "./controls";
import {
  forkInput,
  optionalNumber,
  rows,
  tablesAndCharts,
  type Varied,
  variedRows,
} from "./decision";
import { type Context, Experiment } from "./experiment";
import { variablesOf } from "./fields";
import { responseMenu } from "./model-responses";

type Question = QuestionOf<"estimate">;
type Findings = SummaryOf<"estimate">;

export class Estimate extends Experiment<Question, Findings> {
  readonly id = "estimate";
  readonly title = "Estimate";
  protected readonly heading = "How sure are the model's figures?";
  protected readonly introduction =
    "One run is one sample. This repeats it with other seeds, until each 95 % confidence interval is as narrow as you ask. Vary a field to compare settings on the same seeds.";
  /** An empty response or path stands for none. */
  readonly settings = {
    responses: [""],
    vary: [{ path: "", values: "" }] as Varied[],
    precision: "",
    replications: "",
    forkAt: "",
  };

  private get varied(): Varied[] {
    return this.settings.vary.filter(({ path, values }) => path || values);
  }

  protected question({ setup }: Context): Question {
    const { responses, precision, replications, forkAt } = this.settings;
    return {
      scenario: mainScenario(setup),
      responses: responses.filter(Boolean),
      vary: this.varied,
      precision: precision.trim() ? `${precision.replace("%", "").trim()}%` : undefined,
      replications: optionalNumber(replications),
      fork_at: optionalNumber(forkAt),
    };
  }

  definition(context: Context): object {
    return { kind: "estimate", ...this.question(context) };
  }

  protected launch(question: Question): Launch<Findings> {
    return (options) => estimate(question, options);
  }

  protected form(context: Context) {
    const { responses, precision, replications, forkAt } = this.settings;
    const set = setters(this.settings, context.changed);
    const all = context.responses();
    const next = all.find((name) => name.endsWith(".mean") && !responses.includes(name)) ?? all[0];
    return html`
      ${rows(
        { noun: "figure", items: responses, least: 1, next, set: set("responses") },
        (name, set, number) =>
          responseMenu(
            `Figure${number}`,
            [["", responses.length > 1 ? "None" : "All means and results"]],
            all,
            name,
            set,
          ),
      )}
      ${variedRows({ items: this.varied, least: 0, set: set("vary") }, variablesOf(context))}
      <div class="fields">
        ${text("Precision (% of the mean)", precision, set("precision"), "any")}
        ${text("Replications", replications, set("replications"), precision ? "as many as it takes" : "20")}
        ${forkInput(forkAt, set("forkAt"))}
      </div>`;
  }

  protected findings(summary: Findings) {
    return tablesAndCharts(summary);
  }
}
