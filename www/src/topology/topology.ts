import { html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import type { Layout } from "../engine";
import { fillArrowhead, freshContext, type Point } from "../ui/canvas";
import { swatch } from "../ui/controls";
import { counted, formatNumber } from "../ui/format";
import { Resizes } from "../ui/resizes";
import { styled } from "../ui/styles";
import { Palette, seriesColor } from "../ui/theme";
import { place } from "./placement";
import styles from "./topology.css?inline";

const MAX_NODES = 40_000;
const MAX_ARCS = 3000;
const MAX_ARROWS = 150;
const MAX_KEYS = 8;

/** A share from 0 to 1 for each LP, and the LP to point out. */
export interface Load {
  shares: number[];
  marked?: number;
  /** What the picture shows, what its first and last colour stand for, and an LP's own figure. */
  title: string;
  ends: string[];
  describe(lp: number): string;
  travellers?: { from: number; to: number; share: number; isMarked: boolean }[];
}

/** Steps from idle to busy, which differ in lightness as well as in hue. */
const loadColor = (step: number) =>
  `color-mix(in oklab, var(--load-high) ${(100 * step) / (MAX_KEYS - 1)}%, var(--load-low))`;

/** The LPs and their arcs, coloured by processor or by load. A click dispatches `lp-chosen`.
 * `--topology-height` sets its height. */
@customElement("elastic-topology")
export class TopologyDrawing extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) layout?: Layout;
  @property({ attribute: false }) load?: Load;
  @state() private pointed?: number;
  @query("canvas") private canvas?: HTMLCanvasElement;

  private places: Point[] = [];
  private pixels: Point[] = [];
  private summary = "";
  private processorCount = 0;
  private readonly palette = new Palette(this, () => this.draw());
  protected readonly resizes = new Resizes(this, () => this.draw());

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("layout")) return;
    const { layout } = this;
    this.pointed = undefined;
    this.places = layout && layout.names.length <= MAX_NODES ? place(layout) : [];
    this.summary = layout ? summarise(layout) : "";
    this.processorCount = layout?.processors.reduce((most, at) => Math.max(most, at + 1), 0) ?? 0;
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("layout") || changed.has("load")) this.draw();
  }

  private draw(): void {
    const { canvas, layout, load, places } = this;
    const context = canvas && freshContext(canvas);
    if (!context || !layout) return;
    const { clientWidth: width, clientHeight: height } = canvas;
    const radius = Math.max(
      0.7,
      Math.min(
        places.length > 24 && !load ? 4 : 7,
        0.22 * Math.sqrt((width * height) / places.length),
      ),
    );
    this.pixels = fitted(places, width, height, 3 * radius + (load ? 6 : 2));
    this.drawArcs(context, layout, radius);
    const dots = Array.from({ length: MAX_KEYS }, () => new Path2D());
    this.pixels.forEach(([x, y], lp) => {
      const step = load && Math.round((load.shares[lp] ?? 0) * (MAX_KEYS - 1));
      const path = dots[step ?? (layout.processors[lp] ?? 0) % MAX_KEYS];
      path?.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius < 2 ? 0 : radius);
    });
    context.globalAlpha = 1;
    dots.forEach((path, key) => {
      context.fillStyle = this.palette.get(load ? loadColor(key) : seriesColor(key));
      context.fill(path);
    });
    [context.strokeStyle, context.lineWidth] = [this.palette.get("var(--text)"), 2];
    const ring = (at: Point | undefined, size: number) => {
      context.beginPath();
      if (at) context.arc(...at, size + 4, 0, 2 * Math.PI);
      context.stroke();
    };
    context.fillStyle = this.palette.get("var(--text)");
    const size = Math.max(1, radius / 3);
    for (const { from, to, share, isMarked } of load?.travellers ?? []) {
      const along = (axis: 0 | 1) =>
        (1 - share) * (this.pixels[from]?.[axis] ?? Number.NaN) +
        share * (this.pixels[to]?.[axis] ?? Number.NaN);
      context.fillRect(along(0) - size, along(1) - size, 2 * size, 2 * size);
      if (isMarked) ring([along(0), along(1)], size);
    }
    ring(this.pixels[load?.marked ?? -1], radius);
  }

  private drawArcs(
    context: CanvasRenderingContext2D,
    { arcs, processors }: Layout,
    radius: number,
  ): void {
    const stride = Math.ceil(arcs.length / MAX_ARCS);
    context.globalAlpha = Math.max(0.1, Math.min(0.8, 8 / Math.sqrt(arcs.length)));
    for (let index = 0; index < arcs.length; index += stride) {
      const [from, to] = arcs[index] as [number, number];
      const [start, end] = [this.pixels[from], this.pixels[to]];
      if (!start || !end || from === to) continue;
      const crosses = !this.load && processors[from] !== processors[to];
      context.strokeStyle = context.fillStyle = this.palette.get(
        crosses ? "var(--text)" : "var(--line-strong)",
      );
      context.beginPath();
      context.moveTo(...start);
      context.lineTo(...end);
      context.stroke();
      if (arcs.length > MAX_ARROWS) continue;
      const share = (radius + 1) / (Math.hypot(start[0] - end[0], start[1] - end[1]) || 1);
      const rim = (axis: 0 | 1) => end[axis] + share * (start[axis] - end[axis]);
      fillArrowhead(context, start, [rim(0), rim(1)], 6);
    }
  }

  private point({ offsetX, offsetY }: MouseEvent): void {
    let nearest = 16;
    this.pointed = undefined;
    this.pixels.forEach(([x, y], lp) => {
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < nearest) [nearest, this.pointed] = [distance, lp];
    });
  }

  private choose(event: MouseEvent): void {
    this.point(event);
    if (this.pointed !== undefined)
      this.dispatchEvent(new CustomEvent("lp-chosen", { detail: this.pointed }));
  }

  private renderLoadKey({ marked, ends, describe }: Load) {
    const lp = this.pointed ?? marked;
    return html`<span>${ends[0]} <span class="ramp"></span> ${ends[1]}</span>
      <span class="pointed" ?hidden=${lp === undefined}>${describe(lp ?? 0)}</span>`;
  }

  override render() {
    const { layout, load, pointed, processorCount } = this;
    const keys = Array.from(
      { length: processorCount <= MAX_KEYS ? processorCount : 0 },
      (_, index) => html`<span>${swatch(seriesColor(index))} P${index}</span>`,
    );
    const detail =
      pointed === undefined
        ? html`<span>${counted(processorCount, "processor")}</span>${keys}`
        : html`<span class="pointed">${layout?.names[pointed]} on processor ${layout?.processors[pointed]}</span>`;
    return html`
      <p class="hint" ?hidden=${load && this.places.length > 0}>${this.summary}</p>
      <canvas role="img" aria-label=${load?.title ?? `The topology. ${this.summary}`} @pointermove=${this.point} @click=${this.choose}
        @pointerleave=${() => (this.pointed = undefined)}></canvas>
      <p class="hint row" ?hidden=${!layout}>${load ? this.renderLoadKey(load) : detail}</p>
    `;
  }
}

function summarise({ names, arcs, processors, all_to_all }: Layout): string {
  const lps = counted(names.length, "LP");
  const cut = arcs.filter(([from, to]) => processors[from] !== processors[to]).length;
  const links = all_to_all
    ? "any of which may send to any other"
    : `${counted(arcs.length, "arc")}, ${formatNumber(cut)} between processors`;
  return `${lps}, ${links}.${names.length > MAX_NODES ? " Too many to draw." : ""}`;
}

/** Centres the points in a box and fills it as far as their shape allows. */
function fitted(points: Point[], width: number, height: number, margin: number): Point[] {
  const most = (axis: 0 | 1) => points.reduce((max, point) => Math.max(max, point[axis]), 0);
  const [right, bottom] = [most(0), most(1)];
  const scale = Math.min(
    (width - 2 * margin) / (right || 1e-9),
    (height - 2 * margin) / (bottom || 1e-9),
  );
  const [left, top] = [(width - right * scale) / 2, (height - bottom * scale) / 2];
  return points.map(([x, y]) => [left + x * scale, top + y * scale]);
}
