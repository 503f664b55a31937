import { css, html, LitElement } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { messageOf } from "../ui/format";
import { reloadAfresh } from "../ui/reload";
import { styled } from "../ui/styles";
import type { View } from "../view/view";
import type { ViewEntry } from "./views";

export type ViewInputs = Pick<
  View,
  "setup" | "autorun" | "topic" | "settings" | "canUndo" | "canRedo"
> &
  Partial<
    Pick<View, "controls" | "embedded" | "startsExperiment" | "outcome" | "example" | "typed">
  >;

const FORWARDED = [
  "setup-change",
  "undo-step",
  "setup-error",
  "topic-change",
  "state-change",
  "result",
  "comparison-end",
];

/** Loads a view, keeps its inputs up to date and passes its events on. */
@customElement("elastic-mount")
export class Mount extends LitElement {
  static override styles = [styled(), css`:host { display: block; min-width: 0; }`];

  @property({ attribute: false }) entry!: ViewEntry;
  @property({ attribute: false }) inputs!: ViewInputs;
  @state() view?: View;
  @state() private problem = "";
  private loaded?: ViewEntry;

  override willUpdate(): void {
    if (this.entry !== this.loaded) this.load(this.entry);
    if (this.view) Object.assign(this.view, this.inputs);
  }

  private async load(entry: ViewEntry): Promise<void> {
    [this.loaded, this.view, this.problem] = [entry, undefined, ""];
    try {
      const Loaded = await entry.load();
      if (entry !== this.entry) return;
      const view = new Loaded();
      for (const type of FORWARDED) {
        view.addEventListener(type, (event) => {
          this.dispatchEvent(
            new CustomEvent(type, { detail: (event as CustomEvent).detail, bubbles: true }),
          );
        });
      }
      this.view = view;
    } catch (error) {
      this.problem = `${entry.title} could not be loaded. ${messageOf(error)}`;
    }
    await this.updateComplete;
    this.dispatchEvent(new Event("mounted"));
  }

  override render() {
    if (!this.problem) return this.view;
    return html`<p class="error" role="alert">${this.problem} <button @click=${reloadAfresh}>Reload the page</button></p>`;
  }
}
