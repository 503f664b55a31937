// The picture of Srinivasan and Reynolds (1998): pins on the logical time line, held by elastic
// bands, beside the numbers that they come from.
import { html, nothing, svg, type TemplateResult } from "lit";
import { seriesColor } from "../ui/theme";
import { gvtAt, type Reading, type Recording } from "./recording";
import { pageOf } from "./scene";
import { countUpTo, sampled } from "./search";

const COLUMNS = [
  ["σ", "Logical clock: the time of its latest event"],
  ["η", "The time of its next event"],
  ["v", "The earliest message that it has sent and that has not arrived"],
  ["α′", "Minimum future time: the earliest that a predecessor can still do anything"],
  ["EP", "Error potential: how far η is ahead of α′"],
];

const tensionOf = ({ next, minimumFuture }: Reading) =>
  Number.isFinite(next) ? Math.max(next - minimumFuture, 0) : 0;

/** How far ahead of GVT the pins get in a stretch of time. A scale that fits it does not jitter. */
function reachOf(recording: Recording, rows: number[], from: number, to: number): number {
  let reach = 0;
  for (const row of rows) {
    for (const { start, next } of sampled(recording.lanes[row]?.readings ?? [], from, to, 64)) {
      if (Number.isFinite(next))
        reach = Math.max(reach, next - gvtAt(recording, Math.max(from, start)));
    }
  }
  return reach;
}

export function bands(recording: Recording, first: number, now: number, span: number) {
  const rows = pageOf(recording, first);
  const gvt = gvtAt(recording, now);
  const readings = rows.map((row) => {
    const all = recording.lanes[row]?.readings ?? [];
    const last = all[Math.max(0, countUpTo(all, now) - 1)];
    // A processor that sleeps has not read the cell lately, but α′ is never below GVT.
    return last && { ...last, minimumFuture: Math.max(last.minimumFuture, gvt) };
  });
  const leads = readings.map((reading) => (reading?.next ?? 0) - gvt).filter(Number.isFinite);
  const stretch = Math.floor(now / span) * span;
  const widest = Math.max(reachOf(recording, rows, stretch, stretch + span), ...leads);
  const reach = 2 ** Math.ceil(Math.log2(widest || 1));
  const digits = gvt + reach >= 1000 ? 0 : gvt + reach >= 100 ? 1 : reach < 0.1 && gvt < 10 ? 3 : 2;
  const short = (time: number) =>
    Number.isFinite(time) ? String(Number(time.toFixed(digits))) : "∞";
  const place = (time: number) => Math.max(0, Math.min(100, (100 * (time - gvt)) / reach));

  const row = (processor: number, reading?: Reading) => {
    const { clock, next, unreceived, minimumFuture } = reading ?? {};
    const figures = [clock, next, unreceived, minimumFuture, reading && tensionOf(reading)];
    return html`<tr>
      <th scope="row">P${processor}</th>
      <td class="line"><div>${reading ? pins(reading, processor, place) : nothing}</div></td>
      ${figures.map((figure) => html`<td>${figure === undefined ? "–" : short(figure)}</td>`)}
    </tr>`;
  };
  return html`<table class="bands">
    <thead><tr>
      <th scope="col"><span class="unseen">Processor</span></th>
      <th scope="col" class="line"><div><span>GVT ${short(gvt)}</span><span>${short(gvt + reach)}</span></div></th>
      ${COLUMNS.map(([symbol, help]) => html`<th scope="col"><abbr title=${help}>${symbol}</abbr></th>`)}
    </tr></thead>
    <tbody>${rows.map((processor, index) => row(processor, readings[index]))}</tbody>
  </table>`;
}

function pins(
  reading: Reading,
  processor: number,
  place: (time: number) => number,
): TemplateResult {
  if (!Number.isFinite(reading.next)) return html`<span class="idle">no event</span>`;
  const [anchor, pin] = [place(reading.minimumFuture), place(reading.next)];
  const taut = tensionOf(reading) > 0;
  const strain = (pin - anchor) / 100;
  // A slack band bulges; a stretched one is straight, thin and hot.
  const [middle, bulge] = [(anchor + pin) / 2, 9 * (1 - strain) ** 3 - 4 * strain];
  const path = `M${anchor} 6Q${middle} ${6 - bulge} ${pin} 6M${anchor} 18Q${middle} ${18 + bulge} ${pin} 18`;
  const band = `--band: color-mix(in oklab, var(--bad) ${Math.round(100 * Math.sqrt(Math.max(0, strain)))}%, var(--replay-wait))`;
  return html`<span class="pins" .style=${taut ? band : ""}>
    <svg viewBox="0 0 100 24" preserveAspectRatio="none" aria-hidden="true">${taut ? svg`<path d=${path}></path>` : nothing}</svg>
    <span class="pin anchor" ?hidden=${!taut} .style="left: ${anchor}%"></span>
    <span class="pin" .style="left: ${pin}%; background: ${seriesColor(processor)}"></span>
  </span>`;
}

export const BANDS_HELP = html`Each pin is a processor's next event, η. Its band is tied to α′, the
  earliest that anything can still reach it, and the stretch is its error potential, EP. Each
  processor publishes η, its clock σ and its earliest undelivered message v in the reduction cell, which all can read.`;
