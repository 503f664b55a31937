import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { classMap } from "lit/directives/class-map.js";
import type { Cell } from "../chart/csv";
import "../chart/export-buttons";
import { formatNumber } from "../ui/format";
import { styled } from "../ui/styles";
import styles from "./sheet.css?inline";
import type { Column, Sheet } from "./sheets";

/** Only a page is in the document, whatever the size of the table. */
const PAGE = 10;
const MAX_COLUMNS = 600;
const MAX_TEXT = 200;

const collator = new Intl.Collator("en", { numeric: true });

/** Numbers by size, text as people sort it, and empty cells last. The marked row wins its ties. */
function sorted({ rows, marked }: Sheet, { cell }: Column, sign: number): number[] {
  const cells = Array.from({ length: rows }, (_, row) => cell(row));
  const compare = (a: Cell, b: Cell) => {
    if (a == null || b == null) return Number(a == null) - Number(b == null);
    if (typeof a === "number" && typeof b === "number") return sign * (a - b);
    return sign * collator.compare(String(a), String(b));
  };
  const isMarked = (row: number) => Number(row === marked?.row);
  return [...cells.keys()].sort((a, b) => compare(cells[a], cells[b]) || isMarked(b) - isMarked(a));
}

function shown(cell: Cell, { share }: Column) {
  if (typeof cell !== "number") {
    const text = String(cell ?? "–");
    return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
  }
  if (!share) return formatNumber(cell);
  return html`<span class="track"><span style="width: ${100 * cell}%"></span></span
    ><span class="percent">${(100 * cell).toFixed(1)} %</span>`;
}

/** A table that sorts by any column, shows a page at a time and saves as CSV. */
@customElement("elastic-sheet")
export class SheetTable extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) sheet?: Sheet;
  @state() private first = 0;
  @state() private sorting?: { by: number; sign: number; order: number[] };

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("sheet")) return;
    [this.first, this.sorting] = [0, undefined];
    const { rankedBy, rows = 0 } = this.sheet ?? {};
    if (rankedBy !== undefined && rows > PAGE) this.sort(rankedBy);
  }

  /** Figures go from the largest first, and names from A. */
  private sort(by: number): void {
    const column = this.sheet?.columns[by];
    if (!this.sheet || !column) return;
    const usual = by > 0 && typeof column.cell(0) === "number" ? -1 : 1;
    const sign = this.sorting?.by === by ? -this.sorting.sign : usual;
    [this.first, this.sorting] = [0, { by, sign, order: sorted(this.sheet, column, sign) }];
  }

  private rowsFrom(first: number, end: number): number[] {
    return Array.from(
      { length: end - first },
      (_, at) => this.sorting?.order[first + at] ?? first + at,
    );
  }

  private renderPages(rows: number, end: number) {
    if (rows <= PAGE) return nothing;
    const last = PAGE * Math.floor((rows - 1) / PAGE);
    const button = (label: string, sign: string, to: number) =>
      html`<button class="quiet small" aria-label="${label} page" title="${label} page"
        aria-disabled=${to === this.first} @click=${() => (this.first = to)}>${sign}</button>`;
    return html`<footer class="row hint">
      <span aria-live="polite">${formatNumber(this.first + 1)} to ${formatNumber(end)} of ${formatNumber(rows)}</span>
      ${button("First", "«", 0)} ${button("Previous", "‹", Math.max(0, this.first - PAGE))}
      ${button("Next", "›", Math.min(last, this.first + PAGE))} ${button("Last", "»", last)}
    </footer>`;
  }

  private renderHead(columns: Column[]) {
    const starts = [...columns.keys()].filter((at) => columns[at]?.group);
    const group = (at: number, index: number) =>
      html`<th scope="colgroup" class="group" colspan=${(starts[index + 1] ?? columns.length) - at}>${columns[at]?.group}</th>`;
    const heading = ({ label, group }: Column, at: number) => {
      const sign = this.sorting?.by === at ? this.sorting.sign : 0;
      return html`<th scope="col" class=${group ? "group" : ""} aria-sort=${sign ? (sign > 0 ? "ascending" : "descending") : nothing}>
        <button @click=${() => this.sort(at)}>${label}</button></th>`;
    };
    return html`<thead>
      ${starts.length > 0 ? html`<tr class="groups"><td colspan=${starts[0] ?? 1}></td>${starts.map(group)}</tr>` : nothing}
      <tr>${columns.map(heading)}</tr>
    </thead>`;
  }

  override render() {
    if (!this.sheet) return nothing;
    const { title, help, rows, marked, columns: all } = this.sheet;
    const [columns, end] = [all.slice(0, MAX_COLUMNS), Math.min(rows, this.first + PAGE)];
    const csv = () => [
      all.map(({ label, saved }) => saved ?? label),
      ...this.rowsFrom(0, rows).map((row) => all.map(({ cell }) => cell(row))),
    ];
    const cell = (row: number) => (column: Column, at: number) => {
      const content = shown(column.cell(row), column);
      if (at > 0)
        return html`<td class=${classMap({ group: !!column.group, zero: content === "0" })}>${content}</td>`;
      const mark = row === marked?.row ? html` <span class="mark">${marked.as}</span>` : nothing;
      return html`<th scope="row">${content}${mark}</th>`;
    };
    const cut =
      all.length > MAX_COLUMNS ? ` The CSV has all ${formatNumber(all.length)} columns.` : "";
    return html`
      <header class="row"><h3>${title}</h3><elastic-export .name=${title} .rows=${csv}></elastic-export></header>
      <p class="hint" ?hidden=${!help && !cut}>${help}${cut}</p>
      <div class="scroll" tabindex="0" role="group" aria-label=${title}>
        <table class=${all.some(({ group }) => group) ? "dense" : ""}>
          ${this.renderHead(columns)}
          <tbody>${this.rowsFrom(this.first, end).map((row) => html`<tr>${columns.map(cell(row))}</tr>`)}</tbody>
        </table>
      </div>
      ${this.renderPages(rows, end)}`;
  }
}
