import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { classMap } from "lit/directives/class-map.js";
import "../chart/export-buttons";
import type { Column, Table } from "../engine";
import { formatNumber } from "../ui/format";
import { styled } from "../ui/styles";
import styles from "./sheet.css?inline";
import { columnIn, csvRows, isEmpty, rowsOf, sortedRows, textAt, valueAt } from "./table";

/** Only a page is in the document, whatever the size of the table. */
const PAGE = 10;
const MAX_COLUMNS = 600;
const MAX_TEXT = 200;
/** A longer first group would put the second out of sight, as a circuit's inputs would its outputs. */
const MAX_LEADING_GROUP = 8;

function shown(column: Column, row: number) {
  const [value, text] = [valueAt(column, row), textAt(column, row)];
  if (column.format !== "share" || typeof value !== "number")
    return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
  return html`<span class="track"><span .style="width: ${100 * value}%"></span></span
    ><span class="percent">${text}</span>`;
}

function shownColumns({ columns }: Table): Column[] {
  const all = columns.filter((column) => column.format !== "remark" && !isEmpty(column));
  const leading = all.filter(({ group }) => group && group === all[1]?.group);
  if (leading.length <= MAX_LEADING_GROUP) return all;
  return [...all.toSpliced(1, leading.length), ...leading];
}

/** A table that sorts by any column, shows a page at a time and saves as CSV. */
@customElement("elastic-sheet")
export class Sheet extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) table?: Table;
  @state() private first = 0;
  /** It outlasts new figures in the same table. */
  @state() private sorting?: { key: string; sign: number };
  private order: number[] = [];

  override willUpdate(changed: PropertyValues): void {
    const { table } = this;
    if (!table || !(changed.has("table") || changed.has("sorting"))) return;
    const isAnother = changed.has("table") && changed.get("table")?.key !== table.key;
    if (isAnother) this.first = 0;
    if (isAnother || !columnIn(table, this.sorting?.key)) this.sorting = undefined;
    const rows = rowsOf(table);
    if (table.ranked_by && rows.length > PAGE) this.sorting ??= { key: table.ranked_by, sign: -1 };
    this.order = this.sorting ? sortedRows(table, this.sorting.key, this.sorting.sign) : rows;
    if (this.first >= rows.length) this.first = 0;
  }

  /** Figures go from the largest first, and names from A. */
  private sortBy(column: Column): void {
    const isFigure = (row: number) => typeof valueAt(column, row) === "number";
    const usual = column !== this.table?.columns[0] && this.order.some(isFigure) ? -1 : 1;
    const sign = this.sorting?.key === column.key ? -this.sorting.sign : usual;
    [this.first, this.sorting] = [0, { key: column.key, sign }];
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

  private renderHead(columns: Column[], starts: Column[]) {
    const size = (group?: string | null) => columns.filter((one) => one.group === group).length;
    const group = ({ group }: Column) =>
      html`<th scope="colgroup" class="group" colspan=${size(group)}>${group}</th>`;
    const heading = (column: Column) => {
      const sign = this.sorting?.key === column.key ? this.sorting.sign : 0;
      return html`<th scope="col" class=${starts.includes(column) ? "group" : ""} aria-sort=${sign ? (sign > 0 ? "ascending" : "descending") : nothing}>
        <button @click=${() => this.sortBy(column)}>${column.label}</button></th>`;
    };
    return html`<thead>
      ${starts.length > 0 ? html`<tr class="groups"><td colspan=${size(null)}></td>${starts.map(group)}</tr>` : nothing}
      <tr>${columns.map(heading)}</tr>
    </thead>`;
  }

  override render() {
    const { table, order, first } = this;
    if (!table) return nothing;
    const { title, help } = table;
    const all = shownColumns(table);
    const [columns, end] = [all.slice(0, MAX_COLUMNS), Math.min(order.length, first + PAGE)];
    const starts = columns.filter(({ group }, at) => group && group !== columns[at - 1]?.group);
    const remarks = table.columns.find(({ format }) => format === "remark");
    const cell = (row: number) => (column: Column, at: number) => {
      const content = shown(column, row);
      if (at > 0)
        return html`<td class=${classMap({ group: starts.includes(column), zero: content === "0" })}>${content}</td>`;
      const remark = remarks && valueAt(remarks, row);
      return html`<th scope="row">${content}${remark ? html` <span class="mark ${/^(best|about as good)$/.test(String(remark)) ? "fine" : ""}">${remark}</span>` : nothing}</th>`;
    };
    const cut =
      all.length > MAX_COLUMNS ? ` The CSV has all ${formatNumber(all.length)} columns.` : "";
    return html`
      <header class="row"><h3>${title}</h3><elastic-export .name=${title} .rows=${() => csvRows(table, order)}></elastic-export></header>
      <p class="hint" ?hidden=${!help && !cut}>${help}${cut}</p>
      <div class="scroll" tabindex="0" role="group" aria-label=${title}>
        <table class=${starts.length > 0 ? "dense" : ""}>
          ${this.renderHead(columns, starts)}
          <tbody>${order.slice(first, end).map((row) => html`<tr>${columns.map(cell(row))}</tr>`)}</tbody>
        </table>
      </div>
      ${this.renderPages(order.length, end)}`;
  }
}
