// The controls of the playhead.

import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { iconButton, inputOf } from "../ui/controls";
import { formatSeconds } from "../ui/format";
import { icon } from "../ui/icons";
import type { Playhead } from "./playhead";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];
const SCRUBBER_STEPS = 1000;

export function transport(playhead: Playhead, clock: string): TemplateResult {
  const { now, end, from, span, playing } = playhead;
  const numberIn = (event: Event) => Number(inputOf(event).value);
  const scrub = (event: Event) => {
    playhead.pause();
    playhead.seek((numberIn(event) / SCRUBBER_STEPS) * end);
  };
  return html`<div class="transport" role="group" aria-label="Playback">
    <div class="buttons">
      <button class="primary play" @click=${() => playhead.toggle()}>${icon(playing ? "pause" : "play")} ${playing ? "Pause" : "Play"}</button>
      ${iconButton("back", "Step back", () => playhead.step(-1))}
      ${iconButton("forward", "Step forward", () => playhead.step(1))}
      <select aria-label="Speed" @change=${(event: Event) => (playhead.speed = numberIn(event))}>
        ${SPEEDS.map((speed) => html`<option value=${speed} ?selected=${speed === playhead.speed}>${speed}×</option>`)}
      </select>
    </div>
    <div class="scrubber">
      <span class="window" .style="left: ${(100 * from) / end}%; width: ${(100 * span) / end}%"></span>
      <input type="range" aria-label="${clock} time" aria-valuetext=${formatSeconds(now)} max=${SCRUBBER_STEPS}
        .value=${live(String(Math.round((now / end) * SCRUBBER_STEPS)))} @input=${scrub}>
    </div>
    <p class="clock"><b>${formatSeconds(now)}</b> <span class="muted">of ${formatSeconds(end)}, ${clock.toLowerCase()}</span></p>
    <div class="buttons zoom">
      ${iconButton("minus", "Zoom out", () => playhead.zoom(0.5))}
      ${iconButton("plus", "Zoom in", () => playhead.zoom(2))}
      ${iconButton("fit", "Show the whole run", () => playhead.view(0, end))}
    </div>
  </div>`;
}
