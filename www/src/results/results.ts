import { css, html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import type { Layout, Result } from "../engine";
import "../topology/topology";
import { inputOf } from "../ui/controls";
import { styled } from "../ui/styles";
import "./histogram";
import "./sheet";
import { bottleneckOf, type Sheet, sheetsOf } from "./sheets";
import { byLp, overview } from "./statistics";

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
  private sheets: Sheet[] = [];

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("result")) {
      this.sheets = sheetsOf(this.result?.scenario.model?.kind, this.result?.model);
    }
    this.style.display = this.sheets.length > 0 || this.result?.statistics ? "" : "none";
  }

  private renderLoad() {
    const { layout, result } = this;
    if (!layout || result?.scenario.model?.kind !== "queueing") return nothing;
    const shares = (result.model as { utilisation?: number[] } | null)?.utilisation;
    if (shares?.length !== layout.names.length) return nothing;
    const load = () => ({ shares, marked: bottleneckOf(result.model) });
    return html`<section class="card">
      <h3>Utilisation on the topology</h3>
      <elastic-topology .layout=${layout} .load=${guard([result], load)}></elastic-topology>
    </section>`;
  }

  private renderStatistics() {
    const statistics = this.result?.statistics ?? {};
    const names = Object.keys(statistics);
    const name =
      names.find((one) => one === this.chosen) ??
      names.find((one) => statistics[one]?.kind === "observed") ??
      names[0];
    const statistic = name === undefined ? undefined : statistics[name];
    if (name === undefined || !statistic) return nothing;
    const bins = statistic.kind === "observed" ? statistic.histogram : undefined;
    const lps = () => byLp(name, statistic, this.layout?.names);
    return html`
      <elastic-sheet class="card wide" .sheet=${guard([statistics], () => overview(statistics, this.result?.lps.length ?? 0))}></elastic-sheet>
      <section class="card whole stack">
        <label ?hidden=${names.length < 2}>In detail<select @change=${(event: Event) => (this.chosen = inputOf(event).value)}>
          ${names.map((one) => html`<option value=${one} .selected=${one === name}>${one}</option>`)}
        </select></label>
        <div class="row">
          ${bins ? html`<elastic-histogram .name=${name} .bins=${bins}></elastic-histogram>` : nothing}
          <elastic-sheet .sheet=${guard([statistic, this.layout], lps)}></elastic-sheet>
        </div>
      </section>`;
  }

  override render() {
    const { sheets } = this;
    const card = (sheet: Sheet) =>
      html`<elastic-sheet class="card ${sheet.columns.length > 4 ? "wide" : ""}" .sheet=${sheet}></elastic-sheet>`;
    const more = html`<p class="hint whole">The saved results have ${sheets.length - MAX_SHEETS} more tables.</p>`;
    return html`${sheets.slice(0, MAX_SHEETS).map(card)} ${sheets.length > MAX_SHEETS ? more : nothing}
      ${this.renderLoad()} ${this.renderStatistics()}`;
  }
}
