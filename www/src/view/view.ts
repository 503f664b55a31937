import { LitElement } from "lit";
import { property } from "lit/decorators.js";
import type { Protocol } from "../engine";
import type { Outcome, SetupChange } from "../setup/events";
import { saveResults } from "../setup/file";
import type { Setup } from "../setup/setup";

/** An entry of the lab's Save menu. */
export interface Saver {
  label: string;
  help: string;
  /** Absent while there is nothing to save. */
  save?: () => void;
}

export function resultsSaver(outcome?: Outcome): Saver {
  const save = outcome && (() => saveResults(outcome));
  return { label: "Results", help: "Every figure of the last comparison", save };
}

/** A view of the lab. The lab and the widget mount it, and remove it when another is chosen. */
export abstract class View extends LitElement {
  /** Given before the first update, and anew on every change. */
  @property({ attribute: false }) setup!: Setup;
  /** Whether this setup may be run without being asked. One that came from a link may not. */
  @property({ attribute: false }) autorun = false;
  /** Whether this setup was made by typing in its script. */
  @property({ attribute: false }) typed = false;
  /** The view takes a step by dispatching `undo-step` with -1 or 1. */
  @property({ attribute: false }) canUndo = false;
  @property({ attribute: false }) canRedo = false;
  /** Whether an experiment starts at once, which in the lab it otherwise does not. */
  @property({ attribute: false }) startsExperiment = false;
  /** The names in a widget's `controls` attribute. Undefined shows everything. */
  @property({ attribute: false }) controls?: string[];
  /** This setup's last comparison, if it has had one. */
  @property({ attribute: false }) outcome?: Outcome;
  /** The lesson or experiment to show. The view dispatches `topic-change` when it moves to another. */
  @property({ attribute: false }) topic?: string;
  /** The topic's own form, as the view last gave it in `state-change`. */
  @property({ attribute: false }) settings?: string;
  /** What the setup is called, while it is one of the examples. */
  @property({ attribute: false }) example?: string;
  /** Whether it is in a widget, where there is less room. */
  @property({ type: Boolean }) embedded = false;

  /** What Save offers beside the scenario, in place of the last comparison's results. */
  savers?(): Saver[];

  /** A setup can still arrive after the view was removed, and nothing would stop its runs. */
  protected override shouldUpdate(): boolean {
    return this.isConnected;
  }

  protected shows(control: string): boolean {
    return this.controls?.includes(control) ?? true;
  }

  /** Changes the setup, as one step of the undo list. */
  protected changeSetup(setup: Setup, how: Omit<SetupChange, "setup"> = {}): void {
    this.emit("setup-change", { setup, ...how } satisfies SetupChange);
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
