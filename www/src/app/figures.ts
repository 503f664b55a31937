// An estimate's figures, with a column for each setting.
import { html, nothing } from "lit";
import { responseName } from "../chart/names";
import type { SummaryOf, Table } from "../engine";
import { columnIn, tableIn, textAt, where } from "../results/table";

export function figuresOf({ points, tables, replications }: SummaryOf<"estimate">) {
  const [estimates, differences] = ["estimates", "differences"].map((key) => tableIn(tables, key));
  const names = [...new Set(columnIn(estimates, "response")?.cells as string[] | undefined)];
  const textOf = (table: Table | undefined, name: string, row: number) =>
    textAt(table && columnIn(where(table, "response", name), "mean"), row);
  const row = (name: string) => {
    const having = points.filter(({ responses }) => name in responses);
    const { low, high } = points[1]?.differences[name] ?? {};
    const isClear = (low ?? 0) > 0 || (high ?? 0) < 0;
    return html`<tr>
      <th scope="row">${responseName(name)}${points.some(({ unsettled }) => unsettled.includes(name)) ? html` <span class="unsettled">not settled</span>` : nothing}</th>
      ${points.map((point) => html`<td>${textOf(estimates, name, having.indexOf(point))}</td>`)}
      ${points[1] ? html`<td class=${isClear ? "clear" : "muted"}>${textOf(differences, name, 0)}</td>` : nothing}
    </tr>`;
  };
  const heads = points[1] ? ["Setting A", "Setting B", "B less A"] : ["Mean"];
  return html`<div class="scroll" tabindex="0" role="group" aria-label="Results"><table>
      <thead><tr><th scope="col">Figure</th>${heads.map((head) => html`<th scope="col">${head}</th>`)}</tr></thead>
      <tbody>${names.map(row)}</tbody>
    </table></div>
    <p class="hint">Means of ${replications} runs, each with the margin of its 95 % confidence interval.
      ${points[1] ? "A difference in bold is more than chance." : ""}</p>`;
}
