// The protocols' completion times side by side, and what follows from them.

import { html, nothing, type TemplateResult } from "lit";
import "../chart/export-buttons";
import { swatch } from "../ui/controls";
import { formatBytes, formatNumber, formatPercent, formatSeconds, secondsUnit } from "../ui/format";
import { icon } from "../ui/icons";
import { bytesOf } from "./charts";
import type { Comparison, Entry } from "./comparison";
import { safeShareOf } from "./safe-events";
import { rangeOf, secondsOf, speedupOf, verdictOf } from "./timing";

const ON_COMPACT_ENGINE =
  "These times are from a compact engine, which loads sooner but can be less than half as fast. Run uses the full one once that has loaded.";

export function nameOf({ color, label }: Entry): TemplateResult {
  return html`${swatch(color)} ${label}`;
}

function timeText(entry: Entry): string {
  const time = formatSeconds(secondsOf(entry));
  const texts = {
    idle: "not run",
    waiting: "waiting",
    running: time,
    done: entry.steered ? `${time}, s by hand` : time,
    stopped: `stopped at ${time}`,
    failed: "failed",
  };
  return texts[entry.status];
}

/** How far a run has got or, once it was repeated, the range of its times. */
function besideTime(entry: Entry): string {
  if (entry.status === "running" && entry.fraction !== undefined)
    return `${formatPercent(entry.fraction)} done`;
  const [least, most] = rangeOf(entry);
  const from = formatNumber(least / secondsUnit(most).size);
  return entry.times.length > 1 ? `${from}–${formatSeconds(most)}` : "";
}

/** A row's figures under their names in the CSV. A run that has not started has none. */
function figuresOf(entry: Entry, baseline?: Entry) {
  const counts = entry.result ?? entry.samples.at(-1);
  const [least, most] = entry.times.length > 1 ? rangeOf(entry) : [];
  return (
    counts && {
      seconds: secondsOf(entry),
      least_seconds: least,
      most_seconds: most,
      speedup: speedupOf(entry, baseline),
      undone: counts.rolled_back_events / (counts.executed_events || 1),
      safe: entry.protocol && safeShareOf(entry.result),
      committed_events: counts.committed_events,
      rolled_back_events: counts.rolled_back_events,
      rollbacks: counts.rollbacks,
      peak_bytes: entry.result?.peak_bytes ?? Math.max(...entry.samples.map(bytesOf)),
    }
  );
}

function csvButton(entries: Entry[], baseline: Entry | undefined, clock: string, compact: boolean) {
  const records = entries.map((entry) => ({
    protocol: entry.label,
    status: entry.status,
    clock: clock.toLowerCase(),
    ...figuresOf(entry, baseline),
    ...(compact && { engine: "compact" }),
  }));
  const keys = [...new Set(records.flatMap(Object.keys))];
  const rows = () => [keys, ...records.map((one) => keys.map((key) => Reflect.get(one, key)))];
  return records.some(({ seconds }) => seconds !== undefined)
    ? html`<elastic-export name="Comparison" .rows=${rows}></elastic-export>`
    : nothing;
}

export function summaryTable({ entries, baseline, all, compact }: Comparison, clock: string) {
  const longest = Math.max(...all.map((entry) => rangeOf(entry)[1])) || 1;
  const share = (seconds: number) => `${(100 * seconds) / longest}%`;
  const hasSafe = entries.some(({ result }) => safeShareOf(result));
  const row = (entry: Entry) => {
    const figures = figuresOf(entry, baseline);
    const cells = [
      figures && formatPercent(figures.undone),
      ...(hasSafe ? [figures?.safe === undefined ? undefined : formatPercent(figures.safe)] : []),
      figures && formatNumber(figures.committed_events),
      figures && formatNumber(figures.rollbacks),
      figures && formatBytes(figures.peak_bytes),
    ];
    const [least, most] = rangeOf(entry);
    const speedup = figures?.speedup;
    return html`<tr data-status=${entry === baseline ? nothing : entry.status}>
      <th scope="row">${nameOf(entry)}</th>
      <td class="time"><div>
        <span class="track">
          <span .style="width: ${share(secondsOf(entry))}; background: ${entry.color}"></span>
          <span class="range" ?hidden=${least === most} .style="left: ${share(least)}; width: ${share(most - least)}"></span>
        </span>
        <span class="figure ${entry.status}">${timeText(entry)} <small>${besideTime(entry)}</small></span>
      </div></td>
      <td class="speedup" ?hidden=${!baseline}>${speedup ? `${formatNumber(speedup)}×` : "–"}</td>
      ${cells.map((cell) => html`<td>${cell ?? "–"}</td>`)}
    </tr>`;
  };
  const runs = Math.max(...all.map(({ times }) => times.length));
  return html`<div class="scroll" tabindex="0" role="group" aria-label="Results"><table class="summary">
    <thead><tr>
      <th scope="col">Protocol</th>
      <th scope="col" class="time">Completion, ${clock.toLowerCase()} time</th>
      <th scope="col" title="The sequential run's time divided by this one's" ?hidden=${!baseline}>Speed-up</th>
      <th scope="col" title="The share of executions that were rolled back">Undone</th>
      ${hasSafe ? html`<th scope="col" title="The share of committed events that ran with no history, because lookahead made them safe">Safe</th>` : nothing}
      <th scope="col" title="Events that are part of the final history">Committed</th>
      <th scope="col" title="Times that an LP went back to an earlier state">Rollbacks</th>
      <th scope="col" title="The most memory in use at once">Peak memory</th>
    </tr></thead>
    <tbody>${entries.map(row)}</tbody>
    <tfoot>${baseline ? row(baseline) : nothing}</tfoot>
  </table></div>
  <div class="row below-summary">
    <p class="hint">${runs > 1 ? `A time with a range is the median of ${runs} runs${runs > 3 ? "; the range leaves out the slowest" : ""}.` : ""}</p>
    ${csvButton(baseline ? [...entries, baseline] : entries, baseline, clock, compact)}
  </div>
  ${compact ? html`<p class="hint">${ON_COMPACT_ENGINE}</p>` : nothing}`;
}

/** What the times come to, and the way on to advice if `advise` is given. */
export function conclusion({ entries, baseline, busy, crowded }: Comparison, advise?: () => void) {
  const { text, isNoGain } = verdictOf(entries, baseline);
  if (busy || !text) return nothing;
  return html`<div class="conclusion row ${isNoGain ? "no-gain" : ""}">
      <p role="status">${text}</p>
      ${advise ? html`<button class="small" @click=${advise}>${isNoGain ? "Find out why" : "Ask for advice"} ${icon("right")}</button>` : nothing}
    </div>
    ${crowded ? html`<p class="note">This machine is busy with other work, which slows parallel runs most. Run again when it is idle, or choose the virtual platform.</p>` : nothing}`;
}

/** What a comparison is doing, while it is busy. */
export function activityOf({ repeating }: Comparison): string {
  return repeating ? "Repeating the short runs, to see their spread…" : "Running…";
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
