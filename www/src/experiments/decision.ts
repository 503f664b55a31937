// What the forms and findings of an estimate and a choice share.
import { html, nothing } from "lit";
import type { ChartData } from "../chart/data";
import type { Chart, Table } from "../engine";
import "../results/sheet";
import { icon } from "../ui/icons";
import { seriesColor } from "../ui/theme";
import { text } from "./controls";
import { fieldMenu, type Variable } from "./fields";

export interface Varied {
  path: string;
  values: string;
}

/** Counts are given without gaps, since the best may lie in one. */
export function variedOf({ path, suggested }: Variable): Varied {
  const [least, most] = [suggested[0], suggested.at(-2)];
  const areCounts =
    suggested.length > 3 && suggested.every(Number.isInteger) && Number(most) - Number(least) < 30;
  return { path, values: areCounts ? `${least}..${most}` : suggested.join(", ") };
}

/** A script's own parameters, or else all of the model's fields. */
export function modelVariables(variables: Variable[]): Variable[] {
  const within = (start: string) => variables.filter(({ path }) => path.startsWith(start));
  return [within("model.parameters."), within("model."), variables].find((all) => all.length) ?? [];
}

interface List<T> {
  /** What one is called, as in "field". */
  noun: string;
  items: T[];
  least: number;
  /** What Add would add. */
  next?: T;
  set(items: T[]): void;
}

/** A row of controls for each item of a list, with buttons that remove and add one. */
export function rows<T>(
  { noun, items, least, next, set }: List<T>,
  controls: (item: T, set: (item: T) => void, number: string) => unknown,
) {
  const row = (item: T, index: number) => {
    const number = index > 0 ? ` ${index + 1}` : "";
    return html`<div class="fields factor">
      ${controls(item, (changed) => set(items.with(index, changed)), number)}
      <button type="button" class="quiet" aria-label="Remove ${noun} ${index + 1}" ?hidden=${items.length <= least}
        @click=${() => set(items.toSpliced(index, 1))}>${icon("trash")}</button>
    </div>`;
  };
  return html`${items.map(row)}
    <p><button type="button" class="small" ?disabled=${next === undefined}
      @click=${() => next !== undefined && set([...items, next])}>${icon("plus")} Add a ${noun}</button></p>`;
}

export function variedRows(list: Omit<List<Varied>, "noun" | "next">, variables: Variable[]) {
  const unused = modelVariables(variables).find((one) =>
    list.items.every(({ path }) => path !== one.path),
  );
  return rows(
    { ...list, noun: "field to vary", next: unused && variedOf(unused) },
    (item, set, number) => [
      fieldMenu(`Field${number}`, variables, item.path, (path, variable) =>
        set(variable ? variedOf(variable) : { ...item, path }),
      ),
      text(`Values${number}`, item.values, (values) => set({ ...item, values })),
    ],
  );
}

export const forkInput = (value: string, set: (value: string) => void) =>
  text("Fork at time", value, set, "from the start");

/** What is no number goes to the engine as it was typed, to be refused by name. */
export const optionalNumber = (typed: string): number | undefined =>
  typed.trim() ? (Number.isFinite(Number(typed)) ? Number(typed) : (typed as never)) : undefined;

export function chartData({ title, x, y, lines }: Chart, points = true): ChartData {
  const places = [...new Set(lines.flatMap((line) => line.x))].sort((a, b) => a - b);
  const ticks =
    points && places.length <= 12 && places.every(Number.isInteger) ? places : undefined;
  const end = (side: 0 | 1, intervals: number[][]) =>
    intervals.length > 0 ? intervals.map((ends) => ends[side] ?? null) : undefined;
  return {
    title,
    x: { title: x, ticks },
    y: { title: y },
    lines: lines.map(({ label, intervals, ...line }, index) => ({
      ...line,
      label: label || y,
      color: seriesColor(index),
      low: end(0, intervals),
      high: end(1, intervals),
      points,
    })),
  };
}

/** Settings that are no numbers are in the tables alone. */
export function tablesAndCharts({ tables, charts }: { tables: Table[]; charts: Chart[] }) {
  const drawn = charts.filter(({ categories }) => categories.length === 0);
  return html`${tables.map((table) => html`<elastic-sheet class="card" .table=${table}></elastic-sheet>`)}
    ${drawn.length > 0 ? html`<div class="figures">${drawn.map((chart) => html`<elastic-chart class="card" .data=${chartData(chart)}></elastic-chart>`)}</div>` : nothing}`;
}
