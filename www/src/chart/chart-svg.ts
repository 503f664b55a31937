import type uPlot from "uplot";
import { formatTick } from "../ui/format";
import type { Palette } from "../ui/theme";
import { axisTitle, type ChartData } from "./data";
import { LINE_WIDTH, legendOf, type Mark, marksOf } from "./marks";
import { svgFile, svgText } from "./svg-file";

export type Ticks = Record<"x" | "y", number[]>;

const TITLE_HEIGHT = 32;
const LEGEND_ROW = 18;

/** The chart as it is on the screen, as a file that stands alone. */
export function chartSvg(data: ChartData, plot: uPlot, ticks: Ticks, palette: Palette): string {
  const { offsetLeft: left, offsetTop: top, clientWidth: width, clientHeight: height } = plot.over;
  const shape = ({ path, color, fill, dash }: Mark, thickness = LINE_WIDTH) =>
    fill
      ? `<path d="${path}" fill="${palette.get(color)}" fill-opacity="${fill}"/>`
      : `<path d="${path}" fill="none" stroke="${palette.get(color)}" stroke-width="${thickness}" stroke-linejoin="round" stroke-dasharray="${dash?.join(" ") || "none"}"/>`;
  const grid = (path: string) => shape({ path, color: "var(--line)" }, 1);
  const middle = 'text-anchor="middle"';

  const area = [
    ...ticks.x.flatMap((tick) => {
      const x = plot.valToPos(tick, "x");
      return [grid(`M${x} 0v${height}`), svgText(formatTick(tick), x, height + 16, middle)];
    }),
    ...ticks.y.flatMap((tick) => {
      const y = plot.valToPos(tick, "y");
      return [grid(`M0 ${y}h${width}`), svgText(formatTick(tick), -6, y + 4, 'text-anchor="end"')];
    }),
    svgText(axisTitle(data.x), width / 2, height + 36, middle),
    svgText(axisTitle(data.y), -height / 2, 14 - left, `${middle} transform="rotate(-90)"`),
    ...marksOf(data, plot).map((mark) => shape(mark)),
  ];
  const legendTop = TITLE_HEIGHT + plot.height + LEGEND_ROW / 2;
  const legend = legendOf(data).map(({ label, color, dash }, row) => {
    const y = legendTop + row * LEGEND_ROW;
    return shape({ path: `M${left} ${y}h20`, color, dash }) + svgText(label, left + 26, y + 4);
  });
  return svgFile(data.title, plot.width + 8, legendTop + legend.length * LEGEND_ROW, palette, [
    `<g transform="translate(${left} ${top + TITLE_HEIGHT})">`,
    ...area,
    "</g>",
    ...legend,
  ]);
}
