// What a run of the script gave: how it ended, and the model's own results and log.
import { html, nothing } from "lit";
import "../chart/chart";
import type { Entry } from "../compare/comparison";
import { reachOf } from "../compare/stopped";
import type { Layout, Result } from "../engine";
import "../results/results";
import { counted } from "../ui/format";
import { curvesOf } from "./curves";

/** Finished runs all have the same. If none has finished, a stopped or failed one has its start. */
export function resultOf(entries: Entry[]): Result | undefined {
  return (entries.find(({ status }) => status === "done") ?? entries.find(({ result }) => result))
    ?.result;
}

export function endingOf(entries: Entry[]): string {
  if (entries.some(({ error }) => error)) return "The run failed.";
  const result = resultOf(entries);
  if (result?.ended === "end-time") return `Ran to logical time ${result.scenario.end_time}.`;
  if (result?.ended !== "drained") {
    const stopped = entries.find(({ status }) => status === "stopped");
    return stopped ? `Stopped ${reachOf(stopped)}. The results cover only that part.` : "Stopped.";
  }
  return result.committed_events === 0
    ? "Nothing happened. The function start has to schedule the first events."
    : `Ran until no event was left, after ${counted(result.committed_events, "event")}.`;
}

export function answerPanels(result?: Result, layout?: Layout) {
  if (!result) return nothing;
  const curves = curvesOf(result.model);
  return html`
    <div class="curves" ?hidden=${curves.length === 0}>
      ${curves.map((data) => html`<elastic-chart class="card" .data=${data}></elastic-chart>`)}
    </div>
    <elastic-results .result=${result} .layout=${layout}></elastic-results>
    ${logPanel(result)}`;
}

function logPanel({ log = [] }: Result) {
  if (log.length === 0) return nothing;
  return html`<section class="card stack">
    <h3>Log <span class="muted">of committed events</span></h3>
    <div class="scroll log" tabindex="0" role="group" aria-label="Log"><table>
      <thead><tr><th scope="col">Time</th><th scope="col">LP</th><th scope="col">Text</th></tr></thead>
      <tbody>${log.map(({ time, lp, text }) => html`<tr><td>${Number(time.toPrecision(7))}</td><td>${lp}</td><td>${text}</td></tr>`)}</tbody>
    </table></div>
  </section>`;
}
