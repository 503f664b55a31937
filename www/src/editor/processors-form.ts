// The form for the processors, the LPs on each, and the clusters that they form.

import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Setup } from "../setup/setup";
import { inputOf, swatch } from "../ui/controls";
import { counted } from "../ui/format";
import { seriesColor } from "../ui/theme";
import { clusterColor } from "./draw";
import type { Drawing } from "./drawing";
import { clustersOf, processorCount, withClusters, withProcessors } from "./processors";

const MAX_LISTED = 64;

export interface ProcessorActions {
  change(setup: Setup): void;
  select(lps: number[]): void;
  partitionAutomatically(): void;
}

export function processorsForm(
  setup: Setup,
  drawing: Drawing,
  actions: ProcessorActions,
): TemplateResult {
  const count = processorCount(setup, drawing);
  const clusters = clustersOf(setup, count);
  const members = Map.groupBy(drawing.nodes.keys(), (lp) => drawing.nodes[lp]?.processor);
  const resize = (event: Event) => {
    const input = inputOf(event);
    if (input.reportValidity()) actions.change(withProcessors(setup, input.valueAsNumber));
  };
  const clusterMenu = (processor: number, of: number[]) => {
    const change = (event: Event) =>
      actions.change(
        withClusters(setup, of.with(processor, (event.target as HTMLSelectElement).selectedIndex)),
      );
    return html`<select aria-label="Cluster of P${processor}" .style="background: ${clusterColor(of[processor] ?? 0)}" @change=${change}>
      ${Array.from({ length: Math.max(...of) + 2 }, (_, cluster) => html`<option .selected=${live(cluster === of[processor])}>Cluster ${cluster}</option>`)}
    </select>`;
  };
  const row = (processor: number) => {
    const lps = members.get(processor) ?? [];
    return html`<li>
      <button class="quiet small" title="Select its LPs" @click=${() => actions.select(lps)}>
        ${swatch(seriesColor(processor))} <b>P${processor}</b> ${counted(lps.length, "LP")}
      </button>
      ${clusters ? clusterMenu(processor, clusters) : nothing}
    </li>`;
  };
  const halves = Array.from({ length: count }, (_, processor) => +(processor >= count / 2));
  return html`<section>
    <h3>Processors and clusters</h3>
    <div class="field">
      <label for="processors">Processors</label>
      <input id="processors" type="number" required min="1" max="1024" .value=${String(count)} @change=${resize}>
    </div>
    <ul class=${clusters ? "" : "pairs"}>${Array.from({ length: Math.min(count, MAX_LISTED) }, (_, processor) => row(processor))}</ul>
    <p class="hint" ?hidden=${count <= MAX_LISTED}>These are the first ${MAX_LISTED}.</p>
    <p class="hint" ?hidden=${!clusters}>Local Time Warp lets no rollback leave a cluster.</p>
    <div class="row">
      <button class="small" ?hidden=${!drawing.assigned} @click=${actions.partitionAutomatically}>Assign automatically</button>
      <button class="small" ?hidden=${!!clusters || count < 2} title="Adds Local Time Warp to the protocols"
        @click=${() => actions.change(withClusters(setup, halves))}>Form clusters</button>
    </div>
  </section>`;
}
