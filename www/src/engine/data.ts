// The user's own tables: reading them, fitting distributions, and the analysis of variance.
import type { Anova, Chart, Fits, Table, TableSource } from "../../pkg/schema";
import { ElasticError } from "./error";
import { host } from "./host";
import { toJson } from "./json";
import { fullEngine } from "./shared";

/** One byte over the engine's limit is enough for it to refuse the file. */
export const bytesOf = async (file: File): Promise<Uint8Array> =>
  new Uint8Array(await file.slice(0, (64 << 20) + 1).arrayBuffer());

/** The file itself, or the one at a URL or a path. */
export async function fileAt(place: File | string, base?: string): Promise<File> {
  if (typeof place !== "string") return place;
  const url = host.locate(place, base);
  const response = await host.fetch(url).catch(() => undefined);
  const name = new URL(url).pathname.split("/").pop() ?? "";
  if (response?.ok) return new File([await response.blob()], decodeURIComponent(name));
  const cause = response
    ? `fetched: the server answered ${response.status}`
    : url.startsWith("file:")
      ? "read"
      : "fetched";
  throw new ElasticError({ kind: "input", message: `${url} could not be ${cause}` });
}

export const isWorkbook = (name: string): boolean => /\.xls[xm]$/i.test(name);

/** A CSV file or an xlsx workbook, as one of a script's `model.tables` or for `fit`. */
export async function openTable(given: File | string): Promise<TableSource> {
  const file = await fileAt(given);
  const text = await fullEngine().query<string>("decodeTable", file.name, await bytesOf(file));
  return { file: file.name, text };
}

/** Those of each of its sheets. */
export function headings(table: TableSource): Promise<string[][]> {
  return fullEngine().query("headings", toJson(table));
}

/** Why a table cannot be a script's of this name and with these columns. Null if it can. */
export function lackOfColumns(table: TableSource, name: string, columns: string[]) {
  return fullEngine().query<string | null>("lackOfColumns", toJson(table), name, toJson(columns));
}

export type Fitted = Fits & { table: Table; charts: Chart[] };

/** Distributions for the values in a column, the best first. The table is CSV, or from `openTable`. */
export async function fit(
  table: string | TableSource,
  { column }: { column?: string } = {},
): Promise<Fitted> {
  const source = toJson(typeof table === "string" ? { text: table } : table);
  type Answer = { fits: Fits } & Pick<Fitted, "table" | "charts">;
  const { fits, ...shown } = await fullEngine().query<Answer>("fit", source, column?.toString());
  return { ...shown, ...fits };
}

export interface AnovaOptions {
  /** The column to explain. */
  response: string;
  /** By default, every column that has two levels. */
  factors?: string[];
  confidence?: number;
  /** What to call the table in messages. */
  name?: string;
}

/** The analysis of variance of a table in CSV, with one observation in each row. */
export async function anova(csv: string, options: AnovaOptions): Promise<Anova> {
  return (await analysis(csv, options)).anova;
}

export interface Analysis {
  anova: Anova;
  /** Its effects. */
  table: Table;
}

export async function analysis(csv: string, options: AnovaOptions): Promise<Analysis> {
  const { name = "the table", response = "", factors = [], confidence = 0.95 } = options;
  // The bindings would fail on anything but text, and take the engine's other work with them.
  for (const [field, text] of Object.entries({ csv, name, response })) {
    if (typeof text !== "string")
      throw new ElasticError({ kind: "input", field, message: `${field}: must be a string` });
  }
  return fullEngine().query("anova", name, csv, response, toJson(factors), confidence);
}

/** The names of a table's columns. */
export function columns(name: string, csv: string): Promise<string[]> {
  return fullEngine().query("columns", name, csv);
}
