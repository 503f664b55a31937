// Distributions for the user's own measurements.
import { html, nothing, type TemplateResult } from "lit";
import { type Fitted, fit, headings, isQuestion, openTable, type TableSource } from "../engine";
import { messageOf } from "../ui/format";
import { questionBox } from "../view/question";
import { dropButton, menu, type Option } from "./controls";
import { chartData } from "./decision";
import type { Context, Topic } from "./experiment";

interface Choice {
  table: TableSource;
  columns: string[];
  /** Empty for the only one with numbers. */
  column: string;
}

export class Fit implements Topic {
  readonly id = "fit";
  readonly title = "Fit";
  private choice?: Choice;
  private fitted?: Fitted;
  private error?: unknown;

  async open(file: File | undefined, context: Context): Promise<void> {
    if (!file) return;
    try {
      const table = await openTable(file);
      const columns = [...new Set((await headings(table)).flat())].filter(Boolean);
      await this.fit({ table, columns, column: "" }, context);
    } catch (error) {
      this.error = error;
      context.changed();
    }
  }

  private async fit(choice: Choice, context: Context): Promise<void> {
    this.choice = choice;
    const [fitted, error] = await fit(choice.table, { column: choice.column || undefined }).then(
      (found) => [found] as const,
      (refusal: unknown) => [undefined, refusal] as const,
    );
    if (choice !== this.choice) return;
    [this.fitted, this.error] = [fitted, error];
    context.changed();
  }

  private renderChoice(choice: Choice, context: Context) {
    const { error, fitted } = this;
    const column = choice.column || (fitted?.column ?? "");
    const options = [...(column ? [] : [""]), ...choice.columns].map(
      (name): Option => [name, name || "Choose…"],
    );
    const { sheet: _, ...table } = choice.table;
    const answer =
      (field = "") =>
      (value: unknown) =>
        this.fit({ ...choice, table: { ...choice.table, [field]: value } }, context);
    return html`<div class="fields">
        ${menu("Column", options, column, (column) => this.fit({ ...choice, table, column }, context))}
      </div>
      ${isQuestion(error) ? questionBox(error, answer(error.field)) : nothing}`;
  }

  render(context: Context): TemplateResult {
    const { choice, fitted, error } = this;
    // The menu asks for it.
    const lacksColumn =
      choice && !choice.column && messageOf(error).startsWith("column: is needed");
    return html`
      <section class="card stack">
        <div>
          <h2>Which distribution do your measurements follow?</h2>
          <p class="muted">Takes a column of measured values, such as the lengths of consultations, and gives the line that draws values like them in a script.</p>
        </div>
        ${dropButton("a CSV file or a workbook", choice?.table.file, (file) => this.open(file, context))}
        ${choice ? this.renderChoice(choice, context) : nothing}
        ${error && !isQuestion(error) && !lacksColumn ? html`<p class="error" role="alert">${messageOf(error)}</p>` : nothing}
        ${fitted?.notes.map((note) => html`<p class="note">${note}</p>`)}
      </section>
      ${
        fitted
          ? html`<elastic-sheet class="card" .table=${fitted.table}></elastic-sheet>
            <div class="figures three">${fitted.charts.map((chart) => html`<elastic-chart class="card" .data=${chartData(chart, false)}></elastic-chart>`)}</div>`
          : nothing
      }`;
  }
}
