// The last comparisons, in IndexedDB. Every function rejects where storage is blocked or full.
import type { Outcome } from "../setup/events";
import { isSetup } from "../setup/setup";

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

async function inStore<T>(
  mode: IDBTransactionMode,
  act: (store: IDBObjectStore) => IDBRequest<T>,
): Promise<T> {
  const database = await new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open("elastic-time-lab", VERSION);
    opening.onupgradeneeded = () =>
      opening.result.createObjectStore(STORE, { autoIncrement: true });
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  return new Promise<T>((resolve, reject) => {
    const transaction = database.transaction(STORE, mode);
    const request = act(transaction.objectStore(STORE));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  }).finally(() => database.close());
}

export async function remember(outcome: Outcome, example?: string): Promise<void> {
  await inStore("readwrite", (store) => {
    const adding = store.add({
      ...outcome,
      example,
      version: VERSION,
      at: Date.now(),
    } satisfies Remembered);
    adding.onsuccess = () => store.delete(IDBKeyRange.upperBound(Number(adding.result) - MAX_KEPT));
    return adding;
  });
}

/** Newest first. */
export async function recall(): Promise<Remembered[]> {
  const all: Remembered[] = await inStore("readonly", (store) => store.getAll());
  return all.filter(({ version, setup }) => version === VERSION && isSetup(setup)).reverse();
}

export function forgetAll(): Promise<undefined> {
  return inStore("readwrite", (store) => store.clear());
}
