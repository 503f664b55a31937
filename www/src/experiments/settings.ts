// An experiment's form as text, for the address and for files.

/** The settings that differ from the initial ones, as JSON; undefined if none does. */
export function packSettings(settings: object, initial: object): string | undefined {
  const isChanged = ([name, value]: [string, unknown]) =>
    JSON.stringify(value) !== JSON.stringify(Reflect.get(initial, name));
  const changed = Object.entries(settings).filter(isChanged);
  return changed.length > 0 ? JSON.stringify(Object.fromEntries(changed)) : undefined;
}

/** Undefined if the text is damaged, or has a setting of another shape than the initial ones. */
export function unpackSettings(text: string, initial: object): object | undefined {
  try {
    const settings = { ...structuredClone(initial), ...JSON.parse(text) };
    return isLike(settings, initial) ? settings : undefined;
  } catch {
    return undefined;
  }
}

function isLike(value: unknown, model: unknown): boolean {
  if (Array.isArray(model))
    return Array.isArray(value) && value.every((item) => isLike(item, model[0]));
  if (typeof value !== "object" || typeof model !== "object") return typeof value === typeof model;
  return Object.entries(model ?? {}).every(([name, part]) => isLike(Object(value)[name], part));
}
