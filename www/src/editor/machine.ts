// The processors, the LPs on each, and the clusters that they form.
import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Platform, Protocol } from "../engine";
import type { Setup } from "../setup/setup";
import { counted } from "../ui/format";
import { seriesColor } from "../ui/theme";
import type { Draft } from "./draft";
import { clusterColor } from "./draw";

const MOST_LISTED = 64;

/** As the scenario says or, where it leaves that to the machine, as many as are in use. */
export function processorCount({ scenario }: Setup, { nodes }: Draft): number {
  const { processors } = (scenario.platform ?? {}) as { processors?: unknown };
  const used = nodes.reduce((most, { processor }) => Math.max(most, processor + 1), 1);
  return typeof processors === "number" ? processors : used;
}

/** The cluster of each processor, if Local Time Warp is among the protocols and has been given any. */
export function clustersOf({ protocols }: Setup, processors: number): number[] | undefined {
  const { clusters } = (protocols.find(isClustered) ?? {}) as { clusters?: number | number[][] };
  if (clusters == null) return undefined;
  return Array.from({ length: processors }, (_, processor) =>
    Array.isArray(clusters)
      ? Math.max(
          0,
          clusters.findIndex((members) => members.includes?.(processor)),
        )
      : Math.floor((processor * clusters) / processors),
  );
}

const isClustered = ({ kind }: Protocol) => kind === "local-time-warp";

/** Gives Local Time Warp these clusters, and adds it to the protocols if it is not there. */
export function withClusters(setup: Setup, clusterOf: number[]): Setup {
  const groups = [...Map.groupBy(clusterOf.keys(), (processor) => clusterOf[processor] ?? 0)];
  const clusters = groups.sort(([a], [b]) => a - b).map(([, members]) => members);
  const all = setup.protocols.some(isClustered)
    ? setup.protocols
    : [...setup.protocols, { kind: "local-time-warp" } as Protocol];
  return { ...setup, protocols: all.map((one) => (isClustered(one) ? { ...one, clusters } : one)) };
}

/** LPs and clusters that referred to a processor that is gone move to the last one. */
export function withProcessors(setup: Setup, processors: number): Setup {
  const { platform = { kind: "threads" }, partition } = setup.scenario;
  const kind = platform.kind === "sequential" ? "virtual" : platform.kind;
  const scenario = { ...setup.scenario, platform: { ...platform, kind, processors } as Platform };
  if (Array.isArray(partition))
    scenario.partition = partition.map((at) => Math.min(at, processors - 1));
  const clusters = clustersOf(setup, processors);
  return clusters ? withClusters({ ...setup, scenario }, clusters) : { ...setup, scenario };
}

export interface MachineActions {
  change(setup: Setup): void;
  select(lps: number[]): void;
  partitionAutomatically(): void;
}

export function machine(setup: Setup, draft: Draft, actions: MachineActions): TemplateResult {
  const count = processorCount(setup, draft);
  const clusters = clustersOf(setup, count);
  const members = Map.groupBy(draft.nodes.keys(), (lp) => draft.nodes[lp]?.processor);
  const resize = (event: Event) => {
    const input = event.target as HTMLInputElement;
    if (input.reportValidity()) actions.change(withProcessors(setup, input.valueAsNumber));
  };
  const clusterMenu = (processor: number, of: number[]) => {
    const change = (event: Event) =>
      actions.change(
        withClusters(setup, of.with(processor, (event.target as HTMLSelectElement).selectedIndex)),
      );
    return html`<select aria-label="Cluster of P${processor}" style="background: ${clusterColor(of[processor] ?? 0)}" @change=${change}>
      ${Array.from({ length: Math.max(...of) + 2 }, (_, cluster) => html`<option .selected=${live(cluster === of[processor])}>Cluster ${cluster}</option>`)}
    </select>`;
  };
  const row = (processor: number) => {
    const lps = members.get(processor) ?? [];
    return html`<li>
      <button class="quiet small" title="Select its LPs" @click=${() => actions.select(lps)}>
        <span class="swatch" style="background: ${seriesColor(processor)}"></span> <b>P${processor}</b> ${counted(lps.length, "LP")}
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
    <ul class=${clusters ? "" : "pairs"}>${Array.from({ length: Math.min(count, MOST_LISTED) }, (_, processor) => row(processor))}</ul>
    <p class="hint" ?hidden=${count <= MOST_LISTED}>These are the first ${MOST_LISTED}.</p>
    <p class="hint" ?hidden=${!clusters}>Local Time Warp lets no rollback leave a cluster.</p>
    <div class="row">
      <button class="small" ?hidden=${!draft.assigned} @click=${actions.partitionAutomatically}>Assign automatically</button>
      <button class="small" ?hidden=${!!clusters || count < 2} title="Adds Local Time Warp to the protocols"
        @click=${() => actions.change(withClusters(setup, halves))}>Form clusters</button>
    </div>
  </section>`;
}
