// The protocols' completion times side by side, and what follows from them.

import { html, nothing, type TemplateResult } from "lit";
import { swatch } from "../ui/controls";
import { formatBytes, formatNumber, formatPercent, formatSeconds } from "../ui/format";
import { icon } from "../ui/icons";
import type { Entry } from "./comparison";

const secondsOf = ({ result, samples }: Entry) =>
  result?.completion_seconds ?? samples.at(-1)?.seconds ?? 0;

export function nameOf({ color, label }: Entry): TemplateResult {
  return html`${swatch(color)} ${label}`;
}

function timeText(entry: Entry): string {
  const time = formatSeconds(secondsOf(entry));
  const share = entry.fraction === undefined ? "" : `, ${formatPercent(entry.fraction)} done`;
  const texts = {
    idle: "not run",
    waiting: "waiting",
    running: `${time}${share}`,
    done: entry.steered ? `${time}, s by hand` : time,
    stopped: `stopped at ${time}`,
    failed: "failed",
  };
  return texts[entry.status];
}

export function summaryTable(entries: Entry[], clock: string): TemplateResult {
  const longest = Math.max(...entries.map(secondsOf)) || 1;
  const row = (entry: Entry) => {
    const figures = entry.result ?? entry.samples.at(-1);
    const peak = entry.result?.peak_bytes ?? Math.max(...entry.samples.map(({ bytes }) => bytes));
    const cells = figures && [
      formatNumber(figures.committed_events),
      formatPercent(figures.rolled_back_events / (figures.executed_events || 1)),
      formatNumber(figures.rollbacks),
      formatBytes(peak),
    ];
    return html`<tr data-status=${entry.status}>
      <th scope="row">${nameOf(entry)}</th>
      <td class="time"><div>
        <span class="track"><span style="width: ${(100 * secondsOf(entry)) / longest}%; background: ${entry.color}"></span></span>
        <span class="figure">${timeText(entry)}</span>
      </div></td>
      ${(cells ?? ["–", "–", "–", "–"]).map((cell) => html`<td>${cell}</td>`)}
    </tr>`;
  };
  return html`<div class="scroll" tabindex="0" role="group" aria-label="Results"><table class="summary">
    <thead><tr>
      <th scope="col">Protocol</th>
      <th scope="col" class="time">Completion, ${clock.toLowerCase()} time</th>
      <th scope="col" title="Events that are part of the final history">Committed</th>
      <th scope="col" title="The share of executions that were rolled back">Undone</th>
      <th scope="col" title="Times that an LP went back to an earlier state">Rollbacks</th>
      <th scope="col" title="The most memory in use at once">Peak memory</th>
    </tr></thead>
    <tbody>${entries.map(row)}</tbody>
  </table></div>`;
}

const finished = (entries: Entry[]) => entries.filter(({ status }) => status === "done");

/** Whether the finished runs committed the same history. */
export function digestMark(entries: Entry[]) {
  const digests = finished(entries).map(({ result }) => result?.digest);
  if (digests.length === 0) return nothing;
  const help = "A digest is a hash of every committed event. It must not depend on the protocol.";
  const agree = digests.every((digest) => digest === digests[0]);
  if (!agree)
    return html`<span class="mark bad" title=${help}>${icon("close")} Digests differ</span>`;
  const digest = html`<code>${digests[0]}</code>`;
  return digests.length === 1
    ? html`<span class="mark" title=${help}>Digest ${digest}</span>`
    : html`<span class="mark good" title=${help}>${icon("check")} Digests agree ${digest}</span>`;
}

/** The outcome in one sentence, once there is something to compare. */
export function verdict(entries: Entry[]): string {
  const ranked = finished(entries).toSorted((a, b) => secondsOf(a) - secondsOf(b));
  const [first, last] = [ranked[0], ranked.at(-1)];
  if (!first || !last || first === last || secondsOf(first) === 0) return "";
  const ratio = secondsOf(last) / secondsOf(first);
  if (ratio < 1.02) return "The protocols finished within 2 % of each other.";
  return `${first.label} was ${formatNumber(ratio)} times as fast as ${last.label}.`;
}
