import { html } from "lit";
import { customElement, state } from "lit/decorators.js";
import type { Result } from "../engine";
import { titleOf } from "../setup/setup";
import { swatch } from "../ui/controls";
import { clockName, formatSeconds } from "../ui/format";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { Dialog } from "./dialog";
import { differenceOf, factsOf } from "./difference";
import { forget, type Remembered, recall } from "./history";

/** Past comparisons. Dispatches `recalled` with the one that the user picks. */
@customElement("elastic-history")
export class HistoryDialog extends Dialog {
  protected readonly heading = "History";
  /** Undefined where storage cannot be read. */
  @state() private items? = new Map<number, Remembered>();
  /** Brings back what was last cleared. */
  @state() private restore?: () => Promise<unknown>;

  async show(): Promise<void> {
    await this.load();
    await this.reveal();
  }

  private async load(): Promise<void> {
    this.items = await recall().catch(() => undefined);
  }

  private async clear(): Promise<void> {
    this.restore = await forget(this.items ?? new Map()).catch(() => undefined);
    await this.load();
  }

  private async undoClear(): Promise<void> {
    await this.restore?.().then(
      () => (this.restore = undefined),
      () => {},
    );
    await this.load();
  }

  private item(item: Remembered, earlier?: Remembered) {
    const { setup, results, errors, baseline, example, at } = item;
    const labels = protocolLabels(setup.protocols);
    const pick = () => {
      this.close();
      this.dispatchEvent(new CustomEvent("recalled", { detail: item }));
    };
    const when = new Date(at).toLocaleString("en", {
      dateStyle: "medium",
      timeStyle: "medium",
    });
    const times = results.map(
      (result, index) => html`<span>
        ${swatch(protocolColor(setup.protocols[index]?.kind ?? ""))}
        ${labels[index]} ${errors?.[index] ? "failed" : timeOf(result)}
      </span>`,
    );
    const difference = example ? "" : differenceOf(setup, earlier?.setup);
    const sequential =
      baseline && baseline.ended !== "cancelled"
        ? html`<span>${swatch("var(--muted)")} Sequential ${timeOf(baseline)}</span>`
        : "";
    return html`<li><button @click=${pick}>
      <span class="row apart"><b>${example ?? titleOf(setup)}</b><span class="hint">${when}</span></span>
      <span ?hidden=${!difference}>${difference}</span>
      <span class="hint">${factsOf(item)}${item.compact ? " · on the slower, compact engine" : ""}</span>
      <span class="row hint">${times}${sequential}</span>
    </button></li>`;
  }

  protected content() {
    if (!this.items)
      return html`<p class="note">This browser's storage is blocked, so there is no history.</p>`;
    const items = [...this.items.values()];
    return html`
      <p class="muted" ?hidden=${items.length > 0}>Finished comparisons will appear here.</p>
      <ol ?hidden=${items.length === 0}>${items.map((item, index) => this.item(item, items[index + 1]))}</ol>
      <div class="row apart">
        <p class="hint">Kept in this browser only.</p>
        <button ?hidden=${!this.restore} @click=${this.undoClear}>Undo the clearing</button>
        <button ?hidden=${items.length === 0} @click=${this.clear}>Clear history</button>
      </div>
    `;
  }
}

function timeOf(result: Result | null): string {
  if (!result) return "not run";
  if (result.ended === "cancelled") return "stopped";
  return `${formatSeconds(result.completion_seconds)} ${clockName(result.clock)}`;
}
