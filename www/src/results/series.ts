import type { ChartData } from "../chart/data";
import type { Result } from "../engine";
import { formatNumber, words } from "../ui/format";
import { seriesColor } from "../ui/theme";

type Statistic = NonNullable<Result["statistics"]>[string];

/** A statistic over logical time, with where its figures begin. Older results have no series. */
export function seriesChart(name: string, statistic: Statistic, warmUp = 0): ChartData | undefined {
  const { series = [], window = 0, mean } = statistic;
  if (series.length < 2) return undefined;
  const x = series.map((_, at) => (at + 0.5) * window);
  return {
    title: `${words(name)}, over time`,
    help: `Its mean in each window of ${formatNumber(window)}.`,
    x: { title: "Logical time" },
    y: { title: words(name) },
    lines: [{ label: words(name), color: seriesColor(0), x, y: series }],
    rules: [
      { label: "Mean", color: "var(--muted)", y: mean },
      ...(warmUp > 0 ? [{ label: "End of the warm-up", color: seriesColor(1), x: warmUp }] : []),
    ],
  };
}
