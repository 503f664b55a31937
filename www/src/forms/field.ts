import { html, nothing, type TemplateResult } from "lit";
import type { Schema } from "../engine";
import { formatNumber } from "../ui/format";
import { reveal } from "../ui/reveal";
import { helpOf } from "./schema";

/** One value of the scenario, and how to change it. */
export interface Field {
  schema: Schema;
  label: string;
  /** Its dotted path, as errors name it. */
  path: string;
  /** Tells apart the forms that share a path, as the protocols' do. */
  scope: string;
  value: unknown;
  /** What applies while `value` is undefined. */
  fallback: unknown;
  /** The same as the engine works it out for this scenario, where it has. Only to be shown. */
  actual?: unknown;
  set(value: unknown): void;
  error?: { field?: string; message: string };
}

export const idOf = ({ scope, path }: Field): string => `${scope}${path}`;

/** Whether the error is about this field or something in it. */
export function holdsError({ path, error }: Pick<Field, "path" | "error">): boolean {
  return `${error?.field}.`.replaceAll("[", ".").startsWith(`${path}.`);
}

export function errorLine(field: Field, shown: boolean) {
  const text = field.error?.message.replace(`${field.path}: `, "");
  return shown
    ? html`<p class="error" id="${idOf(field)}-error" ${reveal(text)}>${text}</p>`
    : nothing;
}

/** A control with its label, its error, and the help that the forms show while it has the focus. */
export function labelled(field: Field, control: TemplateResult, invalid: boolean): TemplateResult {
  const id = idOf(field);
  const unit = field.schema["x-unit"];
  const help = [helpOf(field.schema), rangeOf(field.schema)].join(" ").trim();
  return html`<div class="field">
    <label for=${id}>${field.label}${unit ? html` <span class="muted">(${unit})</span>` : ""}</label>
    ${control}
    <p class="help" id="${id}-help" hidden>${help}</p>
    ${errorLine(field, invalid)}
  </div>`;
}

export const describedBy = (field: Field): string => `${idOf(field)}-error ${idOf(field)}-help`;

function rangeOf({ minimum, maximum }: Schema): string {
  if (maximum !== undefined)
    return `From ${formatNumber(minimum ?? 0)} to ${formatNumber(maximum)}.`;
  return minimum ? `At least ${formatNumber(minimum)}.` : "";
}
