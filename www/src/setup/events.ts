// The details of the events by which forms and views tell the lab or the widget about a setup.
import type { Protocol, Result } from "../engine";
import type { Setup } from "./setup";

/** `setup-change` */
export interface SetupChange {
  setup: Setup;
  view?: string;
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
  results: Result[];
}
