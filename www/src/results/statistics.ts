// A model's named statistics, as tables.

import type { Result } from "../engine";
import { words } from "../ui/format";
import type { Column, Sheet } from "./sheets";

type Statistic = NonNullable<Result["statistics"]>[string];

const FIGURES = ["count", "mean", "deviation", "min", "max"];

function figures(items: object[]): Column[] {
  const all = items as Record<string, number | undefined>[];
  return FIGURES.filter((name) => all.some((item) => name in item)).map((name) => ({
    label: words(name),
    cell: (row) => all[row]?.[name],
  }));
}

/** A level's mean is that of the LPs that set it, which need not be all. */
function shareOfLps({ kind, lps: { length } }: Statistic, lps: number): string | undefined {
  if (kind !== "level" || length === lps) return undefined;
  return lps === 0 ? `${length} LP${length === 1 ? "" : "s"}` : `${length} of ${lps} LPs`;
}

/** `lps` is the number of LPs, or 0 if they are too many for the result to list. */
export function overview(statistics: Record<string, Statistic>, lps: number): Sheet {
  const [names, all] = [Object.keys(statistics), Object.values(statistics)];
  const hasLevels = all.some(({ kind }) => kind === "level");
  const shares = all.map((statistic) => shareOfLps(statistic, lps));
  const over: Column[] = shares.some(Boolean)
    ? [{ label: "Over", cell: (row) => shares[row] }]
    : [];
  return {
    title: "Statistics",
    help: `Over all LPs that have it.${hasLevels ? " A level, which has no count, is weighted by the time for which it held." : ""}`,
    rows: names.length,
    columns: [{ label: "Statistic", cell: (row) => names[row] }, ...figures(all), ...over],
  };
}

export function byLp(name: string, { lps }: Statistic, lpNames?: string[]): Sheet {
  const cell = (row: number) => {
    const lp = lps[row]?.lp ?? 0;
    return lpNames?.[lp] ?? lp;
  };
  const columns = [{ label: "LP", cell }, ...figures(lps)];
  return { title: `${words(name)}, by LP`, rows: lps.length, columns };
}
