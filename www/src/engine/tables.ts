// Tables and CSV, which the engine lays out for the page as it does for the command.
import { engine, fullEngine } from "./shared";
import { inTurn } from "./turns";
import type { Result, Table } from "./types";

/** More JSON than this would hold up a run that is being timed on the same worker. */
const MAX_BYTES_BESIDE_A_RUN = 100_000;

export interface ResultTables {
  model: Table[];
  statistics?: Record<"resources" | "overview" | "bins" | "byLp" | "percentiles", Table>;
}

function ask<T>(json: string, query: () => Promise<T>): Promise<T> {
  return json.length > MAX_BYTES_BESIDE_A_RUN ? inTurn(undefined, query) : query();
}

/** What a run says about its model. `names` are those of its LPs. */
export async function resultTables(result: Result, names: string[] = []): Promise<ResultTables> {
  const [kind = "", own] = [result.scenario.model?.kind, JSON.stringify(result.model ?? null)];
  const model = await ask<Table[]>(own, () => engine().query("modelTables", String(kind), own));
  if (!result.statistics) return { model };
  const all = JSON.stringify(result.statistics);
  const statistics = await ask<ResultTables["statistics"]>(all, () =>
    fullEngine().query("statisticTables", all, result.lps.length, JSON.stringify(names)),
  );
  return { model, statistics };
}

/** Rows of numbers and text as CSV, in which text stays text. */
export function toCsv(rows: unknown[][]): Promise<string> {
  return engine().query("csv", JSON.stringify(rows));
}
