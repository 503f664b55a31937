// A model's results as tables. Cells are worked out on demand, since there may be millions.

import type { Cell } from "../chart/csv";
import { type Fields, isFields } from "../engine";
import { words } from "../ui/format";

export interface Column {
  label: string;
  /** Its heading in CSV, which has no groups. */
  saved?: string;
  cell(row: number): Cell;
  /** Shows a fraction as a bar and a percentage. */
  share?: boolean;
  /** Starts a group of columns, such as a circuit's outputs. */
  group?: string;
}

export interface Sheet {
  title: string;
  help?: string;
  rows: number;
  columns: Column[];
  /** A row to point out, and why. */
  marked?: { row: number; as: string };
  /** The column by which it is sorted at first, from the largest. */
  rankedBy?: number;
}

const FEW_INPUTS = 8;

const isScalar = (value: unknown) => typeof value !== "object" || value === null;
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const cellOf = (value: unknown) => (isScalar(value) ? (value as Cell) : JSON.stringify(value));
const own = (value: unknown, key: string) =>
  isFields(value) && Object.hasOwn(value, key) ? value[key] : undefined;

const column = (label: string, values: unknown): Column => ({
  label,
  cell: (row) => cellOf(listOf(values)[row]),
});

/** The busiest station. Among several that never rest, it is the one with the most jobs. */
export function bottleneckOf(model: unknown): number | undefined {
  const busy = listOf(own(model, "utilisation")) as number[];
  const jobs = listOf(own(model, "mean_jobs")) as number[];
  const ahead = (a: number, b: number) =>
    (busy[a] ?? 0) - (busy[b] ?? 0) || (jobs[a] ?? 0) - (jobs[b] ?? 0);
  const most = busy.reduce((best, _, at) => (ahead(at, best) > 0 ? at : best), 0);
  return busy[most] ? most : undefined;
}

function stations(model: Fields): Sheet[] {
  const row = bottleneckOf(model);
  const columns = [
    column("Station", model.stations),
    { ...column("Utilisation", model.utilisation), share: true },
    column("Mean jobs", model.mean_jobs),
    column("Throughput", model.throughput),
    column("Departures", model.departures),
  ];
  const help =
    "Utilisation is the share of the time that a station is busy. Mean jobs wait or are in service. Throughput is per unit of logical time.";
  const marked = row === undefined ? undefined : { row, as: "bottleneck" };
  const rows = listOf(model.stations).length;
  return [{ title: "Stations", help, rows, columns, marked, rankedBy: 1 }];
}

function vectors(model: Fields): Sheet[] {
  const pins = (side: string, names: unknown, all: unknown) =>
    listOf(names).map((name, pin) => ({
      label: String(name),
      saved: `${side} ${name}`,
      group: pin === 0 ? `${side}puts` : undefined,
      cell: (row: number) => {
        const digit = (listOf(all)[row] as string | undefined)?.[pin];
        return digit === undefined ? null : Number(digit);
      },
    }));
  const sides = [
    pins("In", model.input_names, model.inputs),
    pins("Out", model.output_names, model.outputs),
  ];
  // The answer should not be out of sight behind many inputs.
  if (listOf(model.input_names).length > FEW_INPUTS) sides.reverse();
  const columns = [{ label: "Vector", cell: (row: number) => row + 1 }, ...sides.flat()];
  const help = "The outputs once each vector of inputs has settled, before the clock's next edge.";
  return [{ title: "Vectors", help, rows: listOf(model.outputs).length, columns }];
}

function net(model: Fields): Sheet[] {
  const sheet = (noun: string, help: string, figures: Record<string, unknown>): Sheet => {
    const ids = Object.keys(Object.values(figures)[0] ?? {});
    const names = ids.map((id) => own(model.names, id) ?? id);
    const columns = Object.entries(figures).map(([label, byId]) => ({
      label,
      cell: (row: number) => cellOf(own(byId, ids[row] ?? "")),
    }));
    // Names need not differ, as ids do.
    const id = new Set(names).size < ids.length ? [column("Id", ids)] : [];
    const all = [column(noun, names), ...columns, ...id];
    return { title: `${noun}s`, help, rows: ids.length, columns: all, rankedBy: 1 };
  };
  return [
    sheet("Transition", "A rate is firings per unit of logical time.", {
      Rate: model.firing_rates,
      Firings: model.firings,
    }),
    sheet("Place", "The mean is over logical time.", {
      "Mean tokens": model.mean_tokens,
      "At the end": model.marking,
    }),
  ];
}

/** Lists that have an item for each LP. */
function perLp(model: Fields): Sheet[] {
  const lists = Object.entries(model).map(([name, list]) => column(words(name), list));
  const columns = [{ label: "LP", cell: (row: number) => row }, ...lists];
  return [{ title: "By LP", rows: listOf(Object.values(model)[0]).length, columns }];
}

/** Objects or lists as rows, with a column for each of their keys. */
function records(title: string, items: unknown[], names?: string[]): Sheet {
  const keys = new Set<string>();
  for (const item of items) for (const key of Object.keys(item ?? {})) keys.add(key);
  const columns = [...keys].map((key) => ({
    label: Array.isArray(items[0]) ? `[${key}]` : words(key),
    cell: (row: number) => cellOf((items[row] as Fields | null)?.[key]),
  }));
  const first = names ? column("Name", names) : { label: "Index", cell: (row: number) => row };
  return { title, rows: items.length, columns: [first, ...columns] };
}

/** Any JSON: single values in one table, lists of one length side by side, and the rest apart. */
function anyJson(title: string, value: unknown, depth = 0): Sheet[] {
  const isRecord = (item: unknown) => !isScalar(item);
  if (Array.isArray(value) && value.length > 0 && value.every(isRecord)) {
    return [records(title, value)];
  }
  if (!isFields(value)) return value == null ? [] : anyJson(title, { value }, depth);
  const entries = Object.entries(value);
  const isFlat = (item: unknown) => isFields(item) && Object.values(item).every(isScalar);
  if (depth > 0 && entries.length > 1 && entries.every(([, item]) => isFlat(item))) {
    return [records(title, Object.values(value), Object.keys(value))];
  }
  const parts = Map.groupBy(entries, ([, item]) => {
    if (isScalar(item) || depth === 3) return "single";
    return Array.isArray(item) && !item.every(isRecord) ? item.length : "nested";
  });
  return [...parts].flatMap(([shape, part]): Sheet[] => {
    const names = part.map(([name]) => (depth === 0 ? words(name) : name));
    if (shape === "nested") {
      const within = (name: string) => (depth === 0 ? words(name) : `${title}: ${name}`);
      return part.flatMap(([name, item]) => anyJson(within(name), item, depth + 1));
    }
    if (shape === "single") {
      const values = part.map(([, item]) => item);
      return [
        { title, rows: part.length, columns: [column("Name", names), column("Value", values)] },
      ];
    }
    const index = { label: "Index", cell: (row: number) => row };
    const columns = [index, ...part.map(([name, list]) => column(words(name), list))];
    return [{ title: names.slice(0, 4).join(", "), rows: shape, columns }];
  });
}

/** Results that were stored before a model had its own figures are shown as any others are. */
export function sheetsOf(kind: string | undefined, model: unknown): Sheet[] {
  if (isFields(model)) {
    if (kind === "queueing" && model.stations) return stations(model);
    if (kind === "circuit" && model.output_names) return vectors(model);
    if (kind === "petri" && model.mean_tokens) return net(model);
    if (kind === "synthetic" || kind === "colonies") return perLp(model);
  }
  return anyJson("Results", model);
}
