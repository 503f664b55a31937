import { html, type TemplateResult } from "lit";
import { type IconName, icon } from "./icons";

/** A button that shows only an icon. */
export function iconButton(
  name: IconName,
  label: string,
  action: () => void,
  enabled = true,
): TemplateResult {
  return html`<button class="quiet" aria-label=${label} title=${label} ?disabled=${!enabled}
    @click=${action}>${icon(name)}</button>`;
}

/** The patch of colour beside a name in a key. */
export function swatch(color: string): TemplateResult {
  return html`<span class="swatch" .style="background: ${color}"></span>`;
}

/** The control that an event came from. */
export const inputOf = (event: Event) => event.target as HTMLInputElement;
