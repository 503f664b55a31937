import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Protocol, Schema } from "../engine";
import type { SetupError } from "../setup/events";
import { isRule } from "../setup/rule";
import { swatch } from "../ui/controls";
import { icon } from "../ui/icons";
import { protocolColor, protocolLabels, protocolName } from "../ui/protocols";
import { type Field, holdsError } from "./field";
import { renderFields } from "./render";
import { choicesOf, chosen, helpOf } from "./schema";
import type { FittedRules } from "./script-schema";

/** A switch for each kind of protocol, and the parameters of those that are on. */
export function protocolList(
  schema: Schema,
  protocols: Protocol[],
  set: (protocols: Protocol[]) => void,
  rules: FittedRules,
  problem?: SetupError,
): TemplateResult {
  const choices = choicesOf(schema);
  const labels = protocolLabels(protocols);

  const switches = choices.map(({ name = "", initial, schema: kindSchema }) => {
    const others = protocols.filter(({ kind }) => kind !== name);
    const on = others.length < protocols.length;
    const toggle = () =>
      others.length > 0 && set(on ? others : [...protocols, initial as Protocol]);
    return html`<button class="chip" aria-pressed=${on} title=${helpOf(kindSchema)} @click=${toggle}>
      ${swatch(protocolColor(name))}${protocolName(name)}
    </button>`;
  });

  const forms = protocols.map((protocol, index) => {
    const own = chosen(choices, protocol)?.schema ?? {};
    const field: Field = {
      schema: isRule(protocol) ? rules.of(own, protocol, index) : own,
      label: labels[index] ?? "",
      path: "protocol",
      scope: `${index}-`,
      value: protocol,
      fallback: undefined,
      set: (value) => set(protocols.with(index, value as Protocol)),
      error: (problem?.protocol ?? protocol) === protocol ? problem?.error : undefined,
    };
    return html`<details class="protocol" ?open=${holdsError(field) ? live(true) : false}>
      <summary>${swatch(protocolColor(protocol.kind))} ${field.label} <span class="hint">settings</span></summary>
      <p class="hint">${helpOf(field.schema)}</p>
      ${renderFields(field)}
      <div class="row">
        <button class="quiet small" @click=${() => set(protocols.toSpliced(index + 1, 0, { ...protocol }))}>
          ${icon("plus")} Add a variant
        </button>
        <button class="quiet small" ?disabled=${protocols.length === 1} @click=${() => set(protocols.toSpliced(index, 1))}>
          ${icon("close")} Remove
        </button>
      </div>
    </details>`;
  });
  return html`<div class="chips">${switches}</div>${forms}`;
}
