// The details of the events by which forms and views tell the lab or the widget about a setup.
import type { Protocol, Result } from "../engine";
import type { Setup } from "./setup";

/** `setup-change` */
export interface SetupChange {
  setup: Setup;
  view?: string;
  /** An experiment to open in that view, and to start. */
  experiment?: string;
}

/** `state-change`: what a view shows by now, for the address. Unlike `topic-change`, it is no new place. */
export interface ViewState {
  topic: string;
  settings?: string;
}

/** `setup-error` */
export interface SetupError {
  error: { field?: string; message: string };
  /** The protocol that was running, if the error is not common to all. */
  protocol?: Protocol;
}

/** `comparison-end`, which follows a comparison in which every protocol gave a result. */
export interface Outcome {
  setup: Setup;
  /** One for each protocol. */
  results: Result[];
  /** The sequential run. */
  baseline?: Result;
  /** The completion times of repeated runs: each protocol's, then the sequential run's. */
  times?: number[][];
  /** Whether other programs were using the cores. */
  crowded?: boolean;
}
