import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { inputOf } from "../ui/controls";
import { formatSeconds } from "../ui/format";

/**
 * Shows s, and lets the user take it over.
 * @param held the value that the user holds it at
 * @param current the value that the protocol has chosen
 */
export function scaleSlider(
  held: number | null,
  current: number | undefined,
  hold: (scale: number | null) => void,
): TemplateResult {
  const scale = held ?? current;
  const text = scale === undefined ? "–" : `${formatSeconds(scale)} per unit`;
  const drag = (event: Event) => hold(10 ** inputOf(event).valueAsNumber);
  return html`<div class="slider row">
    <label for="scale" title="The wait for each unit of logical time that a processor is ahead. Drag it during a run">
      Drag s, which sets how long Elastic Time waits
    </label>
    <input id="scale" type="range" min="-10" max="2" step="0.05" aria-valuetext=${text}
      .value=${live(String(Math.log10(scale || 1e-10).toFixed(2)))} @input=${drag}>
    <span class="value">${text}</span>
    <button class="small" ?hidden=${held === null} @click=${() => hold(null)}>Let go</button>
  </div>`;
}
