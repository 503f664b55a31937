// The form for what is selected: an LP's name, processor, costs and arcs.

import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Fields, Schema } from "../engine";
import { renderFields } from "../forms/render";
import { type NumberEvent, readNumber } from "../forms/typed-number";
import { iconButton, inputOf } from "../ui/controls";
import { counted, formatNumber } from "../ui/format";
import type { Edit } from "./board";
import { type Arc, type Draft, nameOf } from "./draft";
import { addArc, assign, changeArc, changeNodes, remove, type Selection, shareOf } from "./edits";

const MAX_LISTED = 24;

export interface Selected {
  draft: Draft;
  selection: Selection;
  processors: number;
  locked: boolean;
  /** The parameters that single LPs may have, if the model allows any. */
  ownSchema?: Schema;
  /** The model with its defaults, which apply where an LP has nothing of its own. */
  model?: Fields;
  edit(edit: Edit): void;
  /** Turns a queueing network into a synthetic model, whose LPs have costs. */
  allowCosts(): void;
}

/** Calls `found` with the LP that the user named or numbered, or else says that there is none. */
export function lpInput(draft: Draft, id: string, label: string, found: (lp: number) => void) {
  const change = (event: Event) => {
    const input = inputOf(event);
    const text = input.value.trim();
    const named = draft.nodes.findIndex(({ name }) => name?.toLowerCase() === text.toLowerCase());
    const lp = named >= 0 ? named : /^\d+$/.test(text) ? Number(text) : -1;
    input.setCustomValidity(
      draft.nodes[lp] || !text ? "" : `No LP has the name or number ${text}.`,
    );
    if (!input.reportValidity() || !text) return;
    input.value = "";
    found(lp);
  };
  return html`<div class="field">
    <label for=${id}>${label}</label>
    <input id=${id} placeholder="name or number" autocomplete="off" @change=${change}
      @input=${(event: Event) => inputOf(event).setCustomValidity("")}>
  </div>`;
}

/** These have no unit, and so are read as the end time is. */
const read = readNumber("end_time");
const RANGES = {
  probability: ["from 0 to 1, such as 0.25 or 25 %", (value: number) => value >= 0 && value <= 1],
  latency: ["of 0 or more", (value: number) => value >= 0],
  service_mean: ["above 0", (value: number) => value > 0],
  servers: ["that is whole, from 1", (value: number) => Number.isInteger(value) && value >= 1],
} as const;

/** Passes on the number in a field, or nothing if it was emptied. */
const onNumber =
  (name: keyof typeof RANGES, take: (value?: number) => void) => (event: NumberEvent) => {
    const [{ detail }, input, [range, allows]] = [event, inputOf(event), RANGES[name]];
    const isGood = detail === null || (typeof detail === "number" && allows(detail));
    input.setCustomValidity(isGood ? "" : `Give a number ${range}.`);
    if (input.reportValidity()) take(typeof detail === "number" ? detail : undefined);
  };

function arcRow({ draft, edit, selection, ownSchema }: Selected, index: number): TemplateResult {
  const arc = draft.arcs[index] as Arc;
  const name = `${nameOf(draft, arc.from)} to ${nameOf(draft, arc.to)}`;
  const change = (field: "probability" | "latency") =>
    onNumber(field, (value) => edit({ draft: changeArc(draft, index, { [field]: value }) }));
  const discard = () =>
    edit({ draft: remove(draft, { lps: [], arc: index }), selection: { lps: selection.lps } });
  return html`<li class=${ownSchema ? "" : "timed"}>
    <span class="name">→ ${nameOf(draft, arc.to)}</span>
    <input inputmode="decimal" autocomplete="off" aria-label="Probability of ${name}" title="Probability"
      placeholder=${formatNumber(shareOf(draft, arc))} .value=${live(String(arc.probability ?? ""))} @change=${read} @number=${change("probability")}>
    <input inputmode="decimal" autocomplete="off" aria-label="Latency of ${name}" title="Latency" ?hidden=${ownSchema !== undefined}
      placeholder="0" .value=${live(String(arc.latency ?? ""))} @change=${read} @number=${change("latency")}>
    ${iconButton("trash", `Delete the arc from ${name}`, discard)}
  </li>`;
}

function arcsOut(selected: Selected, lp: number): TemplateResult {
  const { draft, edit } = selected;
  const exits = [...draft.arcs.keys()].filter((index) => draft.arcs[index]?.from === lp);
  return html`<h4>${selected.ownSchema ? "Arcs and their probabilities" : "Arcs: probability and latency"}</h4>
    <ul>${exits.slice(0, MAX_LISTED).map((index) => arcRow(selected, index))}</ul>
    <p class="hint" ?hidden=${exits.length <= MAX_LISTED}>And ${exits.length - MAX_LISTED} more; click one to edit it.</p>
    <p class="hint" ?hidden=${exits.length < 2}>Arcs without a probability share what the others leave.</p>
    ${lpInput(draft, "target", "Add an arc to", (to) => edit({ draft: addArc(draft, lp, to) }))}`;
}

function costs({
  draft,
  selection: { lps },
  ownSchema,
  model,
  edit,
  allowCosts,
}: Selected): TemplateResult {
  if (!ownSchema) {
    const own = (name: "service_mean" | "servers", label: string, usual: string) => {
      const values = new Set(lps.map((lp) => draft.nodes[lp]?.[name]));
      const change = onNumber(name, (value) =>
        edit({ draft: changeNodes(draft, lps, () => ({ [name]: value })) }),
      );
      return html`<div class="field">
        <label for=${name}>${label}</label>
        <input id=${name} inputmode="decimal" autocomplete="off" placeholder=${values.size > 1 ? "several" : usual}
          .value=${live(String((values.size === 1 ? [...values][0] : undefined) ?? ""))} @change=${read} @number=${change}>
      </div>`;
    };
    return html`${own("service_mean", "Own service mean", "the model's")}${own("servers", "Servers", "1")}
      <h4>Costs</h4><p class="hint">In the synthetic model, each LP can have its own computing costs.</p>
      <button class="small" @click=${allowCosts}>Switch to the synthetic model</button>`;
  }
  const shown = draft.nodes[lps[0] ?? 0]?.own ?? {};
  // Only what the user has changed is copied, so that the LPs keep their other differences.
  const set = (value: unknown) => {
    const next = value as Fields;
    const changed = Object.keys({ ...shown, ...next }).filter((name) => shown[name] !== next[name]);
    const changes = Object.fromEntries(changed.map((name) => [name, next[name]]));
    edit({
      draft: changeNodes(draft, lps, ({ own }) => ({
        own: JSON.parse(JSON.stringify({ ...own, ...changes })),
      })),
    });
  };
  const field = {
    schema: ownSchema,
    label: "",
    path: "model.groups.0",
    scope: "",
    value: shown,
    fallback: undefined,
    // A distribution of its own takes nothing from the model's.
    actual: Object.fromEntries(Object.entries(model ?? {}).filter(([name]) => !(name in shown))),
    set,
  };
  return html`<h4>Own costs</h4><p class="hint">An LP that differs from the model has a dot.</p>${renderFields(field, ["lps", "phases"])}`;
}

export function selectionForm(selected: Selected): TemplateResult | typeof nothing {
  const { draft, selection, processors, locked, edit } = selected;
  const { lps } = selection;
  const arc = draft.arcs[selection.arc ?? -1];
  if (arc && selection.arc !== undefined) {
    return html`<h4>Arc from ${nameOf(draft, arc.from)}${selected.ownSchema ? ", and its probability" : ": probability and latency"}</h4><ul>${arcRow(selected, selection.arc)}</ul>`;
  }
  const first = draft.nodes[lps[0] ?? -1];
  if (!first) return nothing;
  const only = lps.length === 1 ? lps[0] : undefined;
  const common = lps.every((lp) => draft.nodes[lp]?.processor === first.processor)
    ? first.processor
    : -1;
  const rename = (event: Event) =>
    edit({
      draft: changeNodes(draft, lps, () => ({ name: inputOf(event).value.trim() || undefined })),
    });
  const place = (event: Event) => edit({ draft: assign(draft, lps, Number(inputOf(event).value)) });
  return html`
    <div class="field" ?hidden=${only === undefined || locked}>
      <label for="name">Name</label>
      <input id="name" placeholder=${String(only)} .value=${live(first.name ?? "")} autocomplete="off" @change=${rename}>
    </div>
    <div class="field">
      <label for="processor">Processor</label>
      <select id="processor" @change=${place}>
        ${common < 0 ? html`<option disabled .selected=${live(true)}>Several</option>` : nothing}
        ${Array.from({ length: processors }, (_, at) => html`<option value=${at} .selected=${live(at === common)}>P${at}</option>`)}
      </select>
    </div>
    ${only === undefined || locked ? nothing : arcsOut(selected, only)}
    ${locked ? nothing : costs(selected)}`;
}

/** The selection in a few words. */
export function describe(draft: Draft, { lps, arc }: Selection): string {
  const chosen = draft.arcs[arc ?? -1];
  if (chosen) return `Arc from ${nameOf(draft, chosen.from)} to ${nameOf(draft, chosen.to)}`;
  if (lps.length === 1) return `LP ${nameOf(draft, lps[0] as number)}`;
  return lps.length > 0 ? counted(lps.length, "LP") : "Nothing selected";
}
