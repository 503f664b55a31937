// The best of some settings, among those that meet limits.
import { html } from "lit";
import { choose, type Question as QuestionOf, type SummaryOf } from "../engine";
import { mainScenario } from "../setup/setup";
import type { Launch } from "../view/job";
import { menu, type Option, setters, text } from "./controls";
import {
  forkInput,
  modelVariables,
  optionalNumber,
  rows,
  tablesAndCharts,
  type Varied,
  variedOf,
  variedRows,
} from "./decision";
import { type Context, Experiment } from "./experiment";
import { variablesOf } from "./fields";
import { responseMenu } from "./model-responses";

type Question = QuestionOf<"choice">;
type Findings = SummaryOf<"choice">;

const GOALS: Option[] = [
  ["minimise", "Least"],
  ["maximise", "Greatest"],
];
const RELATIONS: Option[] = [
  ["<=", "at most"],
  [">=", "at least"],
];

export class Choose extends Experiment<Question, Findings> {
  readonly id = "choose";
  readonly title = "Choose";
  protected readonly heading = "Which setting is best?";
  protected readonly introduction =
    "Finds, say, the fewest servers that keep a wait under a limit. Each setting is run only until its standing is clear, and the choice is right 95 times in 100.";
  /** Until the user chooses, the first of the model's fields is varied, and is the objective. */
  readonly settings = {
    vary: [{ path: "", values: "" }] as Varied[],
    goal: "minimise",
    objective: "",
    limits: [{ response: "", relation: "<=", limit: "" }],
    within: "",
    forkAt: "",
  };

  private varied(context: Context): Varied[] {
    const given = this.settings.vary.filter(({ path, values }) => path || values);
    return given.length > 0
      ? given
      : modelVariables(variablesOf(context)).slice(0, 1).map(variedOf);
  }

  private objective(context: Context): string {
    return this.settings.objective || (this.varied(context)[0]?.path ?? "");
  }

  protected question(context: Context): Question {
    const { goal, limits, within, forkAt } = this.settings;
    return {
      scenario: mainScenario(context.setup),
      vary: this.varied(context),
      [goal]: this.objective(context),
      subject_to: limits
        .filter(({ response }) => response)
        .map(({ response, relation, limit }) => response + relation + limit),
      within: optionalNumber(within),
      fork_at: optionalNumber(forkAt),
    };
  }

  definition(context: Context): object {
    return { kind: "choice", ...this.question(context) };
  }

  protected launch(question: Question): Launch<Findings> {
    return (options) => choose(question, options);
  }

  protected form(context: Context) {
    const { goal, limits, within, forkAt } = this.settings;
    const set = setters(this.settings, context.changed);
    const [varied, variables, all] = [
      this.varied(context),
      variablesOf(context),
      context.responses(),
    ];
    const fields = varied.map(({ path }): Option => [path, path.split(".").at(-1) ?? path]);
    const next = { response: "", relation: "<=", limit: "" };
    return html`
      ${variedRows({ items: varied, least: 1, set: set("vary") }, variables)}
      <div class="fields">
        ${menu("Goal", GOALS, goal, set("goal"))}
        ${responseMenu("Of", fields, all, this.objective(context), set("objective"))}
        ${text("Or within", within, set("within"), fields.some(([path]) => path === this.objective(context)) ? "0" : "2%")}
        ${forkInput(forkAt, set("forkAt"))}
      </div>
      ${rows(
        { noun: "limit", items: limits, least: 1, next, set: set("limits") },
        (item, set, number) => [
          responseMenu(`Subject to${number}`, [["", "No limit"]], all, item.response, (response) =>
            set({ ...item, response }),
          ),
          item.response && [
            menu(`Being${number}`, RELATIONS, item.relation, (relation) =>
              set({ ...item, relation }),
            ),
            text(`Limit${number}`, item.limit, (limit) => set({ ...item, limit })),
          ],
        ],
      )}`;
  }

  protected findings(summary: Findings) {
    return html`<p class="card verdict" ?hidden=${this.job.running}>${summary.conclusion}</p>
      ${tablesAndCharts(summary)}`;
  }
}
