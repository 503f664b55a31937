// Analysis of variance of the user's own table.
import { html, nothing, type TemplateResult } from "lit";
import { type Analysis, analysis, columns, decode } from "../engine";
import { messageOf } from "../ui/format";
import { dropButton, menu, tick } from "./controls";
import { effects } from "./effects";
import type { Context, Topic } from "./experiment";

interface Table {
  name: string;
  text: string;
  columns: string[];
  response: string;
  /** None stands for every column that looks like a factor. */
  factors: string[];
}

export class TableAnova implements Topic {
  readonly id = "anova";
  readonly title = "ANOVA of a table";
  private table?: Table;
  private result?: Analysis;
  private error = "";

  async open(file: File | undefined, context: Context): Promise<void> {
    if (!file) return;
    try {
      const text = await decode(file);
      const names = await columns(file.name, text);
      await this.analyse(
        { name: file.name, text, columns: names, response: names.at(-1) ?? "", factors: [] },
        context,
      );
    } catch (error) {
      this.error = messageOf(error);
      context.changed();
    }
  }

  private async analyse(table: Table, context: Context): Promise<void> {
    this.table = table;
    const { name, text, response, factors } = table;
    const outcome = await analysis(text, { name, response, factors }).catch(messageOf);
    if (table !== this.table) return;
    [this.result, this.error] = typeof outcome === "string" ? [undefined, outcome] : [outcome, ""];
    context.changed();
  }

  private choices(table: Table, context: Context) {
    const used =
      table.factors.length > 0
        ? table.factors
        : (this.result?.anova.factors.map(({ name }) => name) ?? []);
    const others = table.columns.filter((name) => name !== table.response);
    const toggle = (name: string, on: boolean) =>
      this.analyse(
        {
          ...table,
          factors: others.filter((other) => (other === name ? on : used.includes(other))),
        },
        context,
      );
    const respond = (response: string) =>
      this.analyse(
        { ...table, response, factors: table.factors.filter((name) => name !== response) },
        context,
      );
    return html`<div class="fields">
      ${menu(
        "Response",
        table.columns.map((name) => [name, name]),
        table.response,
        respond,
      )}
      <div class="control wide" role="group" aria-label="Factors"><span>Factors</span>
        <div class="row">${others.map((name) => tick(name, used.includes(name), (on) => toggle(name, on)))}</div>
      </div>
    </div>`;
  }

  render(context: Context): TemplateResult {
    const { table, result, error } = this;
    return html`
      <section class="card stack">
        <div>
          <h2>Which factors matter in your own measurements?</h2>
          <p class="muted">Takes a table with a row for each measurement, a column for each factor, and a column for the response.</p>
        </div>
        ${dropButton("a CSV file", table?.name, (file) => this.open(file, context))}
        ${table ? this.choices(table, context) : nothing}
        ${error ? html`<p class="error" role="alert">${error}</p>` : nothing}
      </section>
      ${result ? effects(result, result.anova.response) : nothing}`;
  }
}
