import { resultsSaver, type Saver, View } from "../view/view";
import type { Comparison } from "./comparison";

/** A view that runs comparisons. */
export abstract class ComparingView extends View {
  protected abstract comparison?: Comparison;
  private redrawTimer?: number;

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.comparison?.stop();
  }

  /** Save gives what is on screen, finished or not. */
  override savers(): Saver[] {
    const { comparison } = this;
    return [resultsSaver((comparison?.standIn ?? comparison)?.outcome)];
  }

  /** Runs it, and hands on its outcome. Gives whether it had one, and is still the one on show. */
  protected async complete(comparison: Comparison): Promise<boolean> {
    await comparison.start();
    this.requestUpdate();
    const { outcome } = comparison;
    if (comparison !== this.comparison || !outcome) return false;
    // Leaving the view stops its runs, which nobody asked for; they are made again on coming back.
    if (!this.isConnected && comparison.entries.some(({ status }) => status !== "done"))
      return false;
    if (!outcome.errors) this.reportError(undefined);
    this.emit("comparison-end", outcome);
    return true;
  }

  /** Progress comes more often than it is worth drawing. */
  protected redrawWithin(milliseconds: number): void {
    this.redrawTimer ??= window.setTimeout(() => {
      this.redrawTimer = undefined;
      this.requestUpdate();
    }, milliseconds);
  }

  /** The way on to advice, which a widget does not have. */
  protected get advise(): (() => void) | undefined {
    return this.embedded
      ? undefined
      : () => this.changeSetup(this.setup, { view: "experiments", topic: "advice" });
  }
}
