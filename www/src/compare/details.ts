// Every counter of a finished run, per protocol and per processor.

import { html, LitElement, nothing } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import type { Rows } from "../chart/csv";
import { TIME_USES } from "../chart/time-uses";
import type { Counters } from "../engine";
import { swatch } from "../ui/controls";
import "../chart/export-buttons";
import { formatBytes, formatNumber, formatSeconds, words } from "../ui/format";
import { styled } from "../ui/styles";
import type { Entry } from "./comparison";
import styles from "./details.css?inline";
import { nameOf } from "./summary";

const MAX_ROWS = 64;
const COLUMNS = [
  "committed_events",
  "rolled_back_events",
  "rollbacks",
  "messages",
  "antimessages",
  "peak_bytes",
] as const;

/** The common counters, then the protocol's own. */
function countersOf(counters: Counters, common: Counters): Record<string, number> {
  const names = Object.keys(common).filter((name) => name !== "protocol") as Exclude<
    keyof Counters,
    "protocol"
  >[];
  return {
    ...Object.fromEntries(names.map((name) => [name, counters[name] ?? 0])),
    ...counters.protocol,
  };
}

function shown(name: string, value?: number): string {
  if (value == null) return "–";
  if (name.endsWith("seconds")) return formatSeconds(value);
  return name.endsWith("bytes") ? formatBytes(value) : formatNumber(value);
}

const labelOf = (name: string) =>
  words(name.replace(/_seconds$/, "_time").replace("peak_bytes", "peak_memory"));

@customElement("elastic-details")
export class Details extends LitElement {
  static override styles = styled(styles);

  /** Those that have a result. */
  @property({ attribute: false }) entries: Entry[] = [];
  /** The label of the one whose processors are shown. */
  @state() private selected?: string;

  private renderProcessors(entry: Entry) {
    const processors = entry.result?.processors ?? [];
    const rows = (): Rows => {
      const all = processors.map((counters) => countersOf(counters, counters));
      const names = [...new Set(all.flatMap(Object.keys))];
      return [
        ["processor", ...names],
        ...all.map((counters, index) => [index, ...names.map((name) => counters[name])]),
      ];
    };
    const row = (counters: Counters, index: number) => {
      const uses = TIME_USES.map((one) => ({ ...one, seconds: counters[`${one.use}_seconds`] }));
      const parts = uses
        .map(({ label, seconds }) => `${label} ${formatSeconds(seconds)}`)
        .join(", ");
      const total = uses.reduce((sum, { seconds }) => sum + seconds, 0) || 1;
      return html`<tr>
        <th scope="row">P${index}</th>
        <td class="shares"><div role="img" aria-label=${parts} title=${parts}>
          ${uses.map(({ seconds, color }) => html`<span .style="flex: ${seconds / total}; background: ${color}"></span>`)}
        </div></td>
        ${COLUMNS.map((name) => html`<td>${shown(name, counters[name])}</td>`)}
      </tr>`;
    };
    return html`<section class="card">
      <header class="row">
        <h3>Per processor</h3>
        ${this.entries.map(
          (other) => html`<button class="quiet small" aria-pressed=${other === entry}
            @click=${() => (this.selected = other.label)}>${nameOf(other)}</button>`,
        )}
        <elastic-export name="Processors under ${entry.label}" .rows=${rows}></elastic-export>
      </header>
      <div class="scroll processors" tabindex="0" role="group" aria-label="Figures per processor"><table>
        <thead><tr>
          <th scope="col">Processor</th><th scope="col" class="shares">Where its time went</th>
          ${COLUMNS.map((name) => html`<th scope="col">${labelOf(name.replace("_events", ""))}</th>`)}
        </tr></thead>
        <tbody>${processors.slice(0, MAX_ROWS).map(row)}</tbody>
      </table></div>
      <p class="row hint">
        ${TIME_USES.map(({ label, color }) => html`<span>${swatch(color)} ${label}</span>`)}
        ${processors.length > MAX_ROWS ? `The CSV has all ${formatNumber(processors.length)} processors.` : ""}
      </p>
    </section>`;
  }

  private renderCounters() {
    const columns = this.entries.map(({ result }) =>
      result?.processors[0] ? countersOf(result, result.processors[0]) : {},
    );
    const names = [...new Set(columns.flatMap(Object.keys))];
    const rows = () => [
      ["counter", ...this.entries.map(({ label }) => label)],
      ...names.map((name) => [name, ...columns.map((column) => column[name])]),
    ];
    return html`<details class="card">
      <summary>All counters, with each protocol's own</summary>
      <div class="scroll" tabindex="0" role="group" aria-label="Counters"><table>
        <thead><tr><th scope="col">Counter</th>${this.entries.map((entry) => html`<th scope="col">${nameOf(entry)}</th>`)}</tr></thead>
        <tbody>${names.map(
          (name) =>
            html`<tr><th scope="row">${labelOf(name)}</th>${columns.map((column) => html`<td>${shown(name, column[name])}</td>`)}</tr>`,
        )}</tbody>
      </table></div>
      <elastic-export name="Counters" .rows=${rows}></elastic-export>
    </details>`;
  }

  override render() {
    const entry = this.entries.find(({ label }) => label === this.selected) ?? this.entries.at(-1);
    if (!entry) return nothing;
    return html`<div class="stack">
      ${this.renderProcessors(entry)} ${this.renderCounters()}
    </div>`;
  }
}
