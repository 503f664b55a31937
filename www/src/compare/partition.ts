// The partition that a run ended on, and how it got there.

import { html, nothing, type TemplateResult } from "lit";
import { guard } from "lit/directives/guard.js";
import type { Layout, Result } from "../engine";
import { counted, formatNumber } from "../ui/format";
import type { Entry } from "./comparison";

const MAX_CHANGES = 50;

function changeList({ changes = [] }: Result) {
  if (changes.length === 0) return nothing;
  const items = changes.slice(0, MAX_CHANGES).map(
    ({ time, processors, moved_lps, reason }) =>
      html`<li>At time ${formatNumber(time)}, ${counted(moved_lps, "LP")} moved, for
        ${counted(processors, "processor")}: ${reason}.</li>`,
  );
  return html`<details class="changes hint">
    <summary>${counted(changes.length, "change")} during the run</summary>
    <ol>${items}</ol>
    ${changes.length > MAX_CHANGES ? "The saved results have the rest." : nothing}
  </details>`;
}

/** Draws the planned partition until `entry` has a result that tells each LP's processor. */
export function partitionCard(layout?: Layout, entry?: Entry): TemplateResult {
  // Most widgets draw none, and are spared the download.
  import("../topology/topology");
  const result = entry?.result;
  const lps = result?.lps.length === layout?.names.length ? result?.lps : undefined;
  const drawn = () =>
    layout && lps ? { ...layout, processors: lps.map(({ processor }) => processor) } : layout;
  return html`<section class="card">
    <h3>Topology and partition</h3>
    <p class="hint">${lps ? `As the run under ${entry?.label} left it.` : "As planned."}</p>
    <elastic-topology .layout=${guard([layout, lps], drawn)}></elastic-topology>
    ${result ? changeList(result) : nothing}
  </section>`;
}
