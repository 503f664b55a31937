// Labelled controls that keep their value in an object.

import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { inputOf } from "../ui/controls";
import { icon } from "../ui/icons";
import { pickFiles } from "../ui/pick-files";

export type Option = [value: string, label: string];

export function labelled(label: string, control: TemplateResult, kind = ""): TemplateResult {
  return html`<label class="control ${kind}"><span>${label}</span>${control}</label>`;
}

export function menu(
  label: string,
  options: Option[],
  value: string,
  set: (value: string) => void,
) {
  const select = html`<select aria-label=${label} @change=${(event: Event) => set(inputOf(event).value)}>
    ${options.map(([id, text]) => html`<option value=${id} .selected=${live(id === value)}>${text}</option>`)}
  </select>`;
  return labelled(label, select);
}

export function text(label: string, value: string, set: (value: string) => void, placeholder = "") {
  const input = html`<input .value=${value} placeholder=${placeholder} ?required=${!placeholder}
    autocomplete="off" spellcheck="false" @change=${(event: Event) => set(inputOf(event).value)}>`;
  return labelled(label, input);
}

export function count(label: string, value: number, least: number, set: (value: number) => void) {
  const change = (event: Event) =>
    inputOf(event).validity.valid && set(inputOf(event).valueAsNumber);
  const input = html`<input type="number" required min=${least} max="1000" .value=${String(value)} @input=${change}>`;
  return labelled(label, input, "short");
}

export function tick(label: string, value: boolean, set: (value: boolean) => void) {
  return html`<label class="tick">
    <input type="checkbox" .checked=${live(value)} @change=${(event: Event) => set(inputOf(event).checked)}> ${label}
  </label>`;
}

export function dropButton(what: string, name: unknown, open: (file?: File) => void) {
  return html`<button class="drop" @click=${async () => open((await pickFiles())[0])}>
    ${icon("open")} ${name ? `${name}; drop or choose another` : `Drop ${what} here, or choose one`}
  </button>`;
}

/** Makes setters that store a value in `state` and then redraw. */
export function setters<T extends object>(state: T, changed: () => void) {
  return <K extends keyof T>(key: K) =>
    (value: T[K]) => {
      state[key] = value;
      changed();
    };
}
