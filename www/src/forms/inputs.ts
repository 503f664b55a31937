// The controls for single values. What does not parse is stored as typed, for the engine to refuse.

import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { inputOf } from "../ui/controls";
import { counted } from "../ui/format";
import { describedBy, type Field, holdsError, idOf, labelled } from "./field";

const MAX_INLINE_JSON = 4000;

function textInput(
  field: Field,
  show: (value: unknown) => string,
  read: (text: string) => unknown,
  keywords: string[] = [],
) {
  const shown = (value: unknown) =>
    value == null ? "" : typeof value === "string" ? value : show(value);
  const change = (event: Event) => {
    const text = inputOf(event).value.trim();
    field.set(text === "" ? undefined : read(text));
  };
  const invalid = holdsError(field);
  // Not `live`: a run that ends while the user types must not undo the typing.
  const control = html`<input id=${idOf(field)} .value=${shown(field.value)}
    placeholder=${shown(field.fallback) || "default"} autocomplete="off" spellcheck="false"
    aria-invalid=${invalid} aria-describedby=${describedBy(field)} @change=${change}
    list=${keywords.length > 0 ? `${idOf(field)}-keywords` : nothing}>
    <datalist id="${idOf(field)}-keywords">${keywords.map((keyword) => html`<option value=${keyword}></option>`)}</datalist>`;
  return labelled(field, control, invalid);
}

/** A number, or one of some keywords such as "auto". */
export function numberInput(field: Field, keywords?: string[]): TemplateResult {
  const show = (value: unknown) =>
    typeof value === "number" && value > 0 && value < 1e-3 ? value.toExponential() : String(value);
  const isExact = (number: number) =>
    field.schema.type === "integer"
      ? Math.abs(number) <= Number.MAX_SAFE_INTEGER
      : Number.isFinite(number);
  return textInput(field, show, (text) => (isExact(Number(text)) ? Number(text) : text), keywords);
}

export function stringInput(field: Field): TemplateResult {
  return textInput(field, String, String);
}

/** Lists and whatever else has no control of its own. */
export function jsonInput(field: Field): TemplateResult {
  if (Array.isArray(field.value) && JSON.stringify(field.value).length > MAX_INLINE_JSON) {
    const summary = html`<output id=${idOf(field)} class="muted">${counted(field.value.length, "item")}, in the JSON</output>`;
    return labelled(field, summary, holdsError(field));
  }
  return textInput(field, JSON.stringify, valueIn);
}

export function checkbox(field: Field): TemplateResult {
  const change = (event: Event) => field.set(inputOf(event).checked);
  const control = html`<input type="checkbox" id=${idOf(field)} aria-describedby=${describedBy(field)}
    .checked=${live((field.value ?? field.fallback) === true)} @change=${change}>`;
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
