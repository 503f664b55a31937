import { html } from "lit";
import { customElement, state } from "lit/decorators.js";
import { titleOf } from "../setup/setup";
import { swatch } from "../ui/controls";
import { clockName, formatSeconds } from "../ui/format";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { Dialog } from "./dialog";
import { differenceOf, factsOf } from "./difference";
import { forgetAll, type Remembered, recall } from "./history";

/** Past comparisons. Dispatches `recalled` with the one that the user picks. */
@customElement("elastic-history")
export class HistoryDialog extends Dialog {
  protected readonly heading = "History";
  /** Undefined where storage cannot be read. */
  @state() private items?: Remembered[] = [];

  async show(): Promise<void> {
    this.items = await recall().catch(() => undefined);
    await this.reveal();
  }

  private async clear(): Promise<void> {
    this.items = await forgetAll().then(recall, () => undefined);
  }

  private item(item: Remembered, earlier?: Remembered) {
    const { setup, results, baseline, example, at } = item;
    const labels = protocolLabels(setup.protocols);
    const pick = () => {
      this.close();
      this.dispatchEvent(new CustomEvent("recalled", { detail: item }));
    };
    const when = new Date(at).toLocaleString("en", {
      dateStyle: "medium",
      timeStyle: "medium",
    });
    const times = results.map(({ completion_seconds, clock, ended }, index) => {
      const time = `${formatSeconds(completion_seconds)} ${clockName(clock)}`;
      return html`<span>
        ${swatch(protocolColor(setup.protocols[index]?.kind ?? ""))}
        ${labels[index]} ${ended === "cancelled" ? "stopped" : time}
      </span>`;
    });
    const difference = example ? "" : differenceOf(setup, earlier?.setup);
    const sequential =
      baseline && baseline.ended !== "cancelled"
        ? html`<span>${swatch("var(--muted)")} Sequential ${formatSeconds(baseline.completion_seconds)} ${clockName(baseline.clock)}</span>`
        : "";
    return html`<li><button @click=${pick}>
      <span class="row apart"><b>${example ?? titleOf(setup)}</b><span class="hint">${when}</span></span>
      <span ?hidden=${!difference}>${difference}</span>
      <span class="hint">${factsOf(item)}</span>
      <span class="row hint">${times}${sequential}</span>
    </button></li>`;
  }

  protected content() {
    if (!this.items)
      return html`<p class="note">This browser's storage is blocked, so there is no history.</p>`;
    if (this.items.length === 0)
      return html`<p class="muted">Finished comparisons will appear here.</p>`;
    return html`
      <ol>${this.items.map((item, index, all) => this.item(item, all[index + 1]))}</ol>
      <div class="row apart">
        <p class="hint">Kept in this browser only.</p>
        <button @click=${this.clear}>Clear history</button>
      </div>
    `;
  }
}
