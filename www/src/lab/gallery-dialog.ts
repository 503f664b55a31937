import { html } from "lit";
import { customElement, property } from "lit/decorators.js";
import type { Preset } from "../engine";
import { Dialog } from "./dialog";

/** Every example, with a line on each. Dispatches `chosen` with the name of the one that the user picks. */
@customElement("elastic-gallery")
export class GalleryDialog extends Dialog {
  protected readonly heading = "Examples";
  @property({ attribute: false }) presets: Preset[] = [];

  show(): Promise<void> {
    return this.reveal();
  }

  private item({ name, title, description }: Preset) {
    const pick = () => {
      this.close();
      this.dispatchEvent(new CustomEvent("chosen", { detail: name }));
    };
    return html`<button @click=${pick}><b>${title}</b><span class="hint">${description}</span></button>`;
  }

  protected content() {
    return html`<div class="gallery">
      ${[...Map.groupBy(this.presets, ({ group }) => group)].map(
        ([group, members]) => html`<h3>${group}</h3>${members.map((preset) => this.item(preset))}`,
      )}
    </div>`;
  }
}
