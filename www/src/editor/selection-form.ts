// The form for what is selected: an LP's name, processor, costs and arcs.

import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Fields, Schema } from "../engine";
import { renderFields } from "../forms/render";
import { type NumberEvent, readNumber, SECONDS_FIELD } from "../forms/typed-number";
import { iconButton, inputOf } from "../ui/controls";
import { counted, exactly, formatNumber } from "../ui/format";
import type { Edit } from "./board";
import { type Arc, type Drawing, nameOf } from "./drawing";
import { addArc, assign, changeArc, changeNodes, remove, type Selection, shareOf } from "./edits";

const MAX_LISTED = 24;

export interface Selected {
  drawing: Drawing;
  selection: Selection;
  processors: number;
  locked: boolean;
  /** The parameters that single LPs may have, if the model allows any. */
  ownSchema?: Schema;
  /** The model with its defaults, which apply where an LP has nothing of its own. */
  model?: Fields;
  edit(edit: Edit): void;
  /** Changes the kind of model, and keeps the drawing. */
  changeModel(kind: string): void;
}

/** Calls `found` with the LP that the user named or numbered, or else says that there is none. */
export function lpInput(drawing: Drawing, id: string, label: string, found: (lp: number) => void) {
  const change = (event: Event) => {
    const input = inputOf(event);
    const text = input.value.trim();
    const named = drawing.nodes.findIndex(({ name }) => name?.toLowerCase() === text.toLowerCase());
    const lp = named >= 0 ? named : /^\d+$/.test(text) ? Number(text) : -1;
    input.setCustomValidity(
      drawing.nodes[lp] || !text ? "" : `No LP has the name or number ${text}.`,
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
/** A time may have one, as in "5 ms". */
const readTime = readNumber(SECONDS_FIELD);
const timeText = ({ isInSeconds }: Drawing, time?: number) => {
  if (time === undefined) return "";
  const text = exactly(time, isInSeconds ? "s" : undefined);
  return isInSeconds && !hasUnit(text) ? `${text} s` : text;
};
const hasUnit = (text: string) => /[^\d\s.,]\s*$/.test(text);
/** The drawing after a time was typed. Once one has a unit, logical time is in seconds. */
const noteUnit = (drawing: Drawing, event: Event): Drawing =>
  hasUnit(inputOf(event).value) ? { ...drawing, isInSeconds: true } : drawing;

const RANGES = {
  probability: ["from 0 to 1, such as 0.25 or 25 %", (value: number) => value >= 0 && value <= 1],
  latency: ["of 0 or more, such as 2 or 5 ms", (value: number) => value >= 0],
  service_mean: ["above 0, such as 2 or 5 ms", (value: number) => value > 0],
  servers: ["that is whole, from 1", (value: number) => Number.isInteger(value) && value >= 1],
} as const;

/** Passes on the number in a field, or nothing if it was emptied. */
const onNumber =
  (name: keyof typeof RANGES, take: (value: number | undefined, event: Event) => void) =>
  (event: NumberEvent) => {
    const [{ detail }, input, [range, allows]] = [event, inputOf(event), RANGES[name]];
    const isGood = detail === null || (typeof detail === "number" && allows(detail));
    input.setCustomValidity(isGood ? "" : `Give a number ${range}.`);
    if (input.reportValidity()) take(typeof detail === "number" ? detail : undefined, event);
  };

function arcRow({ drawing, edit, selection, ownSchema }: Selected, index: number): TemplateResult {
  const arc = drawing.arcs[index] as Arc;
  const name = `${nameOf(drawing, arc.from)} to ${nameOf(drawing, arc.to)}`;
  const change = (field: "probability" | "latency") =>
    onNumber(field, (value, event) => {
      const changed = changeArc(drawing, index, { [field]: value });
      edit({ drawing: field === "latency" ? noteUnit(changed, event) : changed });
    });
  const discard = () =>
    edit({ drawing: remove(drawing, { lps: [], arc: index }), selection: { lps: selection.lps } });
  return html`<li class=${ownSchema ? "" : "timed"}>
    <span class="name">→ ${nameOf(drawing, arc.to)}</span>
    <input inputmode="decimal" autocomplete="off" aria-label="Probability of ${name}" title="Probability"
      placeholder=${formatNumber(shareOf(drawing, arc))} .value=${live(String(arc.probability ?? ""))} @change=${read} @number=${change("probability")}>
    <input autocomplete="off" aria-label="Latency of ${name}" title="Latency" ?hidden=${ownSchema !== undefined}
      placeholder="0" .value=${live(timeText(drawing, arc.latency))} @change=${readTime} @number=${change("latency")}>
    ${iconButton("trash", `Delete the arc from ${name}`, discard)}
  </li>`;
}

function arcsOut(selected: Selected, lp: number): TemplateResult {
  const { drawing, edit } = selected;
  const exits = [...drawing.arcs.keys()].filter((index) => drawing.arcs[index]?.from === lp);
  return html`<h4>${selected.ownSchema ? "Arcs and their probabilities" : "Arcs: probability and latency"}</h4>
    <ul>${exits.slice(0, MAX_LISTED).map((index) => arcRow(selected, index))}</ul>
    <p class="hint" ?hidden=${exits.length <= MAX_LISTED}>And ${exits.length - MAX_LISTED} more; click one to edit it.</p>
    <p class="hint" ?hidden=${exits.length < 2}>Arcs without a probability share what the others leave.</p>
    ${lpInput(drawing, "target", "Add an arc to", (to) => edit({ drawing: addArc(drawing, lp, to) }))}`;
}

function costs({
  drawing,
  selection: { lps },
  ownSchema,
  model,
  edit,
  changeModel,
}: Selected): TemplateResult {
  if (!ownSchema) {
    const own = (name: "service_mean" | "servers", label: string, usual: string) => {
      const values = new Set(lps.map((lp) => drawing.nodes[lp]?.[name]));
      const isTime = name === "service_mean";
      const change = onNumber(name, (value, event) => {
        const changed = changeNodes(drawing, lps, () => ({ [name]: value }));
        edit({ drawing: isTime ? noteUnit(changed, event) : changed });
      });
      const common = values.size === 1 ? [...values][0] : undefined;
      return html`<div class="field">
        <label for=${name}>${label}</label>
        <input id=${name} autocomplete="off" placeholder=${values.size > 1 ? "several" : usual}
          .value=${live(isTime ? timeText(drawing, common) : String(common ?? ""))} @change=${isTime ? readTime : read} @number=${change}>
      </div>`;
    };
    return html`${own("service_mean", "Own service mean", "the model's")}${own("servers", "Servers", "1")}
      <h4>Costs</h4><p class="hint">In the synthetic model, each LP can have its own computing costs.</p>
      <button class="small" @click=${() => changeModel("synthetic")}>Switch to the synthetic model</button>`;
  }
  const shown = drawing.nodes[lps[0] ?? 0]?.own ?? {};
  // Only what the user has changed is copied, so that the LPs keep their other differences.
  const set = (value: unknown) => {
    const next = value as Fields;
    const changed = Object.keys({ ...shown, ...next }).filter((name) => shown[name] !== next[name]);
    const changes = Object.fromEntries(changed.map((name) => [name, next[name]]));
    edit({
      drawing: changeNodes(drawing, lps, ({ own }) => ({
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
  return html`<h4>Own costs</h4><p class="hint">An LP that differs from the model has a dot.</p>${renderFields(field, ["lps", "phases"])}
    <h4>Service times</h4><p class="hint">In a queueing network, each LP is a station with a service time, and each arc can have a latency.</p>
    <button class="small" @click=${() => changeModel("queueing")}>Switch to the queueing model</button>`;
}

export function selectionForm(selected: Selected): TemplateResult | typeof nothing {
  const { drawing, selection, processors, locked, edit } = selected;
  const { lps } = selection;
  const arc = drawing.arcs[selection.arc ?? -1];
  if (arc && selection.arc !== undefined) {
    return html`<h4>Arc from ${nameOf(drawing, arc.from)}${selected.ownSchema ? ", and its probability" : ": probability and latency"}</h4><ul>${arcRow(selected, selection.arc)}</ul>`;
  }
  const first = drawing.nodes[lps[0] ?? -1];
  if (!first) return nothing;
  const only = lps.length === 1 ? lps[0] : undefined;
  const common = lps.every((lp) => drawing.nodes[lp]?.processor === first.processor)
    ? first.processor
    : -1;
  const rename = (event: Event) =>
    edit({
      drawing: changeNodes(drawing, lps, () => ({
        name: inputOf(event).value.trim() || undefined,
      })),
    });
  const place = (event: Event) =>
    edit({ drawing: assign(drawing, lps, Number(inputOf(event).value)) });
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
export function describe(drawing: Drawing, { lps, arc }: Selection): string {
  const chosen = drawing.arcs[arc ?? -1];
  if (chosen) return `Arc from ${nameOf(drawing, chosen.from)} to ${nameOf(drawing, chosen.to)}`;
  if (lps.length === 1) return `LP ${nameOf(drawing, lps[0] as number)}`;
  return lps.length > 0 ? counted(lps.length, "LP") : "Nothing selected";
}
