// The menu of generators, with the parameters of the one in use.

import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Schema, Topology } from "../engine";
import { renderFields } from "../forms/render";
import { choicesOf, helpOf } from "../forms/schema";
import { inputOf } from "../ui/controls";

export function generators(
  schema: Schema,
  topology: Topology | undefined,
  set: (topology: Topology) => void,
): TemplateResult {
  const choices = choicesOf(schema).filter(({ name }) => name !== "arcs" && name !== "file");
  const current = choices.find((choice) => choice.matches(topology));
  const change = (event: Event) => set({ kind: inputOf(event).value } as Topology);
  const parameters = (of: Schema) =>
    renderFields({
      schema: of,
      label: "",
      path: "model.topology",
      scope: "",
      value: topology,
      fallback: undefined,
      set: (value) => set(value as Topology),
    });
  return html`<div class="field">
      <label for="generator">Generator</label>
      <select id="generator" @change=${change}>
        <option disabled .selected=${live(!current)}>Choose…</option>
        ${choices.map((choice) => html`<option value=${choice.name ?? ""} .selected=${live(choice === current)}>${choice.label}</option>`)}
      </select>
    </div>
    ${current ? html`${parameters(current.schema)}<p class="hint">${helpOf(current.schema)}</p>` : nothing}`;
}
