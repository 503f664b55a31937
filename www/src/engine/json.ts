import { ElasticError } from "./error";

/** A JSON object. */
export type Fields = Record<string, unknown>;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** JSON for the engine. Refuses NaN and infinity, which JSON would quietly turn into null. */
export function toJson(value: unknown): string {
  const paths = new Map<unknown, string>();
  const json = JSON.stringify(value, function (this: unknown, key: string, item: unknown) {
    const field = paths.get(this) ? `${paths.get(this)}.${key}` : key;
    if (typeof item === "number" && !Number.isFinite(item)) {
      throw new ElasticError({
        kind: "input",
        field,
        message: `${field}: ${item} is not a finite number`,
      });
    }
    if (typeof item === "object") paths.set(item, field);
    return item;
  });
  return json ?? "null";
}
