import { html, LitElement, nothing } from "lit";
import { customElement, property } from "lit/decorators.js";
import type { Rows } from "../chart/csv";
import "../chart/export-buttons";
import { counted, formatNumber, formatTick, words } from "../ui/format";
import { styled } from "../ui/styles";
import styles from "./histogram.css?inline";

export interface Bins {
  start: number;
  width: number;
  counts: number[];
}

/** How a statistic's values are spread. */
@customElement("elastic-histogram")
export class Histogram extends LitElement {
  static override styles = styled(styles);

  @property() name = "";
  @property({ attribute: false }) bins?: Bins;
  /** The same for the CSV. */
  @property({ attribute: false }) rows?: () => Rows;

  override render() {
    if (!this.bins) return nothing;
    const { start, width, counts } = this.bins;
    const title = `${words(this.name)}, histogram`;
    const [most, total] = [Math.max(...counts), counts.reduce((sum, count) => sum + count, 0)];
    const edge = (bin: number) => start + bin * width;
    const bar = (count: number, bin: number) =>
      html`<span title="${formatTick(edge(bin))} to ${formatTick(edge(bin + 1))}: ${counted(count, "value")}"
        ><i ?hidden=${count === 0} .style="height: ${(100 * count) / most}%"></i></span>`;
    const step = 2 ** Math.ceil(Math.log2(Math.max(1, counts.length / 5)));
    const ticks = Array.from({ length: counts.length + 1 }, (_, bin) => bin).filter(
      (bin) => Math.round(edge(bin) / width) % step === 0,
    );
    const summary = `${counted(total, "value")}, in bins of ${formatNumber(width)}.`;
    return html`
      <header class="row"><h3>${title}</h3><elastic-export .name=${title} .rows=${this.rows}></elastic-export></header>
      <p class="hint">${summary}</p>
      <div class="plot hint" role="img" aria-label="${title}. ${summary}">
        <span class="up">Values</span>
        <div class="scale"><span>${formatTick(most)}</span><span>0</span></div>
        <div class="bars">${counts.map(bar)}</div>
        <div class="ticks">${ticks.map((bin) => html`<span .style="left: ${(100 * bin) / counts.length}%">${formatTick(edge(bin))}</span>`)}</div>
        <span class="along">${words(this.name)}</span>
      </div>`;
  }
}
