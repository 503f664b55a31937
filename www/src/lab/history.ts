// The last comparisons, in IndexedDB. Every function rejects where storage is blocked or full.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { isSame } from "../engine";
import type { Outcome } from "../setup/events";
import { isSetup, type Setup } from "../setup/setup";

const STORE = "comparisons";
const VERSION = 1;
const MAX_KEPT = 30;

export interface Remembered extends Outcome {
  version: number;
  /** Milliseconds since 1970. */
  at: number;
  /** The title of the example that it is, if it is one. */
  example?: string;
}

interface Stores extends DBSchema {
  [STORE]: { key: number; value: Remembered };
}

async function withDatabase<T>(act: (database: IDBPDatabase<Stores>) => Promise<T>): Promise<T> {
  const database = await openDB<Stores>("elastic-time-lab", VERSION, {
    upgrade: (created) => void created.createObjectStore(STORE, { autoIncrement: true }),
  });
  return act(database).finally(() => database.close());
}

export function remember(outcome: Outcome, example?: string): Promise<void> {
  return withDatabase(async (database) => {
    const key = await database.add(STORE, {
      ...outcome,
      example,
      version: VERSION,
      at: Date.now(),
    });
    await database.delete(STORE, IDBKeyRange.upperBound(key - MAX_KEPT));
  });
}

/** By their keys, newest first. Each is read in a task of its own, since they can be large. */
export function recall(isLast?: (item: Remembered) => boolean): Promise<Map<number, Remembered>> {
  return withDatabase(async (database) => {
    const found = new Map<number, Remembered>();
    for await (const { key, value } of database.transaction(STORE).store.iterate(null, "prev")) {
      if (value.version !== VERSION || !isSetup(value.setup)) continue;
      found.set(key, withItsSeed(value));
      if (isLast?.(value)) break;
    }
    return found;
  });
}

/** The last comparison of this setup. */
export async function recallOutcome(setup: Setup): Promise<Outcome | undefined> {
  const matches = (item: Remembered) => isSame(item.setup, setup);
  const found = [...(await recall(matches)).values()].find(matches);
  return found && { ...found, setup };
}

/** Earlier versions stored the word "fresh" in place of the seed that was drawn. */
function withItsSeed(item: Remembered): Remembered {
  const { setup, results } = item;
  if (setup.scenario.seed !== "fresh") return item;
  const scenario = { ...setup.scenario, seed: results[0]?.scenario.seed };
  return { ...item, setup: { ...setup, scenario } };
}

/** Removes these and no others, since another tab may have added one. Gives the way to undo that. */
export async function forget(items: Map<number, Remembered>): Promise<() => Promise<unknown>> {
  const entries = [...items];
  await withDatabase((database) =>
    Promise.all(entries.map(([key]) => database.delete(STORE, key))),
  );
  return () =>
    withDatabase((database) =>
      Promise.all(entries.map(([key, item]) => database.put(STORE, item, key))),
    );
}
