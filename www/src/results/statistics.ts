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

export function overview(statistics: Record<string, Statistic>): Sheet {
  const [names, all] = [Object.keys(statistics), Object.values(statistics)];
  const hasLevels = all.some(({ kind }) => kind === "level");
  return {
    title: "Statistics",
    help: `Over all LPs.${hasLevels ? " A level, which has no count, is weighted by the time for which it held." : ""}`,
    rows: names.length,
    columns: [{ label: "Statistic", cell: (row) => names[row] }, ...figures(all)],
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
