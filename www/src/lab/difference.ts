// Words that tell the entries of the history apart.
import { isFields } from "../engine";
import type { Outcome } from "../setup/events";
import type { Setup } from "../setup/setup";
import { clockName, counted, exactly, words } from "../ui/format";

const MAX_NAMED = 3;
const MAX_VALUE = 24;

/** The size and the machine of a comparison. */
export function factsOf({ results }: Outcome): string {
  const result = results.find(Boolean);
  if (!result) return "";
  const { lps, committed_events, processors, clock, scenario } = result;
  const machine = counted(processors.length, `${clockName(clock)} processor`);
  const size = lps?.length ? [counted(lps.length, "LP")] : [];
  return [...size, counted(committed_events, "event"), machine, `seed\u00a0${scenario.seed}`].join(
    " · ",
  );
}

/** The fields in which a setup differs from an earlier one of the same kind of model. */
export function differenceOf({ scenario }: Setup, earlier?: Setup): string {
  if (scenario.model.kind !== earlier?.scenario.model.kind) return "";
  const all = changes(earlier.scenario, scenario, []);
  const rest = all.length > MAX_NAMED ? [`${all.length - MAX_NAMED} more`] : [];
  return [...all.slice(0, MAX_NAMED), ...rest].join(", ");
}

function changes(before: unknown, after: unknown, path: string[]): string[] {
  if (isFields(before) && isFields(after)) {
    // Another kind has other fields, which would only crowd the line.
    if (before.kind !== after.kind) return changes(before.kind, after.kind, path);
    const names = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...names].flatMap((inner) => changes(before[inner], after[inner], [...path, inner]));
  }
  if (JSON.stringify(before) === JSON.stringify(after)) return [];
  const [from, to] = [before, after].map(shortText);
  // As in the form, a field goes without the name of its section.
  const name = (path.length > 1 ? path.slice(1) : path).map(words).join(" › ");
  return [`${name} ${from && to ? `${from} → ${to}` : "changed"}`];
}

function shortText(value: unknown): string | undefined {
  if (value == null) return "default";
  const text = typeof value === "number" ? exactly(value) : String(value);
  return typeof value === "object" || text.length > MAX_VALUE ? undefined : text;
}
