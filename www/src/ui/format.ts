// Figures follow the rules of crate/table/src/text.rs, and one file of cases tests both.
const digits = { maximumSignificantDigits: 3 };
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat("en", { ...digits, useGrouping: false });
const scientific = new Intl.NumberFormat("en", { ...digits, notation: "scientific" });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

/** Three significant digits, or all of a larger whole part. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || !Number.isFinite(size)) return String(value);
  if (size < 1e-4 || size >= 1e15) return scientific.format(value).toLowerCase();
  return (size >= 100 ? whole : significant).format(value);
}

/** A number short enough for an axis. */
export function formatTick(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e15)) {
    return Number(value.toPrecision(3)).toExponential();
  }
  const isRound = size >= 1e4 || (size >= 1e3 && size % 100 === 0);
  return isRound ? compact.format(value) : String(Number(value.toPrecision(6)));
}

export interface Unit {
  name: string;
  size: number;
}

const SECONDS = { ns: 1e-9, µs: 1e-6, ms: 1e-3, s: 1 };
const BYTES = { B: 1, kB: 1e3, MB: 1e6, GB: 1e9 };
const MEBIBYTE = { name: "MiB", size: 2 ** 20 };

function unitFor(value: number, units: Record<string, number>): Unit {
  const all = Object.entries(units).map(([name, size]) => ({ name, size }));
  const rounded = Number(significant.format(Math.abs(value))) || 1;
  return all.findLast(({ size }) => size <= rounded) ?? (all[0] as Unit);
}

export const secondsUnit = (seconds: number): Unit => unitFor(seconds, SECONDS);
export const bytesUnit = (bytes: number): Unit => unitFor(bytes, BYTES);

const inUnit = (value: number, { name, size }: Unit) => `${formatNumber(value / size)} ${name}`;
export const formatSeconds = (seconds: number): string => inUnit(seconds, secondsUnit(seconds));
export const formatBytes = (bytes: number): string => inUnit(bytes, bytesUnit(bytes));

/** A number with all its digits, as it could be typed into a field that has this unit. */
export function exactly(value: number, unit?: string): string {
  if (value === 0) return "0";
  const named =
    unit === "s" ? [secondsUnit(value)] : unit === "bytes" ? [bytesUnit(value), MEBIBYTE] : [];
  for (const { name, size } of named) {
    const short = Number((value / size).toPrecision(6));
    if (size !== 1 && Number((short * size).toPrecision(15)) === value) return `${short} ${name}`;
  }
  const hasManyZeros = value > 0 && (value < 1e-3 || value % 1e7 === 0);
  return hasManyZeros ? value.toExponential().replace("+", "") : String(value);
}

/** A fraction in a table, to a tenth of a percent. */
export function formatShare(fraction: number): string {
  return `${(Math.round(1000 * fraction) / 10).toFixed(1)} %`;
}

/** A fraction in a sentence. */
export function formatPercent(fraction: number): string {
  return `${(fraction * 100).toFixed(fraction > 0 && fraction < 0.1 ? 1 : 0)} %`;
}

/** "3 arcs", "1 arc". */
export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A field or kind as a label: "end_time" gives "End time". */
export function words(name: string): string {
  const text = name
    .replace(/[_-]/g, " ")
    .replace(/\blp(s?)\b/, "LP$1")
    .replace(/\b(gvt|tsvt|phold|arima|cm5)\b/, (acronym) => acronym.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** What to tell the user about something that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Text that is safe inside an SVG or HTML element, or a double-quoted attribute. */
export function escapeXml(text: string): string {
  // XML has no way to write control characters or half of a surrogate pair.
  return text
    .replace(/[\p{Cc}\p{Cs}]/gu, " ")
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** What to call the clock that a result names. */
export function clockName(clock?: string | null): "real" | "simulated" {
  return clock === "real" ? "real" : "simulated";
}
