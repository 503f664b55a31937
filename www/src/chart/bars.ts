import { html, LitElement, nothing } from "lit";
import { customElement, property } from "lit/decorators.js";
import { swatch } from "../ui/controls";
import { styled } from "../ui/styles";
import { Palette } from "../ui/theme";
import styles from "./bars.css?inline";
import type { Rows } from "./csv";
import { figureHeading, figureStyles } from "./figure";
import { svgFile, svgText } from "./svg-file";

export interface Bar {
  label: string;
  /** The length of each part. A negative sum is drawn to the left of zero. */
  values: number[];
  /** What is written after the bar. */
  text: string;
  /** All its figures in words, where `text` does not give them. */
  detail?: string;
}

export interface BarData {
  title: string;
  help?: string;
  /** What the bars are made of. Their key is shown if there are several. */
  parts: { label: string; color: string }[];
  bars: Bar[];
  /** The length of a full track. By default, that of the longest bar. */
  full?: number;
  /** The figures, for the CSV. */
  table: Rows;
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** Where the bars lie on a track of length 1. */
function scaleOf({ bars, full }: BarData) {
  const sums = bars.map(({ values }) => sum(values));
  const least = Math.min(0, ...sums);
  const span = (full ?? Math.max(0, ...sums)) - least || 1;
  return {
    startOf: (values: number[]) => (Math.min(0, sum(values)) - least) / span,
    lengthOf: (value: number) => Math.abs(value) / span,
    zero: least < 0 ? -least / span : undefined,
  };
}

const usedParts = ({ parts, bars }: BarData) =>
  parts.length > 1 ? parts.filter((_, part) => bars.some(({ values }) => values[part])) : [];

/** Horizontal bars, each of one or more parts. */
@customElement("elastic-bars")
export class Bars extends LitElement {
  static override styles = styled(figureStyles, styles);

  @property({ attribute: false }) data!: BarData;
  private readonly palette = new Palette(this);

  override render() {
    const { data } = this;
    const { startOf, lengthOf, zero } = scaleOf(data);
    const bar = ({ label, values, text, detail }: Bar) => html`<li title=${detail ?? ""}>
      <span class="label">${label}</span>
      <span class="track">
        <span .style="width: ${100 * startOf(values)}%"></span>
        ${values.map((value, part) => html`<span class="part" .style="width: ${100 * lengthOf(value)}%; background: ${data.parts[part]?.color}"></span>`)}
        ${zero === undefined ? nothing : html`<span class="zero" .style="left: ${100 * zero}%"></span>`}
      </span>
      <span class="figure">${text}<span class="unseen">${detail}</span></span>
    </li>`;
    return html`
      ${figureHeading(
        data,
        () => barsSvg(data, this.palette),
        () => data.table,
      )}
      <ul class=${data.bars.length > 16 ? "dense" : ""}>${data.bars.map(bar)}</ul>
      <p class="row key">${usedParts(data).map(({ label, color }) => html`<span>${swatch(color)} ${label}</span>`)}</p>`;
  }
}

function barsSvg(data: BarData, palette: Palette): string {
  const [row, top, track, letter] = [20, 36, 380, 6.5];
  const room = (texts: string[]) => 16 + letter * Math.max(...texts.map(({ length }) => length));
  const left = room(data.bars.map(({ label }) => label));
  const text = (content: string, x: number, y: number, attributes = "") =>
    svgText(content, x, y + 11, attributes);
  const box = (color: string, x: number, y: number, width: number) =>
    `<rect x="${x}" y="${y}" width="${width}" height="14" fill="${palette.get(color)}"/>`;
  const { startOf, lengthOf } = scaleOf(data);
  const bars = data.bars.flatMap(({ label, values, text: figure }, index) => {
    const y = top + index * row;
    const after = (parts: number) =>
      left + track * (startOf(values) + lengthOf(sum(values.slice(0, parts))));
    return [
      text(label, left - 8, y, 'text-anchor="end"'),
      ...data.parts.map(({ color }, part) =>
        box(color, after(part), y, track * lengthOf(values[part] ?? 0)),
      ),
      text(figure, after(values.length) + 6, y),
    ];
  });
  const keyTop = top + data.bars.length * row + 10;
  const parts = usedParts(data);
  const key = parts.map(
    ({ label, color }, index) =>
      box(color, left, keyTop + index * row, 14) + text(label, left + 20, keyTop + index * row),
  );
  const width = left + track + room(data.bars.map((bar) => bar.text));
  return svgFile(data.title, width, keyTop + parts.length * row, palette, [...bars, ...key]);
}
