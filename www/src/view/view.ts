import { LitElement } from "lit";
import { property } from "lit/decorators.js";
import type { Protocol, Result } from "../engine";
import type { SetupChange } from "../setup/events";
import type { Setup } from "../setup/setup";

/** A view of the lab. The lab and the widget mount it, and remove it when another is chosen. */
export abstract class View extends LitElement {
  /** Given before the first update, and anew on every change. */
  @property({ attribute: false }) setup!: Setup;
  /** Whether this setup may be run without being asked. One that came from a link may not. */
  @property({ attribute: false }) autorun = false;
  /** Whether an experiment starts at once, which in the lab it otherwise does not. */
  @property({ attribute: false }) asks = false;
  /** The names in a widget's `controls` attribute. Undefined shows everything. */
  @property({ attribute: false }) controls?: string[];
  /** The results of this setup's last comparison, one per protocol, if it has had one. */
  @property({ attribute: false }) results?: Result[];
  /** The lesson or experiment to show. The view dispatches `topic-change` when it moves to another. */
  @property({ attribute: false }) topic?: string;
  /** Whether it is in a widget, where there is less room. */
  @property({ type: Boolean }) embedded = false;

  /** A setup can still arrive after the view was removed, and nothing would stop its runs. */
  protected override shouldUpdate(): boolean {
    return this.isConnected;
  }

  protected shows(control: string): boolean {
    return this.controls?.includes(control) ?? true;
  }

  /** Replaces the setup, and switches the lab to another view if one is named. */
  protected changeSetup(setup: Setup, view?: string): void {
    this.emit("setup-change", { setup, view } satisfies SetupChange);
  }

  /** Has the forms show an error beside the field that it names, or clears it. */
  protected reportError(error: unknown, protocol?: Protocol): void {
    this.emit("setup-error", error instanceof Error ? { error, protocol } : undefined);
  }

  /** Tells the lab or widget that mounted this view. */
  protected emit(type: string, detail: unknown): void {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true }));
  }
}
