import { ElasticError } from "./error";

/** A JSON object. */
export type Fields = Record<string, unknown>;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Whether two values would be the same as JSON, whatever the order of their fields. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  if (!isFields(a) || !isFields(b)) return false;
  return Object.keys({ ...a, ...b }).every((name) => isSame(a[name], b[name]));
}

/** The engine's parser stops at 128 levels. */
const MAX_DEPTH = 100;

/** JSON for the engine. Refuses what JSON cannot hold, such as NaN, which it would turn into null. */
export function toJson(value: unknown): string {
  /** The objects around the item that is being written, outermost first. */
  const open: { item: unknown; key: string }[] = [];
  const json = JSON.stringify(value, function (this: unknown, key: string, item: unknown) {
    while (open.length > 0 && open.at(-1)?.item !== this) open.pop();
    const problem = problemWith(item, open);
    if (problem) {
      const field = [...open.map((outer) => outer.key), key].slice(1, 9).join(".") || undefined;
      const message = field ? `${field}: ${problem}` : problem;
      throw new ElasticError({ kind: "input", field, message });
    }
    if (typeof item === "object") open.push({ item, key });
    return item;
  });
  return json ?? "null";
}

function problemWith(item: unknown, open: { item: unknown }[]): string | undefined {
  if (typeof item === "bigint") return `${item}n is a BigInt; give a number`;
  if (typeof item === "number" && !Number.isFinite(item)) return `${item} is not a finite number`;
  if (typeof item !== "object") return undefined;
  if (open.some((outer) => outer.item === item)) return "contains itself";
  return open.length > MAX_DEPTH ? `is nested more than ${MAX_DEPTH} deep` : undefined;
}
