import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import "../chart/chart";
import { type Layout, type Result, type ResultTables, resultTables, type Table } from "../engine";
import "../topology/topology";
import { inputOf } from "../ui/controls";
import { formatPercent, messageOf, words } from "../ui/format";
import { styled } from "../ui/styles";
import "./histogram";
import { seriesChart } from "./series";
import "./sheet";
import { columnIn, csvRows, rowsOf, tableIn, textAt, valueAt, where } from "./table";

const MAX_SHEETS = 24;

/** What a run says about the model itself: its own results and its named statistics. */
@customElement("elastic-results")
export class ModelResults extends LitElement {
  static override styles = [
    styled(),
    css`
      :host { display: flex; flex-wrap: wrap; gap: var(--gap); --topology-height: 320px; }
      .card { flex: 1 1 360px; }
      .wide { flex: 2 1 560px; }
      .whole { flex-basis: 100%; }
      .whole .row { gap: var(--gap) 32px; align-items: start; }
      .whole .row > * { flex: 1 1 320px; min-width: 0; }
      label { color: var(--muted); }
      select { margin-left: 8px; color: var(--text); }
    `,
  ];

  @property({ attribute: false }) result?: Result;
  /** Gives the LPs their names, and a queueing network its drawing. */
  @property({ attribute: false }) layout?: Layout;
  @state() private chosen?: string;
  /** The tables with the result that they are of. The last ones stay until the next have come. */
  @state() private shown?: ResultTables & { result: Result };
  @state() private error = "";

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("result") || (changed.has("layout") && this.result?.statistics)) this.load();
    const hasAny = this.error || this.shown?.model.length || this.shown?.statistics;
    this.style.display = hasAny ? "" : "none";
  }

  private async load(): Promise<void> {
    const { result, layout } = this;
    const isLatest = () =>
      result === this.result && (layout === this.layout || !result?.statistics);
    try {
      const hasTables = result && (result.model != null || result.statistics);
      const shown = hasTables
        ? { ...(await resultTables(result, layout?.names)), result }
        : undefined;
      if (isLatest()) [this.shown, this.error] = [shown, ""];
    } catch (error) {
      if (isLatest()) [this.shown, this.error] = [undefined, messageOf(error)];
    }
  }

  private renderLoad(stations?: Table) {
    const [utilisation, remarks] = ["utilisation", "remark"].map((key) => columnIn(stations, key));
    if (!stations || !utilisation || !remarks) return nothing;
    if (utilisation.cells.length !== this.layout?.names.length) return nothing;
    const load = () => {
      const shares = rowsOf(stations).map((row) => Number(valueAt(utilisation, row)));
      const marked = rowsOf(stations).find((row) => textAt(remarks, row).startsWith("bottleneck"));
      const describe = (lp: number) =>
        `${lp === marked ? "Bottleneck, ringed: " : ""}${this.layout?.names[lp]}, ${formatPercent(shares[lp] ?? 0)} busy`;
      return {
        shares,
        marked,
        describe,
        title: "Each station, coloured by its utilisation",
        ends: ["0 %", "100 %"],
      };
    };
    return html`<section class="card">
      <h3>Utilisation on the topology</h3>
      <elastic-topology .layout=${this.layout} .load=${guard([stations], load)}></elastic-topology>
    </section>`;
  }

  private renderStatistics(
    { statistics = {}, warm_up }: Result,
    tables: ResultTables["statistics"],
  ) {
    const names = Object.keys(statistics);
    const name =
      names.find((one) => one === this.chosen) ??
      names.find((one) => statistics[one]?.kind === "observed") ??
      names[0];
    const statistic = name === undefined ? undefined : statistics[name];
    if (name === undefined || !statistic || !tables) return nothing;
    const bins = statistic.kind === "observed" ? statistic.histogram : undefined;
    const rows = () => csvRows(where(tables.bins, "statistic", name));
    const lps = () => ({
      ...where(tables.byLp, "statistic", name),
      title: `${words(name)}, by LP`,
    });
    const percentiles = () => ({
      ...where(tables.percentiles, "statistic", name),
      title: `${words(name)}, percentiles`,
    });
    const series = seriesChart(name, statistic, warm_up);
    return html`
      ${[tables.resources, tables.overview].map((table) => (rowsOf(table).length ? html`<elastic-sheet class="card wide" .table=${table}></elastic-sheet>` : nothing))}
      <section class="card whole stack">
        <label ?hidden=${names.length < 2}>In detail<select @change=${(event: Event) => (this.chosen = inputOf(event).value)}>
          ${names.map((one) => html`<option value=${one} .selected=${one === name}>${one}</option>`)}
        </select></label>
        <div class="row">
          ${bins ? html`<elastic-histogram .name=${name} .bins=${bins} .rows=${rows}></elastic-histogram>` : nothing}
          ${series ? html`<elastic-chart .data=${guard([tables, name], () => series)}></elastic-chart>` : nothing}
          ${statistic.p50 == null ? nothing : html`<elastic-sheet .table=${guard([tables, name], percentiles)}></elastic-sheet>`}
          <elastic-sheet .table=${guard([tables, name], lps)}></elastic-sheet>
        </div>
      </section>`;
  }

  override render() {
    if (this.error)
      return html`<p class="error whole" role="alert">The model's results cannot be shown: ${this.error}</p>`;
    if (!this.shown) return nothing;
    const { result, model, statistics } = this.shown;
    const card = (table: Table) =>
      html`<elastic-sheet class="card ${table.columns.length > 4 ? "wide" : ""}" .table=${table}></elastic-sheet>`;
    const more = html`<p class="hint whole">The saved results have ${model.length - MAX_SHEETS} more tables.</p>`;
    const isQueueing = result.scenario.model?.kind === "queueing";
    return html`${model.slice(0, MAX_SHEETS).map(card)} ${model.length > MAX_SHEETS ? more : nothing}
      ${isQueueing ? this.renderLoad(tableIn(model, "stations")) : nothing}
      ${this.renderStatistics(result, statistics)}`;
  }
}
