// The controls for single values. What does not parse is stored as typed, for the engine to refuse.

import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { inputOf } from "../ui/controls";
import { counted, exactly } from "../ui/format";
import { describedBy, type Field, holdsError, idOf, labelled } from "./field";
import { type NumberEvent, readNumber, SECONDS_FIELD } from "./typed-number";

const MAX_INLINE_JSON = 4000;

/** What leaving a field empty means, where that is no value and the engine does not choose one. */
const WITHOUT: Record<string, string> = {
  end_time: "until no event is left",
  visits: "no limit",
  ceiling: "no limit",
  memory_limit: "no limit",
  longest: "an event's mean time",
  state_interval: "as state saving says",
  saving_cost: "the platform's",
  processors: "the best number",
  threads: "one per processor",
  vectors: "random ones",
  marking: "the net's own",
  timing: "the net's own",
};

function placeholderOf(field: Field, shown: (value: unknown) => string): string {
  const value = field.actual ?? field.fallback;
  const isEmpty = typeof value === "object" && Object.keys(value ?? {}).length === 0;
  const meaning = WITHOUT[field.path.split(".").at(-1) ?? ""];
  return isEmpty ? (meaning ?? "none") : shown(value) || (meaning ?? "automatic");
}

function textInput(
  field: Field,
  show: (value: unknown) => string,
  change: (event: Event) => void,
  keywords: string[] = [],
) {
  const shown = (value: unknown) =>
    value == null ? "" : typeof value === "string" ? value : show(value);
  const take = (event: NumberEvent) => {
    const { detail } = event;
    const isRounded = field.schema.type === "integer" && Number(detail) > Number.MAX_SAFE_INTEGER;
    field.set(isRounded ? inputOf(event).value.trim() : (detail ?? undefined));
  };
  const invalid = holdsError(field);
  // Not `live`: a run that ends while the user types must not undo the typing.
  const control = html`<input id=${idOf(field)} .value=${shown(field.value)}
    placeholder=${placeholderOf(field, shown)} autocomplete="off" spellcheck="false"
    aria-invalid=${invalid} aria-describedby=${describedBy(field)} @change=${change}
    @number=${take}
    list=${keywords.length > 0 ? `${idOf(field)}-keywords` : nothing}>
    <datalist id="${idOf(field)}-keywords">${keywords.map((keyword) => html`<option value=${keyword}></option>`)}</datalist>`;
  return labelled(field, control, invalid);
}

/** A number in any notation that the engine reads, or one of some keywords such as "auto". */
export function numberInput(field: Field, keywords?: string[]): TemplateResult {
  const show = (value: unknown) =>
    typeof value === "number" ? exactly(value, field.schema["x-unit"]) : JSON.stringify(value);
  const path = field.schema["x-unit"] === "s" ? SECONDS_FIELD : field.path;
  return textInput(field, show, readNumber(path), keywords);
}

const readText = (field: Field, read: (text: string) => unknown) => (event: Event) => {
  const text = inputOf(event).value.trim();
  field.set(text === "" ? undefined : read(text));
};

export function stringInput(field: Field): TemplateResult {
  return textInput(field, String, readText(field, String));
}

/** Lists and whatever else has no control of its own. */
export function jsonInput(field: Field): TemplateResult {
  if (Array.isArray(field.value) && JSON.stringify(field.value).length > MAX_INLINE_JSON) {
    const summary = html`<output id=${idOf(field)} class="muted">${counted(field.value.length, "item")}, in the JSON</output>`;
    return labelled(field, summary, holdsError(field));
  }
  return textInput(field, JSON.stringify, readText(field, valueIn));
}

export function checkbox(field: Field): TemplateResult {
  const change = (event: Event) => field.set(inputOf(event).checked);
  const control = html`<input type="checkbox" id=${idOf(field)} aria-describedby=${describedBy(field)}
    .checked=${live((field.value ?? field.actual ?? field.fallback) === true)} @change=${change}>`;
  return labelled(field, control, holdsError(field));
}

/** As on the command line: JSON, or else a string. */
export function valueIn(typed: string): unknown {
  try {
    return JSON.parse(typed);
  } catch {
    return typed.trim();
  }
}
