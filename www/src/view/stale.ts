import { html, nothing, type TemplateResult } from "lit";

/**
 * Results, which are drained of colour while they are of an earlier scenario.
 * @param lasts false if new ones are about to come, when a label would only make the page jump
 */
export function markedIfStale(isStale: boolean, results: unknown, lasts = true): TemplateResult {
  const label = html`<p class="stale-label">Out of date: these results are from before the last change.</p>`;
  return html`<div class="stack results ${isStale ? "stale" : ""}">${isStale && lasts ? label : nothing}${results}</div>`;
}
