import { html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import uPlot from "uplot";
import plotStyles from "uplot/dist/uPlot.min.css?inline";
import { formatNumber, formatTick } from "../ui/format";
import { Resizes } from "../ui/resizes";
import { styled } from "../ui/styles";
import { Palette } from "../ui/theme";
import styles from "./chart.css?inline";
import { chartSvg, type Ticks } from "./chart-svg";
import { axisTitle, type ChartData, extent, toRows, valueAt } from "./data";
import { figureHeading, figureStyles } from "./figure";
import { LINE_WIDTH, legendOf, marksOf } from "./marks";

/**
 * A line chart. Assign a new `data` to redraw; `--chart-height` sets its height.
 * uPlot provides the scales, axes and cursor. The marks are shared with the SVG export.
 */
@customElement("elastic-chart")
export class Chart extends LitElement {
  static override styles = styled(plotStyles, figureStyles, styles);

  @property({ attribute: false }) data: ChartData = {
    title: "",
    x: { title: "" },
    y: { title: "" },
    lines: [],
  };
  @state() private pointer?: number;
  @query(".plot") private area!: HTMLElement;

  private plot?: uPlot;
  /** What the plot was made with and cannot change afterwards. */
  private madeFor = "";
  private readonly ticks: Ticks = { x: [], y: [] };
  private readonly palette = new Palette(this, () => this.draw());
  protected readonly resizes = new Resizes(this, () => this.draw());

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.plot?.destroy();
    this.plot = undefined;
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("data")) this.draw();
  }

  private draw(): void {
    if (!this.area?.clientWidth) return;
    const size = { width: this.area.clientWidth, height: this.area.clientHeight };
    const madeFor = JSON.stringify([this.data.x, this.data.y]);
    if (!this.plot || madeFor !== this.madeFor) {
      this.plot?.destroy();
      this.plot = new uPlot({ ...size, ...this.options() }, [[], []], this.area);
      this.madeFor = madeFor;
    }
    if (this.plot.width !== size.width || this.plot.height !== size.height) this.plot.setSize(size);
    this.plot.setData([extent(this.data, "x"), extent(this.data, "y")]);
  }

  private options(): Omit<uPlot.Options, "width" | "height"> {
    const scale = (axis: "x" | "y"): uPlot.Scale => ({
      time: false,
      distr: this.data[axis].log ? 3 : 1,
      range: () => {
        const [least, most] = extent(this.data, axis);
        if (axis === "x") return [least, most];
        return this.data.y.log ? [least / 1.2, most * 1.2] : [least, most + (most - least) / 16];
      },
    });
    return {
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: { x: scale("x"), y: scale("y") },
      axes: [this.axis("x"), this.axis("y")],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: {
        draw: [(plot) => this.drawMarks(plot)],
        setCursor: [
          (plot) => {
            const { left = -1 } = plot.cursor;
            this.pointer = left < 0 ? undefined : plot.posToVal(left, "x");
          },
        ],
      },
    };
  }

  private axis(name: "x" | "y"): uPlot.Axis {
    const { log, ticks } = this.data[name];
    const font = `11px ${getComputedStyle(this).fontFamily}`;
    const [least, most] = [
      () => this.plot?.scales[name]?.min ?? 1,
      () => this.plot?.scales[name]?.max ?? 10,
    ];
    return {
      label: axisTitle(this.data[name]),
      font,
      labelFont: font,
      labelSize: 18,
      size: name === "x" ? 24 : 50,
      gap: 6,
      space: name === "x" ? 64 : 32,
      stroke: () => this.palette.get("var(--muted)"),
      grid: { stroke: () => this.palette.get("var(--line)"), width: 1, filter: (_, all) => all },
      ticks: { show: false },
      ...((ticks || log) && { splits: () => ticks ?? logTicks(least(), most()) }),
      filter: (_, all) => all,
      values: (_, splits) => {
        this.ticks[name] = splits;
        return splits.map(formatTick);
      },
    };
  }

  private drawMarks(plot: uPlot): void {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.translate(bbox.left, bbox.top);
    ctx.scale(uPlot.pxRatio, uPlot.pxRatio);
    ctx.lineWidth = LINE_WIDTH;
    ctx.lineJoin = "round";
    for (const { path, color, fill, dash } of marksOf(this.data, plot)) {
      ctx.fillStyle = ctx.strokeStyle = this.palette.get(color);
      ctx.globalAlpha = fill ?? 1;
      ctx.setLineDash(dash ?? []);
      if (fill) ctx.fill(new Path2D(path));
      else ctx.stroke(new Path2D(path));
    }
    ctx.restore();
  }

  override render() {
    const { data, pointer } = this;
    const svg = () => (this.plot ? chartSvg(data, this.plot, this.ticks, this.palette) : "");
    const legend = legendOf(data).map(({ label, color, dash }, index) => {
      const line = data.lines[index];
      const value = line && pointer !== undefined ? valueAt(line, pointer) : undefined;
      return html`<li>
        <svg width="18" height="4" aria-hidden="true">
          <path d="M0 2h18" stroke-width="3" stroke-dasharray=${dash?.join(" ") || "none"} .style="stroke: ${color}"></path>
        </svg>
        ${label} ${value == null ? "" : html`<b>${formatNumber(value)}</b>`}
      </li>`;
    });
    return html`
      ${figureHeading(data, svg, () => toRows(data))}
      <div class="plot" role="img" aria-label="${axisTitle(data.y)} against ${axisTitle(data.x)}"></div>
      <ul class="legend row">${legend}</ul>
    `;
  }
}

/** Powers of ten, thinned over a wide range and with 2 and 5 between them over a narrow one. */
function logTicks(least: number, most: number): number[] {
  const decades = Math.log10(most / least);
  const steps = decades < 2.5 ? [1, 2, 5] : [1];
  const ticks = [];
  for (
    let power = Math.floor(Math.log10(least));
    10 ** power <= most;
    power += Math.ceil(decades / 7) || 1
  ) {
    ticks.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  return ticks.filter((tick) => tick >= least && tick <= most);
}
